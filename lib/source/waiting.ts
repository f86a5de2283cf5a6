function nextMessage(): Promise<void> {
  const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
  return new Promise((resolve) => {
    port1.once('message', () => resolve(port1.close()));
    port2.postMessage(0);
  });
}

/**
 * Yields to the event loop. It uses a `MessageChannel` because fake timers in tests would block
 * `setImmediate`. It waits for two messages, so that timers and I/O get to run in between.
 */
export function yieldToEventLoop(): Promise<void> {
  return nextMessage().then(nextMessage);
}

/** Settles as `work` does, or rejects as soon as the signal aborts. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Limits how many async tasks run at once. The others wait in the order of their arrival. */
export class Semaphore {
  readonly #waiting = new Set<() => void>();

  constructor(private free: number) {}

  /** Runs `task` in its turn. If the signal aborts before then, rejects at once. */
  async run<T>(task: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    if (this.free > 0) this.free--;
    else await this.#wait(signal);
    try {
      return await task();
    } finally {
      this.#passOn();
    }
  }

  async #wait(signal: AbortSignal | undefined): Promise<void> {
    let wake!: () => void;
    const turn = new Promise<void>((resolve) => this.#waiting.add((wake = resolve)));
    try {
      await abortable(turn, signal);
      // Otherwise a queue of short tasks would block the event loop like one long task.
      await yieldToEventLoop();
      signal?.throwIfAborted();
    } catch (reason) {
      // If the turn has come already, it goes to the next task.
      if (!this.#waiting.delete(wake)) this.#passOn();
      throw reason;
    }
  }

  #passOn(): void {
    const [wake] = this.#waiting;
    if (this.#waiting.delete(wake)) wake();
    else this.free++;
  }
}

const SLICE_MS = 8;

/** The slice for slow work on a text: about as long as simdjson would take for all of it. */
export const sliceMsFor = (bytes: number): number => Math.min(bytes / (1 << 20), SLICE_MS);

/** Runs a generator to completion, and yields to the event loop every `sliceMs`. */
export async function runInSlices<T>(
  work: Generator<void, T>,
  signal: AbortSignal | undefined,
  sliceMs = SLICE_MS,
): Promise<T> {
  const { performance } = process.getBuiltinModule('node:perf_hooks');
  for (;;) {
    signal?.throwIfAborted();
    const stop = performance.now() + sliceMs;
    do {
      const { done, value } = work.next();
      if (done) return value;
    } while (performance.now() < stop);
    await yieldToEventLoop();
  }
}
