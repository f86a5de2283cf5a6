// npm run prebuilds [arch]…: stripped binaries in prebuilds/. On Linux with glibc, the default is
// x64 and arm64, one of them cross-compiled, and each is checked; elsewhere it is this machine's.
import { deepStrictEqual, ok } from 'node:assert';
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run, step } from './shell.js';

/** What Node itself needs. */
const NEWEST = { GLIBC: '2.28', GLIBCXX: '3.4.25', CXXABI: '1.3.11' };
const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];
const TRIPLES: Record<string, string> = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };

const isGlibc = 'glibcVersionRuntime' in (process.report.getReport() as { header: object }).header;
const byVersion = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });

function checkBinary(file: string): string {
  const symbols = run('readelf', ['--dyn-syms', '--wide', file])
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  const exported = symbols.filter(
    ([, , , , binding, , section]) => /GLOBAL|WEAK|UNIQUE/.test(binding) && section !== 'UND',
  );
  deepStrictEqual(exported.map((fields) => fields[7]).sort(), ENTRY_POINTS);
  ok(!run('readelf', ['--sections', file]).includes('.symtab'), `${file} is not stripped.`);
  const needs = run('readelf', ['--version-info', file]);
  const newest = Object.entries(NEWEST).map(([library, allowed]) => {
    const versions = [...needs.matchAll(new RegExp(`Name: ${library}_(\\S+)`, 'g'))].map(
      (match) => match[1],
    );
    const needed = versions.sort(byVersion).at(-1) ?? '0';
    ok(
      byVersion(needed, allowed) <= 0,
      `${file} needs ${library} ${needed}, which is past ${allowed}.`,
    );
    return `${library} ${needed}`;
  });
  return `needs ${newest.join(', ')}; exports only the entry points`;
}

function prebuild(arch: string): string | void {
  // prebuildify empties build/, so it works on a copy.
  const copy = resolve('.cache/prebuild');
  rmSync(copy, { recursive: true, force: true });
  for (const name of ['binding.gyp', 'package.json', 'native'])
    cpSync(name, join(copy, name), { recursive: true });
  const tools = process.platform === 'linux' && arch !== process.arch ? `${TRIPLES[arch]}-` : '';
  const env = {
    JOBS: 'max',
    ...(tools && {
      CC: `${tools}gcc`,
      CXX: `${tools}g++`,
      AR: `${tools}ar`,
      PREBUILD_STRIP_BIN: `${tools}strip`,
    }),
  };
  const tags = process.platform === 'linux' ? ['--tag-libc'] : [];
  const target = ['--napi', '--target', process.versions.node, '--arch', arch];
  run(
    process.execPath,
    [require.resolve('prebuildify/bin.js'), ...target, '--strip', ...tags, '--out', resolve('.')],
    { cwd: copy, env },
  );
  const folder = `prebuilds/${process.platform}-${arch}`;
  if (isGlibc)
    return checkBinary(
      join(
        folder,
        readdirSync(folder).find((name) => name.includes('glibc'))!,
      ),
    );
}

const asked = process.argv.slice(2);
for (const arch of asked.length > 0 ? asked : isGlibc ? Object.keys(TRIPLES) : [process.arch]) {
  step(`${process.platform}-${arch}`, () => prebuild(arch));
}
