// V8 aborts the process when its heap is full, or an array too long. These checks fail before that.
import { JsonError, outOfMemory } from './errors.js';
import { grouped } from './wording.js';

/** Shares of the limit: from the first on garbage is collected, and the second must then do. */
const CROWDED = 0.88;
const FULL = 0.8;

/** An array that grows past about 112 million items is fatal. */
export const MOST_ITEMS = 100_000_000;
/** What an array takes for each item, while it grows. */
const HEAP_PER_ITEM = 20;
/** Work on fewer bytes, or children, than this is never refused. */
const LEAST_WATCHED = 1 << 17;
/** The heap is looked at whenever about so many more bytes are due. */
const BETWEEN_LOOKS = 1 << 20;

let limit: number | undefined;

/** The old generation's limit. V8 reports only its sum with the young generation's. */
function oldGenerationLimit(): number {
  const total = process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit;
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  const { resourceLimits } = process.getBuiltinModule('node:worker_threads');
  const megabytes = Number(given) || resourceLimits?.maxOldGenerationSizeMb;
  return Math.min(total, megabytes ? megabytes * 2 ** 20 : total * 0.95);
}

export function heapHasRoom(bytes: number, share = CROWDED): boolean {
  // Bun's heap has no such limit.
  if (process.versions.bun) return true;
  const used = process.getBuiltinModule('node:v8').getHeapStatistics().used_heap_size;
  return used + bytes <= (limit ??= oldGenerationLimit()) * share;
}

let collect: (() => void) | undefined;

/** V8 hands out its collector only to a context that is made while the flag is set. */
function borrowCollector(): () => void {
  if (globalThis.gc) return () => void globalThis.gc?.();
  const v8 = process.getBuiltinModule('node:v8');
  v8.setFlagsFromString('--expose-gc');
  const collector = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
  v8.setFlagsFromString('--no-expose-gc');
  return collector;
}

/** Throws unless the heap has room for `bytes` more, once its garbage is gone. */
function checkHeap(bytes: number): void {
  if (heapHasRoom(bytes)) return;
  (collect ??= borrowCollector())();
  if (heapHasRoom(bytes, FULL)) return;
  throw outOfMemory(
    `the work would not fit in the JS heap (${grouped(Math.round(limit! / 2 ** 20))} MB). ` +
      'Read the document through elements or a stream, or raise --max-old-space-size',
  );
}

let due = 0;
let isWatching = true;

/**
 * For a change that must not stop halfway, and that a check has made room for. It calls no caller's
 * code.
 */
export function unwatched(change: () => void): void {
  const before = isWatching;
  isWatching = false;
  try {
    change();
  } finally {
    isWatching = before;
  }
}

/**
 * Called before work on a text or a container of this `size` takes `bytes` of the heap. `growth` is
 * what the lists that it has made so far may need at once.
 */
export function spendHeap(size: number, bytes: number, growth = 0): void {
  if (size < LEAST_WATCHED || (due += bytes) < BETWEEN_LOOKS || !isWatching) return;
  const needed = due + growth;
  due = 0;
  checkHeap(needed);
}

/** `spendHeap` for a list that has `length` items, and gets `count` more of `bytes` each. */
export function spendOnList(size: number, length: number, count: number, bytes = 0): void {
  if (length + count > MOST_ITEMS) {
    throw new JsonError({
      code: 'CAPACITY',
      message: `A list of ${grouped(length + count)} entries is more than V8 can hold. Read the document through elements or a stream.`,
    });
  }
  spendHeap(size, count * (bytes + HEAP_PER_ITEM), length * HEAP_PER_ITEM);
}
