import { median, probe } from '../measure.js';
import type { Report } from '../report.js';
import { writeInput } from '../setup.js';
import { arrayOf, loadStandard } from '../workloads.js';

const RUNS = 5;

const ROW = '{"id":12345,"name":"Ada Lovelace","tags":["a","b"],"active":true}';

/** An array of about `size` bytes. */
function bodyOf(size: number, item: (index: number) => string, last = ''): string {
  const length = Math.floor(size / (item(1000).length + 1));
  return `[${Array.from({ length }, (_, i) => item(i)).join()}${last}]`;
}

const ordinary = (size: number, last = ''): string => bodyOf(size, () => ROW, last);
const events = (size: number): string => `data: ${ROW}\n\n`.repeat(size / (ROW.length + 8));

/** Each odd input's name, the job of probe.ts that reads it, and how to make it. */
const ODD_INPUTS: [string, string, (size: number) => string][] = [
  ['new shapes', 'parseAsync', (size) => bodyOf(size, (i) => `{"k${Math.floor(i / 26)}":1}`)],
  ['new keys', 'parseAsync', (size) => bodyOf(size, (i) => `{"k${i}":1,"j${i}":2}`)],
  ['a truncated text', 'readDocument', (size) => ordinary(size).slice(0, -1)],
  ['a lone surrogate', 'readDocument', (size) => ordinary(size, ',"\\ud800"')],
  ['a mismatch', 'schema', (size) => ordinary(size, ',null')],
  ['comments', 'streamEvents', (size) => ':\n'.repeat(size / 2)],
];

function oddInputs(report: Report): void {
  for (const [name, job, make] of ODD_INPUTS) {
    for (const size of [100_000, 1_000_000]) {
      const [usual, odd] = [job === 'streamEvents' ? events : ordinary, make].map((each) => {
        const file = writeInput('odd.json', Buffer.from(each(size)));
        return median(Array.from({ length: RUNS }, () => probe('stall', job, file)));
      });
      report.figure(
        `longest stall of \`${job}\` on ${size / 1000} KB with ${name}`,
        'at most 4x an ordinary input',
        `${(odd / usual).toFixed(1)}x (${odd.toFixed(1)} and ${usual.toFixed(1)} ms)`,
        odd <= usual * 4,
      );
    }
  }
}

export function stalls(report: Report): void {
  if (report.wants('requests')) oddInputs(report);
  if (!report.wants('webhooks')) return;
  const file = writeInput('body.json', arrayOf(loadStandard('webhooks'), 100e6));
  const stall = (job: string): number =>
    median(Array.from({ length: RUNS }, () => probe('stall', job, file)));
  const plain = stall('JSON.parse');
  for (const [job, goal] of [
    ['parseDocumentAsync', 20],
    ['parseAsync', 5],
  ] as const) {
    const ours = stall(job);
    const measured = `1/${(plain / ours).toFixed(1)} (${ours.toFixed(0)} of ${plain.toFixed(0)} ms)`;
    report.figure(
      `longest stall of \`${job}\` on 100 MB`,
      `1/${goal}`,
      measured,
      plain / ours >= goal,
    );
  }
}
