// Lets the writer get an element's or a node's minified JSON with no number rounded. The hooks are
// properties of the `toJSON` function, which the writer reads anyway, so user objects see no extra
// property access. The symbols are global, so that copies of the library recognize each other's
// elements.
import { toOutput } from '../memory/buffers.js';
import { escapeSurrogates, textOf } from '../text/utf8.js';

const EXACT_JSON = Symbol.for('tapejson.exactJson');
const SAVE_JSON = Symbol.for('tapejson.saveJson');

/** Longer JSON is returned as UTF-8, which the writer only has to copy. */
const MAX_STRING_BYTES = 1 << 15;

interface Hooks {
  [EXACT_JSON]?: (owner: unknown) => string | Buffer;
  [SAVE_JSON]?: (owner: unknown) => void;
}

/**
 * Installs the hooks on a class. `minify` returns WTF-8, which may be scratch memory. With
 * `mayBeBorrowed`, `saveBorrowedJson` may cache that JSON, so the instances must be immutable.
 */
export function registerExactJson<T extends { toJSON: object }>(
  owningClass: { prototype: T },
  minify: (owner: T) => Buffer,
  { mayBeBorrowed = false } = {},
): void {
  const exact = (owner: T): string | Buffer => {
    const json = escapeSurrogates(minify(owner));
    return json.length > MAX_STRING_BYTES ? toOutput(json) : textOf(json);
  };
  const saved = new WeakMap<T, { json: string | Buffer } | { error: unknown }>();
  const save = (owner: T): void => {
    try {
      if (!saved.has(owner)) saved.set(owner, { json: exact(owner) });
    } catch (error) {
      saved.set(owner, { error });
    }
  };
  const savedOrExact = (owner: T): string | Buffer => {
    const outcome = saved.get(owner);
    if (outcome && 'error' in outcome) throw outcome.error;
    return outcome?.json ?? exact(owner);
  };
  Object.defineProperties(owningClass.prototype.toJSON, {
    [EXACT_JSON]: { value: savedOrExact },
    [SAVE_JSON]: { value: mayBeBorrowed ? save : undefined },
  });
}

/** Caches an element's JSON (or the error from getting it), for writing after it has gone stale. */
export function saveBorrowedJson(value: object): void {
  (inheritedToJson(value) as Hooks | undefined)?.[SAVE_JSON]?.(value);
}

/** The exact JSON of `owner`, if its `toJSON` marks it as an element or a node. */
export function exactJsonOf(owner: unknown, toJSON: object): string | Buffer | undefined {
  return (toJSON as Hooks)[EXACT_JSON]?.(owner);
}

/** The prototype's own `toJSON` method. It runs no getter, since `JSON.stringify` would not. */
export function inheritedToJson(value: object): object | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  const toJSON: unknown = prototype && Object.getOwnPropertyDescriptor(prototype, 'toJSON')?.value;
  return typeof toJSON === 'function' ? toJSON : undefined;
}
