// The pool of a thread's reusable memory.
//
// A new ArrayBuffer costs a few microseconds plus its page faults. Worse, V8 frees it only in a
// garbage collection, and starts a full one when external memory has grown. So buffers are reused.
//
// Capacities are rounded up to a power of two. Total idle memory is capped, and a large item is
// dropped after a period of disuse. Leased items are not tracked, so a lease that is never released
// is simply garbage-collected.
import { allocateBytes } from './allocate.js';

/** The cap on idle memory, not counting the most recently released item. */
const MAX_IDLE_BYTES = 1 << 24;
const MAX_IDLE_ITEMS = 64;
/** An item larger than this is dropped after `MAX_IDLE_DOCUMENTS` documents without a use. */
const ALWAYS_KEPT_BYTES = 1 << 20;
const MAX_IDLE_DOCUMENTS = 256;
const DOCUMENTS_BETWEEN_TRIMS = 32;

/** Exclusive use of an item until `release` is called. A second call does nothing. */
export interface Lease<T> {
  readonly value: T;
  release(): void;
}

/** A kind of pooled item. Each kind has its own unit of capacity, such as bytes or tokens. */
export interface Kind<T> {
  /** Both are powers of two. An item larger than `maxCapacity` is used once and not pooled. */
  readonly minCapacity: number;
  readonly maxCapacity: number;
  create(capacity: number): T;
  bytesOf(value: T): number;
}

interface Item<T = unknown> {
  readonly kind: Kind<T>;
  readonly capacity: number;
  readonly value: T;
  /** The value of `documents` at its last use. */
  lastUsed: number;
}

/** The idle items of all kinds, in order of release. */
const idle: Item[] = [];
let documents = 0;

function trim(): void {
  let bytes = 0;
  for (let last = idle.length - 1, i = last; i >= 0; i--) {
    const { kind, value, lastUsed } = idle[i];
    const size = kind.bytesOf(value);
    const isStale = size > ALWAYS_KEPT_BYTES && documents - lastUsed > MAX_IDLE_DOCUMENTS;
    const counted = i === last ? 0 : size;
    if (isStale || bytes + counted > MAX_IDLE_BYTES || last - i >= MAX_IDLE_ITEMS)
      idle.splice(i, 1);
    else bytes += counted;
  }
}

/** The pool has no timer. Its clock is the number of documents that the thread has read. */
export function countDocument(): void {
  if (++documents % DOCUMENTS_BETWEEN_TRIMS === 0) trim();
}

function capacityFor(kind: Kind<unknown>, size: number): number {
  if (size <= kind.minCapacity) return kind.minCapacity;
  return size > kind.maxCapacity ? size : 1 << (32 - Math.clz32(size - 1));
}

function findIdle(kind: Kind<unknown>, capacity: number): number {
  let i = idle.length - 1;
  while (i >= 0 && (idle[i].kind !== kind || idle[i].capacity !== capacity)) i--;
  return i;
}

class ItemLease<T> implements Lease<T> {
  readonly value: T;

  constructor(private item: Item<T> | undefined) {
    this.value = item!.value;
  }

  release(): void {
    const { item } = this;
    this.item = undefined;
    if (item === undefined || item.capacity > item.kind.maxCapacity) return;
    item.lastUsed = documents;
    idle.push(item);
    trim();
  }
}

/** Returns an item with a capacity of at least `size`. It still has its last user's contents. */
export function lease<T>(kind: Kind<T>, size: number): Lease<T> {
  const capacity = capacityFor(kind, size);
  const found = findIdle(kind, capacity);
  return new ItemLease(
    found < 0
      ? { kind, capacity, value: kind.create(capacity), lastUsed: documents }
      : (idle.splice(found, 1)[0] as Item<T>),
  );
}

/** Like `lease`, but the item stays in the pool: it is valid until the next request for its kind. */
export function borrow<T>(kind: Kind<T>, size: number): T {
  const found = findIdle(kind, capacityFor(kind, size));
  if (found < 0) {
    const made = lease(kind, size);
    made.release();
    return made.value;
  }
  idle[found].lastUsed = documents;
  return idle[found].value as T;
}

export const MAX_POOLED_BYTES = 1 << 23;

/** Padded buffers. Never expose one to the user: it has bytes of earlier inputs, and is reused. */
export const bufferKind = (minCapacity: number): Kind<Buffer> => ({
  minCapacity,
  maxCapacity: MAX_POOLED_BYTES,
  create: allocateBytes,
  bytesOf: (buffer) => buffer.length,
});

const SCRATCH = [bufferKind(1 << 16), bufferKind(1 << 16)];

/** Returns at least `size` bytes, valid until the next call for the same slot. */
export function scratchBytes(slot: 0 | 1, size: number): Buffer {
  return borrow(SCRATCH[slot], size);
}
