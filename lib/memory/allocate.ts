// Allocates buffers, and reports a failed allocation as OUT_OF_MEMORY.
import type { OutputBuffer } from '../../types/values.js';
import { addon } from '../addon/load.js';
import { outOfMemory } from '../base/errors.js';
import { withCommas } from '../base/wording.js';

/** The number of spare bytes that must follow an input for it to be parsed in place. */
export const PADDING: number = 64;

/** @internal */
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** @internal Allocations of at least this size ask for huge pages. */
export const MIN_HUGE_PAGE_BYTES = 1 << 23;

function allocate(size: number, make: (size: number) => ArrayBuffer): ArrayBuffer {
  let memory: ArrayBuffer;
  try {
    memory = make(size);
  } catch {
    throw outOfMemory(`the system refused ${withCommas(size)} bytes`);
  }
  if (size >= MIN_HUGE_PAGE_BYTES) addon.preferHugePages(memory);
  return memory;
}

const zeroed = (size: number): ArrayBuffer => new ArrayBuffer(size);

const uninitialized = (size: number): ArrayBuffer => Buffer.allocUnsafeSlow(size).buffer;

/** @internal Memory that may be uninitialized, and is never a part of Node's Buffer pool. */
export function allocateMemory(size: number): ArrayBuffer {
  return allocate(size, size > PADDING && size < 2 ** 30 ? uninitialized : zeroed);
}

/** @internal An uninitialized buffer, followed by padding. */
export function allocateBytes(size: number): Buffer {
  return Buffer.from(allocateMemory(size + PADDING), 0, size);
}

/** @internal An uninitialized buffer for the user. Fill all of it before returning it. */
export function allocateUnsafe(size: number): OutputBuffer {
  return size < Buffer.poolSize ? Buffer.allocUnsafe(size) : Buffer.from(allocateMemory(size));
}

/** @internal A zeroed buffer for the user. */
export function allocateOutput(size: number, padding = 0): OutputBuffer {
  return Buffer.from(allocate(size + padding, zeroed), 0, size);
}

/** @internal Concatenates into `buffer`, which must be large enough. */
export function joinInto(buffer: Buffer, chunks: readonly Uint8Array[]): Buffer {
  let end = 0;
  for (const chunk of chunks) {
    // `set` throws for a detached chunk, whose length is 0.
    if (chunk.length > 0) buffer.set(chunk, end);
    end += chunk.length;
  }
  return buffer.subarray(0, end);
}

/** @internal */
export function lengthOf(chunks: readonly Uint8Array[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}
