// The three things that a stream gives out: elements, arrays of values, and single values.
import type { Failure } from '../../types/failure.js';
import type { JsonElement } from '../element/element.js';
import { toError, toFailure } from '../failure/errors.js';
import type { OnError } from '../options/stream.js';
import { hasCallbacks, type ValueSettings } from '../options/value.js';
import { skip } from '../tape/tape.js';
import { attemptBuild, buildRun, buildValue } from '../value/build.js';
import { Next } from './framer.js';
import type { Supply } from './pull-iterator.js';
import type { Pump } from './pump.js';

/** A batch of values is cut after about so many tape words, or so much source, so that it dies young. */
const WORDS_PER_BATCH = 1 << 14;
const BYTES_PER_BATCH = 1 << 20;

/** A value cannot carry a failure, so that is thrown unless a function takes it. */
export function report(failure: Failure, onError: OnError): void {
  if (typeof onError !== 'function') throw toError(failure);
  onError(failure);
}

export class Elements implements Supply<JsonElement> {
  item!: JsonElement;

  constructor(
    private readonly pump: Pump,
    private readonly onError: OnError,
  ) {}

  poll(): Next {
    const { pump } = this;
    const { batches } = pump;
    // Closing the pump leaves nothing waiting, so this sees an abort too.
    while (batches.index >= batches.end) {
      const next = pump.poll();
      if (next === Next.End) batches.throwIfUnseen();
      if (next === Next.More || next === Next.End) return next;
      const failed =
        next === Next.Documents ? undefined : batches.fail(next, this.onError, pump.endsAtFailure);
      if (failed) {
        this.item = failed;
        return Next.Documents;
      }
    }
    this.item = batches.lend();
    return Next.Documents;
  }
}

export class ValueBatches implements Supply<unknown[]> {
  item: unknown[] = [];
  /** What happens next, once the good values before it are out. */
  private deferred: (() => void) | undefined = undefined;
  /** Up to this tape index, values are built one at a time, to find the one that fails. */
  private singleUntil = 0;

  constructor(
    private readonly pump: Pump,
    private readonly onError: OnError,
    private readonly settings: ValueSettings,
  ) {}

  poll(): Next {
    this.item = [];
    for (let words = 0, bytes = 0; words < WORDS_PER_BATCH && bytes < BYTES_PER_BATCH;) {
      const { deferred } = this;
      if (deferred && this.item.length > 0) break;
      this.deferred = undefined;
      deferred?.();
      try {
        const next = this.pump.poll();
        if (next === Next.Documents) {
          const { index, document } = this.pump.batches;
          this.build();
          words += this.pump.batches.index - index;
          bytes += document.length;
        } else if (typeof next === 'object') {
          this.deferred = () => report(next, this.onError);
        } else if (this.item.length === 0) {
          return next;
        } else {
          break;
        }
      } catch (error) {
        this.deferred = () => {
          throw error;
        };
      }
    }
    return this.item.length > 0 ? Next.Documents : this.poll();
  }

  private build(): void {
    const { batches } = this.pump;
    const { document, index } = batches;
    let end = skip(document.tape, index);
    if (!hasCallbacks(this.settings) && !document.hasKeysToRemove && index >= this.singleUntil) {
      while (end < batches.end && end - index < WORDS_PER_BATCH) end = skip(document.tape, end);
      try {
        const values = buildRun(document, index, end, this.settings.numbers);
        if (this.item.length === 0) this.item = values;
        else for (const value of values) this.item.push(value);
        batches.index = end;
      } catch (error) {
        toFailure(error);
        this.singleUntil = end;
      }
      return;
    }
    if (end >= this.singleUntil) this.singleUntil = 0;
    batches.index = end;
    const { ok, value, error } = attemptBuild(this.settings, (settings) =>
      buildValue(document, index, settings),
    );
    if (ok) this.item.push(value);
    else this.deferred = () => report(error, this.onError);
  }
}

export class Values implements Supply<unknown> {
  item: unknown = undefined;
  private values: unknown[] = [];
  private position = 0;

  constructor(
    private readonly pump: Pump,
    private readonly batches: Supply<unknown[]>,
  ) {}

  get waiting(): Promise<void> | undefined {
    return this.batches.waiting;
  }

  poll(): Next {
    if (this.position === this.values.length || this.pump.isAborted) {
      const next = this.batches.poll();
      if (next !== Next.Documents) return next;
      this.values = this.batches.item;
      this.position = 0;
    }
    this.item = this.values[this.position++];
    return Next.Documents;
  }
}
