import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { median, settings } from '../measure.js';
import type { Report } from '../report.js';

const RUNS = 41;
/** The release that the targets refer to. */
const RELEASE = '094aece';

const ENTRIES = [
  { entry: 'tapejson/core', goal: 2 },
  { entry: 'tapejson', goal: 0.7 },
];
const WAYS = [
  { name: 'require', extension: 'cjs', load: 'require' },
  { name: 'import', extension: 'mjs', load: 'await import' },
];

const programFor = (load: string, entry: string): string => `const start = process.hrtime.bigint();
const { decoder, parse } = ${load}('${entry}');
const body = Buffer.from('{"id":1,"tags":["a","b"]}');
parse(body);
decoder({ id: 'number' }).parse(body);
const end = process.hrtime.bigint();
console.log(Number(end - start) / 1e6);`;

/** A built copy of the release, or `undefined` where the history lacks it. */
function buildRelease(): string | undefined {
  const folder = `.cache/release-${RELEASE}`;
  if (existsSync(`${folder}/dist/index.js`)) return folder;
  const archive = spawnSync('git', ['archive', RELEASE], { maxBuffer: 1 << 28 });
  if (archive.status !== 0) return undefined;
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive.stdout });
  execFileSync('npm', ['ci'], { cwd: folder, stdio: 'ignore' });
  return folder;
}

/** A function that times one new process. A checkout with no `tapejson/core` loads `tapejson`. */
function timerIn(folder: string, entry: string, way: (typeof WAYS)[number]): () => number {
  const file = `${folder}/.cache/first-use.${way.extension}`;
  const hasCore = readFileSync(`${folder}/package.json`, 'utf8').includes('"./core"');
  mkdirSync(`${folder}/.cache`, { recursive: true });
  writeFileSync(file, programFor(way.load, hasCore ? entry : 'tapejson'));
  return () => Number(execFileSync(settings.node, [file]));
}

/**
 * Loading the package, a first `parse` and a first decoder. The targets are ratios to `RELEASE`, in
 * whose place `--beside` may name any built checkout.
 */
export function startup(report: Report): void {
  if (!report.isWhole) return;
  const other = settings.beside || buildRelease();
  if (!other) console.log(`This clone lacks ${RELEASE}, so there is nothing to compare with.`);
  for (const { entry, goal } of ENTRIES) {
    for (const way of WAYS) {
      const ours = timerIn('.', entry, way);
      const theirs = other ? timerIn(other, entry, way) : () => NaN;
      const runs = Array.from({ length: RUNS }, () => [ours(), theirs()]);
      const what = `\`${way.name}\` of \`${entry}\`, a first \`parse\` and a first decoder`;
      report.figure(what, 'none', `${median(runs.map(([time]) => time)).toFixed(1)} ms`);
      const ratio = median(runs.map(([a, b]) => b / a));
      if (other) report.ratio(`the same, over ${settings.beside || RELEASE}`, goal, ratio);
    }
  }
}
