// Runs the programs of the native build pass. No caller's code runs in here, so one runner serves a
// whole thread.
import type { NumberMode } from '../../types/options.js';
import type { Document } from '../document/document.js';
import { addon } from '../native/addon.js';
import { Status } from '../native/protocol.js';
import type { Arena } from '../tape/arena.js';
import { stringAt } from '../tape/tape.js';
import { Blanks } from './blanks.js';
import { buildNumber, numbersInProgram } from './numbers.js';
import {
  defineMember,
  finishDictionary,
  setMember,
  startDictionary,
  type Members,
} from './objects.js';
import { Op, Program, Rare } from './program.js';
import { Shape, WIDEST_BY_ASSIGNMENT, type ValueSource } from './shape.js';

/**
 * A fast object of an unknown shape costs V8 a hidden class for each key, which pays only if the
 * shape comes again. Such keys spend credit, shapes that do come again earn it, and without credit
 * an object's first sight is a dictionary.
 */
const MOST_CREDIT = 8192;

/** The values of a document of more bytes than this are likely to see a collection. */
const BULK = 1 << 18;

const CONSTANTS = [null, false, true];
const NO_STRINGS: readonly string[] = [];

const gather = (...strings: string[]): string[] => strings;

export class Runner implements ValueSource {
  inBulk = false;
  serial = 0;
  private readonly program = new Program();
  private readonly code = this.program.code;
  private readonly doubles = this.program.doubles;
  private at = 0;
  private block = '';
  private wideBlock = '';
  private doubleAt = 0;
  private strings = NO_STRINGS;
  private stringAt = 0;
  private document: Document | undefined = undefined;
  private numbers: NumberMode = 'number';
  private shapes: Shape[] = [];
  /** Set while a program is under way. If it never ends, shapes may be known to one side only. */
  private unfinished = false;
  private credit = MOST_CREDIT;
  private readonly anyItems = new Blanks<unknown>([null]);
  private readonly doubleItems = new Blanks([0.5]);
  private readonly integerItems = new Blanks([0]);

  /**
   * Loads the program for the entries in `[from, to)`. False if they are nested too deeply. With
   * their number as `items`, the program makes one array of them.
   */
  load(document: Document, from: number, to: number, numbers: NumberMode, items = 0): boolean {
    const { memory } = document.tape;
    this.inBulk = document.length > BULK;
    this.program.setRun(from, to, items);
    this.program.prepare(numbersInProgram(numbers), this.unfinished);
    this.unfinished = true;
    return this.begin(addon.program(memory, this.program.memory, gather), document, numbers);
  }

  /**
   * Parses into the arena and loads the program for the root, in one native call. The text is
   * short, so the program reads the tape, and needs `document`, only for exact numbers.
   */
  parseAndLoad(
    bytes: Uint8Array,
    arena: Arena,
    document: Document | undefined,
    numbers: NumberMode,
  ): boolean {
    const { unfinished } = this;
    this.inBulk = false;
    this.program.prepare(numbersInProgram(numbers), unfinished);
    this.unfinished = true;
    const strings = addon.parseToProgram(bytes, arena.memory, this.program.memory, gather);
    if (strings !== undefined || arena.status === Status.Ok)
      return this.begin(strings, document, numbers);
    this.unfinished = unfinished;
    return false;
  }

  /** Called once the program's last value has been taken. */
  finish(): void {
    this.unfinished = false;
    this.document = undefined;
    if (this.strings !== NO_STRINGS) this.strings = NO_STRINGS;
  }

  text(): unknown {
    const op = this.code[this.at];
    if ((op & 7) !== Op.Text) return this.next();
    this.at++;
    return this.block.substring((op >> 3) & 0x3fff, op >> 17);
  }

  integer(): unknown {
    const op = this.code[this.at];
    if ((op & 7) !== Op.Integer) return this.next();
    this.at++;
    return op >> 3;
  }

