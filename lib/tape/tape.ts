// The tape's layout, as docs/architecture.md describes it. Keep it in sync with native/tape/tape.h.
// An entry is a 64-bit word, read as two 32-bit halves: the payload (low), the tag and count (high).
import type { JsonType } from '../../types/values.js';
import { PADDING } from '../memory/allocate.js';
import { decodeText, heapForText } from '../text/utf8.js';
import type { Key } from './children.js';

export const enum Tag {
  Root = 0x72,
  Object = 0x7b,
  ObjectEnd = 0x7d,
  Array = 0x5b,
  ArrayEnd = 0x5d,
  String = 0x22,
  Int64 = 0x6c,
  Uint64 = 0x75,
  Double = 0x64,
  /** An integer beyond 64 bits, stored as the nearest double. Only the careful reader writes it. */
  BigInteger = 0x42,
  True = 0x74,
  False = 0x66,
  Null = 0x6e,
}

export const enum Layout {
  /** The size of the arena's header, which precedes the first entry, in 32-bit halves. */
  Header = 16,
  FirstValue = 1,
  NumberWords = 2,
  SaturatedCount = 0xffffff,
  /** The size of a string's length prefix. */
  LengthBytes = 4,
}

export interface Tape {
  readonly halves: Uint32Array;
  readonly strings: Uint8Array;
  readonly stringView: DataView;
}

const wordAsDouble = new Float64Array(1);
const wordAsHalves = new Uint32Array(wordAsDouble.buffer);

/** An upper bound on the tape words for a text with this many structural characters. */
export function wordsFor(structurals: number): number {
  return structurals + 8;
}

/** An upper bound on the size of a text's string buffer. */
export function stringBytesFor(length: number, structurals: number): number {
  return length + structurals + 8 + PADDING;
}

function low(tape: Tape, index: number): number {
  return tape.halves[index * 2 + Layout.Header];
}

/** A payload that is a tape index. `| 0` keeps V8 from using doubles for callers' loop indexes. */
function link(tape: Tape, index: number): number {
  return low(tape, index) | 0;
}

function high(tape: Tape, index: number): number {
  return tape.halves[index * 2 + Layout.Header + 1];
}

export function tagAt(tape: Tape, index: number): Tag {
  return high(tape, index) >>> 24;
}

export function isContainer(tag: Tag): boolean {
  return tag === Tag.Object || tag === Tag.Array;
}

export function isEnd(tag: Tag): boolean {
  return tag === Tag.ObjectEnd || tag === Tag.ArrayEnd;
}

export function isNumber(tag: Tag): boolean {
  return tag === Tag.Int64 || tag === Tag.Double || tag === Tag.Uint64 || tag === Tag.BigInteger;
}

export function typeOfTag(tag: Tag): JsonType {
  switch (tag) {
    case Tag.Object:
      return 'object';
    case Tag.Array:
      return 'array';
    case Tag.String:
      return 'string';
    case Tag.True:
    case Tag.False:
      return 'boolean';
    case Tag.Null:
      return 'null';
    default:
      return 'number';
  }
}

/** The number of words in use, the two root words included. */
export function tapeLength(tape: Tape): number {
  return link(tape, 0);
}

/** The index of the next entry in document order. */
export function step(tape: Tape, index: number): number {
  return index + (isNumber(tagAt(tape, index)) ? Layout.NumberWords : 1);
}

/** The index after the value at `index`, including all its children. */
export function skip(tape: Tape, index: number): number {
  const tag = tagAt(tape, index);
  if (tag === Tag.String) return index + 1;
  if (isContainer(tag)) return link(tape, index);
  return index + (isNumber(tag) ? Layout.NumberWords : 1);
}

/** The index of a container's closing entry. Its children lie between the two. */
export function endOf(tape: Tape, container: number): number {
  return link(tape, container) - 1;
}

/** The number of a container's children, up to `Layout.SaturatedCount`. */
export function countAt(tape: Tape, container: number): number {
  return high(tape, container) & Layout.SaturatedCount;
}

/** The number at `index`, rounded to the nearest double. */
export function numberAt(tape: Tape, index: number): number {
  const tag = tagAt(tape, index);
  const bottom = low(tape, index + 1);
  const top = high(tape, index + 1);
  if (tag === Tag.Int64)
    return (top | 0) === bottom >> 31 ? bottom | 0 : (top | 0) * 2 ** 32 + bottom;
  if (tag === Tag.Uint64) return top * 2 ** 32 + bottom;
  wordAsHalves[0] = bottom;
  wordAsHalves[1] = top;
  return wordAsDouble[0];
}

