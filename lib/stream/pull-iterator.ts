import { Next } from './framer.js';
import type { Pump } from './pump.js';

type Step<T> = IteratorResult<T, undefined>;

const DONE: Step<never> = Object.freeze({ value: undefined, done: true });

/**
 * The async iterator protocol on top of a synchronous `poll`. It is cheaper than an async generator:
 * an item that is already buffered costs one resolved promise.
 */
export abstract class PullIterator<T> implements AsyncIterableIterator<T> {
  /** The item that `poll` last found. */
  item!: T;
  /** How many promises from `next` are pending, and the latest. A new call queues after it. */
  private pendingCount = 0;
  private latest: Promise<unknown> | undefined = undefined;
  private finished = false;
  /** Set during `poll`, which may run a user's callback that calls `next` again. */
  private isPolling = false;
  private readonly resume = this.settleOldest.bind(this);

  constructor(protected readonly pump: Pump) {}

  /** Looks for the next item without waiting. `Next.Ready` means that `item` has been set. */
  abstract poll(): Exclude<Next, Next.Paused>;

  /** After `Next.NeedsInput`: calls `resume` once it is worth polling again. */
  protected wait<R>(resume: () => R | Promise<R>): Promise<R> {
    return this.pump.wait(resume);
  }

  next(): Promise<Step<T>> {
    if (this.isPolling) return Promise.resolve().then(() => this.next());
    if (this.pendingCount++ > 0) return (this.latest = this.latest!.then(this.resume, this.resume));
    const polled = this.tryPoll();
    if (polled === Next.Ready) return Promise.resolve(this.takeItem());
    return (this.latest = polled === Next.NeedsInput ? this.wait(this.resume) : polled);
  }

  async return(): Promise<Step<T>> {
    this.finished = true;
    await this.pump.close();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Produces the result of the oldest pending `next`. */
  private settleOldest(): Step<T> | Promise<Step<T>> {
    const polled = this.tryPoll();
    if (polled === Next.Ready) return this.takeItem();
    return polled === Next.NeedsInput ? this.waitForItem() : polled;
  }

  /** A loop, since recursion through `resume` would keep a promise alive for each chunk. */
  private async waitForItem(): Promise<Step<T>> {
    for (;;) {
      await this.wait(() => {});
      const polled = this.tryPoll();
      if (polled !== Next.NeedsInput) return polled === Next.Ready ? this.takeItem() : polled;
    }
  }

  private takeItem(): Step<T> {
    this.pendingCount--;
    return { value: this.item, done: false };
  }

  /** At the end or on an error, this closes the source and returns the final result. */
  private tryPoll(): Next.Ready | Next.NeedsInput | Promise<Step<T>> {
    this.isPolling = true;
    try {
      const next = this.finished ? Next.End : this.poll();
      return next === Next.End ? this.finish() : next;
    } catch (error) {
      return this.finish({ error });
    } finally {
      this.isPolling = false;
    }
  }

  private async finish(thrown?: { error: unknown }): Promise<Step<T>> {
    await this.return();
    this.pendingCount--;
    if (thrown) throw thrown.error;
    return DONE;
  }
}
