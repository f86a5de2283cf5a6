// Lets the writer get an element's or a node's minified JSON with no number rounded. The hooks are
// properties of the `toJSON` function, which the writer reads anyway, so user objects see no extra
// property access. The symbols are global, so that copies of the library recognize each other's
// elements.
import { VALUE_DEFAULTS } from '../base/options.js';
import type { Document } from '../document/document.js';
import { toOutput } from '../memory/buffers.js';
import { buildValue, buildWith } from '../parse/from-tape/build.js';
import { ValueFactory } from '../parse/from-tape/values.js';
import { isNumber, numberAt, skip, step, Tag, tagAt } from '../tape/tape.js';
import { escapeSurrogates, textOf } from '../text/utf8.js';
import { minifyValue } from './layout.js';

const EXACT_JSON = Symbol.for('tapejson.exactJson');
const SAVE_JSON = Symbol.for('tapejson.saveJson');

/** Longer JSON is returned as UTF-8, since it may not fit in a string. */
const MAX_STRING_BYTES = 1 << 24;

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

// `toJSON` for elements and nodes, which keeps `JSON.stringify` from rounding their numbers.

const { rawJSON } = JSON as { rawJSON?: (text: string) => object };

/** Any decimal of at most this many digits round-trips through a double, unless it is subnormal. */
const MAX_EXACT_DIGITS = 15;
const MIN_NORMAL = 2 ** -1022;

function significantDigits(text: string): string {
  const digits = text.replace(/[eE].*|\D/g, '');
  const start = digits.search(/[1-9]/);
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return start < 0 ? '' : digits.slice(start, end);
}

/** Whether the entry is a number whose digits `JSON.stringify` would change. */
function wouldRound(document: Document, index: number): boolean {
  const tag = tagAt(document.tape, index);
  if (!isNumber(tag)) return false;
  const value = numberAt(document.tape, index);
  if (tag !== Tag.Double)
    return !Number.isSafeInteger(value) && document.textOf(index) !== String(value);
  const isShort = document.endOf(index) - document.startOf(index) <= MAX_EXACT_DIGITS;
  if (isShort && Number.isFinite(value) && Math.abs(value) >= MIN_NORMAL) return false;
  const [source, written] = [document.textOf(index), String(value)];
  return source !== written && significantDigits(source) !== significantDigits(written);
}

function anyWouldRound(document: Document, index: number): boolean {
  const { tape } = document;
  for (let at = index, end = skip(tape, index); at < end; at = step(tape, at))
    if (wouldRound(document, at)) return true;
  return false;
}

/**
 * The result of `toJSON(key)`. A string `key` means that `JSON.stringify` is calling, so each number
 * that it would round becomes a `JSON.rawJSON`. Other numbers stay numbers, for a replacer to use.
 */
export function valueForJson(document: Document, index: number, key: unknown): unknown {
  if (!rawJSON || typeof key !== 'string' || !anyWouldRound(document, index))
    return buildValue(document, index, VALUE_DEFAULTS);
  const plain = new ValueFactory(document, 'number');
  return buildWith(document, index, {
    open: (at) => plain.open(at),
    scalar: (at) =>
      wouldRound(document, at) ? rawJSON(textOf(minifyValue(document, at))) : plain.scalar(at),
  });
}
