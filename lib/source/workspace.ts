// Reads one document for an async function: buffers the source in pooled memory, and parses a large
// text on the thread pool.
import { activeKernel } from '../addon/kernels.js';
import { toError } from '../base/errors.js';
import type { ReadSettings } from '../base/options.js';
import type { Document } from '../document/document.js';
import { REUSED_ARENAS } from '../document/owned.js';
import { DocumentReader, readInBackground } from '../document/read.js';
import { copyBytesInParallel, PooledBytes } from '../memory/buffers.js';
import { lease, MAX_POOLED_BYTES, type Lease } from '../memory/pool.js';
import { SLICE_BYTES } from '../reader/whole-text.js';
import { Memory } from '../tape/memory.js';
import { checkInput, isInput } from '../text/check-input.js';
import { detectEncoding } from '../text/decoders.js';
import { tooLarge, toText, type Text, type TextSettings } from '../text/input.js';
import { START_OF_BYTES } from '../text/origin.js';
import { chunksOf, MAX_CHUNK_BYTES, type Chunks } from './chunks.js';
import type { AbortSettings } from './options.js';
import { abortable, runInSlices, Semaphore, sliceMsFor, yieldToEventLoop } from './waiting.js';
import { Window } from './window.js';

/** Up to this size, parse synchronously: a handoff to the thread pool would cost about as much. */
export const MAX_SYNC_BYTES = 1 << 17;

/**
 * A thread builds one large value at a time. Interleaved builds would finish no sooner, and the heap
 * guard of each would count on the same free heap.
 */
const builds = new Semaphore(1);
/** A few texts are parsed ahead, as many as libuv has threads by default. The rest have no tape yet. */
const tapes = new Semaphore(4);

/** Returns the source if it is a string or bytes, and `undefined` if it must be read in chunks. */
export function wholeInput(
  source: unknown,
  signal: AbortSignal | undefined,
): string | Uint8Array | undefined {
  if (!isInput(source)) return undefined;
  signal?.throwIfAborted();
  return checkInput(source);
}

/**
 * The memory for one async parse. `release` invalidates the results of `gather` and `parse`, so a
 * caller that keeps them must not call it.
 */
export class Workspace {
  readonly #bytes = new PooledBytes();
  #arena: Lease<Memory> | undefined;
  /** Settles when the background thread is done with the memory. After an abort, it may still run. */
  #background: Promise<unknown> | undefined;

  constructor(private readonly settings: ReadSettings & AbortSettings) {}

  /** Buffers the source as UTF-8. Bytes are copied synchronously, so the user may reuse them. */
  async gather(source: unknown): Promise<Text> {
    const { settings } = this;
    if (isInput(source)) {
      const input = checkInput(source);
      if (input.length > settings.maxCapacity)
        throw toError(tooLarge(settings.maxCapacity, START_OF_BYTES));
      if (typeof input !== 'string' && detectEncoding(input, settings.encoding).name === 'utf-8') {
        const isPooled = input.length < MAX_POOLED_BYTES;
        return toText(isPooled ? this.#bytes.join([input]) : copyBytesInParallel(input), settings);
      }
    }
    const whenComplete = ({ final, bytes, end, origin }: Window): Text | undefined =>
      final ? { bytes: bytes.subarray(0, end), origin } : undefined;
    const window = new Window(this.#bytes);
    return readChunks(chunksOf(source), settings, settings.signal, whenComplete, window);
  }

  /** Parses the result of `gather`. Set `isKept` if the tape must outlive this workspace. */
  async parse(text: Text, isKept = false): Promise<Document> {
    const { settings } = this;
    const { length } = text.bytes;
    if (!isKept && length <= REUSED_ARENAS.maxCapacity) this.#arena = lease(REUSED_ARENAS, length);
    const memory = this.#arena?.value ?? new Memory(false);
    const reader = new DocumentReader(memory, settings, activeKernel());
    const status =
      length <= MAX_SYNC_BYTES
        ? reader.readWithSimdjson(text)
        : await abortable((this.#background = readInBackground(reader, text)), settings.signal);
    this.#background = undefined;
    if (reader.accepts(status)) return reader.document;
    const slices = reader.recheck(status, text.bytes, SLICE_BYTES);
    const failure = await runInSlices(slices, settings.signal, sliceMsFor(length));
    if (failure) throw toError(failure);
    return reader.document;
  }

  /**
   * Parses the result of `gather`, and runs the generator that `start` returns in slices. A large
   * text waits for its turn, and `start` is called only then.
   */
  async build<T>(text: Text, start: (document: Document) => Generator<void, T>): Promise<T> {
    const { signal } = this.settings;
    if (text.bytes.length <= MAX_SYNC_BYTES)
      return runInSlices(start(await this.parse(text)), signal);
    return tapes.run(async () => {
      const document = await this.parse(text);
      return builds.run(() => runInSlices(start(document), signal), signal);
    }, signal);
  }

  release(): void {
    const returnToPool = (): void => {
      this.#bytes.release();
      this.#arena?.release();
    };
    if (this.#background) this.#background.then(returnToPool, returnToPool);
    else returnToPool();
  }
}

/**
 * Adds each chunk to `window` and calls `step`, until `step` gives a result. Yields to the event
 * loop regularly, and closes the source.
 */
export async function readChunks<T>(
  chunks: Chunks,
  settings: TextSettings,
  signal: AbortSignal | undefined,
  step: (window: Window) => T | undefined,
  window = new Window(),
): Promise<T> {
  try {
    signal?.throwIfAborted();
    let chunk = await abortable(chunks.read(), signal);
    const decoder = chunks.decoder(settings, true);
    let total = 0;
    for (let yieldAt = MAX_CHUNK_BYTES; ; chunk = await abortable(chunks.read(), signal)) {
      total +=
        typeof chunk === 'string' && settings.maxCapacity < Infinity
          ? Buffer.byteLength(chunk) - edgeSurrogates(chunk)
          : (chunk?.length ?? 0);
      if (total > settings.maxCapacity)
        throw toError(tooLarge(settings.maxCapacity, decoder.start));
      window.add(decoder, chunk);
      const result = window.hasEncoding ? step(window) : undefined;
      if (result !== undefined) return result;
      if (total >= yieldAt) {
        yieldAt = total + MAX_CHUNK_BYTES;
        await yieldToEventLoop();
      }
    }
  } finally {
    await chunks.close();
  }
}

/**
 * Counts the halves of surrogate pairs at a chunk's edges. `byteLength` gives 3 bytes for each, one
 * too many, since the joined pair takes 4.
 */
function edgeSurrogates(chunk: string): number {
  return Number(/^[\udc00-\udfff]/.test(chunk)) + Number(/[\ud800-\udbff]/.test(chunk.slice(-1)));
}
