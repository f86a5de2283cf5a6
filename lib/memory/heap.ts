// Estimates the limit of V8's old generation, which bounds long-lived data. V8 reports only the sum
// of the old and young limits, so the young generation's maximum size is subtracted from that.
import type { HeapInfo } from 'node:v8';

/** When the heap is fuller than this fraction of its limit, the heap guard collects garbage. */
export const COLLECT_ABOVE = 0.88;

const MIB = 2 ** 20;
/** V8 sizes the young generation as three semi-spaces. */
const SEMI_SPACES = 3;
/** Node cannot start with less, so a lower estimate is wrong. */
const MIN_OLD_GENERATION_BYTES = 12 * MIB;

const youngSizeFor = (mebibytes: number): number =>
  2 ** Math.ceil(Math.log2(mebibytes)) * SEMI_SPACES * MIB;

/** Node's default limit for the young generation. It is lower on a machine with little memory. */
function defaultYoungLimit(): number {
  const major = parseInt(process.versions.node);
  const memory = Math.min(
    process.constrainedMemory?.() || Infinity,
    process.getBuiltinModule('node:os').totalmem(),
  );
  return Math.min(youngSizeFor(major < 24 ? 16 : major < 26 ? 64 : 32), memory / 16);
}

function youngLimit(): number {
  // No API reports the semi-space size, so read it from the flag.
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const semiSpace = [...flags.matchAll(/--max[-_]semi[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  if (Number(semiSpace) > 0) return youngSizeFor(Number(semiSpace));
  const { resourceLimits } = process.getBuiltinModule('node:worker_threads');
  const ofWorker = resourceLimits?.maxYoungGenerationSizeMb;
  return ofWorker ? youngSizeFor(ofWorker / SEMI_SPACES) : defaultYoungLimit();
}

let young: number | undefined;

/**
 * `total` is V8's `heap_size_limit`. The result is never too high. It is too low under
 * `--max-heap-size`, which shrinks both generations.
 */
export function oldGenerationLimit(total: number): number {
  const old = total - (young ??= youngLimit());
  return old >= MIN_OLD_GENERATION_BYTES ? old : total / 2;
}

/** The heap is not checked for work on fewer bytes, or children, than this. */
export const MIN_GUARDED_SIZE = 1 << 17;

export const heapStatistics = (): HeapInfo =>
  process.getBuiltinModule('node:v8').getHeapStatistics();

let limit: number | undefined;

/** The limit of this thread's old generation. */
export const heapLimit = (): number =>
  (limit ??= oldGenerationLimit(heapStatistics().heap_size_limit));

/** The bytes left until the heap, including its garbage, reaches `share` of the limit. */
export function heapHeadroom(share = COLLECT_ABOVE): number {
  // Bun's heap has no such limit.
  if (process.versions.bun) return Infinity;
  const { used_heap_size: used, heap_size_limit: total } = heapStatistics();
  return Math.max(0, oldGenerationLimit(total) * share - used);
}
