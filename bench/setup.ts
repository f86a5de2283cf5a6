// What the benchmark needs beyond the package: its peers, and its child programs in C++ and JS.
import { execFileSync, execSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buildSync } from 'esbuild';

export const BUILD = 'bench/.build';
mkdirSync(BUILD, { recursive: true });

export function installPeers(): void {
  const installed = 'bench/peers/node_modules/.package-lock.json';
  const wanted = statSync('bench/peers/package-lock.json').mtimeMs;
  if (existsSync(installed) && statSync(installed).mtimeMs >= wanted) return;
  console.error('Installing the packages to compare with…');
  execSync('npm ci --loglevel error', { cwd: 'bench/peers', stdio: ['ignore', 2, 2] });
}

const built = new Set<string>();

/** Builds a program of bench/native by its CMake target, and gives its path. */
export function nativeProgram(target: string): string {
  const folder = `${BUILD}/cmake`;
  if (built.size === 0) execFileSync('cmake', ['-S', '.', '-B', folder]);
  if (!built.has(target)) {
    execFileSync('cmake', ['--build', folder, '--target', target, '--parallel']);
    built.add(target);
  }
  return `${folder}/${target}`;
}

const bundled = new Set<string>();

/** Compiles a program of bench/ to plain JS, so that any Node can run it with no loader. */
export function bundle(name: string): string {
  const outfile = `${BUILD}/${name}.js`;
  if (!bundled.has(name)) {
    buildSync({
      entryPoints: [`bench/${name}.ts`],
      outfile,
      bundle: true,
      platform: 'node',
      packages: 'external',
    });
    bundled.add(name);
  }
  return outfile;
}

/** Copies a built program into another checkout, where `tapejson` resolves to that checkout's build. */
export function copiedTo(checkout: string, path: string): string {
  const copy = resolve(checkout, path);
  mkdirSync(dirname(copy), { recursive: true });
  copyFileSync(path, copy);
  return copy;
}

/** Writes a file for contenders to read, and gives its path. */
export function writeInput(name: string, content: Buffer): string {
  writeFileSync(`${BUILD}/${name}`, content);
  return `${BUILD}/${name}`;
}
