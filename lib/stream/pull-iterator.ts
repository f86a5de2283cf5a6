import { Next } from './framer.js';
import type { Pump } from './pump.js';

/** Gives items without waiting, for as long as it can. */
export interface Supply<T> {
  /** `Next.Documents` means that `item` has been set. */
  poll(): Next;
  item: T;
  /** After `Next.More`: what to wait for, if it is not the source. */
  readonly waiting?: Promise<void> | undefined;
}

const DONE: IteratorReturnResult<undefined> = Object.freeze({ value: undefined, done: true });

/** An async iterator that costs one settled promise for an item that is there already. */
export class PullIterator<T> implements AsyncIterableIterator<T> {
  /** The last `next` that had to wait, until it settles. Later ones queue behind it. */
  private waiting: Promise<unknown> | undefined = undefined;
  private finished = false;
  /** Set while a callback of the caller may be running, and so may call `next` in mid-step. */
  private polling = false;

  constructor(
    private readonly pump: Pump,
    private readonly supply: Supply<T>,
  ) {}

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.polling) return Promise.resolve().then(() => this.next());
    if (this.waiting) return this.queue(this.waiting.then(() => this.settle(() => this.poll())));
    let next: Next;
    try {
      next = this.poll();
    } catch (error) {
      return this.queue(this.fail(error));
    }
    if (next === Next.Documents) return Promise.resolve({ value: this.supply.item, done: false });
    return this.queue(this.settle(() => next));
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    this.finished = true;
    await this.pump.close();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private poll(): Next {
    if (this.finished) return Next.End;
    this.polling = true;
    try {
      return this.supply.poll();
    } finally {
      this.polling = false;
    }
  }

  private async settle(first: () => Next): Promise<IteratorResult<T, undefined>> {
    try {
      let next = first();
      for (; next === Next.More; next = this.poll())
        await (this.supply.waiting ?? this.pump.wait());
      return next === Next.Documents
        ? { value: this.supply.item, done: false }
        : await this.return();
    } catch (error) {
      return this.fail(error);
    }
  }

  private async fail(error: unknown): Promise<never> {
    await this.return();
    throw error;
  }

  private queue<R>(result: Promise<R>): Promise<R> {
    const settled = (): void => {
      if (this.waiting === waiting) this.waiting = undefined;
    };
    const waiting = (this.waiting = result.then(settled, settled));
    return result;
  }
}
