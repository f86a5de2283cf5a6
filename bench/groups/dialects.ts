import { peer, plainParse } from '../contender.js';
import type { Report } from '../report.js';
import { arrayOf, corpus, loadStandard, readCorpus } from '../workloads.js';

const JSONC_FILES = [
  'jsonc-vscode-eslint/settings.jsonc',
  'jsonc-vscode-eslint/tsconfig.jsonc',
  'jsonc-vscode-pr/launch.jsonc',
];

function commented(document: Buffer): Buffer {
  const lines = JSON.stringify(plainParse(document), null, 2).split('\n');
  return Buffer.from(
    lines.map((line, i) => (i % 4 === 0 ? `${line} // A note on line ${i}.` : line)).join('\n'),
  );
}

export async function dialects(report: Report): Promise<void> {
  if (!report.wants('webhooks')) return;
  const webhooks = loadStandard('webhooks');
  if (corpus) {
    const files = JSONC_FILES.map((path) => readCorpus(`real/${path}`));
    await report.duel(
      '`jsonc` over jsonc-parser, real config files',
      3,
      files,
      'jsonc-parser',
      'parse jsonc',
    );
  }
  await report.duel(
    '`jsonc` over jsonc-parser, commented webhooks',
    3,
    webhooks.map(commented),
    'jsonc-parser',
    'parse jsonc',
  );
  const json5 = webhooks.map((document) =>
    Buffer.from(peer<JSON>('json5').stringify(plainParse(document), null, 2)),
  );
  await report.duel('`json5` over json5, the webhooks as JSON5', 10, json5, 'json5', 'parse json5');
  const broken = arrayOf(webhooks, 50e6);
  broken.write('?', broken.length - 2);
  await report.duel(
    'a failure at the end of 50 MB',
    1,
    [broken],
    'JSON.parse failing',
    'parse failing',
  );
}
