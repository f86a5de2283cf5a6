// The layers of lib/, as docs/architecture.md lists them.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';
import { root } from './support/processes.mjs';

const read = (path) => readFileSync(`${root}/${path}`, 'utf8');

const files = readdirSync(`${root}/lib`, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));

/** Every import of one file of lib/ by another. */
const imports = files.flatMap((from) =>
  [...read(`lib/${from}`).matchAll(/^(?:import|export) (type )?[^;]*?'(\.[^']*)\.js';$/gm)]
    .map(([, isType, path]) => ({ from, to: `${posix.join(from, '..', path)}.ts`, isType }))
    .filter(({ to }) => files.includes(to)),
);

/** The first cell of each row of the table of layers: names of folders and files. */
const layers = /^\| layer .*?\n\n/ms
  .exec(read('docs/architecture.md'))[0]
  .split('\n')
  .map((row) => [...(row.split('|')[1] ?? '').matchAll(/`(.*?)`/g)].map(([, name]) => name));

function layerOf(file) {
  const names = [file, file.replace(/\/.*/, '/')];
  const name = names.find((each) => layers.flat().includes(each));
  expect(name, `${file} is in no layer`).toBeDefined();
  return { name, index: layers.findIndex((row) => row.includes(name)) };
}

it('has imports that point to an earlier layer, or stay in their own', () => {
  const wrong = imports.filter(({ from, to }) => {
    const [own, other] = [layerOf(from), layerOf(to)];
    return from !== 'base/loader.ts' && other.name !== own.name && other.index >= own.index;
  });
  expect(imports.length).toBeGreaterThan(files.length);
  expect(wrong).toEqual([]);
});

it('has a loader that imports only types', () => {
  expect(imports.filter(({ from, isType }) => from === 'base/loader.ts' && !isType)).toEqual([]);
});

it('has no import cycle', () => {
  const cleared = new Set();
  const visit = (file, chain) => {
    expect(chain).not.toContain(file);
    if (cleared.has(file)) return;
    for (const { from, to, isType } of imports)
      if (from === file && !isType) visit(to, [...chain, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});
