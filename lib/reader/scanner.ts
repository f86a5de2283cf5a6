// The careful reader's tokenizer. It validates one token at a time, and can pause inside any token.
import type { ReadSettings } from '../base/options.js';
import { NO_BYTES } from '../memory/allocate.js';
import { viewOf } from '../memory/buffers.js';
import { codePointSize, isSurrogate, NoCodePoint, readCodePoint } from '../text/utf8.js';
import {
  Char,
  hexValue,
  isDigit,
  isIdentifierCharacter,
  isLineBreak,
  isLineSeparator,
  shortEscape,
} from './characters.js';
import { ReadStatus, type Fault, type FaultCode } from './fault.js';
import { Token, wordGrammar, WordState, type WordGrammar } from './words.js';

/** Returned in place of a position or a value when scanning cannot go on. `stopped` says why. */
const STOPPED = -1;

const NO_VIEW = viewOf(NO_BYTES);

export class Scanner {
  /** The buffered part of the text. `bytes[pos..end)` is still to be read. */
  bytes: Uint8Array = NO_BYTES;
  /** The same bytes, for reading four at a time. */
  view = NO_VIEW;
  pos = 0;
  end = 0;
  /** The offset of `bytes[0]` in the whole text. */
  base = 0;
  /** Whether the text ends at `end`. */
  final = true;

  /** The token being read, or the one just read. */
  token = Token.None;
  /** The token's offset in the whole text. */
  tokenStart = 0;
  /** Whether the token contains a backslash. */
  escaped = false;
  /** A string token's opening quote. */
  quote = 0;
  fault: Fault | undefined = undefined;
  /** Why a method last returned `STOPPED`: `More` or `Fault`. */
  stopped = ReadStatus.More;

  readonly json5: boolean;
  private readonly strict: boolean;
  private readonly words: WordGrammar;
  private wordState = WordState.Start;

  constructor(
    settings: ReadSettings,
    /** Whether the text was a JS string, the only input that can hold a raw lone surrogate. */
    private readonly fromString: boolean,
  ) {
    this.json5 = settings.syntax === 'json5' || settings.syntax === 'relaxed';
    this.strict = settings.strict;
    this.words = wordGrammar(this.json5);
  }

