import type { Failure } from '../../types/failure.js';
import { activeKernel } from '../addon/kernels.js';
import { toFailure } from '../base/errors.js';
import type { ReadSettings } from '../base/options.js';
import { DocumentReader } from '../document/read.js';
import { splitChunk, type Chunk, type Chunks } from '../source/chunks.js';
import type { AbortSettings, OnError } from '../source/options.js';
import { abortable, yieldToEventLoop } from '../source/waiting.js';
import { Window } from '../source/window.js';
import { Memory } from '../tape/memory.js';
import type { ChunkDecoder } from '../text/chunk-decoder.js';
import { Batches, DEFAULT_BATCH_BYTES } from './batches.js';
import { Next, type Framer } from './framer.js';

const MAX_BATCH_BYTES = 1 << 20;
/** Yield to the event loop after this much input. */
const BYTES_PER_TURN = 1 << 21;
/** Each call of the framer counts as this many bytes, so tiny chunks reach `BYTES_PER_TURN` too. */
const BYTES_PER_STEP = 1 << 10;
/** Skipping comments and blank lines is slow for their size, so each pause counts as this much. */
const BYTES_PER_PAUSE = BYTES_PER_TURN / 4;

export interface StreamConfig {
  readonly settings: ReadSettings & AbortSettings & { readonly onError: OnError };
  /** The settings for parsing each document. */
  readonly documentSettings: ReadSettings;
  /** For NDJSON, where a lone CR does not count as a line break. */
  readonly isLines?: boolean;
  /** Makes a `null` value a failure. Set for a Node stream, where pushing `null` would end it. */
  readonly refusesNull?: boolean;
  /** Whether each document has a key: a member's key, or an event's name. */
  readonly hasKeys?: boolean;
  readonly hasIds?: boolean;
  framer(window: Window): Framer;
}

/**
 * Feeds a source's chunks to the window and the framer, and handles aborting and closing. Batches are
 * parsed on this thread: passing a tape between CPU cores measured slower than writing it.
 */
export class Pump {
  readonly batches: Batches;
  /** For server-sent events: the last event ID as of the event that the user last received. */
  lastId = '';
  readonly #window = new Window();
  #decoder: ChunkDecoder | undefined;
  #framer: Framer | undefined;
  /** The part of the last chunk that is not in the window yet. */
  #rest: Chunk = '';
  #bytesSinceTurn = 0;
  /** Whether the framer can do nothing until more input is added. */
  #needsInput = false;
  /** An error of the source or its encoding. It is reported after the buffered documents. */
  #inputError: { failure: Failure } | { error: unknown } | undefined;
  #closed = false;
  #closing: Promise<void> | undefined;
  /** The callback of the pending `wait`. Its two handlers are made once, and not for each chunk. */
  #resume: () => unknown = undefined!;
  readonly #boundOnChunk = this.#onChunk.bind(this);
  readonly #boundOnError = this.#onError.bind(this);
  readonly #onAbort: () => void = this.close.bind(this);

