// Builds dist/. The code is CommonJS, bundled so that it loads quickly; `import` gets a thin
// wrapper over the same code, so that a program never has two copies of a class.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const shared = { bundle: true, platform: 'node', target: 'node20', packages: 'external' } as const;

function exportsOf(entry: string): string[] {
  const { metafile } = buildSync({
    ...shared,
    entryPoints: [`lib/${entry}.ts`],
    format: 'esm',
    write: false,
    metafile: true,
  });
  return Object.values(metafile.outputs)[0].exports;
}

function writeWrapper(entry: string): void {
  const names = exportsOf(entry).join(', ');
  writeFileSync(
    `dist/${entry}.mjs`,
    `import entry from './${entry}.js';\nexport const { ${names} } = entry;\n`,
  );
  writeFileSync(`dist/${entry}.d.mts`, `export * from './${entry}.js';\n`);
}

rmSync('dist', { recursive: true, force: true });
buildSync({ ...shared, entryPoints: ['lib/index.ts'], outfile: 'dist/index.js' });
writeWrapper('index');
buildSync({ ...shared, entryPoints: ['lib/cli/main.ts'], outfile: 'dist/cli.js' });
execFileSync(
  process.execPath,
  [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'],
  {
    stdio: 'inherit',
  },
);
