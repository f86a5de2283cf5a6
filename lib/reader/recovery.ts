// After a fault, guesses what the writer meant and sets the reader on from there, so that the next
// fault is a mistake of its own. This only skips text: what is valid is the reader's to say.
import { codePointSize, readCodePoint } from '../text/utf8.js';
import { Char, isLetter, isLineBreak, isSpace } from './characters.js';
import { Expect, type Fault } from './fault.js';
import type { Reader } from './reader.js';
import type { Scanner } from './scanner.js';
import { Token } from './words.js';

const INVISIBLE = /[\s\p{Cf}\p{Cc}]/u;
const CLOSING_QUOTES: Record<string, string> = {
  "'": "'",
  '`': '`',
  '“': '”“"',
  '„': '“”"',
  '”': '”"',
  '‘': '’',
  '«': '»',
};

const isCloser = (c: number): boolean => c === Char.CloseBrace || c === Char.CloseBracket;
const isOpener = (c: number): boolean => c === Char.OpenBrace || c === Char.OpenBracket;

class Recovery {
  readonly #scanner: Scanner;
  readonly #bytes: Uint8Array;

  constructor(private readonly reader: Reader) {
    this.#scanner = reader.scanner;
    this.#bytes = reader.scanner.bytes;
  }

  /** False where nothing sensible can follow. */
  from({ code, at }: Fault): boolean {
    const { reader } = this;
    if (reader.inToken) return at < this.#scanner.end && this.#insideToken(at);
    switch (code) {
      case 'EMPTY':
      case 'UNEXPECTED_END':
      case 'TRAILING_CONTENT':
      case 'DEPTH':
        return false;
      case 'DUPLICATE_KEY':
      case 'FORBIDDEN_KEY':
      case 'NUMBER_OUT_OF_RANGE':
        return true;
      case 'TRAILING_COMMA':
        reader.close();
        return true;
      case 'BAD_ROOT':
        reader.expect = Expect.Value;
        return true;
      case 'COMMENT_NOT_ALLOWED':
        this.#scanner.begin(
          this.#bytes[at + 1] === Char.Star ? Token.BlockComment : Token.LineComment,
          2,
        );
        return (reader.inToken = true);
      case 'INVALID_NUMBER':
      case 'INVALID_LITERAL':
        this.#skipJunk();
        return true;
      default:
        return this.#betweenTokens(this.#scanner.pos);
    }
  }

  /** The first offset from `pos` on whose byte passes the test, or the end. */
  #find(pos: number, test: (c: number) => boolean): number {
    while (pos < this.#scanner.end && !test(this.#bytes[pos])) pos++;
    return pos;
  }

  #characterAt(pos: number): string {
    const point = readCodePoint(this.#bytes, pos, this.#scanner.end);
    return String.fromCodePoint(point < 0 ? 0xfffd : point);
  }

  /** The next unescaped `quote`; with `withinLine`, the line's end if that comes first. */
  #findQuote(pos: number, quote: number, withinLine: boolean): number {
    let escaped = false;
    return this.#find(pos, (c) => {
      const found = (c === quote && !escaped) || (withinLine && isLineBreak(c));
      escaped = c === Char.Backslash && !escaped;
      return found;
    });
  }

  /** Whether what follows `pos` could follow a string. */
  #endsString(pos: number): boolean {
    const c = this.#bytes[this.#find(pos + 1, (byte) => !isSpace(byte))] ?? Char.Comma;
    return c === Char.Comma || c === Char.Colon || isCloser(c);
  }

  #skipJunk(): void {
    const isKey = this.reader.expectsKey;
    const start = this.#scanner.pos;
    const end = this.#find(
      start,
      (c) => c === Char.Comma || isCloser(c) || isLineBreak(c) || (isKey && c === Char.Colon),
    );
    const junk = this.#bytes.subarray(start, end);
    const comment = junk.findIndex(
      (c, i) =>
        c === Char.Space &&
        junk[i + 1] === Char.Slash &&
        '/*'.includes(String.fromCharCode(junk[i + 2])),
    );
    this.#scanner.pos = comment < 0 ? end : start + comment;
  }

  /** Moves on as if the key or the value that was expected had just ended. */
  #endToken(): true {
    const { reader } = this;
    reader.inToken = false;
    if (reader.expectsKey) reader.expect = Expect.Colon;
    else reader.endValue();
    return true;
  }

  #afterComma(): true {
    this.reader.expect = this.reader.inObject ? Expect.FirstKey : Expect.FirstItem;
    return true;
  }

  #insideToken(at: number): boolean {
    const scanner = this.#scanner;
    if (scanner.token === Token.LineComment || scanner.token === Token.BlockComment) {
      scanner.pos = this.#find(at, (c) => c < 0x80);
      return true;
    }
    if (scanner.token !== Token.String) {
      this.#skipJunk();
      return this.#endToken();
    }
    // A quote on a later line closes the string only if it looks like an end, not a beginning.
    const lineEnd = this.#findQuote(scanner.pos, scanner.quote, true);
    const quote = this.#findQuote(lineEnd, scanner.quote, false);
    if (quote < scanner.end && (quote === lineEnd || this.#endsString(quote))) {
      scanner.pos = quote + 1;
      return this.#endToken();
    }
    scanner.pos = lineEnd;
    this.reader.inToken = false;
    const endsInComma = this.#bytes[lineEnd - 1] === Char.Comma && this.reader.objects.length > 0;
    return endsInComma ? this.#afterComma() : this.#endMember();
  }

  #endMember(): true {
    this.reader.endValue();
    return true;
  }

  /** How many more containers the rest of the text closes than are open. */
  #spareClosers(pos: number): number {
    let spare = -this.reader.objects.length;
    for (; pos < this.#scanner.end; pos++) {
      const c = this.#bytes[pos];
      if (c === Char.Quote) pos = this.#findQuote(pos + 1, c, true);
      else spare += isCloser(c) ? 1 : isOpener(c) ? -1 : 0;
    }
    return spare;
  }

  /** Closes the innermost container, where the text forgot to. */
  #closeForgotten(): void {
    this.reader.close();
    this.#scanner.pos--;
  }

  #betweenTokens(pos: number): boolean {
    const { reader } = this;
    const scanner = this.#scanner;
    const c = this.#bytes[pos];
    const character = this.#characterAt(pos);
    if (c !== 0 && c !== 0x1f && INVISIBLE.test(character)) {
      scanner.pos += codePointSize(character.codePointAt(0)!);
      return true;
    }
    if (c === 0x23 || (reader.expect === Expect.Root && c === 0x60)) {
      scanner.pos = this.#find(pos, isLineBreak);
      return true;
    }
    if (reader.objects.length === 0) return false;
    if (isCloser(c)) return this.#wrongCloser(pos);
    if (reader.expect === Expect.Comma) return this.#missingComma(pos);
    if (reader.expect === Expect.Colon) {
      if (c === Char.Comma) return this.#endMember();
      scanner.pos = this.#find(pos, (byte) => !'=>;'.includes(String.fromCharCode(byte)));
      reader.expect = Expect.Value;
      return true;
    }
    if (c === Char.Comma) return this.#endMember();
    if (isOpener(c)) {
      if (reader.objects.at(-2) === false && this.#spareClosers(pos) < 0) this.#closeForgotten();
      reader.expect = Expect.Value;
      return true;
    }
    if (c === Char.Colon && !reader.expectsKey) {
      scanner.pos++;
      return true;
    }
    if (character in CLOSING_QUOTES) this.#skipQuoted(pos, CLOSING_QUOTES[character]);
    else this.#skipJunk();
    return this.#endToken();
  }

  #skipQuoted(pos: number, closers: string): void {
    const { end } = this.#scanner;
    const next = (from: number): number => this.#find(from + 1, (c) => (c & 0xc0) !== 0x80);
    for (pos = next(pos); pos < end && !isLineBreak(this.#bytes[pos]); pos = next(pos)) {
      if (this.#bytes[pos] === Char.Backslash) pos++;
      else if (closers.includes(this.#characterAt(pos))) break;
    }
    this.#scanner.pos = Math.min(next(pos), end);
  }

  #wrongCloser(pos: number): true {
    const { reader } = this;
    const spare =
      reader.inObject === (this.#bytes[pos] === Char.CloseBrace) ? 0 : this.#spareClosers(pos);
    if (spare > 0) this.#scanner.pos++;
    else if (spare < 0) this.#closeForgotten();
    else reader.close();
    return true;
  }

  #missingComma(pos: number): boolean {
    const { reader } = this;
    const scanner = this.#scanner;
    const c = this.#bytes[pos];
    if (c === Char.Colon) {
      if (!reader.inObject && reader.objects.at(-2) && this.#spareClosers(pos) < 0)
        this.#closeForgotten();
      scanner.pos++;
      reader.expect = Expect.Value;
      return true;
    }
    if (isLetter(c) && this.#bytes[pos - 1] === Char.Quote) {
      // A quote inside a string. The string goes on to the quote that looks like its end.
      let quote = this.#findQuote(pos, Char.Quote, true);
      while (this.#bytes[quote] === Char.Quote && !this.#endsString(quote))
        quote = this.#findQuote(quote + 1, Char.Quote, true);
      scanner.pos = Math.min(quote + 1, scanner.end);
      return true;
    }
    if (c === 0x3b) scanner.pos++;
    return this.#afterComma();
  }
}

/** Sets a reader on behind its fault, whose offset here counts in the bytes at hand. */
export function recover(reader: Reader, fault: Fault): boolean {
  return new Recovery(reader).from(fault);
}
