// V8 aborts the process when its heap is full or an array is too long. These checks throw first.
import { addon } from '../addon/load.js';
import { failureOf, JsonError, outOfMemory } from '../base/errors.js';
import { withCommas } from '../base/wording.js';
import {
  COLLECT_ABOVE,
  heapHeadroom,
  heapStatistics,
  MIN_GUARDED_SIZE,
  oldGenerationLimit,
} from './heap.js';

/** Work is refused if the heap is still above this share of its limit after a collection. */
const REFUSE_ABOVE = 0.8;
/** One allocation of a known size needs less of a margin than work that goes on allocating. */
const REFUSE_BLOCK_ABOVE = 0.95;

/** V8 aborts when an array grows past about 112 million items. */
export const MAX_ARRAY_ITEMS = 100_000_000;
/** Heap bytes for each item of a growing array, counting its old and new backing stores. */
const HEAP_PER_ITEM = 20;
/** `replaceAll` builds a rope, with a slice and two joints for each match. */
const HEAP_PER_REPLACEMENT = 96;
/** The heap is checked each time that the `bytes` passed to `checkHeapFor` add up to this. */
const BYTES_PER_CHECK = 1 << 20;

let uncheckedBytes = 0;
let isEnabled = true;

export function heapHasRoom(bytes: number, share = COLLECT_ABOVE): boolean {
  return bytes < heapHeadroom(share);
}

/** Throws unless `bytes` more fit in the heap, after a garbage collection if need be. */
function checkHeap(bytes: number, collectAbove: number, refuseAbove: number): void {
  if (!isEnabled || heapHasRoom(bytes, collectAbove)) return;
  const total = heapStatistics().heap_size_limit;
  addon.collectGarbage(total / 2 ** 20);
  if (heapHasRoom(bytes, refuseAbove)) return;
  throw outOfMemory(
    `the work would not fit in the JS heap (${withCommas(Math.round(oldGenerationLimit(total) / 2 ** 20))} MB)`,
    'Read the document through elements or a stream, or raise --max-old-space-size.',
  );
}

/**
 * Turns the checks off for a change that must not fail halfway. Check the heap beforehand, and run
 * no user code in `change`.
 */
export function withoutHeapGuard(change: () => void): void {
  const before = isEnabled;
  isEnabled = false;
  try {
    change();
  } finally {
    isEnabled = before;
  }
}

/**
 * Call before allocating `bytes` on the heap: throws if they would not fit. `size` is that of the
 * text or container being worked on, and small ones are not checked. `growth` is the extra heap
 * that resizing existing lists may take at once.
 */
export function checkHeapFor(size: number, bytes: number, growth = 0): void {
  if (size < MIN_GUARDED_SIZE || (uncheckedBytes += bytes) < BYTES_PER_CHECK || !isEnabled) return;
  const needed = uncheckedBytes + growth;
  uncheckedBytes = 0;
  checkHeap(needed, COLLECT_ABOVE, REFUSE_ABOVE);
}

/** Call before making one string or list of `bytes`: throws if it would not fit. */
export function checkHeapForBlock(bytes: number): void {
  if (bytes >= MIN_GUARDED_SIZE) checkHeap(bytes, REFUSE_BLOCK_ABOVE, REFUSE_BLOCK_ABOVE);
}

/** Call before copying `text`. With `search`, the copy has `added` units more at each occurrence. */
export function checkHeapForCopy(text: string, search?: string, added = 0): void {
  if (text.length < MIN_GUARDED_SIZE) return;
  let count = 0;
  if (search) for (let at = 0; (at = text.indexOf(search, at) + 1) > 0;) count++;
  const units = text.length + count * added;
  const rope = count * HEAP_PER_REPLACEMENT;
  if (heapHasRoom(units * 2 + rope)) return;
  // Not a regular expression, which would keep the text alive as its last match.
  let latin1 = 0;
  while (latin1 < text.length && text.charCodeAt(latin1) <= 0xff) latin1++;
  checkHeapForBlock((latin1 === text.length ? units : units * 2) + rope);
}

/** `checkHeapFor` before adding `count` items, of `bytes` each, to a list of `length` items. */
export function checkHeapForList(size: number, length: number, count: number, bytes = 0): void {
  if (length + count > MAX_ARRAY_ITEMS) {
    const reason = `A list of ${withCommas(length + count)} entries is more than V8 can hold.`;
    const remedy = 'Read the document through elements or a stream.';
    throw new JsonError(failureOf('CAPACITY', reason, remedy));
  }
  checkHeapFor(size, count * (bytes + HEAP_PER_ITEM), length * HEAP_PER_ITEM);
}
