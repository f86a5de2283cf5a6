import { BARE, race, survives } from '../measure.js';
import { geometricMean, table, times, type Report } from '../report.js';
import { loadStandard, STANDARD } from '../workloads.js';

const LARGE = 10_000;

export async function documents(report: Report): Promise<void> {
  const row = table(
    'workload',
    'MB/s',
    'parser.parse',
    'npm simdjson',
    'of C++',
    'inPlace, of C++',
  );
  const ratios: number[] = [];
  const copied: number[] = [];
  const inPlace: number[] = [];
  for (const name of STANDARD.filter((name) => report.wants(name))) {
    const workload = loadStandard(name);
    const bytes = workload.reduce((sum, document) => sum + document.length, 0);
    const others = survives(workload, 'npm simdjson') ? ['npm simdjson'] : [];
    const result = await race(workload, 'JSON.parse', ...others, 'parser.parse', BARE, 'inPlace');
    const ofBare = [result.ratio('parser.parse', BARE), result.ratio('inPlace', BARE)];
    ratios.push(result.ratio('parser.parse', 'JSON.parse'));
    if (bytes / workload.length >= LARGE) {
      copied.push(ofBare[0]);
      inPlace.push(ofBare[1]);
    }
    const speed = (bytes / result.time('parser.parse') / 1000).toFixed(0);
    row(
      name,
      speed,
      times(ratios.at(-1)!),
      others.length > 0 ? times(result.ratio('npm simdjson', 'JSON.parse')) : 'crashes',
      ...ofBare.map(times),
    );
  }
  if (report.isWhole) {
    report.ratio('`parser.parse`, geometric mean', 12, geometricMean(ratios));
    report.ratio('`parser.parse`, slowest workload', 4, Math.min(...ratios));
    report.ratio('of bare C++, slowest from 10 KB', 0.85, Math.min(...copied));
    report.ratio('the same with `inPlace`', 0.95, Math.min(...inPlace));
  }
  if (report.wants('webhooks')) {
    const [plain, lent, owned] = [
      'fields JSON.parse',
      'fields parser.parse',
      'fields parseDocument',
    ];
    const result = await race(loadStandard('webhooks'), plain, lent, owned);
    report.ratio('three fields of the webhooks', 4.5, result.ratio(lent, plain));
    report.ratio('the same through `parseDocument`', 3, result.ratio(owned, plain));
  }
}
