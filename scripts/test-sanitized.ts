// Runs the suite on the addon with the sanitizers. Arguments go to vitest.
import { execFileSync } from 'node:child_process';
import { buildSanitized } from './sanitized.js';

execFileSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)],
  { env: buildSanitized(), stdio: 'inherit' },
);
