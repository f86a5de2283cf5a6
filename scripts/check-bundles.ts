// Bundles a program that uses an installed package, and runs it in each way that the docs give.
import { deepStrictEqual, ok } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import webpack from 'webpack';
import { run } from './shell.js';

/** It uses the core, a server entry, and a dependency that loads late. */
const PROGRAM = `import { activeImplementation, parseDocument } from 'tapejson';
import { parse } from 'tapejson/core';
import { readJson } from 'tapejson/http';

const headers = { 'content-type': 'application/json' };
const request = new Request('http://localhost/', { method: 'POST', headers, body: '9007199254740993' });
readJson(request, { numbers: 'bigint' }).then((id) => {
  const found = parseDocument('["ab", "c"]').query('$[?match(@, "a.")]');
  console.log(id, parse(String(found.length)), activeImplementation() === 'js' ? 'fallback' : 'addon');
});`;
const AS_COMMONJS = PROGRAM.replace(/import (.*) from (.*);/g, 'const $1 = require($2);');

type Bundler = (entry: string, outfile: string, isExternal: boolean) => unknown;

const byEsbuild =
  (format: 'cjs' | 'esm'): Bundler =>
  (entry, outfile, isExternal) =>
    buildSync({
      entryPoints: [entry],
      outfile,
      format,
      bundle: true,
      platform: 'node',
      external: isExternal ? ['tapejson'] : [],
    });

const byWebpack: Bundler = async (entry, outfile, isExternal) => {
  const options: webpack.Configuration = {
    entry,
    mode: 'production',
    target: 'node',
    output: { path: dirname(outfile), filename: basename(outfile) },
    ...(isExternal && { externals: /^tapejson(\/|$)/, externalsType: 'commonjs' }),
  };
  const stats = await new Promise<webpack.Stats | undefined>((resolve, reject) =>
    webpack(options, (error, result) => (error ? reject(error) : resolve(result))),
  );
  ok(stats && !stats.hasErrors() && !stats.hasWarnings(), stats?.toString());
};

const BUNDLERS = {
  'esbuild.cjs': byEsbuild('cjs'),
  'esbuild.mjs': byEsbuild('esm'),
  'webpack.cjs': byWebpack,
};

function expectToRun(bundle: string, on: 'addon' | 'fallback', TAPEJSON_ADDON = ''): void {
  const { stdout, stderr } = spawnSync(process.execPath, [bundle], {
    env: { ...process.env, TAPEJSON_ADDON, NO_COLOR: '1' },
    encoding: 'utf8',
  });
  deepStrictEqual(
    [stdout, stderr.includes('Mark tapejson as external')],
    [`9007199254740993n 1 ${on}\n`, on === 'fallback'],
    `${bundle}:\n${stdout}${stderr}`,
  );
}

/** `project` has the package, and `empty` has nothing. */
export async function inBundles(project: string, empty: string): Promise<void> {
  const entry = join(project, 'program.mjs');
  writeFileSync(entry, PROGRAM);
  const prebuilds = join(project, 'node_modules/tapejson/prebuilds');
  const folder = join(prebuilds, `${process.platform}-${process.arch}`);
  const binary = join(
    folder,
    readdirSync(folder).find((name) => !name.includes('musl'))!,
  );
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    await bundle(entry, join(project, name), true);
    expectToRun(join(project, name), 'addon');
    const whole = join(empty, 'dist', name);
    await bundle(entry, whole, false);
    expectToRun(whole, 'fallback');
    expectToRun(whole, 'addon', binary);
  }
  // ncc copies the binary into its output.
  const ncc = require.resolve('@vercel/ncc/dist/ncc/cli.js');
  for (const [extension, source] of Object.entries({ mjs: PROGRAM, cjs: AS_COMMONJS })) {
    writeFileSync(join(project, `ncc.${extension}`), source);
    const output = join(empty, 'ncc', extension);
    run(process.execPath, [ncc, 'build', `ncc.${extension}`, '--no-cache', '--out', output], {
      cwd: project,
    });
    expectToRun(join(output, `index.${extension}`), 'addon');
  }
  cpSync(prebuilds, join(empty, 'prebuilds'), { recursive: true });
  expectToRun(join(empty, 'dist/esbuild.cjs'), 'addon');
}
