// Wraps a DocumentStream in a Node Transform. The chunks written to it are the stream's source.
import type { Transform } from 'node:stream';
import type { Chunk } from '../source/chunks.js';
import { nodeStream } from '../source/pull.js';

type Open = (source: AsyncIterable<Chunk>) => AsyncIterable<unknown[]>;

export function parseTransform(open: Open, signal: AbortSignal | undefined): Transform {
  /** The write in progress, with its callback. The end of the input has no chunk. */
  let write: { chunk: Chunk | undefined; done: () => void; isTaken: boolean } | undefined;
  /** Resolves `changed()`. Called on each write, read and destroy. */
  let wake: (() => void) | undefined;
  const changed = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  function onWrite(chunk: Chunk | undefined, done: () => void): void {
    write = { chunk, done, isTaken: false };
    wake?.();
  }

  /** Not a generator, because V8 gives each generator closure a prototype in the old generation. */
  async function next(): Promise<IteratorResult<Chunk, undefined>> {
    if (write?.isTaken) {
      const { done } = write;
      write = undefined;
      done();
    }
    while (!write && !stream.destroyed) await changed();
    if (stream.destroyed) throw new Error('The stream was destroyed.');
    const { chunk } = write!;
    if (chunk === undefined) return { done: true, value: undefined };
    write!.isTaken = true;
    return { done: false, value: chunk };
  }

  /** Destroying a stream discards its buffer, so wait until the consumer has read the good rows. */
  async function fail(error: unknown): Promise<void> {
    while (stream.readableLength > 0 && stream.readableFlowing !== null && !stream.destroyed)
      await changed();
    stream.destroy((error || new Error(`Parsing threw ${String(error)}.`)) as Error);
  }

  async function run(batches: AsyncIterable<unknown[]>): Promise<void> {
    for await (const batch of batches) {
      for (let i = 0; i < batch.length && !stream.destroyed; i++) stream.push(batch[i]);
      while (stream.readableLength >= stream.readableHighWaterMark && !stream.destroyed)
        await changed();
      if (stream.destroyed) return;
    }
    // A failure that `onError` handled may have ended parsing early. Discard any further writes.
    while (!(await next()).done);
    write!.done();
  }

  const batches = open({ [Symbol.asyncIterator]: () => ({ next }) });
  const stream: Transform = new (nodeStream().Transform)({
    readableObjectMode: true,
    // Converting strings to Buffers would replace lone surrogates.
    decodeStrings: false,
    transform(chunk: Chunk, encoding, done) {
      const isEncoded = typeof chunk === 'string' && encoding !== 'utf8';
      onWrite(isEncoded ? Buffer.from(chunk, encoding) : chunk, done);
    },
    flush: (done) => onWrite(undefined, done),
    destroy(error, done) {
      wake?.();
      done(error);
    },
  });
  const read = stream.read.bind(stream);
  function wakeAndRead(size?: number): unknown {
    wake?.();
    return read(size);
  }
  stream.read = wakeAndRead;
  run(batches).catch(fail);
  return signal ? nodeStream().addAbortSignal(signal, stream) : stream;
}
