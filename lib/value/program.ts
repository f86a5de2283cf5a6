// The memory that the native build pass writes its program into. native/value/program.h is its twin.
import { outOfMemory } from '../failure/errors.js';
import { Status } from '../native/protocol.js';

/** The low three bits of an instruction. The rest is its payload. */
export const enum Op {
  /** A slice of the current one-byte block. */
  Text,
  Integer,
  Constant,
  /** An object of a known shape. Its values follow. */
  Shape,
  /** An array. Its items follow. */
  Array,
  /** The next double. */
  Double,
  /** A slice of the current two-byte block. */
  WideText,
  Rare,
}

/** The next four bits, behind `Op.Rare`. */
export const enum Rare {
  NextBlock,
  NextWideBlock,
  /** The next string, whole. */
  OwnString,
  /** The string, or the number, at the tape index in the next word. */
  TapeString,
  TapeNumber,
  /** The next word. */
  Integer32,
  /** An array of the next doubles. */
  Doubles,
  /** An array of the next words. */
  Integers,
  /** An object that is empty, or too wide for a shape. Its keys and values follow in turns. */
  Dictionary,
  /** An object of no known shape. All its values follow, and then its keys. */
  Members,
  /** The same, and its shape gets the id that is next once the values have been made. */
  NewShape,
}

export const enum Numbers {
  Doubles,
  UnsafeIntegersFromTape,
  AllFromTape,
}

export const enum Run {
  /** The most tape words that one program is made from. */
  Words = 1 << 15,
}

const enum Header {
  From,
  To,
  Numbers,
  ForgetShapes,
  Items,
  Status,
  Length = 8,
}

export class Program {
  readonly memory = new ArrayBuffer(Header.Length * 4 + Run.Words * 12 + 8);
  readonly doubles = new Float64Array(this.memory, Header.Length * 4, Run.Words / 2);
  readonly code = new Int32Array(this.memory, Header.Length * 4 + Run.Words * 4);
  private readonly header = new Uint32Array(this.memory, 0, Header.Length);

  setRun(from: number, to: number, items: number): void {
    const { header } = this;
    header[Header.From] = from;
    header[Header.To] = to;
    header[Header.Items] = items;
  }

  prepare(numbers: Numbers, forgetShapes: boolean): void {
    this.header[Header.Numbers] = numbers;
    this.header[Header.ForgetShapes] = forgetShapes ? 1 : 0;
  }

  /** Whether the shape ids started afresh with this program. */
  get forgotShapes(): boolean {
    return this.header[Header.ForgetShapes] !== 0;
  }

  /** Throws if the pass stopped for lack of memory, and not for the depth of its run. */
  checkMemory(): void {
    if (this.header[Header.Status] === Status.OutOfMemory)
      throw outOfMemory('no room to make a string');
  }
}
