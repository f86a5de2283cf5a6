// Builds the addon for systems that this machine is not. These builds are for checks: releases come
// from the workflow, with each system's own compiler.
import { deepStrictEqual, match, ok } from 'node:assert';
import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { fromConda } from './fetch.js';
import { run } from './shell.js';

const FOLDER = resolve('.cache/cross');
const MINGW = 'x86_64-w64-mingw32';
const HEADERS = 'node_modules/node-api-headers';

const located = (what: string): string[] =>
  run(process.execPath, ['native/locate.cjs', what]).trim().split('\n');

async function build(name: string, compiler: string[], linking: string[]): Promise<string> {
  const compile = (...parameters: string[]): Promise<unknown> =>
    promisify(execFile)(compiler[0], [...compiler.slice(1), ...parameters]);
  const flags = [
    ...['-std=c++17', '-O1', '-g0', '-Wall', '-Wextra', '-Werror', '-fvisibility=hidden'],
    ...located('defines').map((define) => `-D${define}`),
    ...[...located('simdjson'), ...located('node-addon-api'), `${HEADERS}/include`].flatMap(
      (folder) => ['-isystem', folder],
    ),
  ];
  mkdirSync(`${FOLDER}/${name}`, { recursive: true });
  const objects: string[] = [];
  const sources = located('sources').values();
  const work = async (): Promise<void> => {
    for (const source of sources) {
      const object = `${FOLDER}/${name}/${source.replaceAll('/', '-')}.o`;
      objects.push(object);
      await compile(...flags, '-c', source, '-o', object);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  const binary = `${FOLDER}/${name}/tapejson.node`;
  await compile('-shared', ...objects, ...linking, '-o', binary);
  return binary;
}

function zig(target: string): string[] {
  const program = fromConda('zig', '0.14.1', 'bin/zig');
  return [program, 'c++', '-target', target, '-fPIC'];
}

export function buildForWindows(): Promise<string> {
  mkdirSync(FOLDER, { recursive: true });
  const imports = `${FOLDER}/libnode.a`;
  run(`${MINGW}-dlltool`, ['-d', `${HEADERS}/def/node_api.def`, '-l', imports]);
  return build('win32-x64', [`${MINGW}-g++-posix`], ['-static', imports]);
}

/** musl's own loader must find every symbol but those that Node provides. */
export async function buildForMusl(): Promise<string> {
  // Zig turns this feature off by name, so that simdjson's AVX-512 functions cannot turn it on.
  const compiler = [...zig('x86_64-linux-musl'), '-mcpu=baseline+evex512'];
  const binary = await build('linux-x64-musl', compiler, []);
  const { stderr } = spawnSync('/lib/ld-musl-x86_64.so.1', ['--list', binary], {
    encoding: 'utf8',
  });
  const lines = stderr.trim().split('\n');
  const isNodes = (line: string): boolean =>
    /: (?:napi|node_api)_\w+: symbol not found$/.test(line);
  ok(lines.some(isNodes), 'The loader did not look at the symbols.');
  deepStrictEqual(
    lines.filter((line) => !isNodes(line)),
    [],
  );
  return `only ${lines.length} symbols of Node-API are left open`;
}

export async function buildForMacOs(): Promise<void> {
  const binary = await build('darwin-arm64', zig('aarch64-macos'), [
    '-Wl,-undefined,dynamic_lookup',
  ]);
  match(run('file', [binary]), /Mach-O 64-bit arm64 dynamically linked shared library/);
}
