// Recognizes gzip and zstd, and decompresses data that is in memory: a whole file, or a request's body.
import { JsonError } from '../base/errors.js';
import { printable } from '../base/wording.js';
import { ByteList } from '../memory/buffers.js';

export type Compression = 'gzip' | 'zstd';

/** The number of bytes that identify the format. */
export const MAGIC_BYTES = 4;
const MAX_BLOCK_BYTES = 1 << 17;

const startsFrame = (head: Buffer): boolean => head.readUInt32LE(0) === 0xfd2fb528;
export const startsSkippable = (head: Buffer): boolean => head.readUInt32LE(0) >>> 4 === 0x184d2a5;

/** Whether `head` begins a zstd frame, which may be a skippable one. */
export function startsZstd(head: Buffer): boolean {
  return head.length >= MAGIC_BYTES && (startsFrame(head) || startsSkippable(head));
}

export function compressionOf(head: Buffer): Compression | undefined {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  return startsZstd(head) ? 'zstd' : undefined;
}

/** Whether these first bytes, too few to be sure, could begin gzip or zstd data. */
export function mayBeCompressed(head: Buffer): boolean {
  return head.length === 0 || head[0] === 0x1f || head[0] === 0x28 || head[0] >> 4 === 5;
}

/**
 * Steps through the zstd frame whose magic number is `head`. Yields a byte count, and the caller
 * passes that many bytes to `next`. Frames are split here because Node may stop silently at a
 * second frame, at trailing garbage or at a truncation.
 * https://www.rfc-editor.org/rfc/rfc8878#section-3.1.1
 */
export function* zstdFrame(head: Buffer): Generator<number, void, Buffer> {
  if (startsSkippable(head)) {
    for (let left = (yield 4).readUInt32LE(0); left > 0; left -= MAX_BLOCK_BYTES)
      yield Math.min(left, MAX_BLOCK_BYTES);
    return;
  }
  const [flags] = yield 1;
  const hasWindow = Number((flags & 0x20) === 0);
  // The rest of the frame header: window descriptor, dictionary ID and content size.
  yield hasWindow + [0, 1, 2, 4][flags & 3] + [1 - hasWindow, 2, 4, 8][flags >> 6];
  for (let block = 0; (block & 1) === 0;) {
    block = (yield 3).readUIntLE(0, 3);
    const isOneByteRepeated = (block & 6) === 2;
    yield isOneByteRepeated ? 1 : block >> 3;
  }
  if (flags & 4) yield 4; // The checksum.
}

/**
 * The parts of complete data that zlib must get one by one: for zstd, each frame that has text.
 * Throws a plain `Error` on reaching a truncated frame, or bytes that begin no frame.
 */
export function* framesOf(bytes: Buffer, coding: string): Generator<Buffer> {
  if (coding !== 'zstd') return void (yield bytes);
  let at = 0;
  function take(count: number): Buffer {
    if (at + count > bytes.length) throw new Error('unexpected end of file');
    return bytes.subarray(at, (at += count));
  }
  for (let start = 0; start < bytes.length; start = at) {
    const head = take(MAGIC_BYTES);
    if (!startsZstd(head)) throw new Error('unknown frame descriptor');
    const frame = zstdFrame(head);
    for (let step = frame.next(); !step.done;) step = frame.next(take(step.value));
    if (!startsSkippable(head)) yield bytes.subarray(start, at);
  }
}

const isTooLong = (error: unknown): boolean =>
  (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';

/** Decompresses a frame on the thread pool. Gives `undefined` if the text is longer than `limit`. */
export type AsyncInflater = (frame: Buffer, limit: number) => Promise<Buffer | undefined>;

/** The function of `node:zlib` for each `Content-Encoding`. */
const ZLIB_FUNCTIONS = new Map([
  ['gzip', 'gunzip'],
  ['deflate', 'inflate'],
  ['br', 'brotliDecompress'],
  ['zstd', 'zstdDecompress'],
]);

/** `undefined` if this Node lacks the coding. zstd keeps its default cap on a window, 128 MiB. */
export function asyncInflaterFor(coding: string): AsyncInflater | undefined {
  const name = ZLIB_FUNCTIONS.get(coding) as 'gunzip' | undefined;
  const inflate = name && process.getBuiltinModule('node:zlib')[name];
  if (!inflate) return undefined;
  const { MAX_LENGTH } = process.getBuiltinModule('node:buffer').constants;
  return (frame, limit) =>
    new Promise((resolve, reject) => {
      // zlib refuses a maximum of 0.
      inflate(frame, { maxOutputLength: Math.min(limit || 1, MAX_LENGTH) }, (error, text) => {
        if (error && !isTooLong(error)) reject(error);
        else resolve(error || text.length > limit ? undefined : text);
      });
    });
}

// Files. The streaming reader, source/inflate.ts, shares these options and errors.

const OUTPUT_CHUNK_BYTES = 1 << 18;
/** `ZSTD_d_windowLogMax`, which Node 20 and its types lack. */
const WINDOW_LOG_MAX = 100;

/** Raises zstd's window limit from its default of 128 MiB, to read `zstd --long=31` output. */
export function inflateOptions(kind: Compression): object {
  if (kind === 'gzip') return { chunkSize: OUTPUT_CHUNK_BYTES };
  const is32Bit = process.arch === 'arm' || process.arch === 'ia32';
  return { chunkSize: OUTPUT_CHUNK_BYTES, params: { [WINDOW_LOG_MAX]: is32Bit ? 30 : 31 } };
}

export function unreadable(file: string, why: string, cause?: unknown): JsonError {
  return new JsonError({
    code: 'IO_ERROR',
    message: printable(`Cannot read ${file}: ${why}.`),
    file,
    cause,
  });
}

/** The zstd errors that do not mean the data is damaged. */
const ZSTD_LIMITS = new Map([
  ['ZSTD_error_dictionary_wrong', 'its zstd data needs a dictionary'],
  ['ZSTD_error_frameParameter_windowTooLarge', 'its zstd window is larger than zstd can read'],
  ['ZSTD_error_memory_allocation', 'there is not enough memory for its zstd window'],
]);

export function notInflatable(file: string, kind: Compression, cause?: unknown): JsonError {
  const limit = ZSTD_LIMITS.get((cause as NodeJS.ErrnoException | undefined)?.code ?? '');
  if (limit) return unreadable(file, limit, cause);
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

/** With `info`, zlib also returns its engine, which counts the input bytes consumed. */
type Info = { buffer: Buffer; engine: { bytesWritten: number } };

/** Returns `undefined` if the decompressed text is longer than `limit` bytes. */
export function inflateWhole(
  bytes: Buffer,
  kind: Compression,
  file: string,
  limit: number,
): Buffer | undefined {
  const zlib = zlibFor(kind, file);
  const inflate = kind === 'gzip' ? zlib.gunzipSync : zlib.zstdDecompressSync;
  const options = { ...inflateOptions(kind), info: true };
  const text = new ByteList();
  try {
    for (const frame of framesOf(bytes, kind)) {
      const maxOutputLength = limit - text.length + 1;
      const { buffer, engine } = inflate(frame, { ...options, maxOutputLength }) as unknown as Info;
      // Node silently ignores bytes after the compressed data. Only zero padding is valid there.
      if (frame.subarray(engine.bytesWritten).some(Boolean)) throw notInflatable(file, kind);
      if (text.length + buffer.length > limit) return undefined;
      text.append(buffer);
    }
  } catch (error) {
    if (isTooLong(error)) return undefined;
    throw error instanceof JsonError ? error : notInflatable(file, kind, error);
  }
  return text.view();
}
