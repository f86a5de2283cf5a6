// Builds a value of any size from programs of bounded size. A container that is too large for one
// program is created here and filled in runs: consecutive children that one program builds.
import type { NumberMode } from '../../../types/options.js';
import { addon } from '../../addon/load.js';
import type { Document } from '../../document/document.js';
import { countAt, endOf, skip, stringAt, Tag, tagAt, tapeLength } from '../../tape/tape.js';
import { ProgramLimit } from '../program/layout.js';
import {
  finishDictionary,
  setInDictionary,
  setMember,
  startDictionary,
  type Members,
} from '../program/objects.js';
import { gather, threadRunner, type TapeValues } from '../program/runner.js';
import { fold, plainFolder } from './fold.js';
import { HeapGuard } from './limits.js';
import { buildNumber } from './numbers.js';

/** About how many source bytes one run covers, so that runs of long strings stay small too. */
const RUN_BYTES = 1 << 19;
/** With this many members, `JSON.parse` makes a dictionary-mode object (V8's `kMapCacheSize`). */
const MIN_DICTIONARY_MEMBERS = 128;
/** At most this many runs are joined at once, because each is an argument to `concat`. */
const MAX_CONCAT_PARTS = 1024;

const enum Kind {
  Array,
  Object,
  Dictionary,
}

/**
 * A container under construction; `index` is its next child on the tape. Deep nesting keeps one
 * alive per level for the garbage collector to copy, so it allocates nothing before its first child.
 */
class OpenContainer {
  /** An array's items, one array per run. Concatenating measured faster than growing one array. */
  private parts: unknown[][] | undefined = undefined;
  private members: Members | undefined = undefined;

  constructor(
    readonly kind: Kind,
    readonly key: string,
    public index: number,
    readonly end: number,
    /** How many members an object will have. */
    private readonly size = 0,
  ) {}

  add(key: string, value: unknown): void {
    if (this.kind === Kind.Array) this.addItems([value]);
    else if (this.kind === Kind.Object) setMember((this.members ??= {}), key, value, this.size);
    else setInDictionary((this.members ??= startDictionary()), key, value, this.size);
  }

  addItems(items: unknown[]): void {
    if (!this.parts) this.parts = [items];
    else if (this.parts.push(items) === MAX_CONCAT_PARTS) this.parts = [this.items()];
  }

  items(): unknown[] {
    const { parts } = this;
    if (!parts) return [];
    return parts.length === 1 ? parts[0] : parts[0].concat(...parts.slice(1));
  }

  finish(): unknown {
    if (this.kind === Kind.Array) return this.items();
    if (!this.members) return {};
    return this.kind === Kind.Dictionary ? finishDictionary(this.members) : this.members;
  }
}

export class Assembly {
  readonly #open: OpenContainer[];
  readonly #heapGuard: HeapGuard;
  readonly #runWords: number;

  constructor(
    private readonly document: Document,
    index: number,
    end: number,
    private readonly numbers: NumberMode,
  ) {
    const { tape } = document;
    this.#open = [new OpenContainer(Kind.Array, '', index, end)];
    this.#heapGuard = new HeapGuard(document);
    const wordsPerByte = tapeLength(tape) / document.length;
    this.#runWords = Math.max(3, Math.min(ProgramLimit.Words, Math.ceil(RUN_BYTES * wordsPerByte)));
  }

  /** The sibling values in `[index, end)`, once `advance` has returned true. */
  get values(): unknown[] {
    return this.#open[0].items();
  }

  /** Builds at most one run. Returns true when all the values are complete. */
  advance(): boolean {
    const opens = this.#open;
    const open = opens[opens.length - 1];
    if (open.index < open.end) {
      this.#fill(open);
    } else if (opens.length === 1) {
      return true;
    } else {
      opens.pop();
      opens[opens.length - 1].add(open.key, open.finish());
    }
    return false;
  }

  /** Builds as many children as fit in one run, or descends into a child that is too large. */
  #fill(open: OpenContainer): void {
    const { tape } = this.document;
    const keyWords = open.kind === Kind.Array ? 0 : 1;
    const from = open.index;
    const limit = Math.min(open.end, from + this.#runWords);
    let count = 0;
    let to = from;
    for (let next; to < limit && (next = skip(tape, to + keyWords)) <= limit; to = next) count++;
    if (count > 0) {
      open.index = to;
      return this.#run(open, from, count);
    }
    const child = this.#start(from + keyWords, keyWords ? stringAt(tape, from) : '');
    open.index = child.end + 1;
    this.#open.push(child);
  }

  #start(container: number, key: string): OpenContainer {
    const { tape } = this.document;
    this.#heapGuard.checkSize(container);
    const size = countAt(tape, container);
    const objectKind = size < MIN_DICTIONARY_MEMBERS ? Kind.Object : Kind.Dictionary;
    const kind = tagAt(tape, container) === Tag.Array ? Kind.Array : objectKind;
    return new OpenContainer(kind, key, container + 1, endOf(tape, container), size);
  }

  #run(open: OpenContainer, from: number, count: number): void {
    const { document } = this;
    const { tape } = document;
    const keyed = open.kind !== Kind.Array;
    this.#heapGuard.expect(from, open.index);
    const built = runTapeProgram(document, from, open.index, this.numbers, !keyed);
    if (built) {
      if (keyed) for (let i = 0; i < count * 2; i += 2) open.add(built[i] as string, built[i + 1]);
      else open.addItems(built[0] as unknown[]);
      return;
    }
    // The run is nested too deeply for a program.
    const folder = plainFolder(document, this.numbers);
    const items: unknown[] = [];
    for (let i = from; i < open.index; i = skip(tape, i)) {
      if (keyed) open.add(stringAt(tape, i++), fold(document, i, folder));
      else items.push(fold(document, i, folder));
    }
    if (!keyed) open.addItems(items);
  }
}

// Builds values from a range of a tape, through one program.

class DocumentValues implements TapeValues {
  constructor(
    private readonly document: Document,
    private readonly numbers: NumberMode,
  ) {}

  string(index: number): string {
    return stringAt(this.document.tape, index);
  }

  number(index: number): unknown {
    return buildNumber(this.document, index, this.numbers);
  }
}

/**
 * Builds the values in `[from, to)`; a key counts as a string value. The result begins with them,
 * or with `asArray` with one array of them. Returns `undefined` if they are nested too deeply.
 */
export function runTapeProgram(
  document: Document,
  from: number,
  to: number,
  numbers: NumberMode,
  asArray = false,
): unknown[] | undefined {
  const runner = threadRunner();
  const { program } = runner;
  program.setRange(from, to, asArray ? 1 : 0, numbers);
  const strings = addon.program(document.tape.memory, program.memory, gather);
  if (strings === undefined) return void program.checkMemory();
  return runner.run(strings, document.length, new DocumentValues(document, numbers));
}
