import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from './processes.mjs';

export const command = join(root, 'dist/cli.js');

export function run(args, input = '') {
  const { status, stdout, stderr } = spawnSync(process.execPath, [command, ...args], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  return { status, stdout, stderr };
}

export const success = (stdout) => ({ status: 0, stdout, stderr: '' });
