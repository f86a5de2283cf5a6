// npm run test:sanitized -- [quick] [vitest's arguments]: both suites on the addon with the sanitizers.
import { execFileSync } from 'node:child_process';
import { buildSanitized } from './sanitized.js';

/** `quick` runs the tests of the vector code, and of memory that is lent, shared or on another thread. */
const QUICK = [
  ...['conformance', 'tape', 'simd', 'parse-fast-path', 'fast-paths', 'string-cache'],
  ...['async', 'element-lifetime', 'memory-pool', 'request-isolation', 'shared-memory'],
].map((name) => `test/${name}.test.mjs`);

const parameters = process.argv.slice(2);
if (parameters[0] === 'quick') parameters.splice(0, 1, '--tagsFilter=not long', ...QUICK);

execFileSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...parameters], {
  env: buildSanitized(),
  stdio: 'inherit',
});
