// Builds a value of any size out of programs of bounded size. Containers that are too large for one
// program are made here, and are filled run by run.
import type { NumberMode } from '../../types/options.js';
import type { Document } from '../document/document.js';
import { countAt, endOf, skip, stringAt, Tag, tagAt, tapeLength } from '../tape/tape.js';
import { fold, plainFolder } from './fold.js';
import { HeapWatch } from './limits.js';
import { numbersInProgram } from './numbers.js';
import { finishDictionary, setMember, startDictionary, type Members } from './objects.js';
import { Run } from './program.js';
import { DICTIONARY_SIZE, threadRunner } from './runner.js';

/** About how many source bytes one program covers, so that long strings make shorter runs. */
const RUN_BYTES = 1 << 19;

const enum Kind {
  Array,
  Object,
  Dictionary,
}

interface Open {
  readonly kind: Kind;
  readonly target: unknown[] | Members;
  readonly end: number;
  index: number;
}

function add({ kind, target }: Open, key: string, value: unknown): void {
  if (kind === Kind.Array) (target as unknown[]).push(value);
  else if (kind === Kind.Dictionary) (target as Members)[key] = value;
  else setMember(target as Members, key, value);
}

export class Assembly {
  readonly #root: unknown[] = [];
  readonly #open: Open[];
  readonly #watch: HeapWatch;
  readonly #runWords: number;

  constructor(
    private readonly document: Document,
    index: number,
    end: number,
    private readonly numbers: NumberMode,
  ) {
    const { tape } = document;
    this.#open = [{ kind: Kind.Array, target: this.#root, index, end }];
    this.#watch = new HeapWatch(document);
    const wordsPerByte = tapeLength(tape) / document.length;
    this.#runWords = Math.max(3, Math.min(Run.Words, Math.ceil(RUN_BYTES * wordsPerByte)));
  }

  /** The values that stand side by side from `index` up to `end`. */
  get values(): unknown[] {
    return this.#root;
  }

  /** Builds at most one run. True once all the values are there. */
  advance(): boolean {
    const open = this.#open[this.#open.length - 1];
    if (open.index < open.end) {
      this.#fill(open);
      return false;
    }
    if (open.kind === Kind.Dictionary) finishDictionary(open.target as Members);
    this.#open.pop();
    return this.#open.length === 0;
  }

  #fill(open: Open): void {
    const { tape } = this.document;
    const keyWords = open.kind === Kind.Array ? 0 : 1;
    const from = open.index;
    let count = 0;
    for (; open.index < open.end; count++) {
      const behind = skip(tape, open.index + keyWords);
      if (behind - from > this.#runWords) break;
      open.index = behind;
    }
    if (count > 0) return this.#run(open, from, count);

    const child = from + keyWords;
    const opened = this.#start(child);
    open.index = opened.end + 1;
    add(open, keyWords ? stringAt(tape, from) : '', opened.target);
    this.#open.push(opened);
  }

  #start(container: number): Open {
    const { tape } = this.document;
    this.#watch.checkSize(container);
    const index = container + 1;
    const end = endOf(tape, container);
    if (tagAt(tape, container) === Tag.Array) return { kind: Kind.Array, target: [], index, end };
    return countAt(tape, container) < DICTIONARY_SIZE
      ? { kind: Kind.Object, target: {}, index, end }
      : { kind: Kind.Dictionary, target: startDictionary(), index, end };
  }

  #run(open: Open, from: number, count: number): void {
    const { document } = this;
    const { tape } = document;
    const keyed = open.kind !== Kind.Array;
    this.#watch.expect(from, open.index);
    const runner = threadRunner();
    if (runner.load(document, from, open.index, numbersInProgram(this.numbers))) {
      const items = open.target as unknown[];
      for (let i = 0; i < count; i++) {
        if (keyed) add(open, runner.next() as string, runner.next());
        else items.push(runner.next());
      }
      return runner.finish();
    }
    const folder = plainFolder(document, this.numbers);
    for (let i = from; i < open.index; i = skip(tape, i)) {
      add(open, keyed ? stringAt(tape, i++) : '', fold(document, i, folder));
    }
  }
}
