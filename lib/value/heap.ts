// How much room V8's heap has left.
import { outOfMemory } from '../failure/errors.js';
import { grouped } from '../failure/wording.js';

/** Shares of the limit: from the first on garbage is collected, and the second must then do. */
const CROWDED = 0.88;
const FULL = 0.8;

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
export function checkHeap(bytes: number): void {
  if (heapHasRoom(bytes)) return;
  (collect ??= borrowCollector())();
  if (heapHasRoom(bytes, FULL)) return;
  throw outOfMemory(
    `the values would not fit in the JS heap (${grouped(Math.round(limit! / 2 ** 20))} MB). ` +
      'Read the document through elements or a stream, or raise --max-old-space-size',
  );
}
