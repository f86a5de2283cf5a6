import { createRequire } from 'node:module';

/** Runs the package's JS again, as a test runner, a reload or a second bundle does. */
export function loadCopy() {
  const require = createRequire(import.meta.url);
  const path = require.resolve('tapejson');
  const first = require.cache[path];
  delete require.cache[path];
  const copy = require(path);
  require.cache[path] = first;
  return copy;
}
