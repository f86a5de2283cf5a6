// One way to read from a web stream, a Node stream or any async iterable, and to stop it.

export interface Pull {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  stop(isWaiting: boolean): unknown;
}

export function pullFrom(source: AsyncIterable<unknown>): Pull {
  const { getReader, destroy } = source as { getReader?: unknown; destroy?: unknown };
  if (typeof getReader === 'function') {
    const reader = (source as ReadableStream<unknown>).getReader();
    return { next: () => reader.read(), stop: () => reader.cancel() };
  }
  const iterator = source[Symbol.asyncIterator]();
  return {
    next: () => iterator.next(),
    stop(isWaiting) {
      // A generator's `return` waits in line behind its `next`, which may never settle.
      const returned = Promise.resolve(iterator.return?.()).catch(() => {});
      if (typeof destroy === 'function') destroy.call(source);
      return isWaiting ? undefined : returned;
    },
  };
}
