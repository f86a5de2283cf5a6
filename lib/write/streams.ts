// Drives a serializer into a Node stream. It honours backpressure, and yields to the event loop.
import type { Readable, Transform, TransformCallback } from 'node:stream';
import { nodeStream } from '../source/pull.js';
import { yieldToEventLoop } from '../source/waiting.js';
import type { WriterConfig } from './convert.js';
import { Pause, Serializer } from './serializer.js';
import { Sources } from './sources.js';
import {
  catchErrorsOfNestedStreams,
  guardReadAhead,
  guardStreams,
  rowGuard,
} from './waiting-values.js';

export type Format = 'lines' | 'array';

const CHUNK_LENGTH = 1 << 15;
const CHUNKS_PER_TURN = 32;

class StreamWriter {
  readonly serializer: Serializer;
  private readonly sources = new Sources();
  private readerWantsMore = true;
  private wake: (() => void) | undefined = undefined;
  private chunks = 0;
  private isFlushDue = false;

  constructor(
    private readonly stream: Readable,
    config: WriterConfig,
  ) {
    this.serializer = new Serializer(config, CHUNK_LENGTH, true);
  }

  /** Called when the stream's reader asks for more data. */
  resume(): void {
    this.readerWantsMore = true;
    this.wake?.();
  }

  flush(): void {
    const { serializer } = this;
    const { text } = serializer;
    serializer.text = '';
    if (text !== '') this.push(Buffer.from(text));
  }

  /** Flushes on the next tick, so that rows produced without waiting share one chunk. */
  flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    // Use the real `process`: a test runner may fake `nextTick` on the global one.
    process.getBuiltinModule('node:process').nextTick(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  /** Advances the serializer. True if its stack is back at `depth`, with no need to flush or wait. */
  tryFinish(depth: number): boolean {
    const { serializer } = this;
    const pause = serializer.advance();
    return (
      pause !== Pause.Bytes &&
      serializer.stack.length === depth &&
      serializer.text.length < CHUNK_LENGTH &&
      this.readerWantsMore
    );
  }

  /**
   * Writes until the serializer's stack is back at `depth`, or the stream is destroyed. The Node
   * streams inside `root` must already have error listeners: see waiting-values.ts.
   */
  async finish(depth: number, root: unknown): Promise<void> {
    const { serializer, stream } = this;
    while (!stream.destroyed && !this.tryFinish(depth)) {
      catchErrorsOfNestedStreams(serializer.stack, root);
      if (!this.readerWantsMore) {
        await new Promise<void>((resolve) => (this.wake = resolve));
      } else if (serializer.bytes || serializer.text.length >= CHUNK_LENGTH) {
        this.flush();
        if (serializer.bytes) this.push(serializer.bytes);
        serializer.bytes = undefined;
      } else {
        this.flushSoon();
        const { done, value } = await this.sources.next(serializer.source);
        if (stream.destroyed) return this.sources.close([value]);
        if (done) this.sources.end();
        if (done) serializer.endSource();
        else this.feed(value);
      }
      if (this.chunks < CHUNKS_PER_TURN) continue;
      this.chunks = 0;
      catchErrorsOfNestedStreams(serializer.stack, root);
      await yieldToEventLoop();
    }
  }

  /** Closes every source: those being read, and those inside the unwritten `values`. */
  close(values: unknown[]): void {
    this.serializer.text = '';
    this.sources.close([...values, this.serializer.unfinished]);
    this.resume();
  }

  private feed(item: unknown): void {
    try {
      this.serializer.feed(item);
    } catch (error) {
      this.sources.close([item]);
      throw error;
    }
  }

  private push(chunk: Buffer): void {
    if (this.stream.destroyed) return;
    this.chunks++;
    // Reset the flag first, because the reader may call `resume` during the push.
    this.readerWantsMore = false;
    if (this.stream.push(chunk)) this.readerWantsMore = true;
  }
}

/** A stream treats a falsy error as a clean end, so a falsy thrown value is wrapped in an `Error`. */
const asError = (thrown: unknown): Error =>
  (thrown || new Error(`Writing threw ${String(thrown)}.`)) as Error;

export function readableOf(
  value: unknown,
  config: WriterConfig,
  signal: AbortSignal | undefined,
): Readable {
  let started = false;
  guardStreams(value);
  async function write(): Promise<void> {
    started = true;
    writer.serializer.begin(value);
    await writer.finish(0, value);
    writer.flush();
    if (!stream.destroyed) stream.push(null);
  }
  const stream: Readable = new (nodeStream().Readable)({
    read: () =>
      started ? writer.resume() : void write().catch((error) => stream.destroy(asError(error))),
    destroy(error, done) {
      if (!stream.readableEnded) writer.close([value]);
      done(error);
    },
  });
  const writer = new StreamWriter(stream, config);
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}

/** Guards (see waiting-values.ts) each row buffered in this stream, or in one piped into it. */
function guardBufferedRows(stream: Transform, writer: StreamWriter): void {
  const guardRow = rowGuard();
  function guard(row: unknown): void {
    if (stream.destroyed) writer.close([row]);
    else if (stream.writableLength > 0 || stream.writableCorked > 0) guardRow(row);
  }
  const write = stream.write.bind(stream) as (...parameters: unknown[]) => boolean;
  const end = stream.end.bind(stream) as (...parameters: unknown[]) => Transform;
  function guardAndWrite(row: unknown, encoding?: unknown, done?: unknown): boolean {
    guard(row);
    return write(row, encoding, done);
  }
  function guardAndEnd(row?: unknown, encoding?: unknown, done?: unknown): Transform {
    guard(row);
    return end(row, encoding, done);
  }
  stream.write = guardAndWrite;
  stream.end = guardAndEnd;
  const unguards = new WeakMap<Readable, (() => void) | undefined>();
  stream.on('pipe', (source: Readable) => unguards.set(source, guardReadAhead(source)));
  stream.on('unpipe', (source: Readable) => unguards.get(source)?.());
}

export function transformOf(
  format: Format,
  config: WriterConfig,
  signal: AbortSignal | undefined,
): Transform {
  const depth = format === 'array' ? 1 : 0;
  const guardRow = rowGuard();
  let current: unknown;

  function endValue(done: TransformCallback): void {
    current = undefined;
    if (format === 'lines') serializer.text += '\n';
    writer.flushSoon();
    done();
  }

  const stream: Transform = new (nodeStream().Transform)({
    writableObjectMode: true,
    transform(value, _, done) {
      let isDone: boolean;
      try {
        current = value;
        if (format === 'lines') serializer.begin(value);
        else serializer.feed(value);
        isDone = writer.tryFinish(depth);
      } catch (error) {
        return done(asError(error));
      }
      if (isDone) return endValue(done);
      if (serializer.stack.length > depth) guardRow(value);
      writer.finish(depth, value).then(
        () => endValue(done),
        (error) => done(asError(error)),
      );
    },
    flush(done) {
      if (format === 'array') serializer.endSource();
      writer.flush();
      done();
    },
    destroy(error, done) {
      const { writableBuffer = [] } = stream as { writableBuffer?: { chunk: unknown }[] };
      writer.close([current, ...writableBuffer.map(({ chunk }) => chunk)]);
      done(error);
    },
  });
  const writer = new StreamWriter(stream, config);
  const { serializer } = writer;
  if (format === 'array') serializer.beginSource();
  const read = stream._read.bind(stream);
  function resumeAndRead(size: number): void {
    writer.resume();
    read(size);
  }
  stream._read = resumeAndRead;
  guardBufferedRows(stream, writer);
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}
