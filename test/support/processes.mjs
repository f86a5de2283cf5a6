// For tests that need a process of their own, or files.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import nodeGypBuild from 'node-gyp-build';
import { afterAll, expect } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** A script comes on standard input, since a command line on Windows holds only 32,767 characters. */
const READ_SCRIPT =
  "require('node:vm').runInThisContext(require('node:fs').readFileSync(0, 'utf8'))";

/** The sanitizers hold freed memory back, so resident memory says nothing under them. */
export const sanitized = Boolean(process.env.ASAN_OPTIONS);

/** False where the suite runs on the fallback, which has no kernels and no native memory. */
export const hasAddon = process.env.TAPEJSON_ADDON !== 'none';
/** The binary under test, where it is named by its path. */
export const addonPath = /\.node$/.exec(process.env.TAPEJSON_ADDON)?.input;

function findInstalledBinary() {
  try {
    return nodeGypBuild.path(root);
  } catch {
    // The suite also runs with no binary, or with one that is named by its path.
    return undefined;
  }
}

/** The binary that the package finds by itself. */
export const installedBinary = findInstalledBinary();

/** The same instance that the package uses: see one-addon.mjs. */
export function installedAddon() {
  const module = { exports: {} };
  process.dlopen(module, installedBinary);
  return module.exports;
}

/**
 * Runs a function in a new Node, where `gc()` works, and gives back its result through JSON.
 * The function gets the package and `data`, and can use nothing else from around it.
 */
export function isolated(work, { flags = [], env = {}, data } = {}) {
  const script = `Promise.resolve((${work})(require('tapejson'), ${JSON.stringify(data)}))
    .then((result) => console.log(JSON.stringify(result)))`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--expose-gc', ...flags, '-e', READ_SCRIPT],
    {
      input: script,
      cwd: root,
      env: { ...process.env, ...env },
      encoding: 'utf8',
    },
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

/** A function that writes files into a folder which goes away after the suite. */
export function temporaryFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'tapejson-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content) => {
    const path = join(folder, name);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}
