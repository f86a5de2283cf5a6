// The careful reader: the only parser for the dialects, and the one that reports errors. It does
// not recurse, can pause at any byte to wait for more input, and sends events to a listener.
import type { ReadSettings } from '../base/options.js';
import { codePointSize } from '../text/utf8.js';
import { Char, isJson5Space, isLetter, isSpace } from './characters.js';
import { Expect, ReadStatus, type Fault, type FaultCode } from './fault.js';
import { OptionChecks } from './option-checks.js';
import { Scanner } from './scanner.js';
import { isComment, isNumberToken, Token } from './words.js';

/** The parser's events. Where a callback gets the scanner, the token ends at `scanner.pos`. */
export interface Listener {
  open(isObject: boolean, at: number): void;
  close(isObject: boolean, at: number): void;
  key(scanner: Scanner): void;
  scalar(scanner: Scanner): void;
  comment?(scanner: Scanner): void;
}

export class Reader {
  readonly scanner: Scanner;
  readonly guard: OptionChecks | undefined;
  expect = Expect.Root;
  /** The offset of each open container's bracket, outermost first. */
  readonly openings: number[] = [];
  /** Whether each open container is an object. */
  readonly objects: boolean[] = [];
  /** The offset of the last comma, where TRAILING_COMMA is reported. */
  commaAt = -1;
  /** Whether the scanner is inside a token. */
  inToken = false;
  /** A listener sets this to make `read` return before the next token. */
  pause = false;

  /** Where the last number or literal ended. A letter there, as in `1x`, makes that token invalid. */
  private wordEnd = -1;

  constructor(
    readonly settings: ReadSettings,
    fromString: boolean,
    public listener?: Listener,
  ) {
    this.scanner = new Scanner(settings, fromString);
    this.guard = OptionChecks.isNeeded(settings) ? new OptionChecks(settings) : undefined;
  }

  /** Reads the scanner's `bytes[pos..end)`. `ReadStatus.Done` means that the whole text is valid. */
  read(): ReadStatus {
    const { scanner } = this;
    const { bytes, end } = scanner;
    for (;;) {
      let status: ReadStatus;
      if (this.inToken) {
        status = this.finishToken();
      } else if (this.pause) {
        this.pause = false;
        return ReadStatus.Paused;
      } else {
        let { pos } = scanner;
        while (pos < end && isSpace(bytes[pos])) pos++;
        scanner.pos = pos;
        if (pos === end) return this.atEnd();
        status = this.next(bytes[pos]);
      }
      if (status !== ReadStatus.Done) return status;
    }
  }

  /** Points the scanner at a complete text. Offsets then count from `start`. */
  load(bytes: Uint8Array, start = 0, end = bytes.length): void {
    const { scanner } = this;
    scanner.setBytes(bytes);
    scanner.pos = start;
    scanner.end = end;
    scanner.base = 0 - start;
  }

  get inObject(): boolean {
    return this.objects.length > 0 && this.objects[this.objects.length - 1];
  }

  get expectsKey(): boolean {
    return this.expect === Expect.FirstKey || this.expect === Expect.Key;
  }

  /** Sets the state that follows a complete value. */
  endValue(): void {
    this.expect = this.objects.length === 0 ? Expect.End : Expect.Comma;
  }

  /** Closes the innermost container at the scanner's position. */
  close(): ReadStatus {
    const { scanner } = this;
    const isObject = this.objects.pop()!;
    this.openings.pop();
    this.guard?.close();
    this.endValue();
    scanner.pos++;
    this.listener?.close(isObject, scanner.base + scanner.pos - 1);
    return ReadStatus.Done;
  }

  private atEnd(): ReadStatus {
    const { scanner } = this;
    if (!scanner.final) return ReadStatus.More;
    if (this.expect === Expect.End) return ReadStatus.Done;
    return scanner.fail(this.expect === Expect.Root ? 'EMPTY' : 'UNEXPECTED_END', scanner.end);
  }

  private next(c: number): ReadStatus {
    switch (this.expect) {
      case Expect.Comma:
        return this.separator(c);
      case Expect.Colon:
        if (c !== Char.Colon) return this.unexpected(c);
        this.scanner.pos++;
        this.expect = Expect.Value;
        return ReadStatus.Done;
      case Expect.FirstKey:
      case Expect.Key:
        return c === Char.CloseBrace ? this.closeWithoutChild() : this.key(c);
      case Expect.FirstItem:
      case Expect.Item:
        return c === Char.CloseBracket ? this.closeWithoutChild() : this.value(c);
      case Expect.End:
        return this.unexpected(c);
      default:
        return this.value(c);
    }
  }

  private separator(c: number): ReadStatus {
    const { scanner, inObject } = this;
    if (c === (inObject ? Char.CloseBrace : Char.CloseBracket)) return this.close();
    if (c !== Char.Comma) return this.unexpected(c);
    this.commaAt = scanner.base + scanner.pos++;
    this.expect = inObject ? Expect.Key : Expect.Item;
    return ReadStatus.Done;
  }

