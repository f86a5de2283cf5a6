import { toError } from '../base/errors.js';
import { hex } from '../base/wording.js';
import { ByteList } from '../memory/buffers.js';
import { encodeText } from '../text/encode.js';
import { failureAt } from '../text/input.js';
import { Char, isLineBreak, isLineSeparator, shortEscape } from './characters.js';
import type { Locate } from './explain.js';
import type { Listener } from './reader.js';
import type { Scanner } from './scanner.js';
import { integerFromSource, MAX_INTEGER_DIGITS, tokenLength, tokenSource } from './token-values.js';
import { isNumberToken, Token } from './words.js';

/** Converts one escape, quote or control character of a JSON5 string to its JSON spelling. */
function toJsonSpelling(piece: string): string {
  if (piece.length === 1) return JSON.stringify(piece).slice(1, -1);
  const c = piece.charCodeAt(1);
  if (c === Char.LowerU || shortEscape(c) >= 0) return piece;
  if (c === Char.LowerX) return `\\u00${piece.slice(2)}`;
  if (isLineBreak(c) || isLineSeparator(c)) return '';
  const decoded = piece === '\\0' ? 0 : piece === '\\v' ? 0x0b : c;
  return decoded < Char.Space ? `\\u${hex(decoded, 4)}` : piece[1];
}

function plainString(content: string): string {
  // eslint-disable-next-line no-control-regex
  return `"${content.replace(/\\(?:x..|\r\n|.)|["\0-\x1f]/gs, toJsonSpelling)}"`;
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
    else this.#write(`"${tokenSource(scanner)}"`);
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
    if (scanner.json5 && scanner.token === Token.String)
      this.#write(plainString(tokenSource(scanner).slice(1, -1)));
    else if (scanner.json5 && isNumberToken(scanner.token)) this.#write(this.#number(scanner));
    else this.out.append(scanner.bytes, scanner.tokenStart - scanner.base, scanner.pos);
  }

  #number(scanner: Scanner): string {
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
