import { execFileSync } from 'node:child_process';
import { median, settings } from '../measure.js';
import { times, type Report } from '../report.js';

const RUNS = 41;

function timeOf(parameters: string[]): number {
  const start = performance.now();
  execFileSync(settings.node, parameters);
  return performance.now() - start;
}

export function startup(report: Report): void {
  if (!report.isWhole) return;
  const ways = {
    require: ['-e', "require('tapejson')"],
    import: ['--input-type=module', '-e', "import 'tapejson'"],
  };
  for (const [name, parameters] of Object.entries(ways)) {
    const ratio = median(
      Array.from({ length: RUNS }, () => timeOf(parameters) / timeOf(['-e', '0'])),
    );
    report.figure(
      `starting Node with \`${name}\`, over \`node -e 0\``,
      'at most 1.5x',
      times(ratio),
      ratio <= 1.5,
    );
  }
}
