// Decodes the scanner's current token. The token is already validated, so nothing is checked here.
import { allocateUnsafe } from '../memory/allocate.js';
import { copyRange } from '../memory/buffers.js';
import { decodeText, readCodePoint, writeCodePoint } from '../text/utf8.js';
import { Char, hexValue, isLineBreak, isLineSeparator, shortEscape } from './characters.js';
import type { Scanner } from './scanner.js';
import { Token } from './words.js';

/** Parsing a `bigint` takes more than linear time, so the number of digits is capped. */
export const MAX_INTEGER_DIGITS = 4096;

/** An integer with fewer digits than this is always a safe integer. */
const SAFE_DIGITS = 16;

const smallScratch = new Uint8Array(256);

/** The token's length in bytes, which its decoded text never exceeds. */
export function tokenLength(scanner: Scanner): number {
  return scanner.base + scanner.pos - scanner.tokenStart;
}

/** The token's source text. */
export function tokenSource(scanner: Scanner): string {
  return decodeText(scanner.bytes, scanner.tokenStart - scanner.base, scanner.pos);
}

function hexAt(bytes: Uint8Array, pos: number, count: number): number {
  let value = 0;
  for (let i = pos; i < pos + count; i++) value = value * 16 + hexValue(bytes[i]);
  return value;
}

/** Writes a UTF-16 unit as WTF-8. A low surrogate merges with a high one just before it. */
function writeUnit(unit: number, out: Uint8Array, first: number, at: number): number {
  if (unit >> 10 === 0xdc00 >> 10 && at - first >= 3) {
    const before = readCodePoint(out, at - 3, at);
    if (before >> 10 === 0xd800 >> 10) {
      return writeCodePoint(0x10000 + ((before & 0x3ff) << 10) + (unit & 0x3ff), out, at - 3);
    }
  }
  return writeCodePoint(unit, out, at);
}

function unescape(
  bytes: Uint8Array,
  pos: number,
  end: number,
  out: Uint8Array,
  first: number,
): number {
  let at = first;
  while (pos < end) {
    let c = bytes[pos++];
    if (c === 0xed) {
      // 0xED begins every raw surrogate, which may pair with an escaped one.
      at = writeUnit(readCodePoint(bytes, pos - 1, end), out, first, at);
      pos += 2;
    } else if (c !== Char.Backslash) {
      out[at++] = c;
    } else if ((c = bytes[pos]) === Char.LowerU || c === Char.LowerX) {
      const digits = c === Char.LowerU ? 4 : 2;
      at = writeUnit(hexAt(bytes, pos + 1, digits), out, first, at);
      pos += digits + 1;
    } else if (isLineBreak(c)) {
      pos += c === Char.Return && bytes[pos + 1] === Char.LineFeed ? 2 : 1;
    } else if (c >= 0x80) {
      if (isLineSeparator(readCodePoint(bytes, pos, end))) pos += 3;
    } else {
      const decoded = c === Char.Zero ? 0 : c === Char.LowerV ? 0x0b : shortEscape(c);
      out[at++] = decoded < 0 ? c : decoded;
      pos++;
    }
  }
  return at;
}

/** Writes the decoded bytes of a string or a key to `out`. Returns the offset after them. */
export function writeTokenText(scanner: Scanner, out: Uint8Array, at: number): number {
  const quotes = scanner.token === Token.String ? 1 : 0;
  const start = scanner.tokenStart - scanner.base + quotes;
  const end = scanner.pos - quotes;
  return (scanner.escaped ? unescape : copyRange)(scanner.bytes, start, end, out, at);
}

/** The decoded text of a string or a key. */
export function tokenText(scanner: Scanner): string {
  const quotes = scanner.token === Token.String ? 1 : 0;
  return stringPart(scanner, scanner.tokenStart + quotes, scanner.base + scanner.pos - quotes);
}

/** Decodes part of a string token. Neither offset may be inside an escape or a character. */
export function stringPart({ bytes, base, escaped }: Scanner, start: number, end: number): string {
  if (!escaped) return decodeText(bytes, start - base, end - base);
  const scratch = end - start <= smallScratch.length ? smallScratch : allocateUnsafe(end - start);
  return decodeText(scratch, 0, unescape(bytes, start - base, end - base, scratch, 0));
}

/** Splits off the sign, which `Number` and `BigInt` reject before a hexadecimal number. */
function splitSign(source: string): [negative: boolean, digits: string] {
  return [source[0] === '-', source[0] === '-' || source[0] === '+' ? source.slice(1) : source];
}

/** The nearest double of a number token. */
export function tokenNumber(scanner: Scanner): number {
  const { bytes, pos } = scanner;
  if (scanner.token === Token.Integer && tokenLength(scanner) < SAFE_DIGITS) {
    const start = scanner.tokenStart - scanner.base;
    let value = 0;
    for (let i = bytes[start] < Char.Zero ? start + 1 : start; i < pos; i++) {
      value = value * 10 + (bytes[i] - Char.Zero);
    }
    return bytes[start] === Char.Minus ? -value : value;
  }
  if (scanner.token !== Token.Hex) return Number(tokenSource(scanner));
  const [negative, digits] = splitSign(tokenSource(scanner));
  return negative ? -Number(digits) : Number(digits);
}

/** The exact value of an integer literal, decimal or hexadecimal. */
export function integerFromSource(source: string): bigint {
  const [negative, digits] = splitSign(source);
  return negative ? -BigInt(digits) : BigInt(digits);
}

/** The exact value of an integer token, if it fits in 64 bits. `value` is its nearest double. */
export function tokenInteger64(scanner: Scanner, value: number): bigint | undefined {
  if (Math.abs(value) > 2 ** 64) return undefined;
  const exact = integerFromSource(tokenSource(scanner));
  return exact >= -(2n ** 63n) && exact < 2n ** 64n ? exact : undefined;
}
