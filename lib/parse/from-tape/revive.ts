// Applies a reviver as `JSON.parse` does, but without recursion. The reviver gets the source text of
// primitives: https://tc39.es/proposal-json-parse-with-source/
import type { Reviver } from '../../../types/options.js';
import { MAX_DEPTH } from '../../base/options.js';
import type { Document } from '../../document/document.js';
import { dataProperty, type Members } from '../program/objects.js';
import type { Factory, OpenContainer } from './assembly.js';

const STEPS_PER_SLICE = 4096;

/** A value as parsed. If the reviver replaces it before its turn, it gets no source text. */
interface Parsed {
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
export function recordingFactory(plain: Factory<unknown>): Factory<Parsed> {
  return {
    scalar: (index) => ({ value: plain.scalar(index), index }),
    open(index): OpenContainer<Parsed> {
      const container = plain.open(index);
      const children: Parsed['children'] = container.isObject ? new Map() : [];
      return {
        isObject: container.isObject,
        add(key, child) {
          container.add(key, child.value);
          if (Array.isArray(children)) children.push(child);
          else children.set(key, child);
        },
        finish: () => ({ value: container.finish(), children }),
      };
    },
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

/** Yields between short slices of the work. */
export function* revive(
  document: Document,
  root: Parsed,
  reviver: Reviver,
): Generator<void, unknown> {
  const visits = [beginVisit({ '': root.value }, '', root)];
  for (let steps = 1; ; steps++) {
    if (steps % STEPS_PER_SLICE === 0) yield;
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
    const context = parsed?.index === undefined ? {} : { source: document.textOf(parsed.index) };
    const value = reviver.call(holder, key, visit.value, context);
    if (visits.length === 0) return value;
    if (value === undefined) Reflect.deleteProperty(holder, key);
    else Reflect.defineProperty(holder, key, dataProperty(value));
  }
}
