// Copies and views of bytes, and buffers that are pooled or can grow.
import type { OutputBuffer } from '../../types/values.js';
import { addon } from '../addon/load.js';
import { checkInteger } from '../base/arguments.js';
import { JsonError, outOfMemory } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import {
  allocateBytes,
  allocateMemory,
  allocateOutput,
  allocateUnsafe,
  joinInto,
  lengthOf,
  MIN_HUGE_PAGE_BYTES,
  NO_BYTES,
  PADDING,
} from './allocate.js';
import { bufferKind, lease, type Lease } from './pool.js';

/** @internal */
export function allocateIndexes(count: number): Uint32Array {
  return new Uint32Array(allocateMemory(count * 4));
}

/** @internal */
export function copyBytes(bytes: Uint8Array): Buffer {
  const copy = allocateBytes(bytes.length);
  copy.set(bytes);
  return copy;
}

/** @internal `copyBytes` for async functions: idle libuv threads help with a large copy. */
export function copyBytesInParallel(bytes: Uint8Array): Buffer {
  if (bytes.length < MIN_HUGE_PAGE_BYTES) return copyBytes(bytes);
  const copy = allocateBytes(bytes.length);
  const size = addon.copyWithHelpers(bytes, copy);
  if (size < 0) throw outOfMemory('no room to queue work');
  return copy.subarray(0, size);
}

/** @internal A copy that the user may keep. A small one comes from Node's Buffer pool. */
export function toOutput(bytes: Uint8Array): OutputBuffer {
  const copy = allocateUnsafe(bytes.length);
  copy.set(bytes);
  return copy;
}

/** @internal A `Buffer` view of the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Allocates `size` zeroed bytes followed by `PADDING` spare ones, as parsing `inPlace` requires. */
export function allocPadded(size: number): OutputBuffer {
  return allocateOutput(checkInteger(size, 'size', 0, MAX_BYTES), PADDING);
}

/** @internal */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const LEASED = bufferKind(1 << 12);

/** Holds one pooled buffer across calls. Never return it to the user: the pool will reuse it. */
export class PooledBytes {
  #lease: Lease<Buffer> | undefined;

  /** At least `size` bytes. Releases the previous buffer: copy from it before it is reused. */
  allocate(size: number): Buffer {
    const before = this.#lease;
    this.#lease = lease(LEASED, size);
    before?.release();
    return this.#lease.value;
  }

  /** Concatenates the chunks. */
  join(chunks: readonly Uint8Array[]): Buffer {
    return joinInto(this.allocate(lengthOf(chunks)), chunks);
  }

  /** The bytes of a Latin-1 string. */
  fromLatin1(text: string): Buffer {
    const buffer = this.allocate(text.length);
    return buffer.subarray(0, buffer.write(text, 'latin1'));
  }

  release(): void {
    this.#lease?.release();
  }
}

/** A growable byte buffer. Its memory is padded, so that simdjson can parse it in place. */
export class ByteList {
  bytes: Buffer = NO_BYTES;
  length = 0;

  /** With `pooled`, memory comes from that allocator, and is valid until `pooled` is released. */
  constructor(private readonly pooled?: { allocate(size: number): Buffer }) {}

  /** Ensures capacity for `count` more bytes. */
  reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.bytes.length) return;
    if (needed > MAX_BYTES)
      throw new JsonError({ code: 'CAPACITY', message: 'The text is larger than 4 GiB.' });
    const size = Math.min(Math.max(needed, this.bytes.length * 2, 256), MAX_BYTES);
    const grown = this.pooled?.allocate(size) ?? allocateBytes(size);
    this.bytes.copy(grown, 0, 0, this.length);
    this.bytes = grown;
  }

  push(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  append(from: Uint8Array, start = 0, end = from.length): void {
    this.reserve(end - start);
    this.length = copyRange(from, start, end, this.bytes, this.length);
  }

  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** Returns the offset after the copy. Under 48 bytes, a loop measured faster than `subarray`. */
export function copyRange(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): number {
  if (end - start >= 48) {
    to.set(from.subarray(start, end), at);
    return at + end - start;
  }
  for (let i = start; i < end; i++) to[at++] = from[i];
  return at;
}
