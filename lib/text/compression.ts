// Tells compressed files by their first bytes, and inflates one that is all there.
import { JsonError } from '../failure/errors.js';
import { printable } from '../failure/wording.js';
import { ByteList } from './byte-list.js';

export type Compression = 'gzip' | 'zstd';

/** So many bytes tell the kind. */
export const HEAD = 4;
const LARGEST_BLOCK = 1 << 17;

const startsFrame = (head: Buffer): boolean => head.readUInt32LE(0) === 0xfd2fb528;
export const startsSkippable = (head: Buffer): boolean => head.readUInt32LE(0) >>> 4 === 0x184d2a5;

export function compressionOf(head: Buffer): Compression | undefined {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  return head.length >= HEAD && (startsFrame(head) || startsSkippable(head)) ? 'zstd' : undefined;
}

/** Whether more bytes could make this the start of a compressed file. */
export function mayBeCompressed(head: Buffer): boolean {
  return head.length === 0 || head[0] === 0x1f || head[0] === 0x28 || head[0] >> 4 === 5;
}

export function unreadable(file: string, why: string, cause?: unknown): JsonError {
  return new JsonError({
    code: 'IO_ERROR',
    message: printable(`Cannot read ${file}: ${why}.`),
    file,
    cause,
  });
}

export function damaged(file: string, kind: Compression, cause?: unknown): JsonError {
  const detail = cause ? ` (${(cause as Error).message})` : '';
  return unreadable(file, `its ${kind} data is damaged or cut off${detail}`, cause);
}

type Zlib = typeof import('node:zlib') & {
  createZstdDecompress?: (options: object) => import('node:zlib').Gunzip;
  zstdDecompressSync?: (bytes: Buffer, options: object) => Buffer;
};

export function zlibFor(kind: Compression, file: string): Required<Zlib> {
  const zlib: Zlib = process.getBuiltinModule('node:zlib');
  if (kind === 'zstd' && !zlib.createZstdDecompress)
    throw unreadable(file, 'it is zstd, which needs Node 22.15 or later');
  return zlib as Required<Zlib>;
}

/**
 * Goes through the rest of a zstd frame (RFC 8878) that begins with `head`. It yields how many bytes
 * it needs next. Node alone may stop without a word at a second frame, at junk, or at a cut.
 */
export function* zstdFrame(head: Buffer, file: string): Generator<number, void, Buffer> {
  if (startsSkippable(head)) {
    for (let left = (yield 4).readUInt32LE(0); left > 0; left -= LARGEST_BLOCK)
      yield Math.min(left, LARGEST_BLOCK);
    return;
  }
  if (!startsFrame(head)) throw damaged(file, 'zstd');
  const [flags] = yield 1;
  const hasWindow = Number((flags & 0x20) === 0);
  yield hasWindow + [0, 1, 2, 4][flags & 3] + [1 - hasWindow, 2, 4, 8][flags >> 6];
  for (let block = 0; (block & 1) === 0;) {
    block = (yield 3).readUIntLE(0, 3);
    const isOneByteRepeated = (block & 6) === 2;
    yield isOneByteRepeated ? 1 : block >> 3;
  }
  if (flags & 4) yield 4;
}

function* zstdFrames(bytes: Buffer, file: string): Generator<Buffer> {
  let at = 0;
  function take(count: number): Buffer {
    if (at + count > bytes.length) throw damaged(file, 'zstd');
    return bytes.subarray(at, (at += count));
  }
  for (let start = 0; start < bytes.length; start = at) {
    const head = take(HEAD);
    const frame = zstdFrame(head, file);
    for (let step = frame.next(); !step.done;) step = frame.next(take(step.value));
    if (!startsSkippable(head)) yield bytes.subarray(start, at);
  }
}

/** `undefined` if the text is longer than `limit`. */
export function inflateWhole(
  bytes: Buffer,
  kind: Compression,
  file: string,
  limit: number,
): Buffer | undefined {
  const zlib = zlibFor(kind, file);
  const text = new ByteList();
  for (const part of kind === 'gzip' ? [bytes] : zstdFrames(bytes, file)) {
    const options = { info: true, chunkSize: 1 << 18, maxOutputLength: limit - text.length + 1 };
    let result: { buffer: Buffer; engine: { bytesWritten: number } };
    try {
      result = (kind === 'gzip' ? zlib.gunzipSync : zlib.zstdDecompressSync)(
        part,
        options,
      ) as never;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
      throw damaged(file, kind, error);
    }
    // Zeros may pad a gzip file. Node ignores whatever follows them.
    if (part.subarray(result.engine.bytesWritten).some(Boolean)) throw damaged(file, kind);
    if (text.length + result.buffer.length > limit) return undefined;
    text.append(result.buffer);
  }
  return text.view();
}
