// Takes the recipes out of the docs, so that the benchmark runs the very code that users copy.
import { readFileSync, writeFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { BUILD } from '../setup.js';
import { REFINED } from './refined.js';
import { REPLIES } from './replies.js';

const PAGES = ['docs/servers.md', 'docs/clients.md'];
/** A recipe has its name in a comment before it, and ends where the example begins to try it. */
const RECIPE = /<!-- benchmark: (.*?) -->\s*```ts\n(.*?)\/\/ Try it/gs;

/** Writes a recipe as an ES module, and gives its path. A service that is not in the docs has none. */
export function recipeModule(name: string): string {
  if (name in REFINED || name in REPLIES) return name;
  const all = PAGES.flatMap((page) => [...readFileSync(page, 'utf8').matchAll(RECIPE)]);
  const code = all.find((match) => match[1] === name)?.[2];
  if (code === undefined) throw new Error(`The docs have no recipe named ${name}.`);
  const path = `${BUILD}/recipe-${name.replace(/\W+/g, '-')}.mjs`;
  writeFileSync(path, transformSync(code, { loader: 'ts' }).code);
  return path;
}
