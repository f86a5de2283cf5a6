// Builds a value bottom-up from the tape, without recursion or the addon. This is the slow path for
// callbacks, for removing keys, and for very deep nesting.
import type { NumberMode } from '../../../types/options.js';
import type { Document } from '../../document/document.js';
import { isContainer, isEnd, isNumber, step, stringAt, Tag, tagAt } from '../../tape/tape.js';
import { holdsPrototype, setMember, type Members } from '../program/objects.js';
import { HeapGuard } from './limits.js';
import { buildNumber } from './numbers.js';

export interface Folder<T> {
  leaf(index: number): T;
  array(items: T[]): T;
  object(entries: [string, T][]): T;
}

interface OpenContainer<T> {
  readonly items: T[] | undefined;
  readonly entries: [string, T][] | undefined;
  key: string | undefined;
}

/** Builds one value through a `Folder`, children first. It can pause between tape entries. */
export class Fold<T> {
  result: T | undefined;
  readonly #open: OpenContainer<T>[] = [];
  readonly #heapGuard: HeapGuard;

  constructor(
    private readonly document: Document,
    private index: number,
    private readonly folder: Folder<T>,
  ) {
    this.#heapGuard = new HeapGuard(document);
  }

  /** Reads about `words` more tape words. Returns true when `result` is complete. */
  advance(words: number): boolean {
    const { document, folder } = this;
    const open = this.#open;
    for (const stop = this.index + words; this.index < stop;) {
      // Read on each step: a callback that parses may evict an owned document, which moves its tape.
      const { tape } = document;
      const { index } = this;
      const tag = tagAt(tape, index);
      this.index = step(tape, index);
      this.#heapGuard.expect(index, this.index);
      let parent = open.at(-1);
      if (isContainer(tag)) {
        this.#heapGuard.checkSize(index);
        open.push({
          items: tag === Tag.Array ? [] : undefined,
          entries: tag === Tag.Object ? [] : undefined,
          key: undefined,
        });
        continue;
      }
      let value: T;
      if (isEnd(tag)) {
        const { items, entries } = open.pop()!;
        value = items ? folder.array(items) : folder.object(entries!);
        parent = open.at(-1);
      } else if (parent?.entries && parent.key === undefined) {
        parent.key = stringAt(tape, index);
        continue;
      } else {
        value = folder.leaf(index);
      }
      if (!parent) {
        this.result = value;
        return true;
      }
      parent.items?.push(value);
      parent.entries?.push([parent.key!, value]);
      parent.key = undefined;
    }
    return false;
  }
}

export function fold<T>(document: Document, index: number, folder: Folder<T>): T {
  const whole = new Fold(document, index, folder);
  whole.advance(Infinity);
  return whole.result as T;
}

export function scalarAt(document: Document, index: number, numbers: NumberMode): unknown {
  const tag = tagAt(document.tape, index);
  if (tag === Tag.String) return stringAt(document.tape, index);
  if (isNumber(tag)) return buildNumber(document, index, numbers);
  return tag === Tag.Null ? null : tag === Tag.True;
}

/** Builds the same values as `JSON.parse`, and applies the document's `protoKeys`. */
export function plainFolder(document: Document, numbers: NumberMode): Folder<unknown> {
  const remove = document.settings.protoKeys === 'remove';
  return {
    leaf: (index) => scalarAt(document, index, numbers),
    array: (items) => items,
    object(entries) {
      const object: Members = {};
      for (const [key, value] of entries) {
        if (remove && key === '__proto__') continue;
        if (remove && key === 'constructor' && holdsPrototype(value)) delete object[key];
        else setMember(object, key, value, entries.length);
      }
      return object;
    },
  };
}
