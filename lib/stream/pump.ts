// Moves a source's chunks through a framer. Where the input is at hand, the next batch is parsed on
// another thread while JS works on this one.
import type { Failure } from '../../types/failure.js';
import { DocumentReader } from '../document/read.js';
import { toFailure } from '../failure/errors.js';
import { activeKernel } from '../native/kernels.js';
import type { ReadSettings } from '../options/read.js';
import type { AbortSettings } from '../options/stream.js';
import type { Chunks } from '../source/chunks.js';
import { abortable, nextTurn } from '../source/waiting.js';
import { Window } from '../source/window.js';
import { Memory } from '../tape/memory.js';
import type { ChunkDecoder } from '../text/chunk-decoder.js';
import { Batches, startInBackground } from './batches.js';
import { Next, type Framer, type Offer } from './framer.js';

const BATCH = 1 << 19;
/** A smaller batch is parsed in less time than the hop to another thread takes. */
const LEAST_FOR_THREAD = 1 << 17;
/** After so many documents one at a time, the event loop gets a turn. */
const SINGLES_PER_TURN = 2048;

export interface Plan {
  readonly settings: ReadSettings & AbortSettings;
  /** The settings of each document. */
  readonly each: ReadSettings;
  readonly isLines: boolean;
  framer(window: Window): Framer;
}

export class Pump {
  readonly batches = new Batches();
  readonly #window = new Window();
  /** The reader of the waiting documents, and the one that the next batch is parsed into. */
  readonly #readers: DocumentReader[];
  readonly #batchSize: number;
  #decoder: ChunkDecoder | undefined;
  #framer: Framer | undefined;
  #ahead: { offer: Offer; done: Promise<void> } | undefined;
  #singles = 0;
  /** What ends the stream once the documents before it are out. */
  #stop: { failure: Failure } | { error: unknown } | undefined;
  #closed = false;
  #closing: Promise<void> | undefined;
  readonly #onAbort = (): void => void this.close();

  constructor(
    private readonly chunks: Chunks,
    private readonly plan: Plan,
  ) {
    const kernel = activeKernel();
    this.#readers = [0, 1].map(() => new DocumentReader(new Memory(true), plan.each, kernel));
    this.#batchSize = Math.min(BATCH, plan.each.maxCapacity);
    plan.settings.signal?.addEventListener('abort', this.#onAbort);
  }

  get isAborted(): boolean {
    return this.plan.settings.signal?.aborted === true;
  }

  /** Ends the last loan and looks for documents, without waiting. After `More`, call `wait`. */
  poll(): Next | Failure {
    const { batches } = this;
    this.plan.settings.signal?.throwIfAborted();
    if (this.#closed) return Next.End;
    if (batches.index < batches.end) return Next.Documents;
    batches.document.endLoan();
    const framer = this.#framer;
    if (framer) {
      if (this.#ahead || this.#singles >= SINGLES_PER_TURN || this.#shouldTopUp()) return Next.More;
      const offer = framer.offer(this.#batchSize);
      if (this.#launch(offer)) return Next.More;
      this.#singles++;
      const next = batches.next(framer, this.#readers[0], offer);
      if (next !== Next.More) return next;
    }
    if (!this.#stop) return Next.More;
    if ('error' in this.#stop) throw this.#stop.error;
    this.#closed = true;
    return this.#stop.failure;
  }

  async wait(): Promise<void> {
    const { signal } = this.plan.settings;
    const framer = this.#framer;
    if (framer && this.#ahead) {
      const { offer, done } = this.#ahead;
      await abortable(done, signal);
      this.#ahead = undefined;
      this.#singles = 0;
      if (this.#closed || !this.batches.take(framer, this.#readers.reverse()[0], offer, true))
        return;
      if (this.#shouldTopUp()) await this.#read();
      if (!this.#closed) this.#launch(framer.offer(this.#batchSize));
    } else if (this.#singles >= SINGLES_PER_TURN) {
      this.#singles = 0;
      await nextTurn();
    } else {
      await this.#read();
    }
  }

  /** Ends the last loan, and closes the source. */
  close(): Promise<void> {
    this.#closed = true;
    this.batches.end = 0;
    // An abort can come at any time, also while the last element is in use.
    if (!this.isAborted) this.batches.document.endLoan();
    this.plan.settings.signal?.removeEventListener('abort', this.#onAbort);
    return (this.#closing ??= this.chunks.close());
  }

  #shouldTopUp(): boolean {
    return (
      this.chunks.isAtHand &&
      !this.#window.final &&
      !this.#stop &&
      this.#framer!.waiting < this.#batchSize
    );
  }

  #launch(offer: Offer | undefined): boolean {
    if (!offer || offer.bytes.length < LEAST_FOR_THREAD) return false;
    const done = startInBackground(this.#readers[1], offer);
    // If the stream is closed first, nobody waits for it.
    done.catch(() => {});
    this.#ahead = { offer, done };
    return true;
  }

  async #read(): Promise<void> {
    const { settings, isLines } = this.plan;
    let chunk;
    try {
      chunk = await abortable(this.chunks.read(), settings.signal);
    } catch (error) {
      this.#stop = { error };
      return;
    }
    try {
      this.#framer?.release();
      this.#window.add((this.#decoder ??= this.chunks.decoder(settings, !isLines)), chunk);
      if (this.#window.begun) this.#framer ??= this.plan.framer(this.#window);
    } catch (error) {
      this.#stop = { failure: toFailure(error) };
    }
  }
}