  constructor(
    private readonly chunks: Chunks,
    readonly config: StreamConfig,
  ) {
    const settings = config.documentSettings;
    const reader = new DocumentReader(new Memory(true), settings, activeKernel());
    this.batches = new Batches(reader, Math.min(MAX_BATCH_BYTES, settings.maxCapacity));
    config.settings.signal?.addEventListener('abort', this.#onAbort);
  }

  get isAborted(): boolean {
    return this.config.settings.signal?.aborted === true;
  }

  /** Whether the failure that `poll` just returned ends the stream. */
  get ended(): boolean {
    return this.#closed || this.#framer?.ended === true;
  }

  /** Call once all buffered events are yielded: a later event without data may have set an ID. */
  syncLastId(): void {
    if (!this.#closed) this.lastId = this.#framer?.lastId ?? '';
  }

  /** Looks for documents without waiting. A new batch invalidates the borrowed element. */
  poll(): Exclude<Next, Next.Paused> | Failure {
    const { batches } = this;
    this.config.settings.signal?.throwIfAborted();
    if (this.#closed) return Next.End;
    if (batches.index < batches.end) return Next.Ready;
    batches.document.invalidateElements();
    while (this.#rest.length > 0 && this.#shouldFillBatch()) this.#add(this.#rest);
    while (this.#framer && !this.#needsInput) {
      if (this.#bytesSinceTurn >= BYTES_PER_TURN || this.#shouldFillBatch()) return Next.NeedsInput;
      this.#bytesSinceTurn += BYTES_PER_STEP;
      const next = batches.next(this.#framer);
      this.#needsInput =
        next === Next.NeedsInput || (next === Next.Ready && this.#window.isDrained);
      if (next === Next.Paused) this.#bytesSinceTurn += BYTES_PER_PAUSE;
      else if (next !== Next.NeedsInput) return next;
    }
    if (!this.#inputError) return Next.NeedsInput;
    if ('error' in this.#inputError) throw this.#inputError.error;
    this.#closed = true;
    return this.#inputError.failure;
  }

  /**
   * After `Next.NeedsInput`: reads a chunk or yields to the event loop, and then calls `resume`. This
   * takes a callback because one more promise for each chunk measurably slows small chunks down.
   */
  wait<R>(resume: () => R | Promise<R>): Promise<R> {
    this.#resume = resume;
    const onChunk = this.#boundOnChunk as (chunk: Chunk | undefined) => R | Promise<R>;
    const onError = this.#boundOnError as (error: unknown) => R | Promise<R>;
    if (this.#bytesSinceTurn >= BYTES_PER_TURN) {
      this.#bytesSinceTurn = 0;
      return Promise.resolve().then(yieldToEventLoop).then(resume, onError);
    }
    const { chunks } = this;
    const { signal } = this.config.settings;
    if (this.#rest.length > 0) return Promise.resolve(this.#rest).then(onChunk);
    if (chunks.readThen && !signal) return chunks.readThen(onChunk, onError);
    return abortable(chunks.read(), signal).then(onChunk, onError);
  }

  /** Invalidates the borrowed element, and closes the source. */
  close(): Promise<void> {
    this.#closed = true;
    this.batches.end = 0;
    // An abort can happen while the user is reading the element, so then it stays valid.
    if (!this.isAborted) this.batches.document.invalidateElements();
    this.config.settings.signal?.removeEventListener('abort', this.#onAbort);
    return (this.#closing ??= this.chunks.close());
  }

  #onChunk(chunk: Chunk | undefined): unknown {
    try {
      this.#add(chunk);
    } catch (error) {
      return this.#onError(error);
    }
    return this.#resume();
  }

  #onError(error: unknown): unknown {
    this.#inputError = { error };
    return this.#resume();
  }

  /** A file or an in-memory input never stalls, so it pays to buffer a full batch before parsing. */
  #shouldFillBatch(): boolean {
    return (
      this.chunks.isLocal &&
      !this.#window.final &&
      !this.#inputError &&
      (this.#framer?.bufferedBytes ?? 0) < this.batches.maxBytes
    );
  }

  /** A file or an in-memory input is added a batch at a time, to keep the window in the CPU cache. */
  #add(chunk: Chunk | undefined): void {
    const { settings, isLines } = this.config;
    if (chunk && this.chunks.isLocal)
      [chunk, this.#rest] = splitChunk(chunk, Math.max(this.batches.maxBytes, DEFAULT_BATCH_BYTES));
    this.#bytesSinceTurn += chunk?.length ?? 0;
    this.#needsInput = false;
    try {
      this.#framer?.release?.();
      this.#window.add((this.#decoder ??= this.chunks.decoder(settings, !isLines)), chunk);
      if (this.#window.hasEncoding) this.#framer ??= this.config.framer(this.#window);
    } catch (error) {
      this.#inputError = { failure: toFailure(error) };
    }
  }
}
