// Keeps built values within the free JS heap, and within V8's size limits for arrays and objects.
import { failureOf, JsonError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import type { Document } from '../../document/document.js';
import { heapHasRoom, MAX_ARRAY_ITEMS, checkHeapFor } from '../../memory/heap-guard.js';
import { MIN_GUARDED_SIZE } from '../../memory/heap.js';
import { sizeOf } from '../../tape/children.js';
import {
  countAt,
  endOf,
  heapForString,
  skip,
  step,
  stringAt,
  stringLength,
  Tag,
  tagAt,
} from '../../tape/tape.js';
import { isIndex } from '../program/objects.js';

/**
 * Beyond 2^23 non-index keys, V8 renumbers all of an object's keys for each new one. The limit is
 * the width of the enumeration index:
 * https://github.com/v8/v8/blob/main/src/objects/property-details.h
 */
export const MAX_NAMED_KEYS = 8_000_000;
/** A container with fewer children needs no size check. */
const MIN_CHECKED_CHILDREN = 1 << 17;
/** Heap bytes that building takes: at worst for a source byte, and typically for a tape word. */
const MAX_HEAP_PER_BYTE = 128;
const HEAP_PER_WORD = 32;
/** A key such as "30" makes V8 allocate a backing store with a slot for every lower index. */
const HEAP_FOR_INDEXES = 480;

export function tooManyChildren(isArray: boolean, size: number): JsonError {
  const kind = isArray
    ? `An array of ${withCommas(size)} items`
    : `An object of ${withCommas(size)} members`;
  const reason = `${kind} is more than V8 can hold.`;
  return new JsonError(failureOf('CAPACITY', reason, 'Read it through elements.'));
}

/** V8's hash table has three words to a slot, and doubles when it is two thirds full. */
const dictionaryBytes = (size: number): number => 24 * 2 ** Math.ceil(Math.log2(size * 1.5));

function hasTooManyNames({ tape }: Document, object: number): boolean {
  let names = 0;
  for (let i = object + 1, end = endOf(tape, object); i < end; i = skip(tape, i + 1))
    if (!isIndex(stringAt(tape, i)) && ++names > MAX_NAMED_KEYS) return true;
  return false;
}

/** Checks the heap while a value is built, if the document is large enough to exhaust it. */
export class HeapGuard {
  readonly #needed: boolean;
  /** Heap bytes to keep free for the largest container, which is copied whole when it grows. */
  #reserve = 0;

  constructor(private readonly document: Document) {
    const { length } = document;
    this.#needed = length >= MIN_GUARDED_SIZE && !heapHasRoom(length * MAX_HEAP_PER_BYTE);
  }

  /** Called before the entries in `[from, to)` are built. */
  expect(from: number, to: number): void {
    if (!this.#needed) return;
    const { tape } = this.document;
    let bytes = 0;
    for (let i = from; i < to; i = step(tape, i)) {
      bytes += HEAP_PER_WORD;
      if (tagAt(tape, i) !== Tag.String) continue;
      const length = stringLength(tape, i);
      if (length >= MIN_GUARDED_SIZE) bytes += heapForString(tape, i);
      else bytes += length <= 2 && /^\d/.test(stringAt(tape, i)) ? HEAP_FOR_INDEXES : length * 2;
    }
    checkHeapFor(this.document.length, bytes, this.#reserve);
  }

  /** Called before a string is built from `length` bytes of the source. */
  expectText(length: number): void {
    if (this.#needed) checkHeapFor(this.document.length, HEAP_PER_WORD + length * 2, this.#reserve);
  }

  checkSize(container: number): void {
    const { document } = this;
    if (countAt(document.tape, container) < MIN_CHECKED_CHILDREN) return;
    const size = sizeOf(document, container);
    const isArray = tagAt(document.tape, container) === Tag.Array;
    if (size > MAX_ARRAY_ITEMS) throw tooManyChildren(isArray, size);
    if (!isArray && size > MAX_NAMED_KEYS && hasTooManyNames(document, container))
      throw tooManyChildren(false, size);
    this.#reserve = Math.max(this.#reserve, isArray ? size * 24 : dictionaryBytes(size));
  }
}
