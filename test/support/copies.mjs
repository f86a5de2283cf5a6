import { createRequire } from 'node:module';

/** Runs the package's JS again, as a test runner, a reload or a second bundle does. */
export function loadCopy({ warm = true, addon = process.env.TAPEJSON_ADDON ?? '' } = {}) {
  const require = createRequire(import.meta.url);
  const path = require.resolve('tapejson');
  const first = require.cache[path];
  const { TAPEJSON_WARM = '', TAPEJSON_ADDON = '' } = process.env;
  delete require.cache[path];
  Object.assign(process.env, { TAPEJSON_WARM: warm ? '1' : '0', TAPEJSON_ADDON: addon });
  const copy = require(path);
  Object.assign(process.env, { TAPEJSON_WARM, TAPEJSON_ADDON });
  require.cache[path] = first;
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
