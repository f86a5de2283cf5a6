import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Runs the package's JS again, as a test runner, a reload or a second bundle does. */
export function loadCopy({ warm = true, addon = process.env.TAPEJSON_ADDON ?? '' } = {}) {
  const require = createRequire(import.meta.url);
  const path = require.resolve('tapejson');
  const first = Object.entries(require.cache).filter(([file]) => dirname(file) === dirname(path));
  const { TAPEJSON_WARM = '', TAPEJSON_ADDON = '' } = process.env;
  for (const [file] of first) delete require.cache[file];
  Object.assign(process.env, { TAPEJSON_WARM: warm ? '1' : '0', TAPEJSON_ADDON: addon });
  const copy = require(path);
  Object.assign(process.env, { TAPEJSON_WARM, TAPEJSON_ADDON });
  for (const file of Object.keys(require.cache))
    if (dirname(file) === dirname(path)) delete require.cache[file];
  Object.assign(require.cache, Object.fromEntries(first));
  return copy;
}

/** A copy, and the texts that it has given to JSON.parse. */
export function loadWatchedCopy(options) {
  const { parse } = JSON;
  const handedOver = [];
  JSON.parse = (text) => (handedOver.push(text), parse(text));
  const copy = loadCopy(options);
  JSON.parse = parse;
  handedOver.length = 0;
  return [copy, handedOver];
}

/** Throws if `parse` would hand short texts to JSON.parse here, and so leave our own way untried. */
export function proveOwnWay() {
  const [copy, handedOver] = loadWatchedCopy({ warm: process.env.TAPEJSON_WARM === '1' });
  copy.parse(Buffer.from('{"a":[1]}'));
  if (handedOver.length > 0) throw new Error('Set TAPEJSON_WARM=1, or parse is not exercised.');
}
