// An arena is one ArrayBuffer with a parse's settings and results: header, tape, strings, and a copy
// of the source. Keep the layout in sync with native/tape/arena.h.
import { ArenaField, ArenaFlag, Framing, type Status } from '../addon/protocol.js';
import { MAX_BYTES, type ReadSettings } from '../base/options.js';
import { allocateMemory, NO_BYTES, PADDING } from '../memory/allocate.js';
import { allocateIndexes } from '../memory/buffers.js';
import { Layout, stringBytesFor, wordsFor, type Tape } from './tape.js';

const HEADER_BYTES = Layout.Header * 4;

/** A typed array has at most 2^32 items, and each 64-bit tape word takes two of them. */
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

/** The region sizes that simdjson needs for a text. Parsing in place needs no source region. */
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
  /** Rounded up to whole words, as the addon sees them. */
  readonly regions: Regions;
  readonly memory: ArrayBuffer;
  readonly halves: Uint32Array;
  readonly strings: Uint8Array;
  readonly stringView: DataView;
  #source: Buffer | undefined;
  #spans: Uint32Array | undefined;
  /** The settings that the header holds now, or `undefined` if the next parse must rewrite it. */
  #settings: ReadSettings | undefined;
  #kernel = 0;

  constructor(wanted: Regions) {
    const [tape, strings, source] = [wanted.tape, wanted.strings, wanted.source].map(wholeWords);
    this.regions = { tape: tape * 8, strings: strings * 8, source: source * 8 };
    this.memory = allocateMemory(arenaSize(wanted));
    this.halves = new Uint32Array(this.memory, 0, Layout.Header + tape * 2);
    const stringBytes = Math.min(strings * 8, MAX_BYTES);
    this.strings = new Uint8Array(this.memory, HEADER_BYTES + tape * 8, stringBytes);
    this.stringView = new DataView(this.memory, this.strings.byteOffset, this.strings.length);
    this.halves[ArenaField.TapeWords] = tape;
    this.halves[ArenaField.StringWords] = strings;
    this.halves[ArenaField.SourceWords] = source;
  }

  /** The region for the copy of the source, without its padding. */
  get source(): Buffer {
    if (this.#source) return this.#source;
    const { source } = this.regions;
    if (source === 0) return NO_BYTES;
    const start = this.memory.byteLength - source;
    const length = Math.min(source - PADDING, MAX_BYTES);
    return (this.#source = Buffer.from(this.memory, start, length));
  }

  /** An uninitialized buffer for `count` source offsets. The arena's next document reuses it. */
  spanBuffer(count: number): Uint32Array {
    if (this.#spans === undefined || this.#spans.length < count) {
      this.#spans = allocateIndexes(Math.min(count * 2, this.halves.length));
    }
    return this.#spans;
  }

  /** Writes the settings for the next parse. */
  prepare(settings: ReadSettings, kernel: number, inPlace: boolean): void {
    if (settings !== this.#settings || kernel !== this.#kernel || inPlace)
      this.writeSettings(settings, kernel, inPlace);
  }

  private writeSettings(settings: ReadSettings, kernel: number, inPlace: boolean): void {
    const { halves } = this;
    // Remember the settings, to skip this next time. Not when in place, since the addon may clear
    // that flag, nor in `EMPTY_ARENA`, which would keep the settings' callbacks alive forever.
    this.#settings = inPlace || this === EMPTY_ARENA ? undefined : settings;
    halves[ArenaField.Kernel] = this.#kernel = kernel;
    halves[ArenaField.Framing] = Framing.None;
    halves[ArenaField.MaxDepth] = settings.maxDepth;
    halves[ArenaField.Flags] =
      (inPlace ? ArenaFlag.InPlace : 0) |
      (settings.duplicateKeys === 'error' ? ArenaFlag.FindRepeatedKeys : 0) |
      (settings.protoKeys === 'keep' ? 0 : ArenaFlag.FindForbiddenKeys);
  }

  /** Makes the next parse a batch. Its documents are wrapped in an array, which adds one level. */
  prepareBatch(framing: Framing, maxDepth: number): void {
    this.#settings = undefined;
    this.halves[ArenaField.Framing] = framing;
    this.halves[ArenaField.MaxDepth] = maxDepth + 1;
  }

  /** How many input bytes the complete documents of the last batch took. */
  get consumed(): number {
    return this.halves[ArenaField.Consumed];
  }

  /** The number of line breaks in those bytes, for `Framing.Lines`. */
  get lineBreaks(): number {
    return this.halves[ArenaField.LineBreaks];
  }

  get status(): Status {
    return this.halves[ArenaField.Status];
  }

  /** Whether the last parse did read its text in place. The addon may decline to. */
  get inPlace(): boolean {
    return (this.halves[ArenaField.Flags] & ArenaFlag.InPlace) !== 0;
  }

  /** The byte length of the last parse's text. It is set even if the arena was too small. */
  get length(): number {
    return this.halves[ArenaField.Length];
  }

  /** The number of structural characters in that text. */
  get structurals(): number {
    return this.halves[ArenaField.Structurals];
  }
}

/** Has no capacity. Parsing into it only measures the text, so that a real arena can be sized. */
export const EMPTY_ARENA = new Arena({ tape: 0, strings: 0, source: 0 });
