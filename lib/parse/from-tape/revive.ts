// Applies a reviver as `JSON.parse` does, but without recursion. The reviver gets the source text of
// primitives: https://tc39.es/proposal-json-parse-with-source/
import type { Reviver } from '../../../types/options.js';
import { MAX_DEPTH } from '../../base/options.js';
import type { Document } from '../../document/document.js';
import type { Members } from '../program/objects.js';
import type { Folder } from './fold.js';

/** A value as parsed. If the reviver replaces it before its turn, it gets no source text. */
export interface Parsed {
  readonly value: unknown;
  /** The tape index of a primitive. */
  readonly index?: number;
  readonly children?: Parsed[] | Map<string, Parsed>;
}

interface Visit {
  readonly holder: object;
  readonly key: string;
  readonly value: unknown;
  readonly parsed: Parsed | undefined;
  /** An object's keys. `undefined` for an array, whose keys are its indexes. */
  readonly keys: string[] | undefined;
  readonly size: number;
  done: number;
}

/** Wraps `plain` so that it also records each value as a `Parsed`. */
export function recordingFolder(plain: Folder<unknown>): Folder<Parsed> {
  return {
    leaf: (index) => ({ value: plain.leaf(index), index }),
    array: (items) => ({ value: items.map((item) => item.value), children: items }),
    object: (entries) => ({
      value: plain.object(entries.map(([key, child]) => [key, child.value])),
      children: new Map(entries),
    }),
  };
}

function beginVisit(holder: object, key: string, original: Parsed | undefined): Visit {
  const value = (holder as Members)[key];
  const parsed = original && Object.is(original.value, value) ? original : undefined;
  // An object returned by a `numbers` function is a leaf: its properties are not visited.
  const hasChildren = Object(value) === value && parsed?.index === undefined;
  const keys = hasChildren && !Array.isArray(value) ? Object.keys(value as object) : undefined;
  const size = hasChildren ? (keys ?? (value as unknown[])).length : 0;
  return { holder, key, value, parsed, keys, size, done: 0 };
}

/** One pass of a reviver over a value, which can be run in slices. */
export class Revival {
  result: unknown;
  readonly #visits: Visit[];

  constructor(
    private readonly document: Document,
    root: Parsed,
    private readonly reviver: Reviver,
  ) {
    this.#visits = [beginVisit({ '': root.value }, '', root)];
  }

  /** Takes up to `steps` more steps. Returns true when `result` is complete. */
  advance(steps: number): boolean {
    const visits = this.#visits;
    for (; steps > 0; steps--) {
      const visit = visits[visits.length - 1];
      if (visit.done < visit.size) {
        if (visits.length > 2 * MAX_DEPTH)
          throw new RangeError('The reviver has made a value that contains itself.');
        const position = visit.done++;
        const key = visit.keys ? visit.keys[position] : String(position);
        const children = visit.parsed?.children;
        const child = Array.isArray(children) ? children[position] : children?.get(key);
        visits.push(beginVisit(visit.value as object, key, child));
        continue;
      }
      const { holder, key, parsed } = visits.pop()!;
      const context =
        parsed?.index === undefined ? {} : { source: this.document.textOf(parsed.index) };
      const value = this.reviver.call(holder, key, visit.value, context);
      if (visits.length === 0) {
        this.result = value;
        return true;
      }
      const property = { value, writable: true, enumerable: true, configurable: true };
      if (value === undefined) Reflect.deleteProperty(holder, key);
      else Reflect.defineProperty(holder, key, property);
    }
    return false;
  }
}
