// Detects a bigint that a schema made from a rounded number, as `z.number().transform(BigInt)` does
// past 2^53. `unsafeNumbersIn` is the cheap first test. `Rounding` then compares with the source.
import type { ValueRef } from '../../document/compare.js';
import { decimalOf } from '../../document/integers.js';
import { pointerTo } from '../../document/pointer.js';
import {
  isNumber,
  numberAt,
  skip,
  step,
  stringAt,
  stringLength,
  Tag,
  tagAt,
} from '../../tape/tape.js';
import { ALL_CONVERTED, EVERYTHING, selectionInside, type Selection } from '../selection.js';

const { MAX_SAFE_INTEGER } = Number;
/** A string that `BigInt()` accepts, and that is long enough to exceed 2^53. */
const LONG_INTEGER = /^(?:[+-]?\d{16,}|0x[\da-f]{14,})$/i;
const MAX_INTEGER_LENGTH = 4096;
/** Computing a pointer scans the document's containers, so only the first few are computed. */
const MAX_POINTERS = 16;
const ENTRIES_PER_SLICE = 512;
const MAX_RECURSION_DEPTH = 64;
/** 5^23 needs more than 53 bits, so no double is an integer that ends in more zeros than this. */
const MAX_EXACT_ZEROS = 22;

/**
 * An allocation-free pre-check: running the full search every time made a decoder with a transform
 * 50% slower. Deep nesting returns true, since the full search does not recurse.
 */
function mayHoldUnsafeNumber(value: unknown, levelsLeft: number): boolean {
  if (typeof value === 'number') return Math.abs(value) > MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return false;
  if (levelsLeft === 0) return true;
  if (Array.isArray(value)) {
    for (const item of value) if (mayHoldUnsafeNumber(item, levelsLeft - 1)) return true;
  } else {
    for (const key in value)
      if (mayHoldUnsafeNumber(value[key as never], levelsLeft - 1)) return true;
  }
  return false;
}

/** The numbers past 2^53 that the schema's code may convert, or `undefined` if there are none. */
export function unsafeNumbersIn(root: unknown, conversions: Selection): Set<number> | undefined {
  if (!mayHoldUnsafeNumber(root, MAX_RECURSION_DEPTH)) return undefined;
  let found: Set<number> | undefined;
  // A stack of pairs: a value, then its selection.
  const pending = [root, conversions];
  while (pending.length > 0) {
    const selection = pending.pop() as Selection;
    const value = pending.pop();
    if (typeof value === 'number') {
      if (selection.isConverted && Number.isFinite(value) && Math.abs(value) > MAX_SAFE_INTEGER)
        (found ??= new Set()).add(value);
    } else if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) addChild(pending, value[i], selection, i);
    } else if (typeof value === 'object' && value !== null) {
      for (const key in value)
        if (Object.hasOwn(value, key)) addChild(pending, value[key as never], selection, key);
    }
  }
  return found;
}

function addChild(
  pending: unknown[],
  child: unknown,
  parent: Selection,
  key: string | number,
): void {
  if (typeof child === 'number' ? Math.abs(child) <= MAX_SAFE_INTEGER : typeof child !== 'object')
    return;
  const selection = parent.isConverted ? ALL_CONVERTED : selectionInside(parent, key);
  if (selection && selection !== EVERYTHING) pending.push(child, selection);
}

/** Every bigint past 2^53 in a schema's result. No getter is called. */
function* unsafeBigIntsIn(root: unknown): Generator<bigint> {
  // `objects` grows during the loop.
  const objects = new Set<object>([[root]]);
  for (const object of objects) {
    const children: Iterable<unknown> =
      object instanceof Map || object instanceof Set
        ? object.entries()
        : Reflect.ownKeys(object).map(
            (key): unknown => Reflect.getOwnPropertyDescriptor(object, key)?.value,
          );
    for (const child of children) {
      if (typeof child === 'object' && child !== null) objects.add(child);
      else if (typeof child === 'bigint' && Math.abs(Number(child)) > MAX_SAFE_INTEGER) yield child;
    }
  }
}

/**
 * A canonical string for an integer, such as `12e3`, or `undefined` for a fraction. A Set of bigints
 * would take quadratic time: V8 hashes only their lowest 64 bits, which are zero in every large
 * double. See `BigInt::Hash` in https://github.com/v8/v8/blob/main/src/objects/bigint.h
 */
function integerKey(source: string): string | undefined {
  const decimal = decimalOf(source);
  if (typeof decimal === 'string') return undefined;
  const { sign, digits, zeros } = decimal;
  return /x/i.test(source) ? integerKey(sign + digits) : `${sign}${digits}e${zeros}`;
}

function isExactly(number: number, key: string | undefined): boolean {
  if (key === undefined || Number(key.slice(key.indexOf('e') + 1)) > MAX_EXACT_ZEROS) return false;
  return key === integerKey(String(BigInt(number)));
}

/** Records which of the `unsafe` numbers differ from their source text, before the schema runs. */
export class Rounding {
  /** The pointer of the first rounded number that is written as a plain integer. */
  firstInteger: string | undefined;
  /** Each rounded number's pointer, for the error. Past MAX_POINTERS, the last one is reused. */
  readonly #rounded = new Map<number, string>();
  /** The `integerKey` of each unsafe integer in the source, whether a number or a string. */
  readonly #written = new Set<string | undefined>();

  /** Compares the numbers with their source. Yields often, so that the caller can pause. */
  *read({ document, index: root }: ValueRef, unsafe: ReadonlySet<number>): Generator<void, this> {
    const { tape } = document;
    const prefixLength = pointerTo(document, root).length;
    let pointer = '';
    let entries = 0;
    for (let index = root, end = skip(tape, root); index < end; index = step(tape, index)) {
      if (++entries % ENTRIES_PER_SLICE === 0) yield;
      const tag = tagAt(tape, index);
      if (tag === Tag.String && stringLength(tape, index) <= MAX_INTEGER_LENGTH) {
        const text = stringAt(tape, index);
        if (LONG_INTEGER.test(text)) this.#written.add(integerKey(text));
      }
      const number = isNumber(tag) ? numberAt(tape, index) : 0;
      if (!(Math.abs(number) > MAX_SAFE_INTEGER)) continue;
      const key = integerKey(document.textOf(index));
      this.#written.add(key);
      if (!unsafe.has(number) || isExactly(number, key)) continue;
      if (tag !== Tag.Double) this.firstInteger ??= pointerTo(document, index).slice(prefixLength);
      if (this.#rounded.has(number)) continue;
      if (this.#rounded.size < MAX_POINTERS)
        pointer = pointerTo(document, index).slice(prefixLength);
      this.#rounded.set(number, pointer);
    }
    this.#written.delete(undefined);
    return this;
  }

  /**
   * Looks in `result` for a bigint that rounding has affected: one that equals a rounded number, or
   * appears nowhere in the source. Returns that number's pointer, or else the first rounded one's.
   */
  sourceOfBigIntIn(result: unknown): string | undefined {
    if (this.#rounded.size === 0) return undefined;
    for (const bigint of unsafeBigIntsIn(result)) {
      const pointer = this.#rounded.get(Number(bigint));
      if (pointer !== undefined && BigInt(Number(bigint)) === bigint) return pointer;
      if (!this.#written.has(integerKey(String(bigint))))
        return this.#rounded.values().next().value;
    }
    return undefined;
  }
}
