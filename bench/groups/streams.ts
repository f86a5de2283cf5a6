import { race } from '../measure.js';
import type { Report } from '../report.js';
import { writeInput } from '../setup.js';
import { arrayOf, loadStandard, repeated } from '../workloads.js';

const asFile = (name: string, content: Buffer): Buffer[] => [
  Buffer.from(writeInput(name, content)),
];

export async function streams(report: Report): Promise<void> {
  for (const name of ['rows', 'webhooks'].filter((each) => report.wants(each))) {
    const documents = loadStandard(name);
    const lines = asFile(`${name}.ndjson`, repeated(documents, '\n', 32e6));
    const result = await race(lines, 'split2', 'forEach', 'batches', 'split2 for await', 'values');
    report.ratio(`\`forEach\` over split2, the ${name}`, 5, result.ratio('forEach', 'split2'));
    report.ratio(`\`batches()\` over split2, the ${name}`, 2.5, result.ratio('batches', 'split2'));
    report.ratio(
      `\`for await\` on \`values()\` and on split2, the ${name}`,
      2,
      result.ratio('values', 'split2 for await'),
    );
    const array = asFile(`${name}.json`, arrayOf(documents, 8e6));
    const arrays = await race(array, 'stream-json', 'streamArray', 'parse each item');
    report.ratio(
      `\`streamArray\` over stream-json, the ${name}`,
      20,
      arrays.ratio('streamArray', 'stream-json'),
    );
    report.bound(
      `reading that stream, then \`parse\` on ${name} cut out beforehand`,
      arrays.ratio('parse each item', 'stream-json'),
    );
  }
  if (report.wants('rows')) {
    const lines = asFile('rows.ndjson', repeated(loadStandard('rows'), '\n', 1));
    await report.duel(
      '`parseMany` over `parse` for each line, the rows',
      1.5,
      lines,
      'parse each line',
      'parseMany',
    );
  }
}
