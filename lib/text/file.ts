import type { PathLike } from 'node:fs';
import { badArgument } from '../base/arguments.js';
import { toError } from '../base/errors.js';
import { types } from '../base/host.js';
import { MAX_BYTES } from '../base/options.js';
import { NO_BYTES } from '../memory/allocate.js';
import { asBuffer, ByteList } from '../memory/buffers.js';
import { inflateWhole, unreadable, compressionOf } from './compression.js';
import { tooLarge } from './input.js';
import { Origin, UTF8 } from './origin.js';

const { closeSync, fstatSync, openSync, readSync } = process.getBuiltinModule('node:fs');

/** Node rejects a single read of 2 GiB or more. */
const MAX_READ_BYTES = 1 << 30;
/** How far a compressed file may exceed the limit on its text, to allow for its headers. */
const FRAMING_BYTES = 4096;

/** Validates a path argument, and returns the name to show in messages. */
export function fileName(path: PathLike): string {
  if (typeof path === 'string') return path;
  if (types.isUint8Array(path)) return asBuffer(path).toString();
  // Like `node:fs`, accept any URL-like object, such as a URL from another realm.
  if (typeof path?.href === 'string' && path.protocol)
    return process.getBuiltinModule('node:url').fileURLToPath(path.href);
  throw badArgument('path', 'a string, a Buffer or a URL', path);
}

export function startOfFile(path: PathLike): Origin {
  return new Origin(UTF8, fileName(path));
}

/** Wraps a system call's error as IO_ERROR. Returns any other error unchanged. */
export function ioError(cause: unknown, file: string): unknown {
  if (typeof cause !== 'object' || cause === null || !('syscall' in cause)) return cause;
  const reason = (cause as NodeJS.ErrnoException).message.split(',')[0];
  return unreadable(file, reason, cause);
}

/**
 * Reads and decompresses a file of at most `limit` bytes of text. Reads into `scratch` if the file
 * fits, and otherwise into a new padded buffer.
 */
export function readWholeFile(
  path: PathLike,
  start: Origin,
  limit: number,
  scratch: Buffer = NO_BYTES,
): Buffer {
  const maxStoredBytes = Math.min(limit + limit / 256 + FRAMING_BYTES, MAX_BYTES);
  const stored = readBytes(path, start, maxStoredBytes, scratch);
  const kind = stored && compressionOf(stored);
  const text = kind ? inflateWhole(stored, kind, start.file ?? '', limit) : stored;
  if (!text || text.length > limit) throw toError(tooLarge(limit, start));
  return text;
}

function readBytes(
  path: PathLike,
  start: Origin,
  limit: number,
  scratch: Buffer,
): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const list = new ByteList();
    list.bytes = scratch;
    const stats = fstatSync(descriptor);
    // The size is only a first estimate: a pipe has none, and a file may grow.
    let expected = stats.isFile() ? stats.size : 0;
    while (expected <= limit) {
      list.reserve(Math.max(1, Math.min(expected + 1, MAX_BYTES) - list.length));
      const count = Math.min(list.bytes.length - list.length, MAX_READ_BYTES);
      const read = readSync(descriptor, list.bytes.subarray(list.length), 0, count, null);
      if (read === 0) return list.view();
      list.length += read;
      expected = list.length;
    }
    return undefined;
  } catch (error) {
    throw ioError(error, start.file ?? '');
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