  /** Handles `]` or `}` where a child could begin: an empty container, or a trailing comma. */
  private closeWithoutChild(): ReadStatus {
    const afterComma = this.expect === Expect.Key || this.expect === Expect.Item;
    if (!afterComma || this.settings.syntax !== 'json') return this.close();
    return this.report({ code: 'TRAILING_COMMA', at: this.commaAt });
  }

  private key(c: number): ReadStatus {
    const { scanner } = this;
    if (c === Char.Quote) return this.begin(Token.String, 1);
    if (!scanner.json5 || c === Char.Slash) return this.unexpected(c);
    if (c === Char.Apostrophe) return this.begin(Token.String, 1);
    if (!isLetter(c)) {
      if (this.settings.syntax === 'relaxed' && scanner.beginsWord(c))
        return this.begin(Token.Word, 0);
      const point = scanner.codePoint(scanner.pos);
      if (point < 0 || isJson5Space(point)) return this.unexpected(c);
    }
    return this.begin(Token.Identifier, 0);
  }

  private value(c: number): ReadStatus {
    const { scanner } = this;
    if (c === Char.OpenBrace || c === Char.OpenBracket) return this.open(c === Char.OpenBrace);
    const isString = c === Char.Quote || (c === Char.Apostrophe && scanner.json5);
    if (!isString && !scanner.beginsWord(c)) return this.unexpected(c);
    if (this.expect === Expect.Root && this.settings.containerRoot) {
      return scanner.fail('BAD_ROOT', scanner.pos);
    }
    return isString ? this.begin(Token.String, 1) : this.begin(Token.Word, 0);
  }

  private open(isObject: boolean): ReadStatus {
    const { scanner } = this;
    if (this.objects.length >= this.settings.maxDepth) return scanner.fail('DEPTH', scanner.pos);
    const at = scanner.base + scanner.pos++;
    this.objects.push(isObject);
    this.openings.push(at);
    this.expect = isObject ? Expect.FirstKey : Expect.FirstItem;
    this.guard?.open();
    this.listener?.open(isObject, at);
    return ReadStatus.Done;
  }

  /** Handles a character that `expect` rules out: a comment, JSON5 white space, or an error. */
  private unexpected(c: number): ReadStatus {
    const { scanner } = this;
    const { pos } = scanner;
    if (c === Char.Slash) return this.slash();
    if (scanner.json5) {
      const point = scanner.codePoint(pos);
      if (point < 0) return scanner.stopped;
      if (isJson5Space(point)) {
        scanner.pos += codePointSize(point);
        return ReadStatus.Done;
      }
    }
    if (scanner.base + pos !== this.wordEnd || !isLetter(c))
      return scanner.fail(this.expectedCode(), pos);
    return scanner.fail(isNumberToken(scanner.token) ? 'INVALID_NUMBER' : 'INVALID_LITERAL', pos);
  }

  private slash(): ReadStatus {
    const { scanner } = this;
    const { pos, end } = scanner;
    if (pos + 1 === end && !scanner.final) return ReadStatus.More;
    const second = pos + 1 < end ? scanner.bytes[pos + 1] : -1;
    const isComment = second === Char.Slash || second === Char.Star;
    if (this.settings.syntax === 'json') {
      return scanner.fail(isComment ? 'COMMENT_NOT_ALLOWED' : this.expectedCode(), pos);
    }
    if (isComment)
      return this.begin(second === Char.Star ? Token.BlockComment : Token.LineComment, 2);
    return scanner.fail(second < 0 ? 'UNEXPECTED_END' : this.expectedCode(), pos + 1);
  }

  private expectedCode(): FaultCode {
    if (this.expect === Expect.Comma) return 'EXPECTED_COMMA';
    if (this.expect === Expect.Colon) return 'EXPECTED_COLON';
    if (this.expect === Expect.End) return 'TRAILING_CONTENT';
    return this.expectsKey ? 'EXPECTED_KEY' : 'EXPECTED_VALUE';
  }

  private begin(token: Token, opening: number): ReadStatus {
    this.scanner.begin(token, opening);
    this.inToken = true;
    return this.finishToken();
  }

  private finishToken(): ReadStatus {
    const { scanner } = this;
    const status = scanner.finish();
    if (status !== ReadStatus.Done) return status;
    this.inToken = false;
    const { token } = scanner;
    if (isComment(token)) {
      this.listener?.comment?.(scanner);
      return ReadStatus.Done;
    }
    if (token > Token.Identifier) this.wordEnd = scanner.base + scanner.pos;
    let fault: Fault | undefined;
    if (this.expectsKey) {
      this.expect = Expect.Colon;
      fault = this.guard?.key(scanner);
      if (!fault) this.listener?.key(scanner);
    } else {
      this.endValue();
      fault = this.guard?.scalar(scanner);
      if (!fault) this.listener?.scalar(scanner);
    }
    return fault ? this.report(fault) : ReadStatus.Done;
  }

  private report(fault: Fault): ReadStatus {
    this.scanner.fault = fault;
    return ReadStatus.Fault;
  }
}
