// A program's instructions, header and regions. Must match native/value/program.h.
import type { NumberMode } from '../../../types/options.js';

/** An instruction's low three bits. The other bits are its payload. Each pushes one value. */
export const enum Op {
  /**
   * A slice of the current block: a one-byte string that holds many short strings end to end. The
   * payload is the start (14 bits), then the end.
   */
  Text,
  Integer,
  /** `null`, `false`, `true` or a shared string, by its index. */
  Constant,
  /** An object of the shape with this id, from the values on top of the stack. */
  Shape,
  /** An array of the top N values. */
  Array,
  /** The next item of the program's numbers. */
  Double,
  /** Like `Text`, from the current block of two-byte strings. */
  WideText,
  Rare,
}

/** The next four bits of an `Op.Rare`. The bits above are N. The first three push nothing. */
export const enum Rare {
  End,
  NextBlock,
  NextWideBlock,
  /** An array of the next N numbers: small integers here, any numbers for `Doubles`. */
  Integers,
  Doubles,
  /** The next item of the program's strings. The fallback puts a whole parsed value there. */
  OwnString,
  /** The string, or the number, at the tape index in the next word. */
  TapeString,
  TapeNumber,
  /** A bigint: from the bits of the next number, or from the string on top of the stack. */
  BigInt64,
  BigIntOfText,
  /** An object that is empty or too wide for a shape, from N values and then N keys on the stack. */
  Dictionary,
  /** Takes the same operands as `Dictionary`, for an object whose shape has no id. */
  Members,
  /** Like `Members`, and also stores the shape under the next id. */
  NewShape,
  /** The next string, which is also stored as constant N for later `Op.Constant`s. */
  NewConstant,
}

export const enum ProgramLimit {
  /** The most tape words in one program. */
  Words = 1 << 15,
}

/** Reserved plan nodes: validate the value only, or build all of it. See native/walk/plan.h. */
export const enum PlanNode {
  Skip,
  Whole,
}

/** The 32-bit fields of a program's header. native/value/program.h explains them. */
export const enum ProgramField {
  NumberCapacity,
  CodeCapacity,
  DocumentCapacity,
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
  LibraryCopy,
  Status,
  Height,
  Structurals,
  Consumed,
  LineBreaks,
  KnownStrings,
  SkippedMuch,
  Length,
}

export const enum WalkFlag {
  Strict = 1,
  ContainerRoot = 2,
  WatchProtoKeys = 4,
}

export const NUMBER_MODES: readonly NumberMode[] = ['number', 'bigint', 'bigintString', 'string'];

/** A view of a program's instructions. */
export function codeOf(memory: ArrayBuffer, header: Uint32Array): Int32Array {
  const start = ProgramField.Length * 4 + header[ProgramField.NumberCapacity] * 8;
  return new Int32Array(memory, start, header[ProgramField.CodeCapacity]);
}

/** A view of the start and end offsets of a batch's documents, in pairs. */
export function documentsOf(memory: ArrayBuffer, header: Uint32Array): Uint32Array {
  const count = header[ProgramField.DocumentCapacity];
  return new Uint32Array(memory, memory.byteLength - count * 4, count);
}
