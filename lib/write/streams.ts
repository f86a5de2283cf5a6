// Drives a serializer into a Node stream. It honours backpressure, and yields to the event loop.
import type { Readable, Transform, TransformCallback } from 'node:stream';
import { Literal, TokenKind } from '../addon/tokens.js';
import { toOutput } from '../memory/buffers.js';
import { nodeStream } from '../source/pull.js';
import { yieldToEventLoop } from '../source/waiting.js';
import type { WriterConfig } from './convert.js';
import { Output } from './output.js';
import type { Frame } from './frames.js';
import { Pause, Serializer } from './serializer.js';
import { Sources } from './sources.js';
import {
  catchErrorsOfNestedStreams,
  guardReadAhead,
  guardStreams,
  rowGuard,
} from './waiting-values.js';

const CHUNK_LENGTH = 1 << 15;
const CHUNKS_PER_TURN = 32;

/**
 * One stream at a time keeps its `Output` until the next tick, so that its rows share a native call.
 * Any other gives its own back at once, or a thousand streams would take a thousand.
 */
let keeper: StreamWriter | undefined;

class StreamWriter {
  readonly serializer: Serializer;
  private readonly sources = new Sources();
  private held: Output | undefined = undefined;
  /** The bytes that come before those of `held`, and have not been pushed yet. */
  private pieces: Buffer[] = [];
  private piecesSize = 0;
  private readerWantsMore = true;
  private wake: (() => void) | undefined = undefined;
  private chunks = 0;
  private isFlushDue = false;

  constructor(
    private readonly stream: Readable,
    config: WriterConfig,
  ) {
    this.serializer = new Serializer(config, true);
  }

  get output(): Output {
    return (this.held ??= Output.take());
  }

  beginArray(): void {
    this.serializer.beginSource();
    this.piecesSize = this.pieces.push(Buffer.from('['));
  }

  /** Called when the stream's reader asks for more data. */
  resume(): void {
    this.readerWantsMore = true;
    this.wake?.();
  }

  private get isChunkFull(): boolean {
    return this.piecesSize + (this.held?.size ?? 0) >= CHUNK_LENGTH;
  }

  /** Moves the output's bytes to `pieces`, and gives it back. */
  private releaseOutput(): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    if (keeper === this) keeper = undefined;
    const piece = toOutput(held.writeTokens().view());
    held.release();
    this.pieces.push(piece);
    this.piecesSize += piece.length;
  }

  flush(): void {
    this.releaseOutput();
    const { pieces, piecesSize } = this;
    this.pieces = [];
    this.piecesSize = 0;
    if (piecesSize > 0) this.push(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
  }

  /** Flushes on the next tick, so that rows produced without waiting share one chunk. */
  flushSoon(): void {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    if ((keeper ??= this) !== this) this.releaseOutput();
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    // Use the real `process`: a test runner may fake `nextTick` on the global one.
    process.getBuiltinModule('node:process').nextTick(() => {
      this.isFlushDue = false;
      try {
        this.flush();
      } catch (error) {
        this.stream.destroy(asError(error));
      }
    });
  }

  /** Advances the serializer. True if it is back at the frame `base`, with no need to flush or wait. */
  tryFinish(base: Frame | undefined): boolean {
    const { serializer } = this;
    const pause = serializer.advance(this.output, CHUNK_LENGTH - this.piecesSize);
    return (
      pause !== Pause.Bytes && serializer.top === base && !this.isChunkFull && this.readerWantsMore
    );
  }

  /**
   * Writes until the serializer is back at the frame `base`, or the stream is destroyed. The Node
   * streams inside `root` must already have error listeners: see waiting-values.ts.
   */
  async finish(base: Frame | undefined, root: unknown): Promise<void> {
    const { serializer, stream } = this;
    while (!stream.destroyed && !this.tryFinish(base)) {
      catchErrorsOfNestedStreams(serializer.top, root);
      if (!this.readerWantsMore) {
        this.releaseOutput();
        await new Promise<void>((resolve) => (this.wake = resolve));
      } else if (serializer.bytes || this.isChunkFull) {
        this.flush();
        if (serializer.bytes) this.push(toOutput(serializer.bytes));
        serializer.bytes = undefined;
      } else {
        this.flushSoon();
        const { done, value } = await this.sources.next(serializer.source);
        if (stream.destroyed) return this.sources.close([value]);
        if (done) this.sources.end();
        if (done) serializer.endSource(this.output);
        else serializer.feed(value);
      }
      if (this.chunks < CHUNKS_PER_TURN) continue;
      this.chunks = 0;
      catchErrorsOfNestedStreams(serializer.top, root);
      this.releaseOutput();
      await yieldToEventLoop();
    }
  }

  /** Closes every source: those being read, and those inside the unwritten `values`. */
  close(values: unknown[]): void {
    // The output is dropped and not reused: a `toJSON` may destroy the stream while it is being written to.
    this.held = undefined;
    if (keeper === this) keeper = undefined;
    this.sources.close([...values, this.serializer.unfinished]);
    this.resume();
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
    await writer.finish(undefined, value);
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

export function transformOf(config: WriterConfig, signal: AbortSignal | undefined): Transform {
  const isArray = config.target !== 'lines';
  const guardRow = rowGuard();
  let current: unknown;

  function endValue(done: TransformCallback): void {
    current = undefined;
    if (!isArray) writer.output.add(TokenKind.Literal, Literal.LineFeed);
    writer.flushSoon();
    done();
  }

  const stream: Transform = new (nodeStream().Transform)({
    writableObjectMode: true,
    transform(value, _, done) {
      let isDone: boolean;
      try {
        current = value;
        if (isArray) serializer.feed(value);
        else serializer.begin(value);
        isDone = writer.tryFinish(base);
      } catch (error) {
        return done(asError(error));
      }
      if (isDone) return endValue(done);
      if (serializer.top !== base) guardRow(value);
      writer.finish(base, value).then(
        () => endValue(done),
        (error) => done(asError(error)),
      );
    },
    flush(done) {
      if (isArray) serializer.endSource(writer.output);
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
  if (isArray) writer.beginArray();
  const base = serializer.top;
  const read = stream._read.bind(stream);
  function resumeAndRead(size: number): void {
    writer.resume();
    read(size);
  }
  stream._read = resumeAndRead;
  guardBufferedRows(stream, writer);
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}
