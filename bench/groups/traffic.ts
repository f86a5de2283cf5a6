import { plot } from '../chart.js';
import { fromFreshStart, goal, race } from '../measure.js';
import type { Report } from '../report.js';
import { loadMixed } from '../workloads.js';

/** `parse` on mixed traffic, warm and from a fresh start. */
export async function traffic(report: Report): Promise<void> {
  const documents = loadMixed();
  const warm = (await race(documents, 'JSON.parse', 'parse')).ratio('parse', 'JSON.parse');
  report.ratio('`parse`, mixed traffic, warm', goal(2.3, 2.1), warm);
  plot('parse', 'mixed traffic', warm);
  const goals = new Map([
    [1e3, 0.8],
    [1e4, 0.8],
    [1e5, 1.25],
    [1e6, goal(2, 1.9)],
  ]);
  const ratios = fromFreshStart(documents, 'parse', [...goals.keys()]);
  for (const [i, [count, least]] of [...goals].entries()) {
    report.ratio(
      `the first ${count.toLocaleString('en')} documents, by the CPU of the process`,
      least,
      ratios[i][0],
    );
    report.bound('the same, with the loading of the package', ratios[i][1]);
    plot('parse', `first ${count.toLocaleString('en')} documents`, ratios[i][1]);
  }
}
