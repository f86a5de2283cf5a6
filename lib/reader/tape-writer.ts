import { MAX_BYTES } from '../base/options.js';
import { PADDING } from '../memory/allocate.js';
import { checkHeapForList } from '../memory/heap-guard.js';
import type { Arena } from '../tape/arena.js';
import { tapeTooLarge, type Memory } from '../tape/memory.js';
import {
  Layout,
  Tag,
  writeDouble,
  writeEntry,
  writeInteger,
  writeSafeInteger,
  writeString,
} from '../tape/tape.js';
import type { Listener } from './reader.js';
import type { Scanner } from './scanner.js';
import { tokenInteger64, tokenLength, tokenNumber, writeTokenText } from './token-values.js';
import { isNumberToken, Token } from './words.js';

/** Turns the careful reader's events into the same tape that simdjson would write. */
export class TapeWriter implements Listener {
  #arena: Arena;
  #index: number = Layout.FirstValue;
  #stringOffset = 0;
  /** Two numbers for each open container: its tape index, and its parent's child count so far. */
  readonly #open: number[] = [];
  #count = 0;

  constructor(
    private readonly memory: Memory,
    private readonly sourceLength: number,
  ) {
    this.#arena = memory.arena;
    if (this.#arena.source.length < sourceLength) this.#grow(0, 0);
  }

  open(): void {
    this.#reserve(0);
    this.#open.push(this.#index++, this.#count + 1);
    this.#count = 0;
  }

  close(isObject: boolean): void {
    this.#reserve(0);
    const count = this.#count;
    this.#count = this.#open.pop()!;
    const start = this.#open.pop()!;
    writeEntry(this.#arena, this.#index++, isObject ? Tag.ObjectEnd : Tag.ArrayEnd, start);
    writeEntry(this.#arena, start, isObject ? Tag.Object : Tag.Array, this.#index, count);
  }

  key(scanner: Scanner): void {
    this.#reserve(tokenLength(scanner));
    const offset = this.#stringOffset;
    const end = this.#text(scanner, offset + Layout.LengthBytes);
    this.#stringOffset = writeString(this.#arena, this.#index++, offset, end);
  }

  scalar(scanner: Scanner): void {
    this.#count++;
    const { token } = scanner;
    if (token === Token.String) return this.key(scanner);
    this.#reserve(0);
    if (token < Token.True) return this.#number(scanner);
    const tag = token === Token.True ? Tag.True : token === Token.False ? Tag.False : Tag.Null;
    writeEntry(this.#arena, this.#index++, tag);
  }

  /** Writes the root words, and copies the source into the arena. */
  finish(source: Uint8Array): void {
    writeEntry(this.#arena, this.#index, Tag.Root);
    writeEntry(this.#arena, 0, Tag.Root, this.#index + 1);
    this.#arena.source.set(source);
  }

  /** Writes a string's bytes. A short string with no escape is copied four bytes at a time. */
  #text(scanner: Scanner, at: number): number {
    const { view, pos } = scanner;
    const start = scanner.tokenStart - scanner.base + 1;
    const isPlain = !scanner.escaped && scanner.token === Token.String;
    if (!isPlain || pos - start > 256 || pos + 3 > scanner.end)
      return writeTokenText(scanner, this.#arena.strings, at);
    const out = this.#arena.stringView;
    const length = pos - 1 - start;
    for (let i = 0; i < length; i += 4) out.setInt32(at + i, view.getInt32(start + i, true), true);
    return at + length;
  }

  #number(scanner: Scanner): void {
    const value = tokenNumber(scanner);
    const index = this.#index;
    this.#index += Layout.NumberWords;
    if ((scanner.token !== Token.Integer && scanner.token !== Token.Hex) || Object.is(value, -0)) {
      return writeDouble(this.#arena, index, Tag.Double, value);
    }
    if (Number.isSafeInteger(value)) return writeSafeInteger(this.#arena, index, value);
    const exact = tokenInteger64(scanner, value);
    if (exact === undefined) writeDouble(this.#arena, index, Tag.BigInteger, value);
    else writeInteger(this.#arena, index, exact);
  }

  /** Ensures capacity for one more value, the closing root word, and a string of `length` bytes. */
  #reserve(length: number): void {
    const tape = (this.#index + Layout.NumberWords + 1) * 8;
    const strings = this.#stringOffset + Layout.LengthBytes + length + 1 + PADDING;
    if (tape > this.#arena.regions.tape || strings > this.#arena.strings.length)
      this.#grow(tape, strings);
  }

  #grow(tape: number, strings: number): void {
    if (strings > MAX_BYTES) throw tapeTooLarge();
    const old = this.#arena;
    const source = this.sourceLength + PADDING;
    // Doubling could exceed `maxMemory`, so a region's spare room is at most half of what is left.
    const left = Math.max(0, this.memory.maxMemory - tape - strings - source - 2 * PADDING);
    const grown = (needed: number, held: number): number => {
      const doubled = needed <= held && held > 0 ? held : Math.max(needed, held * 2, source);
      return Math.min(doubled, needed + Math.floor(left / 2));
    };
    const regions = {
      tape: grown(tape, old.regions.tape),
      strings: grown(strings, old.regions.strings),
      source,
    };
    this.#arena = this.memory.grow(regions, this.sourceLength);
    if (tape === 0) return;
    const written = old.halves.subarray(Layout.Header, Layout.Header + this.#index * 2);
    this.#arena.halves.set(written, Layout.Header);
    this.#arena.strings.set(old.strings.subarray(0, this.#stringOffset));
  }
}

/** Records the source span of each tape entry and each comment. */
export class SpanWriter implements Listener {
  /** The start and the end of each comment, in order. */
  readonly comments: number[] = [];
  #index: number = Layout.FirstValue;

  /** `spans` gets the source start and end of the entry at tape index i, at 2i and 2i + 1. */
  constructor(private readonly spans: Uint32Array) {}

  open(_isObject: boolean, at: number): void {
    this.#write(at, at + 1, 1);
  }

  close(_isObject: boolean, at: number): void {
    this.#write(at, at + 1, 1);
  }

  key(scanner: Scanner): void {
    this.#write(scanner.tokenStart, scanner.base + scanner.pos, 1);
  }

  scalar(scanner: Scanner): void {
    const words = isNumberToken(scanner.token) ? Layout.NumberWords : 1;
    this.#write(scanner.tokenStart, scanner.base + scanner.pos, words);
  }

  comment(scanner: Scanner): void {
    checkHeapForList(scanner.tokenStart, this.comments.length, 2);
    this.comments.push(scanner.tokenStart, scanner.base + scanner.pos);
  }

  #write(start: number, end: number, words: number): void {
    this.spans[this.#index * 2] = start;
    this.spans[this.#index * 2 + 1] = end;
    this.#index += words;
  }
}
