import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { root } from './support/processes.mjs';

it('has no import cycle', () => {
  const { inputs } = buildSync({
    entryPoints: ['lib/index.ts', 'lib/cli/main.ts'],
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    packages: 'external',
    outdir: 'unused',
    write: false,
    metafile: true,
  }).metafile;
  const cleared = new Set();
  const visit = (file, way) => {
    expect(way).not.toContain(file);
    if (cleared.has(file)) return;
    for (const { path, external } of inputs[file].imports)
      if (!external) visit(path, [...way, file]);
    cleared.add(file);
  };
  for (const file of Object.keys(inputs)) visit(file, []);
});
