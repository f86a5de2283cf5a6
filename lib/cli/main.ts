#!/usr/bin/env node
// `build` is handled before the library loads, because it must work when the addon cannot load.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

if (process.argv[2] === 'build' && process.argv.length === 3) {
  const script = join(__dirname, '../native/build.cjs');
  process.exitCode = spawnSync(process.execPath, [script], { stdio: 'inherit' }).status ?? 1;
} else {
  void import('./run.js');
}