/** The exact value of an `Int64` or a `Uint64`. */
export function integerAt(tape: Tape, index: number): bigint {
  const top = high(tape, index + 1);
  const signedTop = tagAt(tape, index) === Tag.Int64 ? top | 0 : top;
  return (BigInt(signedTop) << 32n) + BigInt(low(tape, index + 1));
}

/** Where a string's bytes begin in `strings`. */
export function stringStart(tape: Tape, index: number): number {
  return low(tape, index) + Layout.LengthBytes;
}

export function stringLength(tape: Tape, index: number): number {
  return tape.stringView.getUint32(low(tape, index), true);
}

export function stringAt(tape: Tape, index: number): string {
  const start = stringStart(tape, index);
  return decodeText(tape.strings, start, start + stringLength(tape, index));
}

/** The heap bytes that `stringAt` would take. */
export function heapForString(tape: Tape, index: number): number {
  const start = stringStart(tape, index);
  return heapForText(tape.strings, start, start + stringLength(tape, index));
}

/** Whether the string at `index` is `bytes[start..start + length)`. */
export function stringEquals(
  tape: Tape,
  index: number,
  bytes: Uint8Array,
  start: number,
  length: number,
): boolean {
  const { strings } = tape;
  const at = low(tape, index);
  if (stringLength(tape, index) !== length) return false;
  for (let i = 0; i < length; i++) {
    if (strings[at + Layout.LengthBytes + i] !== bytes[start + i]) return false;
  }
  return true;
}

/**
 * The tape index of the last occurrence of `key` in an object, before `end`; 0 if there is none. The
 * accessors are inlined by hand, because this is the hottest loop in JS.
 */
export function findLastKey(
  tape: Tape,
  object: number,
  key: Key,
  end = endOf(tape, object),
): number {
  const { halves, stringView } = tape;
  const { bytes, head, mask } = key;
  const { length } = bytes;
  let found = 0;
  for (let i = object + 1; i < end;) {
    const at = halves[i * 2 + Layout.Header];
    if (
      stringView.getUint32(at, true) === length &&
      (stringView.getInt32(at + Layout.LengthBytes, true) & mask) === head &&
      tailEquals(tape.strings, at + Layout.LengthBytes, bytes)
    ) {
      found = i;
    }
    i = halves[i * 2 + Layout.Header + 3] >>> 24 === Tag.String ? i + 2 : skip(tape, i + 1);
  }
  return found;
}

/** Compares a key from its fifth byte on. The caller has already compared the first four. */
function tailEquals(strings: Uint8Array, start: number, key: Uint8Array): boolean {
  for (let i = key.length - 1; i >= 4; i--) if (strings[start + i] !== key[i]) return false;
  return true;
}

function writeWord(tape: Tape, index: number, bottom: number, top: number): void {
  tape.halves[index * 2 + Layout.Header] = bottom;
  tape.halves[index * 2 + Layout.Header + 1] = top;
}

export function writeEntry(tape: Tape, index: number, tag: Tag, payload = 0, count = 0): void {
  writeWord(tape, index, payload, (tag << 24) | Math.min(count, Layout.SaturatedCount));
}

export function writeDouble(tape: Tape, index: number, tag: Tag, value: number): void {
  wordAsDouble[0] = value;
  writeEntry(tape, index, tag);
  writeWord(tape, index + 1, wordAsHalves[0], wordAsHalves[1]);
}

export function writeSafeInteger(tape: Tape, index: number, value: number): void {
  writeEntry(tape, index, Tag.Int64);
  writeWord(tape, index + 1, value >>> 0, Math.floor(value / 2 ** 32));
}

export function writeInteger(tape: Tape, index: number, value: bigint): void {
  writeEntry(tape, index, value < 2n ** 63n ? Tag.Int64 : Tag.Uint64);
  writeWord(tape, index + 1, Number(value & 0xffffffffn), Number(value >> 32n));
}

/**
 * Writes the entry, length prefix and terminator for a string whose bytes are already in `[offset +
 * Layout.LengthBytes, end)`. Returns the offset for the next string.
 */
export function writeString(tape: Tape, index: number, offset: number, end: number): number {
  const length = end - offset - Layout.LengthBytes;
  tape.stringView.setUint32(offset, length, true);
  tape.strings[end] = 0;
  writeEntry(tape, index, Tag.String, offset);
  return end + 1;
}
