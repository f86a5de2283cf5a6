// Finds a container's children: by a linear scan if that is short, or else in a lazily built table.
import { allocateIndexes } from '../memory/buffers.js';
import { heapHasRoom } from '../memory/heap-guard.js';
import { encodeText } from '../text/encode.js';
import {
  countAt,
  endOf,
  findLastKey,
  Layout,
  skip,
  stringEquals,
  stringLength,
  stringStart,
  Tag,
  tagAt,
  type Tape,
} from './tape.js';

export const NOT_FOUND = -1;

/** Up to this array position, a scan is cheaper than a table. */
const MAX_SCANNED_POSITION = 16;
/** A container with at most this many children is always scanned. */
const MAX_SCANNED_CHILDREN = 128;
/** A larger object gets a hash table after this many scans. */
const SCANS_BEFORE_TABLE = 4;
/** A `Map` of tables is cleared at this size, to stay in V8's limit, or if the heap runs low. */
const MAX_TABLES = 2 ** 22;
const TABLES_PER_HEAP_CHECK = 1 << 12;
const HEAP_PER_TABLE = 300;

/** A random seed prevents hash flooding: an attacker cannot choose keys that collide. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** The part of a `Document` that look-ups need. */
interface Indexed {
  readonly tape: Tape;
  readonly tables: ChildTables;
}

function hash(bytes: Uint8Array, start: number, length: number): number {
  let state = SEED;
  for (let i = start; i < start + length; i++) {
    state = Math.imul(state ^ bytes[i], 0x9e3779b1);
    state ^= state >>> 15;
  }
  return state;
}

function cacheTable<T>(tables: Map<number, T>, container: number, table: T): T {
  const { size } = tables;
  const isDue = size > 0 && size % TABLES_PER_HEAP_CHECK === 0;
  if (isDue && (size >= MAX_TABLES || !heapHasRoom(size * HEAP_PER_TABLE))) tables.clear();
  tables.set(container, table);
  return table;
}

export class ChildTables {
  readonly #positions = new Map<number, Uint32Array>();
  /** For each object: a hash table of its keys' tape indexes, or until then the number of scans. */
  readonly #keys = new Map<number, Uint32Array | number>();

  constructor(private readonly tape: Tape) {}

