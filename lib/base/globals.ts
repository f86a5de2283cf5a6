// Test runners and polyfills replace or remove globals. The bundler substitutes these exports for
// the globals of the same names, so the library uses Node's own, or those it saw when it loaded.
const { Buffer: nodeBuffer } = process.getBuiltinModule('node:buffer');
// eslint-disable-next-line @typescript-eslint/unbound-method
const { parse: nativeParse, stringify: nativeStringify } = globalThis.JSON;

/** Node 20 adds `Symbol.dispose` to its main realm only. */
const dispose = globalThis.Symbol.dispose ?? globalThis.Symbol.for('nodejs.dispose');

/** The real `Promise`, even if the global was replaced. */
const nativePromise = (async () => {})().constructor;

export {
  nodeBuffer as Buffer,
  nativeParse as JSON_parse,
  nativeStringify as JSON_stringify,
  dispose as Symbol_dispose,
  nativePromise as Promise,
};
