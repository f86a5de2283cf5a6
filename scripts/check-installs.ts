// Installs the package in each way that the docs give, outside the checkout, and uses it there.
// Run `npm run prebuilds` first. The install from git takes what is committed.
import { match, ok, throws } from 'node:assert';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { underTestRunners } from './check-runners.js';
import { run, step } from './shell.js';

const work = mkdtempSync(join(tmpdir(), 'tapejson-installs-'));
const example = /```js\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'))![1];
const node = (folder: string, file: string, env?: NodeJS.ProcessEnv): string =>
  run(process.execPath, [file], { cwd: folder, env });

function newProject(name: string): string {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

/** A PATH that has Node and npm, and no compiler. */
function barePath(): string {
  const folder = join(work, 'bin');
  mkdirSync(folder);
  symlinkSync(process.execPath, join(folder, 'node'));
  const npm = process.env
    .PATH!.split(delimiter)
    .map((each) => join(each, 'npm'))
    .find(existsSync)!;
  symlinkSync(realpathSync(npm), join(folder, 'npm'));
  return folder;
}

function use(folder: string, env?: NodeJS.ProcessEnv): void {
  writeFileSync(join(folder, 'example.mjs'), example);
  writeFileSync(
    join(folder, 'example.cjs'),
    example.replace(/import (.*) from (.*);/g, 'const $1 = require($2);'),
  );
  for (const file of ['example.mjs', 'example.cjs'])
    match(node(folder, file, env), /9007199254740993n/);
  match(
    run(join(folder, 'node_modules/.bin/tapejson'), ['get', '/private', 'package.json'], {
      cwd: folder,
      env,
    }),
    /^true\n$/,
  );

  const programs = ['typed.mts', 'typed.cts'];
  for (const file of programs) cpSync('test/consumer/typed.ts', join(folder, file));
  const flags = [
    '--strict',
    '--noEmit',
    '--module',
    'node16',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    resolve('node_modules/@types'),
  ];
  run(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags, ...programs], {
    cwd: folder,
  });
}

function withoutPrebuilds(tarball: string): string {
  run('tar', ['-xzf', tarball, '-C', work]);
  rmSync(join(work, 'package/prebuilds', `${process.platform}-${process.arch}`), {
    recursive: true,
  });
  run('tar', ['-czf', 'no-match.tgz', 'package'], { cwd: work });
  return join(work, 'no-match.tgz');
}

function bundles(folder: string): void {
  const options = {
    entryPoints: [join(folder, 'example.mjs')],
    bundle: true,
    platform: 'node' as const,
  };
  buildSync({ ...options, external: ['tapejson'], outfile: join(folder, 'external.cjs') });
  match(node(folder, 'external.cjs'), /9007199254740993n/);

  const alone = newProject('bundle');
  buildSync({ ...options, outfile: join(alone, 'dist/whole.cjs') });
  throws(
    () => node(alone, 'dist/whole.cjs'),
    /cannot load its native addon[^]*mark tapejson as external/,
  );
  cpSync(join(folder, 'node_modules/tapejson/prebuilds'), join(alone, 'prebuilds'), {
    recursive: true,
  });
  match(node(alone, 'dist/whole.cjs'), /9007199254740993n/);
}

try {
  run('npm', ['pack', '--pack-destination', work]);
  const tarball = join(
    work,
    readdirSync(work).find((name) => name.endsWith('.tgz'))!,
  );
  step('publint', () => void run('npx', ['--no', '--', 'publint', '--strict', tarball]));
  step('Are the types wrong?', () => void run('npx', ['--no', '--', 'attw', tarball]));

  const prebuilt = newProject('prebuilt');
  step('the tarball, with no scripts and no compiler', () => {
    const env = { PATH: barePath() };
    run('npm', ['install', '--ignore-scripts', tarball], { cwd: prebuilt, env });
    ok(!existsSync(join(prebuilt, 'node_modules/tapejson/build')));
    use(prebuilt, env);
  });
  underTestRunners(prebuilt);
  step('esbuild bundles', () => bundles(prebuilt));

  const fromSource = {
    'the tarball, with no matching binary': withoutPrebuilds(tarball),
    'a git URL': `git+${pathToFileURL('.').href}`,
  };
  for (const [name, address] of Object.entries(fromSource)) {
    step(name, () => {
      const folder = newProject(name.replace(/\W+/g, '-'));
      run('npm', ['install', address], { cwd: folder, env: { JOBS: 'max' } });
      ok(existsSync(join(folder, 'node_modules/tapejson/build/Release/tapejson.node')));
      use(folder);
    });
  }
} finally {
  rmSync(work, { recursive: true, force: true });
}
