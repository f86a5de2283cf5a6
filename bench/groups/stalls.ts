import { median, probe } from '../measure.js';
import type { Report } from '../report.js';
import { writeInput } from '../setup.js';
import { arrayOf, loadStandard } from '../workloads.js';

const RUNS = 5;

export function stalls(report: Report): void {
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
