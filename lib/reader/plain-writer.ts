import { toError } from '../base/errors.js';
import { hex } from '../base/wording.js';
import { ByteList } from '../memory/buffers.js';
import { checkHeapForBlock } from '../memory/heap-guard.js';
import { encodeText } from '../text/encode.js';
import { failureAt } from '../text/input.js';
import { codePointSize, decodeText, readCodePoint } from '../text/utf8.js';
import { Char, isLineBreak, isLineSeparator, shortEscape } from './characters.js';
import type { Locate } from './explain.js';
import type { Listener } from './reader.js';
import type { Scanner } from './scanner.js';
import { integerFromSource, MAX_INTEGER_DIGITS, tokenLength, tokenSource } from './token-values.js';
import { isNumberToken, Token } from './words.js';

const ESCAPED_QUOTE = Uint8Array.of(Char.Backslash, Char.Quote);

/** Converts one escape or control character of a JSON5 string to its JSON spelling. */
function toJsonSpelling(piece: string): string {
  if (piece.length === 1) return JSON.stringify(piece).slice(1, -1);
  const c = piece.charCodeAt(1);
  if (c === Char.LowerX) return `\\u00${piece.slice(2)}`;
  if (isLineBreak(c) || isLineSeparator(c)) return '';
  const decoded = piece === '\\0' ? 0 : piece === '\\v' ? 0x0b : c;
  return decoded < Char.Space ? `\\u${hex(decoded, 4)}` : piece.slice(1);
}

/** The size of the escape whose backslash is at `at`, for `toJsonSpelling`. */
function escapeSize(bytes: Uint8Array, at: number, end: number): number {
  const point = readCodePoint(bytes, at + 1, end);
  if (point === Char.LowerX) return 4;
  return point === Char.Return && bytes[at + 2] === Char.LineFeed ? 3 : 1 + codePointSize(point);
}

/** Writes the tokens of any dialect as minified plain JSON. Valid JSON tokens keep their spelling. */
export class PlainWriter implements Listener {
  readonly out = new ByteList();
  readonly #scratch = Buffer.allocUnsafe(1024);
  #needsComma = false;

  /** A number that JSON lacks, such as `NaN`, throws if `locate` is given, and is copied if not. */
  constructor(private readonly locate: Locate | undefined) {}

  open(isObject: boolean): void {
    this.#separate(false);
    this.out.push(isObject ? Char.OpenBrace : Char.OpenBracket);
  }

  close(isObject: boolean): void {
    this.out.push(isObject ? Char.CloseBrace : Char.CloseBracket);
    this.#needsComma = true;
  }

  key(scanner: Scanner): void {
    this.#separate(false);
    this.name(scanner);
  }

  /** Writes a key and its colon, with no comma before it. */
  name(scanner: Scanner): void {
    if (scanner.token === Token.String) this.token(scanner);
    else {
      this.out.push(Char.Quote);
      this.out.append(scanner.bytes, scanner.tokenStart - scanner.base, scanner.pos);
      this.out.push(Char.Quote);
    }
    this.out.push(Char.Colon);
  }

  scalar(scanner: Scanner): void {
    this.#separate(true);
    this.token(scanner);
  }

  #separate(needsComma: boolean): void {
    if (this.#needsComma) this.out.push(Char.Comma);
    this.#needsComma = needsComma;
  }

  #write(text: string): void {
    this.out.append(encodeText(text, this.#scratch));
  }

  /** Writes a scalar, with no comma before it. */
  token(scanner: Scanner): void {
    if (scanner.json5 && scanner.token === Token.String) this.#string(scanner);
    else if (scanner.json5 && isNumberToken(scanner.token)) this.#write(this.#number(scanner));
    else this.out.append(scanner.bytes, scanner.tokenStart - scanner.base, scanner.pos);
  }

  /** Converts a JSON5 string as bytes, so that a long one takes no heap. */
  #string({ bytes, tokenStart, base, pos }: Scanner): void {
    const end = pos - 1;
    let start = tokenStart - base + 1;
    this.out.push(Char.Quote);
    for (let at = start; at < end; at++) {
      const isEscape = bytes[at] === Char.Backslash;
      if (isEscape && (bytes[at + 1] === Char.LowerU || shortEscape(bytes[at + 1]) >= 0)) at++;
      else if (isEscape || bytes[at] === Char.Quote || bytes[at] < Char.Space) {
        this.out.append(bytes, start, at);
        start = at + (isEscape ? escapeSize(bytes, at, end) : 1);
        if (bytes[at] === Char.Quote) this.out.append(ESCAPED_QUOTE);
        else if (isEscape && bytes[at + 1] === Char.Apostrophe) this.out.push(Char.Apostrophe);
        else this.#write(toJsonSpelling(decodeText(bytes, at, start)));
        at = start - 1;
      }
    }
    this.out.append(bytes, start, end);
    this.out.push(Char.Quote);
  }

  #number(scanner: Scanner): string {
    checkHeapForBlock(tokenLength(scanner) * 3);
    const source = tokenSource(scanner);
    if (scanner.token <= Token.Float)
      return source
        .replace(/^\+/, '')
        .replace(/(?<!\d)\./, '0.')
        .replace(/\.(?!\d)/, '.0');
    if (scanner.token === Token.Hex && tokenLength(scanner) <= MAX_INTEGER_DIGITS) {
      const value = integerFromSource(source);
      return value === 0n && source[0] === '-' ? '-0' : String(value);
    }
    if (!this.locate) return source;
    const cause =
      scanner.token === Token.Hex
        ? 'A hexadecimal number is too long to convert'
        : `JSON cannot hold the ${source}`;
    const remedy = 'Replace it by null or by a string.';
    throw toError(failureAt('NUMBER_OUT_OF_RANGE', cause, this.locate(scanner.tokenStart), remedy));
  }
}
