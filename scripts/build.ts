// Builds dist/. The code is CommonJS, bundled so that it loads quickly; `import` gets a thin
// wrapper over the same code, so that a program never has two copies of a class.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';

const shared: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  inject: ['lib/host/globals.ts'],
};

/** esbuild exports through getters, which cost a call at each use, and which no test can spy on. */
const PLAIN_EXPORTS = `if (module.exports.__esModule)
  module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });`;

/** The server entries load the main entry, and do not hold a copy of it. */
const mainEntryOutside: Plugin = {
  name: 'main entry outside',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/index\.js$/ }, () => ({ path: './index.js', external: true })),
};

async function exportsOf(entry: string): Promise<string[]> {
  const { metafile } = await build({
    ...shared,
    entryPoints: [`lib/${entry}.ts`],
    format: 'esm',
    write: false,
    metafile: true,
  });
  return Object.values(metafile.outputs)[0].exports;
}

function writeEntry(entry: string, code: string, types: string): void {
  // Node scans a CommonJS file that is imported for its exports. This one is quick to scan.
  writeFileSync(
    `dist/${entry}.cjs`,
    `const entry = require('./${entry}.js');\nmodule.exports = { entry };\n`,
  );
  writeFileSync(`dist/${entry}.mjs`, `import loaded from './${entry}.cjs';\n${code}\n`);
  writeFileSync(`dist/${entry}.d.mts`, `${types}\n`);
}

async function main(): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  await build({
    ...shared,
    entryPoints: { index: 'lib/index.ts', cli: 'lib/cli/main.ts' },
    footer: { js: PLAIN_EXPORTS },
    outdir: 'dist',
  });
  await build({
    ...shared,
    entryPoints: ['lib/http.ts', 'lib/express.ts', 'lib/fastify.ts'],
    outdir: 'dist',
    footer: { js: PLAIN_EXPORTS },
    plugins: [mainEntryOutside],
  });
  for (const entry of ['index', 'http', 'express']) {
    const names = (await exportsOf(entry)).join(', ');
    writeEntry(
      entry,
      `export const { ${names} } = loaded.entry;`,
      `export * from './${entry}.js';`,
    );
  }
  writeEntry(
    'fastify',
    'export default loaded.entry;',
    "import plugin from './fastify.js';\nexport default plugin;",
  );
  execFileSync(
    process.execPath,
    [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'],
    { stdio: 'inherit' },
  );
}

void main();
