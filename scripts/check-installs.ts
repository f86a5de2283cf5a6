// Installs the package in each way that the docs give, outside the checkout, and uses it there.
// The install from git takes what is committed. Where prebuilds/ lacks this platform, the tarball gets
// the binary in build/. `npm run check:installs -- quick` installs only once, with the npm at hand.
import { deepStrictEqual, doesNotMatch, match, ok, strictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { inBundles } from './check-bundles.js';
import { underTestRunners } from './check-runners.js';
import { afterTracing, inNextStandalone, NEXT } from './check-tracing.js';
import { fromNpm } from './fetch.js';
import { environmentOf, MANAGERS, NPM_11, NPM_12, type Manager } from './package-managers.js';
import { asyncStep, run, step } from './shell.js';

const DENO = '2.9.6';
const PREBUILT = `prebuilds/${process.platform}-${process.arch}`;

const work = mkdtempSync(join(tmpdir(), 'tapejson-installs-'));
const readme = readFileSync('README.md', 'utf8');
const example = transformSync(/```ts\n(.*?)```/s.exec(readme)![1], {
  loader: 'ts',
}).code;
const SHOW_KERNEL = `node -p "require('tapejson').activeImplementation()"`;

let projects = 0;

function newProject(): string {
  const folder = join(work, `project-${++projects}`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

/** Runs a command line, and returns both of its outputs. */
type Shell = (line: string) => string;

const shellIn =
  (cwd: string, env: NodeJS.ProcessEnv): Shell =>
  (line) =>
    run('/bin/sh', ['-c', `{ ${line}\n} 2>&1`], { cwd, env });

/** The README's example, each entry that needs no framework, and the command. */
function use(folder: string, shell: Shell, prefix = ''): void {
  writeFileSync(join(folder, 'example.mjs'), example);
  writeFileSync(
    join(folder, 'example.cjs'),
    example.replace(/import (.*) from (.*);/g, 'const $1 = require($2);'),
  );
  for (const file of ['example.mjs', 'example.cjs'])
    strictEqual(shell(`${prefix}node ${file}`), '9007199254740993n\n');
  const entries = { core: 'parse', http: 'readJson', express: 'json', hono: 'json' };
  for (const [entry, name] of Object.entries(entries)) {
    writeFileSync(
      join(folder, 'entry.mjs'),
      `import { ${name} } from 'tapejson/${entry}';\nconsole.log(typeof ${name});`,
    );
    strictEqual(shell(`${prefix}node entry.mjs`), 'function\n');
  }
  strictEqual(
    shell(`${prefix || 'node_modules/.bin/'}tapejson get /private package.json`),
    'true\n',
  );
}

function checkTypes(folder: string): void {
  const programs = ['typed.mts', 'typed.cts'];
  for (const file of programs) cpSync('test/consumer/typed.ts', join(folder, file));
  const flags = '--strict --noEmit --module node16 --target es2022 --types node'.split(' ');
  const roots = ['--typeRoots', resolve('node_modules/@types')];
  run(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags, ...roots, ...programs], {
    cwd: folder,
  });
}

/** With the manager's defaults and no compiler. A missing addon would print a warning, and fail `use`. */
function installPrebuilt(manager: Manager, tarball: string): string {
  const folder = newProject();
  const shell = shellIn(folder, environmentOf(manager, false));
  // Yarn 1 would otherwise keep an earlier tarball of the same version.
  const isClassicYarn = manager.version.startsWith('1.');
  const flags = isClassicYarn ? `--cache-folder ${join(work, 'yarn')}` : '';
  const output = shell(`${manager.command} add tapejson@file:${tarball} ${flags}`);
  doesNotMatch(output, /warn.*tapejson|script|must be built/i);
  // Yarn's default is Plug'n'Play, which has no node_modules.
  use(folder, shell, manager.command === 'yarn' && !isClassicYarn ? 'yarn ' : '');
  return folder;
}

function withoutThisPlatform(tarball: string): string {
  run('tar', ['-xzf', tarball, '-C', work]);
  rmSync(join(work, 'package', PREBUILT), { recursive: true });
  run('tar', ['-czf', 'no-match.tgz', 'package'], { cwd: work });
  return join(work, 'no-match.tgz');
}

/** Each warning names its cause, and `tapejson build` mends it or says why it cannot. */
function compileAfterInstall(tarball: string): void {
  const cwd = newProject();
  const env = environmentOf(NPM_12, true);
  const shell = shellIn(cwd, env);
  shell(`npm install ${tarball}`);
  match(shell(SHOW_KERNEL), /no binary for this platform\. Run `npx tapejson build`[^]*/);
  use(cwd, shellIn(cwd, { ...env, TAPEJSON_ADDON: 'none' }));

  const broken = { ...process.env, ...env, CXXFLAGS: '-include no-such-header.h' };
  const failed = spawnSync('npx', ['tapejson', 'build'], { cwd, env: broken, encoding: 'utf8' });
  deepStrictEqual([failed.status, failed.stderr.includes('no-such-header.h')], [1, true]);
  match(shell(SHOW_KERNEL), /has failed to compile/);

  shell('npx tapejson build');
  use(cwd, shell);
}

/** Runs the README's own lines. npm 11 runs the install script, and npm 12 blocks it. */
function installFromGit(manager: Manager): string {
  const folder = newProject();
  const shell = shellIn(folder, environmentOf(manager, true));
  const [, install, build] = /^(npm install .*git\+file:\S+).*\n(npx tapejson build)/m.exec(
    readme,
  )!;
  shell(install.replace(/git\+file:\S+/, `git+${pathToFileURL('.').href}`));
  if (manager === NPM_12) {
    match(shell(SHOW_KERNEL), /blocked tapejson's install script/);
    shell(build);
  }
  ok(existsSync(join(folder, 'node_modules/tapejson/build/Release/tapejson.node')));
  use(folder, shell);
  return folder;
}

function underDeno(folder: string): string {
  for (const part of ['consumer/smoke.mjs', 'support/copies.mjs'])
    cpSync(`test/${part}`, join(folder, part));
  const deno = fromNpm('@deno/linux-x64-glibc', DENO, 'deno');
  const allowed = ['--allow-read', '--allow-env', '--allow-sys', '--allow-ffi'];
  const env = { TAPEJSON_ADDON: 'required', TAPEJSON_WARM: '1', DENO_NO_UPDATE_CHECK: '1' };
  return run(deno, ['run', ...allowed, 'consumer/smoke.mjs'], { cwd: folder, env }).trim();
}

function pack(): string {
  const created = mkdirSync(PREBUILT, { recursive: true });
  try {
    if (created) cpSync('build/Release/tapejson.node', join(PREBUILT, 'tapejson.node'));
    run('npm', ['pack', '--pack-destination', work]);
  } finally {
    if (created) rmSync(created, { recursive: true });
  }
  return join(
    work,
    readdirSync(work).find((name) => name.endsWith('.tgz'))!,
  );
}

function checkOneInstall(tarball: string): void {
  const project = newProject();
  step('the tarball with npm', () => {
    run('npm', ['install', '--no-audit', '--prefer-offline', tarball], { cwd: project });
    use(project, shellIn(project, { TAPEJSON_ADDON: 'required' }));
  });
  step('strict TypeScript', () => checkTypes(project));
}

async function checkEveryInstall(tarball: string): Promise<void> {
  step('publint', () => void run('npx', ['--no', '--', 'publint', '--strict', tarball]));
  step('Are the types wrong?', () => void run('npx', ['--no', '--', 'attw', tarball]));

  const [project] = MANAGERS.map((manager) => {
    let folder = '';
    step(`the tarball with ${manager.command} ${manager.version}`, () => {
      folder = installPrebuilt(manager, tarball);
    });
    return folder;
  });
  step('strict TypeScript', () => checkTypes(project));
  underTestRunners(project);
  await asyncStep('bundles from esbuild, webpack and ncc', () => inBundles(project, newProject()));
  await asyncStep('a trace by @vercel/nft', () => afterTracing(project, newProject()));
  await asyncStep(`a standalone build of Next ${NEXT}`, () =>
    inNextStandalone(tarball, newProject(), newProject()),
  );
  step(`Deno ${DENO}`, () => underDeno(project));

  step('the tarball with no binary for this platform, and `tapejson build`', () =>
    compileAfterInstall(withoutThisPlatform(tarball)),
  );
  for (const manager of [NPM_11, NPM_12])
    await asyncStep(`a git URL with npm ${manager.version}, and a trace of that`, () =>
      afterTracing(installFromGit(manager), newProject()),
    );
}

async function main(mode: string | undefined): Promise<void> {
  if (mode === 'quick') checkOneInstall(pack());
  else if (mode === undefined) await checkEveryInstall(pack());
  else throw new Error('Usage: npm run check:installs [-- quick]');
}

void main(process.argv[2]).finally(() => rmSync(work, { recursive: true, force: true }));
