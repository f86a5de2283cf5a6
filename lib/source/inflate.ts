// Decompresses a file chunk by chunk, on the thread pool. Text before any damage is still delivered.
import type { Gunzip } from 'node:zlib';
import { NO_BYTES } from '../memory/allocate.js';
import {
  inflateOptions,
  notInflatable,
  zlibFor,
  compressionOf,
  MAGIC_BYTES,
  mayBeCompressed,
  startsSkippable,
  startsZstd,
  zstdFrame,
  type Compression,
} from '../text/compression.js';

/** Returns the next chunk, which is valid until the next call, or `undefined` at the end. */
type ReadChunk = () => Promise<Buffer | undefined>;

const GZIP_TRAILER_BYTES = 8;
const MIN_SLICE_BYTES = 64;

class ByteReader {
  constructor(
    private readonly read: ReadChunk,
    private rest: Buffer,
  ) {}

  /** At most `maxBytes` bytes; empty at the end of the file. */
  async upTo(maxBytes: number): Promise<Buffer> {
    if (this.rest.length === 0) this.rest = (await this.read()) ?? NO_BYTES;
    const taken = this.rest.subarray(0, maxBytes);
    this.rest = this.rest.subarray(taken.length);
    return taken;
  }

  /** A copy of the next `count` bytes; shorter at the end of the file. */
  async exactly(count: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(count);
    let size = 0;
    for (let more = true; more && size < count;) {
      const part = await this.upTo(count - size);
      size += part.copy(bytes, size);
      more = part.length > 0;
    }
    return bytes.subarray(0, size);
  }
}

/**
 * Splits gzip data into writes for zlib. Node discards the output of a write that fails, so the
 * first slices are small, and the last 8 bytes of each, which may be the checksum trailer, are
 * written separately.
 */
async function* gzipSlices(bytes: ByteReader): AsyncGenerator<Buffer> {
  for (let total = 0; ;) {
    const slice = await bytes.upTo(Math.max(MIN_SLICE_BYTES, Math.floor(total / 4)));
    if (slice.length === 0) return;
    total += slice.length;
    yield slice.subarray(0, -GZIP_TRAILER_BYTES);
    yield slice.subarray(-GZIP_TRAILER_BYTES);
  }
}

/** Yields one zstd frame in slices. A skippable frame has no text, so it is only consumed. */
async function* zstdSlices(bytes: ByteReader, head: Buffer, file: string): AsyncGenerator<Buffer> {
  if (!startsZstd(head)) throw notInflatable(file, 'zstd');
  const frame = zstdFrame(head);
  const isText = !startsSkippable(head);
  if (isText) yield head;
  for (let step = frame.next(); !step.done;) {
    const slice = await bytes.exactly(step.value);
    if (slice.length < step.value) throw notInflatable(file, 'zstd');
    if (isText) yield slice;
    step = frame.next(slice);
  }
}

/** Writes the slices to a zlib stream and yields its output. An error is thrown after that output. */
async function* pipeThrough(
  engine: Gunzip,
  slices: AsyncIterable<Buffer>,
  file: string,
  kind: Compression,
): AsyncGenerator<Buffer> {
  let stop: { error: unknown } | undefined;
  let isFed = false;
  let wake = (): void => {};
  let written = (): void => {};

  async function feed(): Promise<void> {
    let fed = 0;
    for await (const slice of slices) {
      if (engine.destroyed && !engine.readableEnded) return;
      // zlib ignores any bytes after the compressed data. Check that they are only zero padding.
      if (slice.length > 0 && engine.bytesWritten === fed && !engine.destroyed)
        await new Promise<void>((resolve) => engine.write(slice, (written = () => resolve())));
      if (!engine.errored && slice.subarray(Math.max(0, engine.bytesWritten - fed)).some(Boolean))
        throw notInflatable(file, kind);
      fed += slice.length;
    }
    engine.end();
  }

  engine.on('error', (error) => (stop ??= { error: notInflatable(file, kind, error) }));
  engine.on('close', () => written());
  for (const event of ['readable', 'end', 'close']) engine.on(event, () => wake());
  void feed()
    .catch((error: unknown) => (stop ??= { error }))
    .then(() => {
      isFed = true;
      wake();
    });
  try {
    for (;;) {
      const chunk = engine.read() as Buffer | null;
      if (chunk) yield chunk;
      else if (stop) throw stop.error;
      else if (isFed && engine.readableEnded) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    engine.destroy();
  }
}

/** Yields a file's chunks, decompressed if the file starts with a gzip or zstd signature. */
export async function* decompressed(
  read: ReadChunk,
  file: string,
): AsyncGenerator<Buffer, undefined> {
  let chunk = await read();
  while (chunk && chunk.length < MAGIC_BYTES && mayBeCompressed(chunk)) {
    chunk = Buffer.from(chunk);
    const more = await read();
    if (!more) break;
    chunk = Buffer.concat([chunk, more]);
  }
  const kind = chunk && compressionOf(chunk);
  if (!kind) {
    for (; chunk; chunk = await read()) yield chunk;
    return;
  }
  const bytes = new ByteReader(read, chunk!);
  const zlib = zlibFor(kind, file);
  const options = inflateOptions(kind);
  if (kind === 'gzip')
    return void (yield* pipeThrough(zlib.createGunzip(options), gzipSlices(bytes), file, kind));
  for (let head; (head = await bytes.exactly(MAGIC_BYTES)).length > 0;) {
    const slices = zstdSlices(bytes, head, file);
    if (head.length === MAGIC_BYTES && startsSkippable(head)) await slices.next();
    else yield* pipeThrough(zlib.createZstdDecompress(options), slices, file, kind);
  }
}
