// Validates an input, and normalizes it to a string, or to bytes that no other thread can change.
import type { Input } from '../../types/values.js';
import { badArgument } from '../base/arguments.js';
import { slowPaths } from '../base/loader.js';
import { MAX_BYTES } from '../base/options.js';
import { allocateUnsafe, joinInto, NO_BYTES, lengthOf } from '../memory/allocate.js';
import { toOutput } from '../memory/buffers.js';

const { isAnyArrayBuffer, isSharedArrayBuffer, isUint8Array } =
  process.getBuiltinModule('node:util/types');

/** Whether the value is an `Input`, from any realm. */
export function isInput(value: unknown): value is Input {
  return (
    typeof value === 'string' || isUint8Array(value) || isAnyArrayBuffer(value) || isPieces(value)
  );
}

function isPieces(value: unknown): value is Uint8Array[] {
  return Array.isArray(value) && value.findIndex((piece) => !isUint8Array(piece)) < 0;
}

export function checkInput(input: unknown, name = 'input'): string | Uint8Array {
  if (typeof input === 'string') return input;
  // A detached or out-of-bounds view counts as empty. Test an item and not `length`, which in Node
  // 20's optimized code can be stale after detaching.
  if (isUint8Array(input)) return input[0] === undefined ? NO_BYTES : unshared(input);
  return isPieces(input) ? joinPieces(input) : checkArrayBuffer(input, name);
}

/** Not pooled: a schema or a reviver may re-enter the library while the result is in use. */
function joinPieces(given: Uint8Array[]): Uint8Array {
  const pieces = given.map((piece) => checkInput(piece) as Uint8Array);
  if (pieces.length === 1) return pieces[0];
  const length = lengthOf(pieces);
  if (length > MAX_BYTES) throw slowPaths().inputTooLarge();
  return joinInto(allocateUnsafe(length), pieces);
}

function checkArrayBuffer(input: unknown, name: string): Uint8Array {
  if (!isAnyArrayBuffer(input))
    throw badArgument(name, 'a string, a Uint8Array or an ArrayBuffer', input);
  return input.byteLength === 0 ? NO_BYTES : unshared(new Uint8Array(input));
}

/** Copies bytes that are in shared memory. All of a caller's bytes must pass through here first. */
export function unshared<B extends Uint8Array>(bytes: B): B | Buffer {
  // `subarray` pins the length, since another thread may grow the memory under its view.
  return isSharedArrayBuffer(bytes.buffer) ? toOutput(bytes.subarray(0, bytes.length)) : bytes;
}
