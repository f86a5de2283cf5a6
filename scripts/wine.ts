// Runs tests on real Windows Node, under Wine.
import { match } from 'node:assert';
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { fromConda } from './fetch.js';
import { run } from './shell.js';

const NODE = '20.20.0';
const CHECKOUT = resolve('.cache/windows');
const WINE = { WINEPREFIX: resolve('.cache/wine'), WINEDEBUG: '-all', LC_ALL: 'C.UTF-8' };

const onWindows = (path: string): string => `Z:${resolve(path).replaceAll('/', '\\')}`;

/** A checkout with the packages that Windows would get: vitest has binaries of its own. */
function prepareCheckout(): void {
  rmSync(CHECKOUT, { recursive: true, force: true });
  mkdirSync(CHECKOUT, { recursive: true });
  for (const name of ['package.json', 'package-lock.json', 'vitest.config.mjs', 'dist', 'test'])
    cpSync(name, join(CHECKOUT, name), { recursive: true });
  run('npm', ['ci', '--ignore-scripts', '--os=win32', '--cpu=x64', '--prefer-offline'], {
    cwd: CHECKOUT,
  });
}

/** vitest's binaries need one function of a library that Wine 8 lacks. tapejson does not. */
function supplyRandomNumbers(): void {
  const source = join(CHECKOUT, 'random.cpp');
  writeFileSync(
    source,
    `extern "C" unsigned char SystemFunction036(void*, unsigned long);
     extern "C" __declspec(dllexport) int ProcessPrng(void* out, unsigned long long size) {
       return SystemFunction036(out, size);
     }`,
  );
  const library = join(WINE.WINEPREFIX, 'drive_c/windows/system32/bcryptprimitives.dll');
  if (!existsSync(library))
    run('x86_64-w64-mingw32-g++-posix', [
      '-shared',
      '-static',
      source,
      '-ladvapi32',
      '-o',
      library,
    ]);
}

/** Gives what was printed. Under Wine, Node can write to a file, but not to a pipe of the host. */
function wine(parameters: string[], env: NodeJS.ProcessEnv = {}): string {
  const log = join(CHECKOUT, 'wine.log');
  const [input, output] = [openSync(join(CHECKOUT, 'package.json'), 'r'), openSync(log, 'w')];
  const { status, error } = spawnSync('wine', parameters, {
    cwd: CHECKOUT,
    env: { ...process.env, ...WINE, ...env },
    stdio: [input, output, output],
    timeout: 900_000,
  });
  for (const file of [input, output]) closeSync(file);
  const printed = readFileSync(log, 'utf8');
  if (status === 0) return printed;
  throw new Error(`wine ${parameters.join(' ')} failed (${error?.message ?? status}):\n${printed}`);
}

export function testUnderWine(addon: string, parameters: string[]): string {
  prepareCheckout();
  const node = fromConda('nodejs', NODE, 'node.exe', 'win-64');
  const corpus = process.env.TAPEJSON_CORPUS;
  const env = {
    NO_COLOR: '1',
    TAPEJSON_ADDON: onWindows(addon),
    ...(corpus && { TAPEJSON_CORPUS: onWindows(corpus) }),
  };
  try {
    wine(['winecfg', '-v', 'win10']);
    supplyRandomNumbers();
    match(wine([node, '-p', 'process.platform']), /win32/);
    return wine([node, ...parameters], env);
  } finally {
    spawnSync('wineserver', ['--kill'], { env: { ...process.env, ...WINE } });
  }
}
