// What the benchmark needs beyond the package: its peers, the C++ baseline, and its child programs.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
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

let baseline: string | undefined;

export function baselineProgram(): string {
  if (baseline) return baseline;
  const folder = `${BUILD}/cmake`;
  execFileSync('cmake', ['-S', '.', '-B', folder]);
  execFileSync('cmake', ['--build', folder, '--target', 'baseline', '--parallel']);
  return (baseline = `${folder}/baseline`);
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

/** Writes a file for contenders to read, and gives its path. */
export function writeInput(name: string, content: Buffer): string {
  writeFileSync(`${BUILD}/${name}`, content);
  return `${BUILD}/${name}`;
}
