// Strings to WTF-8 and back, and counting in it.
import { constants, isAscii } from 'node:buffer';

const LONE_SURROGATE = /\p{Surrogate}/gu;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function encode(text: string, out: Uint8Array): number {
  const buffer = bufferOf(out);
  // Node writes U+FFFD for a lone surrogate, which takes the same three bytes.
  if (text.length * 3 > out.length) {
    const needed = Buffer.byteLength(text);
    if (needed > out.length) return needed;
  }
  // `write` takes no length past 2 GiB, and no string has so many bytes.
  const size = buffer.write(text, 0, Math.min(out.length, 2 ** 31 - 1));
  if (size === text.length || text.isWellFormed()) return size;
  let [at, behind] = [0, 0];
  for (const { index } of text.matchAll(LONE_SURROGATE)) {
    at += Buffer.byteLength(text.slice(behind, index));
    behind = index + 1;
    const unit = text.charCodeAt(index);
    out[at++] = 0xed;
    out[at++] = 0x80 | ((unit >> 6) & 0x3f);
    out[at++] = 0x80 | (unit & 0x3f);
  }
  return size;
}

const isTail = (byte: number): boolean => (byte & 0xc0) === 0x80;

function decodeWithSurrogates(piece: Buffer): string {
  const units = Buffer.allocUnsafe(piece.length * 2);
  let [size, start] = [0, 0];
  for (let at = piece.indexOf(0xed); at >= 0; at = piece.indexOf(0xed, at + 1)) {
    if (!(piece[at + 1] >= 0xa0 && at + 2 < piece.length)) continue;
    size += units.write(piece.toString('utf8', start, at), size, 'utf16le');
    size = units.writeUInt16LE(
      0xd000 | ((piece[at + 1] & 0x3f) << 6) | (piece[at + 2] & 0x3f),
      size,
    );
    start = at + 3;
    at += 2;
  }
  return units.toString('utf16le', 0, size) + piece.toString('utf8', start);
}

export function decode(bytes: Uint8Array, start: number, end: number): string {
  const buffer = bufferOf(bytes);
  if (end - start <= constants.MAX_STRING_LENGTH) {
    const text = buffer.toString('utf8', start, end);
    return text.includes('\ufffd') ? decodeWithSurrogates(buffer.subarray(start, end)) : text;
  }
  // Node refuses so many bytes at once, even where their characters would fit.
  let middle = start + constants.MAX_STRING_LENGTH;
  for (let back = 0; back < 3 && isTail(bytes[middle]); back++) middle--;
  return decode(bytes, start, middle) + decode(bytes, middle, end);
}

/** How many code points the text has, and how many UTF-16 units. */
function countCharacters(text: Uint8Array): [number, number] {
  if (isAscii(text)) return [text.length, text.length];
  let points = 0;
  let pairs = 0;
  for (let i = 0; i < text.length; i++) {
    if (!isTail(text[i])) points++;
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
    if (byte > RETURN) continue;
    const isLast = byte === RETURN && crBreaks && (i + 1 === end || bytes[i + 1] !== LINE_FEED);
    if (byte !== LINE_FEED && !isLast) continue;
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
