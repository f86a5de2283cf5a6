// Whole commands against jq, by the time on the clock, and a gzip file against inflating it alone.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, rmSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { median, settings } from '../measure.js';
import type { Report } from '../report.js';
import { BUILD, writeInput } from '../setup.js';
import { arrayOf, loadStandard, repeated } from '../workloads.js';

const OUTPUT = `${BUILD}/output`;
const RUNS = 3;

/** The milliseconds that a program takes, and the size of what it writes. */
function timeOf(program: string, parameters: string[]): [number, number] {
  const output = openSync(OUTPUT, 'w');
  const start = performance.now();
  const { status } = spawnSync(program, parameters, { stdio: ['ignore', output, 'inherit'] });
  const time = performance.now() - start;
  closeSync(output);
  if (status !== 0) throw new Error(`${program} ${parameters.join(' ')} has failed.`);
  return [time, statSync(OUTPUT).size];
}

function againstJq(report: Report, what: string, goal: number, jq: string[], ours: string[]): void {
  const [theirs, theirSize] = timeOf('jq', jq);
  const runs = Array.from({ length: RUNS }, () => timeOf(settings.node, ['dist/cli.js', ...ours]));
  // jq spells some numbers and escapes otherwise.
  if (Math.abs(runs[0][1] - theirSize) > theirSize / 20)
    throw new Error(`The outputs differ: ${what}.`);
  report.ratio(`${what}, over jq`, goal, theirs / median(runs.map(([time]) => time)));
}

function gzipFile(report: Report, rows: Buffer[]): void {
  const path = JSON.stringify(writeInput('rows.ndjson.gz', gzipSync(repeated(rows, '\n', 3e8))));
  const alone = `fs.createReadStream(${path}).pipe(zlib.createGunzip({ chunkSize: 1 << 18 })).resume()`;
  const ours = `require('tapejson').loadMany(${path}).forEach(() => {})`;
  const time = (script: string): number => timeOf(settings.node, ['-e', script])[0];
  const ratios = Array.from({ length: RUNS }, () => time(alone) / time(ours));
  report.ratio('`loadMany` on a gzip file, over inflating it alone', 0.8, median(ratios));
}

export function command(report: Report): void {
  if (!report.isWhole) return;
  const some = loadStandard('rows');
  // Counters keep the rows from repeating within gzip's reach.
  const rows = Array.from({ length: 100_000 }, (_, i) =>
    Buffer.from(
      `{"level":"${i % 10 ? 'info' : 'error'}","at":${i * 7919},"row":${some[i % some.length].toString()}}`,
    ),
  );
  gzipFile(report, rows);
  if (spawnSync('jq', ['--version']).error)
    return console.log('jq is not installed, so it is left out.');
  const lines = writeInput('large', repeated(rows, '\n', 1e9));
  againstJq(
    report,
    'filter 1 GB of NDJSON',
    10,
    ['-c', 'select(.level == "error")', lines],
    ['minify', '--lines', '--where', '@.level == "error"', lines],
  );
  const array = writeInput('large', arrayOf(rows, 6e8));
  againstJq(
    report,
    'turn a 600 MB array into lines',
    10,
    ['-c', '.[]', array],
    ['query', '$[*]', array],
  );
  againstJq(report, 'validate that file', 15, ['empty', array], ['validate', array]);
  for (const file of [array, OUTPUT]) rmSync(file);
}
