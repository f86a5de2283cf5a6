// Builds a value of any size and depth from a tape: children first, without recursion, and in slices.
import type { Document } from '../../document/document.js';
import { isContainer, isEnd, step, stringAt, tagAt } from '../../tape/tape.js';
import { HeapGuard } from './limits.js';

const WORDS_PER_SLICE = 4096;
/** At most this many runs are joined at once, because each is an argument to `concat`. */
const MAX_CONCAT_PARTS = 1024;

/**
 * An array or object under construction. Deep nesting keeps one alive per level for the garbage
 * collector to copy, so it should allocate nothing before its first child.
 */
export interface OpenContainer<T> {
  readonly isObject: boolean;
  add(key: string, value: T): void;
  finish(): T;
}

/** Decides what the tape entry at `index` becomes. */
export interface Factory<T> {
  scalar(index: number): T;
  open(index: number): OpenContainer<T>;
  /** May add a run: several children at once, from `index` on. Returns the index after them. */
  addRun?(open: OpenContainer<unknown>, index: number, end: number, heapGuard: HeapGuard): number;
}

export class OpenArray implements OpenContainer<unknown> {
  readonly isObject = false;
  /** The items, in one array per run. Concatenating measured faster than growing one array. */
  private last: unknown[] | undefined = undefined;
  private earlier: unknown[][] | undefined = undefined;

  add(_key: string, value: unknown): void {
    (this.last ??= []).push(value);
  }

  addRun(items: unknown[]): void {
    if (this.earlier?.length === MAX_CONCAT_PARTS) this.earlier = [this.finish()];
    else if (this.last) (this.earlier ??= []).push(this.last);
    this.last = items;
  }

  finish(): unknown[] {
    const { earlier, last = [] } = this;
    return earlier ? earlier[0].concat(...earlier.slice(1), last) : last;
  }
}

/** Builds the sibling values in `[index, end)`. Yields between short slices of the work. */
export function* assembleRange<T>(
  document: Document,
  index: number,
  end: number,
  factory: Factory<T>,
): Generator<void, T[]> {
  const values = new OpenArray();
  let container: OpenContainer<unknown> = values;
  const heapGuard = new HeapGuard(document);
  // The containers around the current one, and the key under which each will get its open child.
  const parents: OpenContainer<unknown>[] = [];
  const keys: string[] = [];
  for (let pauseAt = index + WORDS_PER_SLICE; index < end;) {
    const afterRun = factory.addRun?.(container, index, end, heapGuard) ?? index;
    if (afterRun > index || index >= pauseAt) {
      index = afterRun;
      pauseAt = index + WORDS_PER_SLICE;
      yield;
      continue;
    }
    // Read on each step: a callback that parses may evict an owned document, which moves its tape.
    const { tape } = document;
    if (isEnd(tagAt(tape, index))) {
      heapGuard.expect(index, ++index);
      const value = container.finish();
      container = parents.pop()!;
      container.add(keys.pop()!, value);
      continue;
    }
    const child = container.isObject ? index + 1 : index;
    heapGuard.expect(index, child + 1);
    const key = container.isObject ? stringAt(tape, index) : '';
    index = step(tape, child);
    if (isContainer(tagAt(tape, child))) {
      heapGuard.checkSize(child);
      parents.push(container);
      keys.push(key);
      container = factory.open(child);
    } else {
      container.add(key, factory.scalar(child));
    }
  }
  return values.finish() as T[];
}
