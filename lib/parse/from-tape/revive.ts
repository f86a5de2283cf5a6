// Applies a reviver as `JSON.parse` does, but without recursion. The reviver gets the source text of
// primitives: https://tc39.es/proposal-json-parse-with-source/
import type { Reviver } from '../../../types/options.js';
import { MAX_DEPTH } from '../../base/options.js';
import type { Document } from '../../document/document.js';
import { checkHeapForBlock } from '../../memory/heap-guard.js';
import { dataProperty, type Members } from '../program/objects.js';
import type { Factory, OpenContainer } from './assembly.js';

const STEPS_PER_SLICE = 4096;
/** Peak heap bytes for each key: in `Object.keys`, and in a `Map` while it grows. */
const HEAP_PER_LISTED_KEY = 64;
const HEAP_PER_MAPPED_KEY = 84;

/** A value as parsed. If the reviver replaces it before its turn, it gets no source text. */
interface Parsed {
  readonly value: unknown;
  /** Its key in the parent object. */
  key: string;
  /** The tape index of a primitive. */
  readonly index?: number;
  /** In the order of the text. */
  readonly children?: Parsed[];
}

interface Visit {
  readonly holder: object;
  readonly key: string;
  readonly value: unknown;
  readonly parsed: Parsed | undefined;
  /** An object's keys. `undefined` for an array, whose keys are its indexes. */
  readonly keys: string[] | undefined;
  /** What was parsed for each key or index. */
  readonly children: (Parsed | undefined)[] | undefined;
  readonly size: number;
  done: number;
}

/** Wraps `plain` so that it also records each value as a `Parsed`. */
export function recordingFactory(plain: Factory<unknown>): Factory<Parsed> {
  return {
    scalar: (index) => ({ value: plain.scalar(index), key: '', index }),
    open(index): OpenContainer<Parsed> {
      const container = plain.open(index);
      const children: Parsed[] = [];
      return {
        isObject: container.isObject,
        add(key, child) {
          container.add(key, child.value);
          child.key = key;
          children.push(child);
        },
        finish: () => ({ value: container.finish(), key: '', children }),
      };
    },
  };
}

/** The orders differ only for index keys, repeated or removed keys, or a reviver's changes. */
function inOrderOf(keys: string[], members: Parsed[]): (Parsed | undefined)[] {
  if (keys.length === members.length && keys.every((key, i) => key === members[i].key))
    return members;
  checkHeapForBlock(members.length * HEAP_PER_MAPPED_KEY);
  const byKey = new Map<string, Parsed>();
  for (const member of members) byKey.set(member.key, member);
  return keys.map((key) => byKey.get(key));
}

function beginVisit(holder: object, key: string, original: Parsed | undefined): Visit {
  const value = (holder as Members)[key];
  const parsed = original && Object.is(original.value, value) ? original : undefined;
  // An object returned by a `numbers` function is a leaf: its properties are not visited.
  const hasChildren = Object(value) === value && parsed?.index === undefined;
  const isObject = hasChildren && !Array.isArray(value);
  const members = parsed?.children;
  if (isObject && members) checkHeapForBlock(members.length * HEAP_PER_LISTED_KEY);
  const keys = isObject ? Object.keys(value as object) : undefined;
  const children = keys && members ? inOrderOf(keys, members) : members;
  const size = hasChildren ? (keys ?? (value as unknown[])).length : 0;
  return { holder, key, value, parsed, keys, children, size, done: 0 };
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
      visits.push(beginVisit(visit.value as object, key, visit.children?.[position]));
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
