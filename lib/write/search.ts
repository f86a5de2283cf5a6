// Finds the async iterables and elements inside a value. waiting-values.ts explains why.
import { types } from '../base/host.js';

/**
 * Reading property descriptors runs no getter, but measured as slow as writing the value. After this
 * many members with no getter among them, the search reads members directly, in a tenth of the time.
 */
const MEMBERS_BEFORE_FAST_PATH = 4096;
/** The fast path is recursive and tracks no cycles, so it bails out of a larger or deeper subtree. */
const MAX_FAST_MEMBERS = 4096;
const MAX_FAST_DEPTH = 32;
/** A subtree with fewer members than this is cheaper to scan again than to mark as visited. */
const MIN_MARKED_MEMBERS = 256;
/** V8's limit for the size of a `Set`. */
const MAX_VISITED = 2 ** 24;
/** A longer array may have billions of holes, so it is read with `Object.values`, not by index. */
const MAX_INDEXED_LENGTH = 1 << 25;

const { isMap, isProxy, isSet } = types;

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null;

/** The value of a data property. It runs no getter and no proxy trap. */
export function storedValue(holder: object, key: string | number): unknown {
  return isProxy(holder) ? undefined : Object.getOwnPropertyDescriptor(holder, key)?.value;
}

/** The callbacks of a search. The same object may be reported more than once. */
export interface Finder {
  source(source: AsyncIterable<unknown>): void;
  /** Called for other iterable objects, such as elements. */
  iterable?(iterable: object): void;
}

/** Reuse one instance for many rows, so that they count together toward enabling the fast path. */
export class Search {
  private readonly pending: object[] = [];
  /** The fast path is tried at 0 or more. Members read slowly add to it; a bail-out subtracts. */
  private credit = -MEMBERS_BEFORE_FAST_PATH;

  constructor(private readonly finder: Finder) {}

  run(root: object): void {
    const { pending } = this;
    let visited: Set<object> | undefined;
    for (let value: object | undefined = root; value; value = pending.pop()) {
      if (visited?.has(value)) continue;
      const queued = pending.length;
      const scanned = this.credit < 0 ? -1 : this.tryFastPath(value);
      const members = scanned < 0 ? this.expand(value) : scanned;
      // Only a value that has queued others can be part of a cycle.
      if (pending.length === queued && members < MIN_MARKED_MEMBERS) continue;
      if ((visited ??= new Set()).add(value).size === MAX_VISITED) pending.length = 0;
    }
  }

  /** The slow path: queues the children of one value, and returns their number. */
  private expand(value: object): number {
    if (isProxy(value)) return 0;
    if (Array.isArray(value))
      return this.queueItems(value.length > MAX_INDEXED_LENGTH ? Object.values(value) : value);
    if (Symbol.asyncIterator in value) {
      this.finder.source(value as AsyncIterable<unknown>);
      return 0;
    }
    if (Symbol.iterator in value) {
      if (ArrayBuffer.isView(value) || types.isStringObject(value)) return 0;
      // A replacer or a `toJSON` may write what these hold.
      if (isMap(value) || isSet(value)) return this.queueItems([...value.values()]);
      this.finder.iterable?.(value);
    }
    const keys = Object.keys(value);
    this.credit += keys.length;
    for (const key of keys) {
      const member = Object.getOwnPropertyDescriptor(value, key);
      if (member?.get) this.credit = -MEMBERS_BEFORE_FAST_PATH;
      else if (isObject(member?.value)) this.pending.push(member.value);
    }
    return keys.length;
  }

  private queueItems(items: readonly unknown[]): number {
    this.credit++;
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      if (isObject(item)) this.pending.push(item);
    }
    return items.length;
  }

  /** The number of members in the subtree, or -1 if it bails out. */
  private tryFastPath(value: object): number {
    let left = -1;
    try {
      if (!Array.isArray(value) && Symbol.iterator in value) return -1;
      left = this.scan(value, MAX_FAST_MEMBERS, MAX_FAST_DEPTH);
    } catch {
      // A getter has thrown. The writer reports that when it reaches the getter.
    }
    if (left >= 0) return MAX_FAST_MEMBERS - left;
    this.credit -= MAX_FAST_MEMBERS;
    return -1;
  }

  /** Searches a whole subtree. Returns how many more members may be read, or less than 0 to bail out. */
  private scan(value: object, left: number, depth: number): number {
    if (depth === 0) return -1;
    if (Array.isArray(value)) {
      left -= value.length;
      for (let i = 0; i < value.length && left >= 0; i++) {
        const item: unknown = value[i];
        if (isObject(item)) left = this.scan(item, left, depth - 1);
      }
    } else if (Symbol.asyncIterator in value) {
      this.finder.source(value as AsyncIterable<unknown>);
    } else if (Symbol.iterator in value) {
      this.pending.push(value);
    } else {
      for (const key in value) {
        if (--left < 0) break;
        const member = (value as Record<string, unknown>)[key];
        if (isObject(member)) left = this.scan(member, left, depth - 1);
      }
    }
    return left;
  }
}

/** Searches everything reachable from `root`, but not inside an async iterable. */
export function search(root: unknown, finder: Finder): void {
  if (isObject(root)) new Search(finder).run(root);
}
