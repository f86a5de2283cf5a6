import { probe } from '../measure.js';
import { megabytes, times, type Report } from '../report.js';
import { writeInput } from '../setup.js';
import { arrayOf, loadStandard, repeated } from '../workloads.js';

export function memory(report: Report): void {
  if (!report.wants('webhooks')) return;
  const webhooks = loadStandard('webhooks');
  for (const [job, separator] of [
    ['lines', '\n'],
    ['array', ','],
  ]) {
    const file = writeInput('chunk', repeated(webhooks, separator, 1e6));
    const [short, long] = [500e6, 5e9].map((size) => probe('memory', job, file, size));
    const met = long < 150e6 && long < short * 1.15;
    report.figure(
      `resident, 5 GB (and 500 MB) of ${job}`,
      'under 150 MB, level',
      `${megabytes(long)} (${megabytes(short)})`,
      met,
    );
  }
  const body = arrayOf(webhooks, 100e6);
  const file = writeInput('body.json', body);
  const [idle, document, value, plain] = ['nothing', 'parser.parse', 'parse', 'JSON.parse'].map(
    (job) => probe('memory', job, file),
  );
  const share = (document - idle) / body.length + 1;
  report.figure(
    'peak of `parser.parse` on 100 MB, with the input, over the input',
    'at most 4x',
    times(share),
    share <= 4,
  );
  report.figure(
    "peak of `parse` on it, over `JSON.parse`'s",
    'at most 1.5x',
    times(value / plain),
    value / plain <= 1.5,
  );
}
