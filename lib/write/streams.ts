// Runs a serializer into a Node stream: with backpressure, and with turns for the event loop.
import type { Readable, Transform, TransformCallback } from 'node:stream';
import { nodeStream } from '../host/node-stream.js';
import { nextTurn } from '../source/waiting.js';
import type { Writing } from './convert.js';
import { Pause, Serializer } from './serializer.js';
import { holdErrors, Sources } from './sources.js';

export type Format = 'lines' | 'array';

/** About how many characters make a chunk. */
const CHUNK = 1 << 15;
const CHUNKS_PER_TURN = 32;

class Outlet {
  readonly serializer: Serializer;
  private readonly sources = new Sources();
  private isWanted = true;
  private wake: (() => void) | undefined = undefined;
  private chunks = 0;
  private isFlushDue = false;

  constructor(
    private readonly stream: Readable,
    how: Writing,
  ) {
    this.serializer = new Serializer(how, CHUNK, true);
  }

  /** The stream's reader wants more. */
  want(): void {
    this.isWanted = true;
    this.wake?.();
  }

  flush(): void {
    const { serializer } = this;
    const { text } = serializer;
    serializer.text = '';
    if (text !== '') this.push(Buffer.from(text));
  }

  /** Small pieces are gathered, but only until whatever gives them has to wait. */
  flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    // A test runner's fake timers replace `nextTick` on its own copy of `process`.
    process.getBuiltinModule('node:process').nextTick(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  /** Whether writing can go on at once, until no more than `depth` containers are open. */
  isThrough(depth: number): boolean {
    const { serializer } = this;
    const pause = serializer.advance();
    return (
      pause !== Pause.Bytes &&
      serializer.opens.length === depth &&
      serializer.text.length < CHUNK &&
      this.isWanted
    );
  }

  /** Writes until no more than `depth` containers are open, or the stream is destroyed. */
  async writeDownTo(depth: number): Promise<void> {
    const { serializer, stream } = this;
    while (!stream.destroyed && !this.isThrough(depth)) {
      if (!this.isWanted) {
        await new Promise<void>((resolve) => (this.wake = resolve));
      } else if (serializer.bytes || serializer.text.length >= CHUNK) {
        this.flush();
        if (serializer.bytes) this.push(serializer.bytes);
        serializer.bytes = undefined;
      } else {
        this.flushSoon();
        const { done, value } = await this.sources.next(serializer.source);
        if (stream.destroyed) return this.sources.close([value]);
        if (done) this.sources.end();
        if (done) serializer.endSource();
        else serializer.feed(value);
      }
      if (this.chunks < CHUNKS_PER_TURN) continue;
      this.chunks = 0;
      await nextTurn();
    }
  }

  /** `values` are what was to be written, in which there may be sources too. */
  close(values: unknown[]): void {
    this.serializer.text = '';
    this.sources.close([...values, ...this.serializer.opens.map((open) => open.value)]);
    this.want();
  }

  private push(chunk: Buffer): void {
    if (this.stream.destroyed) return;
    this.chunks++;
    // A reader may ask for more during the push.
    this.isWanted = false;
    if (this.stream.push(chunk)) this.isWanted = true;
  }
}

/** A stream takes `undefined` for a clean end, so that is never passed on as an error. */
const asFailure = (thrown: unknown): Error =>
  (thrown || new Error(`Writing threw ${String(thrown)}.`)) as Error;

export function readableOf(
  value: unknown,
  how: Writing,
  signal: AbortSignal | undefined,
): Readable {
  let started = false;
  holdErrors(value);
  async function write(): Promise<void> {
    started = true;
    outlet.serializer.begin(value);
    await outlet.writeDownTo(0);
    outlet.flush();
    if (!stream.destroyed) stream.push(null);
  }
  const stream: Readable = new (nodeStream().Readable)({
    read: () =>
      started ? outlet.want() : void write().catch((error) => stream.destroy(asFailure(error))),
    destroy(error, done) {
      if (!stream.readableEnded) outlet.close([value]);
      done(error);
    },
  });
  const outlet = new Outlet(stream, how);
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}

export function transformOf(
  format: Format,
  how: Writing,
  signal: AbortSignal | undefined,
): Transform {
  const depth = format === 'array' ? 1 : 0;
  let current: unknown;

  function endValue(done: TransformCallback): void {
    current = undefined;
    if (format === 'lines') serializer.text += '\n';
    outlet.flushSoon();
    done();
  }

  const stream: Transform = new (nodeStream().Transform)({
    writableObjectMode: true,
    transform(value, _, done) {
      let isThrough: boolean;
      try {
        current = value;
        if (format === 'lines') serializer.begin(value);
        else serializer.feed(value);
        isThrough = outlet.isThrough(depth);
      } catch (error) {
        return done(asFailure(error));
      }
      if (isThrough) return endValue(done);
      holdErrors(value);
      outlet.writeDownTo(depth).then(
        () => endValue(done),
        (error) => done(asFailure(error)),
      );
    },
    flush(done) {
      if (format === 'array') serializer.endSource();
      outlet.flush();
      done();
    },
    destroy(error, done) {
      const { writableBuffer = [] } = stream as { writableBuffer?: { chunk: unknown }[] };
      outlet.close([current, ...writableBuffer.map(({ chunk }) => chunk)]);
      done(error);
    },
  });
  const outlet = new Outlet(stream, how);
  const { serializer } = outlet;
  if (format === 'array') serializer.beginSource();
  const read = stream._read.bind(stream);
  stream._read = (size) => {
    outlet.want();
    read(size);
  };
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}
