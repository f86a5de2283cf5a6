import type { Decoder } from '../../types/decoder.js';
import type { Built, NumberMode, Reviver, ValueOptions } from '../../types/options.js';
import { checkFunction } from '../base/arguments.js';
import { isThenable } from '../base/host.js';
import type { JsonElement } from '../element/element.js';
import type { Chunks } from '../source/chunks.js';
import { Next } from './framer.js';
import { PullIterator } from './pull-iterator.js';
import { Pump, type StreamConfig } from './pump.js';
import { ValueIterator, valueRequest } from './value-iterator.js';

/**
 * A stream of JSON documents. Read it once, with `for await`, `forEach`, `values` or `batches`.
 * Stopping early closes the source. Each element is borrowed: it is valid until the next one is read,
 * unless you call `keep()` for an owned copy.
 */
export interface DocumentStream extends AsyncIterable<JsonElement> {
  /** Calls `visit` with each element, and awaits any promise it returns. Faster than `for await`. */
  forEach(visit: (element: JsonElement) => unknown): Promise<void>;
  /** Decodes each document. A failure has its line, and is thrown unless `onError` is a function. */
  values<T>(decoder: Decoder<T>): AsyncIterableIterator<T>;
  /** Each document as a plain JS value. A failure is thrown after the values that precede it. */
  values<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): AsyncIterableIterator<Built<N, R>>;
  /** Like `values`, but yields non-empty arrays. This is the fastest way to read a few fields. */
  batches<T>(decoder: Decoder<T>): AsyncIterableIterator<T[]>;
  /** Like `values`, but yields non-empty arrays, which saves a promise for each document. */
  batches<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): AsyncIterableIterator<Built<N, R>[]>;
}

/** A stream of an object's members, including repeated keys. Read it like a `DocumentStream`. */
export interface EntryStream extends AsyncIterable<[key: string, element: JsonElement]> {
  /** Calls `visit` with each member, and awaits any promise it returns. Faster than `for await`. */
  forEach(visit: (element: JsonElement, key: string) => unknown): Promise<void>;
  /** Each key with its decoded value. */
  values<T>(decoder: Decoder<T>): AsyncIterableIterator<[key: string, value: T]>;
  /** Each key with its value as a plain JS value. */
  values<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): AsyncIterableIterator<[key: string, value: Built<N, R>]>;
  /** Like `values`, but yields non-empty arrays of pairs. */
  batches<T>(decoder: Decoder<T>): AsyncIterableIterator<[key: string, value: T][]>;
  /** Like `values`, but yields non-empty arrays of pairs. */
  batches<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): AsyncIterableIterator<[key: string, value: Built<N, R>][]>;
}

/** @internal Implements both interfaces: `Item` is an element, or a pair if `config.hasKeys`. */
export class PumpedStream<Item> {
  readonly #chunks: Chunks;
  readonly #config: StreamConfig;
  protected pump: Pump | undefined;

  constructor(chunks: Chunks, config: StreamConfig) {
    this.#chunks = chunks;
    this.#config = config;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Item> {
    return new ElementIterator(this.#start()) as AsyncIterableIterator<Item>;
  }

  async forEach(visit: (element: JsonElement, key: string) => unknown): Promise<void> {
    checkFunction(visit, 'visit');
    const pump = this.#start();
    const elements = new ElementIterator(pump);
    const visitItem = (
      this.#config.hasKeys ? ([key, element]: [string, JsonElement]) => visit(element, key) : visit
    ) as (item: unknown) => unknown;
    try {
      for (let pending; (pending = visitBuffered(pump, elements, visitItem));) await pending;
    } finally {
      await pump.close();
    }
  }

  values<T>(options?: unknown): AsyncIterableIterator<T> {
    const request = valueRequest(options);
    return new ValueIterator(this.#start(), request, false) as AsyncIterableIterator<T>;
  }

  batches<T>(options?: unknown): AsyncIterableIterator<T[]> {
    const request = valueRequest(options);
    return new ValueIterator(this.#start(), request, true) as AsyncIterableIterator<T[]>;
  }

  #start(): Pump {
    if (this.pump)
      throw new TypeError('This DocumentStream has been read already. Make a new one.');
    return (this.pump = new Pump(this.#chunks, this.#config));
  }
}

/** Visits elements until there is a promise to await, and returns it. `undefined` at the end. */
function visitBuffered(
  pump: Pump,
  elements: ElementIterator,
  visit: (item: unknown) => unknown,
): PromiseLike<unknown> | undefined {
  for (;;) {
    const next = elements.poll();
    if (next !== Next.Ready) return next === Next.NeedsInput ? pump.wait(() => {}) : undefined;
    const result = visit(elements.item);
    if (isThenable(result)) return result;
  }
}

/** Yields each document as a borrowed element, or as `[key, element]` in a stream with keys. */
class ElementIterator extends PullIterator<JsonElement | [string, JsonElement]> {
  poll(): Exclude<Next, Next.Paused> {
    const { pump } = this;
    const { batches, config } = pump;
    for (;;) {
      // An abort closes the pump, which empties the batch, so `pump.poll` then throws the reason.
      const next = batches.index < batches.end ? Next.Ready : pump.poll();
      if (next === Next.Ready) {
        if (config.hasKeys && !batches.takeKey()) continue;
        pump.lastId = batches.id;
        this.item = config.hasKeys ? [batches.key, batches.lend()] : batches.lend();
        return next;
      }
      pump.syncLastId();
      if (next === Next.End) batches.throwIfUnseen();
      if (typeof next !== 'object') return next;
      // A failure has no key, so it cannot be yielded as a `[key, element]` pair. Throw it.
      const { onError } = config.settings;
      const handling = config.hasKeys && onError === 'yield' ? 'throw' : onError;
      const failed = batches.fail(next, handling, pump.ended);
      if (failed) {
        this.item = failed;
        return Next.Ready;
      }
    }
  }
}
