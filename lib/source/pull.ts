// One interface for reading and stopping a web stream, a Node stream or any async iterable.
import type { EventEmitter } from 'node:events';
import type Stream from 'node:stream';

export type PullResult = { done?: boolean; value?: unknown };

export interface Pull {
  next(): Promise<PullResult>;
  /** Resolves once the source has stopped. With `isReading` (a `next` is pending), it does not wait. */
  stop(isReading: boolean): unknown;
}

/** The stream is unlocked once it has ended, failed or been stopped. */
function pullFromWebStream(stream: ReadableStream<unknown>): Pull {
  const reader = stream.getReader();
  const unlock = (): void => reader.releaseLock?.();
  return {
    async next() {
      try {
        const result = await reader.read();
        if (result.done) unlock();
        return result;
      } catch (error) {
        unlock();
        throw error;
      }
    },
    stop(isReading) {
      const cancelled = Promise.resolve(reader.cancel()).catch(() => {});
      unlock();
      return isReading ? undefined : cancelled;
    },
  };
}

export function pullFrom(source: AsyncIterable<unknown>): Pull {
  const { getReader, destroy } = source as { getReader?: unknown; destroy?: unknown };
  if (typeof getReader === 'function') return pullFromWebStream(source as ReadableStream<unknown>);
  // A stream can emit an error even after `stop`, such as a file stream that was still opening.
  deferErrors(source);
  const iterator = source[Symbol.asyncIterator]();
  let hasStarted = false;
  return {
    next() {
      if (!hasStarted) throwDeferredError(source);
      hasStarted = true;
      return iterator.next();
    },
    stop(isReading) {
      // A generator's `return` is queued after its pending `next`, which may never settle.
      const returned = Promise.resolve(iterator.return?.()).catch(() => {});
      if (typeof destroy === 'function') destroy.call(source);
      return isReading ? undefined : returned;
    },
  };
}

// A Node stream that emits 'error' with no listener crashes the process. So a stream gets a listener
// as soon as it is passed in, and an error from before the first read is thrown by that read.

const firstErrors = new WeakMap<object, { error: unknown } | undefined>();

/** Records the source's first error. Does nothing if the source is not an event emitter. */
export function deferErrors(source: object): void {
  const emitter = source as Partial<EventEmitter>;
  if (typeof emitter.on !== 'function' || firstErrors.has(source)) return;
  firstErrors.set(source, undefined);
  emitter.on('error', (error: unknown) =>
    firstErrors.set(source, firstErrors.get(source) ?? { error }),
  );
}

/** Throws the recorded error, unless the stream was destroyed with it and will throw it when read. */
function throwDeferredError(source: object): void {
  const first = firstErrors.get(source);
  if (first && !(source as { errored?: unknown }).errored) throw first.error;
}

/** Loads `node:stream` on first use, because that takes milliseconds. */
export const nodeStream = (): typeof Stream => process.getBuiltinModule('node:stream');
