// Builds JS values from the instructions that the addon wrote. It never calls user code, so it cannot
// be re-entered, and one instance serves the thread.
import { arrayOf, doubleArray, integerArray, newStack } from './arrays.js';
import { Op, Rare } from './layout.js';
import { dictionaryOf, objectOf } from './objects.js';
import { Program } from './program.js';
import { earnCompileCredit, Shape } from './shape.js';

/**
 * A fast-mode object of an unknown shape costs a hidden class per key, which pays off only if the
 * shape recurs. So such keys spend credit, and recurring shapes earn it. With no credit left,
 * objects of unknown shapes are built in dictionary mode.
 */
const MAX_CREDIT = 8192;

/** A larger document's values are likely to live through a collection: see shape.ts. */
const LARGE_DOCUMENT_BYTES = 1 << 18;

/** The size of the cache of recurring strings: `kSlots` in native/value/shared_strings.h. */
const SHARED_STRINGS = 4096;
const CONSTANTS: unknown[] = [null, false, true].concat(Array<null>(SHARED_STRINGS).fill(null));
const NO_STRINGS: readonly string[] = [];

/** The addon returns strings by calling this, a few thousand at a time. See types/addon.d.ts. */
export function gather(this: unknown, ...strings: string[]): string[] {
  if (this === gather) return strings;
  (this as string[]).push(...strings);
  return this as string[];
}

/** Builds the values that a program leaves on the tape and refers to by index. */
export interface TapeValues {
  scalar(index: number): unknown;
}

export class Runner {
  readonly own = new Program();
  /** The program in use: `own`, or a larger one from the pool during a walk over a large text. */
  program = this.own;
  private strings = NO_STRINGS;
  private stringAt = 0;
  private numberAt = 0;
  /** The stack top and instruction index, through which `run` and the `rare` method share them. */
  private top = 0;
  private at = 0;
  private inLargeDocument = false;
  private readonly shapes: Shape[] = [];
  private credit = MAX_CREDIT;

  use(program: Program): void {
    if (program === this.program) return;
    program.continueFrom(this.program);
    this.program = program;
  }

  /**
   * Runs the program that the addon has just written for a source of `length` bytes, and returns
   * the stack. It is a new array each time: storing into a long-lived one measured far slower.
   */
  run(strings: string | string[], length: number, tape?: TapeValues): unknown[] {
    const { program, shapes } = this;
    const { code } = program;
    if (program.knownShapes !== shapes.length) shapes.length = 0;
    let block = typeof strings === 'string' ? strings : (this.strings = strings)[0];
    let wideBlock = '';
    this.stringAt = 1;
    this.numberAt = 0;
    const inLargeDocument = (this.inLargeDocument = length > LARGE_DOCUMENT_BYTES);
    earnCompileCredit();
    const stack = newStack(program.height);
    for (let at = 0, top = 0; ;) {
      const op = code[at++];
      const kind: Op = op & 7;
      let value: unknown;
      if (kind === Op.Text) {
        value = block.substring((op >> 3) & 0x3fff, op >> 17);
      } else if (kind === Op.Integer) {
        value = op >> 3;
      } else if (kind === Op.Constant) {
        value = CONSTANTS[op >> 3];
      } else if (kind === Op.Shape) {
        const shape = shapes[op >> 3];
        value = shape.make(stack, (top -= shape.size), inLargeDocument);
      } else if (kind === Op.Array) {
        value = arrayOf(stack, (top -= op >> 3), op >> 3);
      } else if (kind === Op.Double) {
        value = program.numbers[this.numberAt++];
      } else if (kind === Op.WideText) {
        value = wideBlock.substring((op >> 3) & 0x3fff, op >> 17);
      } else {
        const rare: Rare = (op >> 3) & 15;
        if (rare === Rare.End) break;
        if (rare <= Rare.NextWideBlock) {
          const next = this.strings[this.stringAt++];
          if (rare === Rare.NextBlock) block = next;
          else wideBlock = next;
          continue;
        }
        if (rare <= Rare.Doubles) {
          const first = this.numberAt;
          this.numberAt = first + (op >> 7);
          value =
            rare === Rare.Integers
              ? integerArray(program.numbers, first, op >> 7)
              : doubleArray(program.numbers, first, op >> 7);
        } else {
          this.top = top;
          this.at = at;
          value = this.rare(rare, op >> 7, stack, tape);
          ({ top, at } = this);
        }
      }
      stack[top++] = value;
    }
    if (typeof strings !== 'string') this.strings = NO_STRINGS;
    return stack;
  }

  private rare(op: Rare, count: number, stack: unknown[], tape?: TapeValues): unknown {
    const { program } = this;
    switch (op) {
      case Rare.OwnString:
        return this.strings[this.stringAt++];
      case Rare.NewConstant:
        CONSTANTS[count] = this.strings[this.stringAt++];
        program.confirmString();
        return CONSTANTS[count];
      case Rare.TapeString:
      case Rare.TapeNumber:
        return tape!.scalar(program.code[this.at++]);
      case Rare.BigInt64:
        return program.bigInts[this.numberAt++];
      case Rare.BigIntOfText:
        return BigInt(stack[--this.top] as string);
      default:
        return count === 0 ? {} : this.object(op, stack, (this.top -= count * 2), count);
    }
  }

  private object(op: Rare, stack: unknown[], at: number, count: number): object {
    if (op === Rare.NewShape) {
      const shape = new Shape(stack.slice(at + count, at + count * 2) as string[]);
      this.program.knownShapes = this.shapes.push(shape);
      this.credit = Math.min(Math.max(this.credit, 0) + count * 4, MAX_CREDIT);
      return shape.make(stack, at, this.inLargeDocument);
    }
    if (op === Rare.Dictionary || (count > 1 && this.credit <= 0))
      return dictionaryOf(stack, at, count);
    this.credit -= count;
    return objectOf(stack, at, count);
  }
}

let runner: Runner | undefined;

export function threadRunner(): Runner {
  return (runner ??= new Runner());
}