  /** The tape index of each child's value. */
  positions(container: number): Uint32Array {
    const known = this.#positions.get(container);
    if (known) return known;
    const { tape } = this;
    const keyWords = tagAt(tape, container) === Tag.Object ? 1 : 0;
    const end = endOf(tape, container);
    let count = countAt(tape, container);
    if (count === Layout.SaturatedCount) {
      count = 0;
      for (let i = container + 1; i < end; i = skip(tape, i + keyWords)) count++;
    }
    const table = allocateIndexes(count);
    for (let n = 0, i = container + 1; i < end; i = skip(tape, i + keyWords))
      table[n++] = i + keyWords;
    return cacheTable(this.#positions, container, table);
  }

  findMember(object: number, key: Key): number {
    let table = this.#keys.get(object) ?? 0;
    if (typeof table === 'number') {
      if (table < SCANS_BEFORE_TABLE) {
        cacheTable(this.#keys, object, table + 1);
        return scanForMember(this.tape, object, key);
      }
      this.#keys.set(object, (table = this.#hashKeys(object)));
    }
    const found = table[this.#slot(table, key.bytes, 0, key.bytes.length)];
    return found === 0 ? NOT_FOUND : found + 1;
  }

  #hashKeys(object: number): Uint32Array {
    const { tape } = this;
    const values = this.positions(object);
    const table = allocateIndexes(2 ** Math.ceil(Math.log2(values.length * 2))).fill(0);
    for (const value of values) {
      const key = value - 1;
      table[this.#slot(table, tape.strings, stringStart(tape, key), stringLength(tape, key))] = key;
    }
    return table;
  }

  /** Linear probing: returns the slot that holds the key, or the empty slot where it belongs. */
  #slot(table: Uint32Array, key: Uint8Array, start: number, length: number): number {
    const mask = table.length - 1;
    let slot = hash(key, start, length) & mask;
    while (table[slot] !== 0 && !stringEquals(this.tape, table[slot], key, start, length)) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
}

function scanForMember(tape: Tape, object: number, key: Key): number {
  const last = findLastKey(tape, object, key);
  return last === 0 ? NOT_FOUND : last + 1;
}

/** Like `findMember`, for a key that is encoded already. */
export function findEncodedMember(document: Indexed, object: number, key: Key): number {
  const { tape } = document;
  return countAt(tape, object) <= MAX_SCANNED_CHILDREN
    ? scanForMember(tape, object, key)
    : document.tables.findMember(object, key);
}

/** The tape index of the value of the last member with this key, or `NOT_FOUND`. */
export function findMember(document: Indexed, object: number, key: string): number {
  return findEncodedMember(document, object, keyFor(key));
}

/** The number of a container's children, even where the count on the tape has saturated. */
export function sizeOf(document: Indexed, container: number): number {
  const count = countAt(document.tape, container);
  return count < Layout.SaturatedCount ? count : document.tables.positions(container).length;
}

/** The tape index of an array's item, or `NOT_FOUND`. A negative position counts from the end. */
export function findItem(document: Indexed, array: number, position: number): number {
  const size = sizeOf(document, array);
  if (position < 0) position += size;
  if (position < 0 || position >= size) return NOT_FOUND;
  if (position > MAX_SCANNED_POSITION) return document.tables.positions(array)[position];
  let index = array + 1;
  for (; position > 0; position--) index = skip(document.tape, index);
  return index;
}

/** Finds the child that is or contains the entry `target`. Returns its position and tape index. */
export function findChildAround(
  document: Indexed,
  container: number,
  target: number,
): [number, number] {
  const { tape } = document;
  if (countAt(tape, container) <= MAX_SCANNED_CHILDREN) {
    const keyWords = tagAt(tape, container) === Tag.Object ? 1 : 0;
    let position = 0;
    let index = container + 1 + keyWords;
    for (; skip(tape, index) <= target; position++) index = skip(tape, index) + keyWords;
    return [position, index];
  }
  const values = document.tables.positions(container);
  let first = 0;
  for (let last = values.length - 1; first < last;) {
    const middle = Math.ceil((first + last) / 2);
    if (values[middle] <= target) first = middle;
    else last = middle - 1;
  }
  return [first, values[first]];
}

/** A key to look up, in UTF-8. */
export interface Key {
  readonly text: string;
  readonly bytes: Uint8Array;
  /** For a quick comparison: the first four bytes, zero-padded, and a mask that omits the padding. */
  readonly head: number;
  readonly mask: number;
}

const SLOTS = 256;
const MAX_CACHED_LENGTH = 48;

const scratch = Buffer.alloc(MAX_CACHED_LENGTH * 3);

export function encodeKey(text: string): Key {
  const encoded = encodeText(text, scratch);
  // V8 keeps a small typed array on the JS heap, so this copy allocates no ArrayBuffer.
  const bytes = text.length <= MAX_CACHED_LENGTH ? new Uint8Array(encoded) : encoded;
  const head = bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
  return { text, bytes, head, mask: bytes.length >= 4 ? -1 : (1 << (bytes.length * 8)) - 1 };
}

const cache = Array<Key>(SLOTS).fill(encodeKey(''));

/** `encodeKey` with a cache, since callers ask for the same few keys again and again. */
export function keyFor(text: string): Key {
  const { length } = text;
  if (length === 0 || length > MAX_CACHED_LENGTH) return encodeKey(text);
  const slot =
    (length * 97 +
      text.charCodeAt(0) * 31 +
      text.charCodeAt(length >> 1) * 7 +
      text.charCodeAt(length - 1)) &
    (SLOTS - 1);
  const cached = cache[slot];
  return cached.text === text ? cached : (cache[slot] = encodeKey(text));
}
