// One interface for reading chunks from every kind of source, and for closing it.
import { badArgument } from '../base/arguments.js';
import { types } from '../base/host.js';
import { copyBytesInParallel } from '../memory/buffers.js';
import { checkInput, isInput } from '../text/check-input.js';
import { ChunkDecoder } from '../text/chunk-decoder.js';
import type { TextSettings } from '../text/input.js';
import { Origin, UTF8 } from '../text/origin.js';
import { deferErrors, pullFrom, type Pull, type PullResult } from './pull.js';

export type Chunk = Uint8Array | string;

/** Longer chunks are split, so that none blocks the event loop for long. */
export const MAX_CHUNK_BYTES = 1 << 20;

/** The first `length` bytes or characters of the chunk, and the rest. */
export function splitChunk(chunk: Chunk, length: number): [Chunk, Chunk] {
  if (chunk.length <= length) return [chunk, ''];
  return typeof chunk === 'string'
    ? [chunk.slice(0, length), chunk.slice(length)]
    : [chunk.subarray(0, length), chunk.subarray(length)];
}

type Handler<T, R> = (value: T) => R | Promise<R>;

export interface Chunks {
  /** True for a regular file or an in-memory input, where `read` never waits for a producer. */
  readonly isLocal: boolean;
  /** The next chunk, which is valid until the next call, or `undefined` at the end. */
  read(): Promise<Chunk | undefined>;
  /** The same as `read().then(onChunk, onError)`, with one promise fewer. */
  readThen?<R>(onChunk: Handler<Chunk | undefined, R>, onError: Handler<unknown, R>): Promise<R>;
  /** Stops the source, even while a `read` is pending. Never rejects. */
  close(): Promise<void>;
  /** Creates the decoder that converts the chunks to UTF-8. Call it after the first `read`. */
  decoder(settings: TextSettings, crBreaks: boolean): ChunkDecoder;
}

class SourceChunks implements Chunks {
  readonly isLocal: boolean;
  #pull: Pull | undefined;
  #rest: Chunk;
  #isReading = false;
  #ended: boolean;

  constructor(
    first: Chunk,
    private readonly source?: AsyncIterable<unknown>,
  ) {
    this.#rest = first;
    this.#ended = this.isLocal = source === undefined;
  }

  read(): Promise<Chunk | undefined> {
    return this.readThen(
      (chunk) => chunk,
      (error) => {
        throw error;
      },
    );
  }

  readThen<R>(onChunk: Handler<Chunk | undefined, R>, onError: Handler<unknown, R>): Promise<R> {
    if (this.#rest.length > 0) return Promise.resolve(this.#take(this.#rest)).then(onChunk);
    if (this.#ended) return Promise.resolve(undefined).then(onChunk);
    this.#isReading = true;
    const onResult = (result: PullResult): R | Promise<R> => {
      let chunk: Chunk | undefined;
      try {
        chunk = this.#chunkOf(result);
      } catch (error) {
        return onError(error);
      }
      return onChunk(chunk);
    };
    try {
      this.#pull ??= pullFrom(this.source!);
      return Promise.resolve(this.#pull.next()).then(onResult, onError);
    } catch (error) {
      return Promise.resolve().then(() => onError(error));
    }
  }

  async close(): Promise<void> {
    this.#rest = '';
    if (this.#ended) return;
    this.#ended = true;
    try {
      await (this.#pull ??= pullFrom(this.source!)).stop(this.#isReading);
    } catch {
      // An error from closing must not hide the reason why the stream stopped.
    }
  }

  decoder(settings: TextSettings, crBreaks: boolean): ChunkDecoder {
    return new ChunkDecoder(settings, new Origin(UTF8, undefined, crBreaks));
  }

  #chunkOf({ done, value }: PullResult): Chunk | undefined {
    this.#isReading = false;
    if (done) this.#ended = true;
    if (this.#ended) return undefined;
    if (isInput(value)) return this.#take(checkInput(value));
    throw badArgument('each chunk of the source', 'a Uint8Array or a string', value);
  }

  #take(input: Chunk): Chunk {
    this.#rest = '';
    if (input.length > MAX_CHUNK_BYTES) [input, this.#rest] = splitChunk(input, MAX_CHUNK_BYTES);
    return input;
  }
}

/** Validates a user's source. In-memory bytes are copied now, since the user may overwrite them. */
export function chunksOf(given: unknown): Chunks {
  const source = contentOf(given);
  if (isInput(source)) {
    const input = checkInput(source);
    return new SourceChunks(types.isUint8Array(input) ? copyBytesInParallel(input) : input);
  }
  const iterable = source as AsyncIterable<unknown> | undefined;
  if (typeof iterable?.[Symbol.asyncIterator] !== 'function') {
    const expected =
      'a string, bytes, a stream, an async iterable, a Blob, a Request or a Response';
    throw badArgument('source', expected, source);
  }
  deferErrors(iterable);
  return new SourceChunks('', iterable);
}

// Unwraps a `Blob`, a `Request` or a `Response`. Duck typing accepts those of any realm or library.

/** Returns the body's stream, or `''` if there is no body. Any other source is returned unchanged. */
function contentOf(source: unknown): unknown {
  if (typeof source !== 'object' || source === null || Symbol.asyncIterator in source)
    return source;
  if ('size' in source && 'stream' in source && typeof source.stream === 'function')
    return (source.stream as () => unknown)();
  if (!('bodyUsed' in source && 'body' in source)) return source;
  if (source.bodyUsed) throw new TypeError('The body of the source has been read already.');
  return source.body ?? '';
}
