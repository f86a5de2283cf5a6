import type { Failure } from '../../types/failure.js';
import { toFailure } from '../base/errors.js';
import type { DocumentReader } from '../document/read.js';
import type { JsonElement } from '../element/element.js';
import { inheritIteratorHelpers, staleElement } from '../element/iterator.js';
import { PooledBytes } from '../memory/buffers.js';
import type { ManySettings, OnError } from '../source/options.js';
import { Window } from '../source/window.js';
import { ChunkDecoder } from '../text/chunk-decoder.js';
import { Origin, UTF8 } from '../text/origin.js';
import { Batches, DEFAULT_BATCH_BYTES } from './batches.js';
import { framerFor } from './formats.js';
import { Next, type Framer } from './framer.js';

/** Iterates synchronously over one input's documents. Each is valid until the next `next` call. */
export class ManyIterator implements IterableIterator<JsonElement> {
  private readonly batches: Batches;
  /** Holds a copy of the input, which the user may overwrite. */
  private readonly memory = new PooledBytes();
  private readonly window = new Window(this.memory);
  private readonly onError: OnError;
  private framer: Framer | undefined;
  /** A failure of the whole input, such as a forbidden encoding, for the first `next` to report. */
  private inputFailure: Failure | undefined;
  /** `document.generation` after the last `next`, or -1. Detects that the parser was reused. */
  private generation = -1;

  constructor(
    reader: DocumentReader,
    input: string | Uint8Array,
    many: ManySettings & { maxCapacity: number },
  ) {
    this.onError = many.onError;
    // Batches must not grow here, or they could exceed the memory that the parser has reserved.
    this.batches = new Batches(reader, Math.min(DEFAULT_BATCH_BYTES, many.maxCapacity));
    const settings = { ...reader.settings, maxCapacity: many.maxCapacity };
    const isLines = many.format === 'lines';
    const decoder = new ChunkDecoder(settings, new Origin(UTF8, undefined, !isLines));
    const { window } = this;
    try {
      window.add(decoder, input, true);
      this.framer = framerFor(many.format, window, settings);
    } catch (error) {
      this.inputFailure = toFailure(error);
    }
  }

  next(): IteratorResult<JsonElement, undefined> {
    const { batches } = this;
    const { document } = batches;
    if (this.generation !== document.generation && this.generation >= 0) throw staleElement();
    const element = batches.index < batches.end ? batches.lend() : this.refill();
    if (element === undefined) return this.end();
    this.generation = document.generation;
    return { value: element, done: false };
  }

  return(): IteratorResult<JsonElement, undefined> {
    this.memory.release();
    this.window.free();
    this.framer = this.inputFailure = undefined;
    this.batches.end = 0;
    this.generation = -1;
    return { value: undefined, done: true };
  }

  [Symbol.iterator](): this {
    return this;
  }

  private end(): IteratorResult<JsonElement, undefined> {
    const done = this.return();
    this.batches.throwIfUnseen();
    return done;
  }

  private refill(): JsonElement | undefined {
    const { batches } = this;
    while (this.framer || this.inputFailure) {
      batches.document.invalidateElements();
      const next = this.inputFailure ?? batches.next(this.framer!);
      this.inputFailure = undefined;
      if (typeof next === 'object') {
        if (this.onError === 'throw') this.return();
        this.generation = batches.document.generation;
        const element = batches.fail(next, this.onError, this.framer?.ended ?? true);
        if (element) return element;
        // The `onError` callback may have called `next` itself, and so loaded a batch.
        if (batches.index < batches.end) return this.next().value;
      } else if (next !== Next.Paused) {
        return next === Next.Ready ? batches.lend() : undefined;
      }
    }
    return undefined;
  }
}

inheritIteratorHelpers(ManyIterator);