  setBytes(bytes: Uint8Array): void {
    if (bytes === this.bytes) return;
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Begins a token at `pos`, and skips its opening quote or comment marker of `opening` bytes. */
  begin(token: Token, opening: number): void {
    this.token = token;
    this.tokenStart = this.base + this.pos;
    this.escaped = false;
    this.quote = this.bytes[this.pos];
    this.wordState = WordState.Start;
    this.pos += opening;
  }

  /** Scans the rest of the current token. */
  finish(): ReadStatus {
    switch (this.token) {
      case Token.String:
        return this.string();
      case Token.Word:
        return this.word();
      case Token.Identifier:
        return this.identifier();
      default:
        return this.comment();
    }
  }

  beginsWord(c: number): boolean {
    return this.words.next[WordState.Start * 256 + c] > WordState.Invalid;
  }

  /** The code point at `pos`, or `STOPPED` if it is invalid or not fully buffered. */
  codePoint(pos: number): number {
    const point = readCodePoint(this.bytes, pos, this.end);
    if (point === NoCodePoint.Cut && !this.final) return this.needMore();
    if (point < 0 || (isSurrogate(point) && !this.fromString))
      return this.setFault('INVALID_ENCODING', pos);
    return point;
  }

  /** Records a fault at `pos`. If the character there is badly encoded, INVALID_ENCODING wins. */
  fail(code: FaultCode, pos: number): ReadStatus {
    if (pos >= this.end || this.codePoint(pos) >= 0) this.setFault(code, pos);
    return this.stopped;
  }

  private setFault(code: FaultCode, pos: number): number {
    this.fault = { code, at: this.base + pos };
    this.stopped = ReadStatus.Fault;
    return STOPPED;
  }

  private needMore(): number {
    this.stopped = ReadStatus.More;
    return STOPPED;
  }

  /**
   * Stops inside a token. If there is a byte at `pos`, fails with `code`. Otherwise asks for more
   * input, or reports that the text is cut off.
   */
  private stopAt(code: FaultCode, pos: number): number {
    if (pos < this.end) this.fail(code, pos);
    else if (!this.final) this.needMore();
    else if (this.token === Token.String) this.setFault('UNCLOSED_STRING', pos);
    else
      this.setFault(this.token === Token.BlockComment ? 'UNCLOSED_COMMENT' : 'UNEXPECTED_END', pos);
    return STOPPED;
  }

  private byteAt(pos: number): number {
    return pos < this.end ? this.bytes[pos] : -1;
  }

  /**
   * Skips printable ASCII other than `a` and `b`. Testing four bytes at once measured twice as fast
   * as a plain loop: https://graphics.stanford.edu/~seander/bithacks.html#ZeroInWord
   */
  private skipPlain(pos: number, a: number, b: number): number {
    const { view, bytes, end } = this;
    const fourA = Math.imul(a, 0x01010101);
    const fourB = Math.imul(b, 0x01010101);
    for (; pos + 4 <= end; pos += 4) {
      const four = view.getInt32(pos, true);
      const stopBits =
        (four |
          (four - 0x20202020) |
          ((four ^ fourA) - 0x01010101) |
          ((four ^ fourB) - 0x01010101)) &
        0x80808080;
      if (stopBits !== 0) return pos + ((31 - Math.clz32(stopBits & (~stopBits + 1))) >> 3);
    }
    for (; pos < end; pos++) {
      const c = bytes[pos];
      if (c < Char.Space || c >= 0x80 || c === a || c === b) break;
    }
    return pos;
  }

  private string(): ReadStatus {
    const { quote } = this;
    for (let { pos } = this; ;) {
      pos = this.skipPlain(pos, quote, Char.Backslash);
      const c = this.byteAt(pos);
      if (c === quote) {
        this.pos = pos + 1;
        return ReadStatus.Done;
      }
      const next = c === Char.Backslash ? this.escape(pos + 1) : this.character(pos);
      if (next === STOPPED) {
        this.pos = pos;
        return this.stopped;
      }
      pos = next;
    }
  }

  /** Validates one unescaped character of a string. Returns the position after it. */
  private character(pos: number): number {
    const c = this.byteAt(pos);
    if (c < 0 || (c < Char.Space && (!this.json5 || isLineBreak(c)))) {
      return this.stopAt('CONTROL_CHARACTER', pos);
    }
    const point = this.codePoint(pos);
    if (point < 0) return STOPPED;
    if (this.strict && isSurrogate(point)) return this.setFault('LONE_SURROGATE', pos);
    return pos + codePointSize(point);
  }

  /** Validates the escape whose backslash is at `pos - 1`. Returns the position after it. */
  private escape(pos: number): number {
    this.escaped = true;
    const c = this.byteAt(pos);
    if (c === Char.LowerU) return this.unicodeEscape(pos + 1);
    if (c >= 0 && shortEscape(c) >= 0) return pos + 1;
    if (c < 0 || !this.json5) return this.stopAt('INVALID_ESCAPE', pos);
    if (c === Char.LowerX) return this.hex(pos + 1, 2, 'INVALID_ESCAPE') < 0 ? STOPPED : pos + 3;
    if (c === Char.Zero || c === Char.Return) {
      const after = this.byteAt(pos + 1);
      if (after < 0 || (c === Char.Zero && isDigit(after)))
        return this.stopAt('INVALID_ESCAPE', pos + 1);
      return c === Char.Return && after === Char.LineFeed ? pos + 2 : pos + 1;
    }
    if (isDigit(c)) return this.stopAt('INVALID_ESCAPE', pos);
    return c === Char.LineFeed ? pos + 1 : this.character(pos);
  }

  /** The value of `count` hexadecimal digits. */
  private hex(pos: number, count: number, code: FaultCode = 'INVALID_UNICODE_ESCAPE'): number {
    let value = 0;
    for (let i = pos; i < pos + count; i++) {
      const digit = hexValue(this.byteAt(i));
      if (digit < 0) return this.stopAt(code, i);
      value = value * 16 + digit;
    }
    return value;
  }

  private unicodeEscape(pos: number): number {
    const unit = this.hex(pos, 4);
    if (unit < 0) return STOPPED;
    if (!this.strict || !isSurrogate(unit)) return pos + 4;
    if (unit >= 0xdc00) return this.stopAt('LONE_SURROGATE', pos + 1);
    if (this.byteAt(pos + 4) !== Char.Backslash) return this.stopAt('LONE_SURROGATE', pos + 4);
    if (this.byteAt(pos + 5) !== Char.LowerU) return this.stopAt('LONE_SURROGATE', pos + 5);
    const second = this.hex(pos + 6, 4);
    if (second < 0) return STOPPED;
    if (second >> 10 === 0xdc00 >> 10) return pos + 10;
    return this.stopAt('LONE_SURROGATE', second >> 12 === 0xd ? pos + 7 : pos + 6);
  }

  private word(): ReadStatus {
    const { bytes, end } = this;
    const { next, accepts } = this.words;
    let { pos, wordState: state } = this;
    let following = WordState.Outside;
    for (; pos < end; pos++) {
      following = next[state * 256 + bytes[pos]];
      if (following === state) continue;
      if (following <= WordState.Invalid) break;
      state = following;
    }
    this.pos = pos;
    this.wordState = state;
    const isLiteral = state >= WordState.Literal;
    const ended = pos < end ? following === WordState.Outside : this.final || isLiteral;
    if (ended && accepts[state] !== Token.None) {
      this.token = accepts[state];
      return ReadStatus.Done;
    }
    this.stopAt(isLiteral ? 'INVALID_LITERAL' : 'INVALID_NUMBER', pos);
    return this.stopped;
  }

  /** Scans an unquoted JSON5 key. */
  private identifier(): ReadStatus {
    for (;;) {
      const { pos } = this;
      const first = this.base + pos === this.tokenStart;
      if (pos === this.end) return this.final ? ReadStatus.Done : ReadStatus.More;
      const isEscape = this.bytes[pos] === Char.Backslash;
      const point = isEscape ? this.identifierEscape(pos + 1) : this.codePoint(pos);
      if (point < 0) return this.stopped;
      if (!isIdentifierCharacter(point, first)) {
        if (isEscape) return this.fail('INVALID_UNICODE_ESCAPE', pos + 5);
        return first ? this.fail('EXPECTED_KEY', pos) : ReadStatus.Done;
      }
      this.pos += isEscape ? 6 : codePointSize(point);
    }
  }

  private identifierEscape(pos: number): number {
    this.escaped = true;
    return this.byteAt(pos) === Char.LowerU
      ? this.hex(pos + 1, 4)
      : this.stopAt('INVALID_ESCAPE', pos);
  }

  private comment(): ReadStatus {
    const { bytes, end } = this;
    const isBlock = this.token === Token.BlockComment;
    for (let { pos } = this; ;) {
      this.pos = pos = this.skipPlain(pos, Char.Star, Char.Star);
      if (pos === end || (isBlock && bytes[pos] === Char.Star && pos + 1 === end)) {
        if (!isBlock && this.final) return ReadStatus.Done;
        this.stopAt('UNCLOSED_COMMENT', end);
        return this.stopped;
      }
      const point = this.codePoint(pos);
      if (point < 0) return this.stopped;
      if (isBlock && point === Char.Star && bytes[pos + 1] === Char.Slash) {
        this.pos = pos + 2;
        return ReadStatus.Done;
      }
      if (!isBlock && (isLineBreak(point) || (this.json5 && isLineSeparator(point))))
        return ReadStatus.Done;
      pos += codePointSize(point);
    }
  }
}
