// Allocation of large memory, where a refusal by the system becomes OUT_OF_MEMORY.
import { checkInteger } from '../failure/arguments.js';
import { outOfMemory } from '../failure/errors.js';
import { grouped } from '../failure/wording.js';

/** How many spare bytes must follow an input for it to be parsed in place. */
export const PADDING: number = 64;

/** @internal The most bytes of one document: offsets into it have 32 bits. */
export const MAX_BYTES = 2 ** 32 - 1;

/** @internal */
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** @internal Memory that is not cleared, and not shared with Node's pool. */
export function allocateMemory(size: number): ArrayBuffer {
  try {
    if (size > PADDING && size < 2 ** 30) return Buffer.allocUnsafeSlow(size).buffer;
    return new ArrayBuffer(size);
  } catch {
    throw outOfMemory(`the system refused ${grouped(size)} bytes`);
  }
}

/** @internal A buffer that is not cleared, with padding behind it. */
export function allocateBytes(size: number): Buffer {
  return Buffer.from(allocateMemory(size + PADDING), 0, size);
}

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

/** @internal The same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** @internal A cleared buffer for a caller to keep. */
export function allocateOutput(size: number, padding = 0): Buffer {
  try {
    return Buffer.from(new ArrayBuffer(size + padding), 0, size);
  } catch {
    throw outOfMemory(`the system refused ${grouped(size + padding)} bytes`);
  }
}

/** A zeroed buffer of `size` bytes with `PADDING` spare ones behind it, for parsing `inPlace`. */
export function allocPadded(size: number): Buffer {
  return allocateOutput(checkInteger(size, 'size', 0, MAX_BYTES), PADDING);
}
