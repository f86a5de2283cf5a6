/** Lets timers and I/O have a turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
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

const SLICE_MS = 8;

/** Runs work that pauses often, and lets the event loop turn every few milliseconds. */
export async function inTurns<T>(
  work: Generator<void, T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  for (;;) {
    signal?.throwIfAborted();
    for (const stop = performance.now() + SLICE_MS; performance.now() < stop;) {
      const { done, value } = work.next();
      if (done) return value;
    }
    await nextTurn();
  }
}
