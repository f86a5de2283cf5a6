// One ArrayBuffer that holds a parse's settings and its results:
// header, tape, strings, and a copy of the source. native/arena.h is its twin.
import type { Status } from '../native/protocol.js';
import type { ReadSettings } from '../options/read.js';
import {
  allocateIndexes,
  allocateMemory,
  MAX_BYTES,
  NO_BYTES,
  PADDING,
  viewOf,
} from '../text/buffers.js';
import { Layout, stringBytesFor, wordsFor, type Tape } from './tape.js';

const enum Header {
  TapeWords,
  StringWords,
  SourceWords,
  Kernel,
  MaxDepth,
  Flags,
  Framing,
  Status,
  Length,
  Structurals,
  Consumed,
}

const enum Flag {
  InPlace = 1,
  FindRepeatedKeys = 2,
  FindForbiddenKeys = 4,
}

const HEADER_BYTES = Layout.Header * 4;

/** A typed array has at most 2^32 items, and a word takes two. */
export const MAX_WORDS = 2 ** 31 - Layout.Header;

/** The sizes of an arena's three regions, in bytes. */
export interface Regions {
  readonly tape: number;
  readonly strings: number;
  readonly source: number;
}

function wholeWords(bytes: number): number {
  return Math.ceil(bytes / 8);
}

/** What simdjson needs for a text. One that is read in place needs no copy. */
export function regionsFor(length: number, structurals: number, inPlace: boolean): Regions {
  return {
    tape: wordsFor(structurals) * 8,
    strings: stringBytesFor(length, structurals),
    source: inPlace ? 0 : length + PADDING,
  };
}

export function arenaSize({ tape, strings, source }: Regions): number {
  return HEADER_BYTES + (wholeWords(tape) + wholeWords(strings) + wholeWords(source)) * 8;
}

export class Arena implements Tape {
  readonly memory: ArrayBuffer;
  readonly halves: Uint32Array;
  readonly strings: Uint8Array;
  #stringView: DataView | undefined;
  #source: Buffer | undefined;
  #spans: Uint32Array | undefined;

  constructor(readonly regions: Regions) {
    const tapeWords = wholeWords(regions.tape);
    this.memory = allocateMemory(arenaSize(regions));
    this.halves = new Uint32Array(this.memory, 0, Layout.Header + tapeWords * 2);
    const stringBytes = Math.min(regions.strings, MAX_BYTES);
    this.strings = new Uint8Array(this.memory, HEADER_BYTES + tapeWords * 8, stringBytes);
    this.halves[Header.TapeWords] = tapeWords;
    this.halves[Header.StringWords] = wholeWords(regions.strings);
    this.halves[Header.SourceWords] = wholeWords(regions.source);
  }

  get stringView(): DataView {
    return (this.#stringView ??= viewOf(this.strings));
  }

  /** The room for a copy of the source, less its padding. */
  get source(): Buffer {
    const { source } = this.regions;
    if (source === 0) return NO_BYTES;
    const start = this.memory.byteLength - wholeWords(source) * 8;
    return (this.#source ??= Buffer.from(
      this.memory,
      start,
      Math.min(source - PADDING, MAX_BYTES),
    ));
  }

  /** At least `count` zeros, in memory that the arena's next document will use again. */
  roomForSpans(count: number): Uint32Array {
    if (this.#spans === undefined || this.#spans.length < count) {
      this.#spans = allocateIndexes(Math.min(count * 2, this.halves.length));
    }
    return this.#spans.fill(0, 0, count);
  }

  /** Writes the settings for the next parse. */
  prepare(settings: ReadSettings, kernel: number, inPlace: boolean): void {
    const { halves } = this;
    halves[Header.Kernel] = kernel;
    halves[Header.MaxDepth] = settings.maxDepth;
    halves[Header.Flags] =
      (inPlace ? Flag.InPlace : 0) |
      (settings.duplicateKeys === 'error' ? Flag.FindRepeatedKeys : 0) |
      (settings.protoKeys === 'keep' ? 0 : Flag.FindForbiddenKeys);
  }

  /** How the last parse ended. */
  get status(): Status {
    return this.halves[Header.Status];
  }

  /** Whether it was asked to read its text in place, and could. */
  get inPlace(): boolean {
    return (this.halves[Header.Flags] & Flag.InPlace) !== 0;
  }

  /** The length of the text that the last parse measured. */
  get length(): number {
    return this.halves[Header.Length];
  }

  /** The number of structural characters in that text. */
  get structurals(): number {
    return this.halves[Header.Structurals];
  }
}

/** Has room for nothing. A parse into it only measures its text. */
export const EMPTY_ARENA = new Arena({ tape: 0, strings: 0, source: 0 });
