// What the library needs to know of Node and V8. Node's modules come from `process.getBuiltinModule`
// throughout, because a user's bundle may be an ES module, which has no `require`.

export const types = process.getBuiltinModule('node:util/types');
export const { MAX_STRING_LENGTH } = process.getBuiltinModule('node:buffer').constants;

// From Node 24 on, `JSON.parse` may return the wrong key for a key with an escape, if the thread
// has earlier parsed a key with a backslash at the same position:
// https://github.com/nodejs/node/issues/63785

const BACKSLASH = 0x5c;
const COLON = 0x3a;
const SPACE = 0x20;

/** V8 12.4, in Node 22, is the last version known to be correct. */
const isAffected = parseFloat(process.versions.v8) > 12.4;

function isEscaped(text: string, at: number): boolean {
  let start = at;
  while (text.charCodeAt(start - 1) === BACKSLASH) start--;
  return (at - start) % 2 === 1;
}

/** Whether the bug could affect this text: a key has an escape. Arbitrary for invalid JSON. */
export function mayBeMisread(text: string): boolean {
  if (!isAffected) return false;
  for (let at = text.indexOf('\\'); at >= 0; at = text.indexOf('\\', at)) {
    do at = text.indexOf('"', at + 1);
    while (at >= 0 && isEscaped(text, at));
    if (at < 0) return false;
    do at++;
    while (text.charCodeAt(at) <= SPACE);
    if (text.charCodeAt(at) === COLON) return true;
  }
  return false;
}

/** Whether `await` would wait for the value: any kind of promise, or a thenable query builder. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    (typeof value === 'object' || typeof value === 'function') &&
    typeof (value as Partial<PromiseLike<unknown>> | null)?.then === 'function'
  );
}

/** Warns once for each `cause`, also across copies of the library and workers started later. */
export function warnOnce(code: string, message: string, cause = code): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  if (threads.getEnvironmentData(cause)) return;
  threads.setEnvironmentData(cause, true);
  process.emitWarning(message, { code });
}
