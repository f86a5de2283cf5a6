// Converts strings to and from WTF-8 (UTF-8 that allows lone surrogates), and measures such text.
import { MAX_STRING_LENGTH } from '../base/host.js';
import { Char } from '../reader/characters.js';

const { isAscii } = process.getBuiltinModule('node:buffer');

const LONE_SURROGATE = /\p{Surrogate}/gu;

/** Duplicates `asBuffer`: importing memory/buffers.ts, which needs the addon, would be a cycle. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function encode(text: string, out: Uint8Array): number {
  const buffer = bufferOf(out);
  // Node writes U+FFFD for a lone surrogate. Both take three bytes, so Node's size is right, and
  // the loop below can overwrite each U+FFFD in place.
  if (text.length * 3 > out.length) {
    const needed = Buffer.byteLength(text);
    if (needed > out.length) return needed;
  }
  // `write` rejects a length of 2 GiB or more. No string encodes to that many bytes.
  const size = buffer.write(text, 0, Math.min(out.length, 2 ** 31 - 1));
  if (size === text.length || text.isWellFormed()) return size;
  let [at, from] = [0, 0];
  for (const { index } of text.matchAll(LONE_SURROGATE)) {
    at += Buffer.byteLength(text.slice(from, index));
    from = index + 1;
    const unit = text.charCodeAt(index);
    out[at++] = 0xed;
    out[at++] = 0x80 | ((unit >> 6) & 0x3f);
    out[at++] = 0x80 | (unit & 0x3f);
  }
  return size;
}

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

function decodeWithSurrogates(piece: Buffer): string {
  const units = Buffer.allocUnsafe(piece.length * 2);
  let [size, start] = [0, 0];
  for (let at = piece.indexOf(0xed); at >= 0; at = piece.indexOf(0xed, at + 1)) {
    if (!(piece[at + 1] >= 0xa0 && at + 2 < piece.length)) continue;
    size += units.write(piece.toString('utf8', start, at), size, 'utf16le');
    const surrogate = 0xd000 | ((piece[at + 1] & 0x3f) << 6) | (piece[at + 2] & 0x3f);
    size = units.writeUInt16LE(surrogate, size);
    start = at + 3;
    at += 2;
  }
  return units.toString('utf16le', 0, size) + piece.toString('utf8', start);
}

export function decode(bytes: Uint8Array, start: number, end: number): string {
  const buffer = bufferOf(bytes);
  if (end - start <= MAX_STRING_LENGTH) {
    const text = buffer.toString('utf8', start, end);
    return text.includes('\ufffd') ? decodeWithSurrogates(buffer.subarray(start, end)) : text;
  }
  // Node refuses to decode more bytes than the maximum string length, even if the result would fit.
  let middle = start + MAX_STRING_LENGTH;
  for (let back = 0; back < 3 && isContinuation(bytes[middle]); back++) middle--;
  return decode(bytes, start, middle) + decode(bytes, middle, end);
}

/** How many code points the text has, and how many UTF-16 units. */
function countCharacters(text: Uint8Array): [number, number] {
  if (isAscii(text)) return [text.length, text.length];
  let points = 0;
  let pairs = 0;
  for (let i = 0; i < text.length; i++) {
    if (!isContinuation(text[i])) points++;
    if (text[i] >= 0xf0) pairs++;
  }
  return [points, points + pairs];
}

export function measure(
  bytes: Uint8Array,
  start: number,
  end: number,
  crBreaks: 0 | 1,
  out: Float64Array,
): void {
  let lineBreaks = 0;
  let lineStart = start;
  for (let i = start; i < end; i++) {
    const byte = bytes[i];
    if (byte > Char.Return) continue;
    const isLoneCr = byte === Char.Return && (i + 1 === end || bytes[i + 1] !== Char.LineFeed);
    if (byte !== Char.LineFeed && !(crBreaks && isLoneCr)) continue;
    lineBreaks++;
    lineStart = i + 1;
  }
  const [points, units] = countCharacters(bytes.subarray(start, lineStart));
  const [lastPoints, lastUnits] = countCharacters(bytes.subarray(lineStart, end));
  out[0] = lineBreaks;
  out[1] = points + lastPoints;
  out[2] = units + lastUnits;
  out[3] = lastUnits;
}
