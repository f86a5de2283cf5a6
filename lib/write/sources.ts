// The async iterables in a value that a stream is writing.
import { types } from 'node:util';
import { nodeStream } from '../host/node-stream.js';
import { pullFrom, type Pull } from '../source/pull.js';

/** So many objects are looked at for sources that the writer has not come to. */
const MOST_SEARCHED = 100_000;

function stop(pull: () => Pull): void {
  // There is another reason for stopping, and that is what the caller should see.
  void (async () => await pull().stop(true))().catch(() => {});
}

/** The async iterables in these values. It runs no getter. */
function sourcesIn(values: readonly unknown[]): AsyncIterable<unknown>[] {
  const found: AsyncIterable<unknown>[] = [];
  const seen = new Set(values);
  for (const value of seen) {
    if (typeof value !== 'object' || !value || types.isProxy(value) || ArrayBuffer.isView(value))
      continue;
    if (Symbol.asyncIterator in value) {
      found.push(value as AsyncIterable<unknown>);
      continue;
    }
    if (seen.size >= MOST_SEARCHED || (Array.isArray(value) && value.length > MOST_SEARCHED))
      continue;
    for (const key of Object.keys(value)) {
      const member: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
      if (typeof member === 'object' && seen.size < MOST_SEARCHED) seen.add(member);
    }
  }
  return found;
}

/** A Node stream that fails before its turn would end the process. It keeps the error until it is read. */
export function holdErrors(value: unknown): void {
  for (const source of sourcesIn([value]))
    if (source instanceof nodeStream().Stream) source.on('error', () => {});
}

export class Sources {
  /** Those that are being read, innermost last. */
  readonly #open: { source: unknown; pull: Pull }[] = [];
  readonly #ended = new WeakSet<object>();

  next(source: unknown): ReturnType<Pull['next']> {
    let last = this.#open.at(-1);
    if (!last || last.source !== source)
      this.#open.push((last = { source, pull: pullFrom(source as AsyncIterable<unknown>) }));
    return last.pull.next();
  }

  /** The innermost one has ended. */
  end(): void {
    this.#ended.add(this.#open.pop()!.source as object);
  }

  /** Closes those that are being read, and any others in these values. */
  close(values: readonly unknown[]): void {
    for (const { source, pull } of this.#open.splice(0).reverse()) {
      this.#ended.add(source as object);
      stop(() => pull);
    }
    for (const source of sourcesIn(values))
      if (!this.#ended.has(source)) stop(() => pullFrom(source));
  }
}
