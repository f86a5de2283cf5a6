// Public test files, which live outside the repository.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';

const corpus = process.env.TAPEJSON_CORPUS;

/** A suite that needs the corpus. Without it, the suite is skipped with a note. */
export function describeCorpus(name, suite) {
  if (corpus) return describe(name, suite);
  process.stderr.write(`Skipped, since TAPEJSON_CORPUS is not set: ${name}\n`);
  return it.skip(`${name} (needs TAPEJSON_CORPUS)`, () => {});
}

export const corpusPath = (path) => join(corpus, path);
export const readCorpus = (path) => readFileSync(corpusPath(path));

/** The paths under a folder of the corpus that match. There is always at least one. */
export function corpusFiles(folder, pattern) {
  const names = readdirSync(corpusPath(folder), { recursive: true }).filter((name) =>
    pattern.test(name),
  );
  if (names.length === 0) throw new Error(`No file in ${folder} matches ${pattern}.`);
  return names.sort().map((name) => join(folder, name));
}

export const realFiles = () => [
  ...corpusFiles('bench', /\.json$/),
  ...corpusFiles('real', /\.json$/),
];
