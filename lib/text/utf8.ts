// Text is UTF-8 inside the library. So that every JS string round-trips, a lone surrogate is
// encoded in three bytes like any other code point: https://simonsapin.github.io/wtf-8/
import type { OutputBuffer } from '../../types/values.js';
import { addon } from '../addon/load.js';
import { failureOf, JsonError, outOfMemory } from '../base/errors.js';
import { MAX_STRING_LENGTH } from '../base/host.js';
import { withCommas } from '../base/wording.js';
import { checkHeapForBlock, heapHasRoom } from '../memory/heap-guard.js';
import { MIN_GUARDED_SIZE } from '../memory/heap.js';

/** Up to this length, decoding ASCII in JS measured faster than a native call. */
const MAX_JS_DECODE_BYTES = 24;
const unitsByLength = Array.from({ length: MAX_JS_DECODE_BYTES + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
);

const extent = new Float64Array(4);

/** Indexes into the result of `measureText`, which its next call overwrites. Units are UTF-16. */
export const enum Extent {
  LineBreaks,
  CodePoints,
  Units,
  LastLineUnits,
}

export function measureText(
  bytes: Uint8Array,
  start: number,
  end: number,
  crBreaks: boolean,
): Float64Array {
  addon.measure(bytes, start, end, crBreaks ? 1 : 0, extent);
  return extent;
}

export function stringTooLong(): JsonError {
  const limit = withCommas(MAX_STRING_LENGTH);
  const reason = `A JS string cannot be longer than ${limit} characters.`;
  return new JsonError(failureOf('CAPACITY', reason, 'Work with bytes instead.'));
}

/** The heap bytes of the text as a string. It is measured only if the worst case might not fit. */
export function heapForText(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length < MIN_GUARDED_SIZE || (length <= MAX_STRING_LENGTH && heapHasRoom(length * 4)))
    return length * 2;
  const units = measureText(bytes, start, end, false)[Extent.Units];
  if (units > MAX_STRING_LENGTH) throw stringTooLong();
  // V8 takes one byte for each unit if all are Latin-1, whose lead bytes are below 0xC4.
  let at = units === length ? end : start;
  while (at < end && bytes[at] < 0xc4) at++;
  return at === end ? units : units * 2;
}

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  if (length <= MAX_JS_DECODE_BYTES) {
    const units = unitsByLength[length];
    let all = 0;
    for (let i = 0; i < length; i++) all |= units[i] = bytes[start + i];
    if (all < 0x80) return String.fromCharCode.apply(null, units);
  } else if (length >= MIN_GUARDED_SIZE) {
    checkHeapForBlock(heapForText(bytes, start, end));
  }
  const text = addon.decode(bytes, start, end);
  if (text === undefined) throw outOfMemory('no room to decode a string');
  return text;
}

export function textOf(bytes: Uint8Array): string {
  return decodeText(bytes, 0, bytes.length);
}

/** Writes one code point, and returns the offset after it. */
export function writeCodePoint(point: number, out: Uint8Array, at: number): number {
  if (point < 0x80) {
    out[at] = point;
    return at + 1;
  }
  const tails = codePointSize(point) - 1;
  out[at++] = (0xff80 >> tails) | (point >> (6 * tails));
  for (let shift = 6 * (tails - 1); shift >= 0; shift -= 6)
    out[at++] = 0x80 | ((point >> shift) & 0x3f);
  return at;
}

export function codePointSize(point: number): number {
  return point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
}

export const enum NoCodePoint {
  Invalid = -1,
  /** The bytes end inside a character. */
  Cut = -2,
}

/** The code point at `at`, which may be a surrogate, or a `NoCodePoint`. */
export function readCodePoint(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || lead > 0xf4) return NoCodePoint.Invalid;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let point = lead & (0x7f >> size);
  for (let i = 1; i < size; i++) {
    if (at + i >= end) return NoCodePoint.Cut;
    const tail = bytes[at + i];
    if ((tail & 0xc0) !== 0x80) return NoCodePoint.Invalid;
    point = (point << 6) | (tail & 0x3f);
  }
  return point <= 0x10ffff && codePointSize(point) === size ? point : NoCodePoint.Invalid;
}

export function isSurrogate(point: number): boolean {
  return point >= 0xd800 && point <= 0xdfff;
}

export function isHighSurrogate(unit: number): boolean {
  return unit >= 0xd800 && unit <= 0xdbff;
}

/** Turns JSON text from WTF-8 into true UTF-8, by writing each lone surrogate as an escape. */
export function escapeSurrogates<B extends Buffer>(json: B): B | OutputBuffer {
  const pieces: Buffer[] = [];
  let start = 0;
  for (let at = json.indexOf(0xed); at >= 0; at = json.indexOf(0xed, at + 1)) {
    const point = readCodePoint(json, at, json.length);
    if (!isSurrogate(point)) continue;
    // JSON5 allows a backslash before any character. Such a backslash becomes the one in `\u`.
    let backslashes = 0;
    while (json[at - backslashes - 1] === 0x5c) backslashes++;
    const escape = `${backslashes % 2 ? '' : '\\'}u${point.toString(16)}`;
    pieces.push(json.subarray(start, at), Buffer.from(escape));
    start = at + 3;
  }
  return start === 0 ? json : Buffer.concat([...pieces, json.subarray(start)]);
}

/** Whether the bytes in `[start, end)` equal `text`. Always false if `text` is not ASCII. */
export function equalsAscii(text: string, bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== text.length) return false;
  let difference = 0;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    difference |= (bytes[start + i] ^ unit) | (unit & 0x80);
  }
  return difference === 0;
}
