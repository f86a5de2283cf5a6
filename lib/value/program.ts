// The memory that the addon writes a program into. native/value/program.h is its twin.
import type { NumberMode } from '../../types/options.js';
import { outOfMemory } from '../failure/errors.js';
import { Status } from '../native/protocol.js';
import type { ParseSettings } from '../options/value.js';
import { Framing } from '../tape/arena.js';
import { allocateMemory } from '../text/buffers.js';

/** The low three bits of an instruction. The rest is its payload. Each pushes one value. */
export const enum Op {
  /** A slice of the current one-byte block. */
  Text,
  Integer,
  Constant,
  /** An object of a known shape, from the values on top of the stack. */
  Shape,
  /** An array of so many of them. */
  Array,
  /** The next number. */
  Double,
  /** A slice of the current two-byte block. */
  WideText,
  Rare,
}

/** The next four bits, behind `Op.Rare`. The first three push nothing. */
export const enum Rare {
  End,
  NextBlock,
  NextWideBlock,
  /** An array of so many of the next numbers, which are small integers; or any doubles. */
  Integers,
  Doubles,
  /** The next string, whole. */
  OwnString,
  /** The string, or the number, at the tape index in the next word. */
  TapeString,
  TapeNumber,
  /** A bigint: from the bits of the next number, or from the text on top of the stack. */
  BigInt64,
  BigIntOfText,
  /** An object that is empty, or too wide for a shape, from its values and then its keys. */
  Dictionary,
  /** The same for an object of no known shape. */
  Members,
  /** The same, and its shape gets the next id. */
  NewShape,
}

export const enum Run {
  /** The most tape words that one program is made from. */
  Words = 1 << 15,
}

/** The nodes of a plan that stand for themselves. native/walk/plan.h has the same. */
export const enum Wanted {
  Nothing,
  Whole,
}

const enum Header {
  NumberRoom,
  CodeRoom,
  DocumentRoom,
  KnownShapes,
  Numbers,
  From,
  To,
  Items,
  Kernel,
  MaxDepth,
  Flags,
  Framing,
  Root,
  HeapBudget,
  Copy,
  Status,
  Height,
  Structurals,
  Consumed,
  LineBreaks,
  Length,
}

const enum Flag {
  Strict = 1,
  ContainerRoot = 2,
  WatchProtoKeys = 4,
}

const NUMBER_MODES: readonly NumberMode[] = ['number', 'bigint', 'bigintString', 'string'];
const SPARE_CODE = 256;
/** A batch that has more documents than this is made from its tape. */
const MOST_DOCUMENTS = 1 << 14;

export class Program {
  readonly memory: ArrayBuffer;
  readonly numbers: Float64Array;
  readonly bigInts: BigInt64Array;
  readonly code: Int32Array;
  /** Where each document of a batch begins and ends, in turns. */
  readonly documents: Uint32Array;
  private readonly header: Uint32Array;
  private mode: NumberMode = 'number';
  private settings: ParseSettings | undefined = undefined;
  private kernel = 0;
  private root = 0;

  /** It has room for so many tape words, or tokens. It takes the place of the one `before` it. */
  constructor(
    readonly room: number = Run.Words,
    before?: Program,
  ) {
    const rooms = [Math.ceil(room / 2), room * 2 + SPARE_CODE, MOST_DOCUMENTS * 2];
    const codeAt = Header.Length * 4 + rooms[0] * 8;
    const memory = (this.memory = allocateMemory(codeAt + (rooms[1] + rooms[2]) * 4));
    this.header = new Uint32Array(memory, 0, Header.Length).fill(0);
    this.header.set(rooms);
    for (const kept of [Header.Copy, Header.KnownShapes])
      this.header[kept] = before?.header[kept] ?? 0;
    this.numbers = new Float64Array(memory, Header.Length * 4, rooms[0]);
    this.bigInts = new BigInt64Array(memory, Header.Length * 4, rooms[0]);
    this.code = new Int32Array(memory, codeAt, rooms[1]);
    this.documents = new Uint32Array(memory, codeAt + rooms[1] * 4, rooms[2]);
  }

  setRun(from: number, to: number, items: number, numbers: NumberMode): void {
    const { header } = this;
    header[Header.From] = from;
    header[Header.To] = to;
    header[Header.Items] = items;
    if (numbers !== this.mode) this.setNumbers(numbers);
  }

  /** Whether the header is ready for a walk over one short text. Often it stays so from call to call. */
  isSetFor(settings: ParseSettings, kernel: number, root: number): boolean {
    return settings === this.settings && kernel === this.kernel && root === this.root;
  }

  setWalk(settings: ParseSettings, kernel: number, root: number): void {
    const { header } = this;
    if (settings !== this.settings) {
      // The stack may overflow in any call, and half of the settings must not pass for all.
      this.setNumbers(settings.numbers);
      this.setBatch(Framing.None, settings.maxDepth);
      this.setHeapBudget(Infinity);
      header[Header.Flags] =
        (settings.strict ? Flag.Strict : 0) |
        (settings.containerRoot ? Flag.ContainerRoot : 0) |
        (settings.protoKeys === 'keep' ? 0 : Flag.WatchProtoKeys);
    }
    header[Header.Kernel] = this.kernel = kernel;
    header[Header.Root] = this.root = root;
    this.settings = settings;
  }

  /** Makes the next walk give up where the values would take more bytes than this. */
  setHeapBudget(bytes: number): void {
    this.settings = undefined;
    this.header[Header.HeapBudget] = Math.min(bytes / 1024, 2 ** 30 - 1);
  }

  /** Makes the next walk one over a batch, of documents that nest up to `maxDepth`. */
  setBatch(framing: Framing, maxDepth: number): void {
    this.settings = undefined;
    this.header[Header.Framing] = framing;
    this.header[Header.MaxDepth] = maxDepth;
  }

  private setNumbers(numbers: NumberMode): void {
    this.settings = undefined;
    this.header[Header.Numbers] = NUMBER_MODES.indexOf(numbers);
    this.mode = numbers;
  }

  /** How many shapes JS has been told of. The addon makes it 0 when the ids start afresh. */
  get knownShapes(): number {
    return this.header[Header.KnownShapes];
  }

  set knownShapes(count: number) {
    this.header[Header.KnownShapes] = count;
  }

  get status(): Status {
    return this.header[Header.Status];
  }

  /** How many values the stack has to hold. */
  get height(): number {
    return this.header[Header.Height];
  }

  /** How many tokens the text of the last walk has. */
  get structurals(): number {
    return this.header[Header.Structurals];
  }

  /** How many bytes the documents of the last batch took, and how many lines ended in them. */
  get consumed(): number {
    return this.header[Header.Consumed];
  }

  get lineBreaks(): number {
    return this.header[Header.LineBreaks];
  }

  /** Throws if the addon stopped for lack of memory, and not for what it was given. */
  checkMemory(): void {
    if (this.status === Status.OutOfMemory) throw outOfMemory('no room to make a string');
  }
}