  /** Makes the program's next value. */
  next(): unknown {
    const op = this.code[this.at++];
    switch (op & 7) {
      case Op.Text:
        return this.block.substring((op >> 3) & 0x3fff, op >> 17);
      case Op.Integer:
        return op >> 3;
      case Op.Constant:
        return CONSTANTS[op >> 3];
      case Op.Shape: {
        const shape = this.shapes[op >> 3];
        return shape.maker === undefined ? shape.makePlainly(this) : shape.maker(this);
      }
      case Op.Array:
        return this.array(op >> 3);
      case Op.Double:
        return this.doubles[this.doubleAt++];
      case Op.WideText:
        return this.wideBlock.substring((op >> 3) & 0x3fff, op >> 17);
      default:
        return this.rare((op >> 3) & 15, op >> 7);
    }
  }

  private begin(
    strings: string | string[] | undefined,
    document: Document | undefined,
    numbers: NumberMode,
  ): boolean {
    if (strings === undefined) {
      this.program.checkMemory();
      return false;
    }
    if (this.program.forgotShapes) this.shapes = [];
    if (typeof strings === 'string') this.block = strings;
    else this.block = (this.strings = strings)[0];
    this.at = this.doubleAt = 0;
    this.stringAt = 1;
    this.serial = (this.serial + 1) & 0xffffff;
    this.document = document;
    this.numbers = numbers;
    return true;
  }

  private rare(op: Rare, count: number): unknown {
    switch (op) {
      case Rare.NextBlock:
        this.block = this.strings[this.stringAt++];
        return this.next();
      case Rare.NextWideBlock:
        this.wideBlock = this.strings[this.stringAt++];
        return this.next();
      case Rare.OwnString:
        return this.strings[this.stringAt++];
      case Rare.TapeString:
        return stringAt(this.document!.tape, this.code[this.at++]);
      case Rare.TapeNumber:
        return buildNumber(this.document!, this.code[this.at++], this.numbers);
      case Rare.Integer32:
        return this.code[this.at++];
      case Rare.Doubles:
        return this.doubleArray(count);
      case Rare.Integers:
        return this.integerArray(count);
      case Rare.Dictionary:
        return count === 0 ? {} : this.dictionary(count);
      case Rare.Members:
        return this.members(count);
      case Rare.NewShape:
        return this.newShape(count);
    }
  }

  private array(count: number): unknown[] {
    if (count === 0) return [];
    const items = this.anyItems.make(count);
    for (let i = 0; i < count; i++) items[i] = this.next();
    return items;
  }

  // The next two are alike on purpose: V8 learns one kind of array for each place in the code.
  private doubleArray(count: number): number[] {
    const { doubles, doubleAt: at } = this;
    this.doubleAt = at + count;
    const items = this.doubleItems.make(count);
    for (let i = 0; i < count; i++) items[i] = doubles[at + i];
    return items;
  }

  private integerArray(count: number): number[] {
    const { code, at } = this;
    this.at = at + count;
    const items = this.integerItems.make(count);
    for (let i = 0; i < count; i++) items[i] = code[at + i];
    return items;
  }

  private members(count: number): Members {
    const values = this.array(count);
    if (count > 1 && this.credit <= 0) {
      const dictionary = startDictionary();
      for (let i = 0; i < count; i++) dictionary[this.next() as string] = values[i];
      return finishDictionary(dictionary);
    }
    this.credit -= count;
    const object = {};
    for (let i = 0; i < count; i++) {
      const key = this.next() as string;
      if (i < WIDEST_BY_ASSIGNMENT) setMember(object, key, values[i]);
      else defineMember(object, key, values[i]);
    }
    return object;
  }

  private dictionary(count: number): Members {
    const dictionary = startDictionary();
    for (let i = 0; i < count; i++) dictionary[this.next() as string] = this.next();
    return finishDictionary(dictionary);
  }

  private newShape(count: number): Members {
    const values = this.array(count);
    const shape = new Shape(this.array(count) as string[]);
    this.shapes.push(shape);
    this.credit = Math.min(Math.max(this.credit, 0) + count * 4, MOST_CREDIT);
    let taken = 0;
    return shape.makePlainly({
      inBulk: this.inBulk,
      serial: this.serial,
      next: () => values[taken++],
    });
  }
}

let runner: Runner | undefined;

export function threadRunner(): Runner {
  return (runner ??= new Runner());
}
