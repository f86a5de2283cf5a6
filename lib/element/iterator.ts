import { JsonError } from '../base/errors.js';
import type { Document } from '../document/document.js';
import { endOf, skip, Tag, tagAt } from '../tape/tape.js';

/** Iterates over a container's children, and throws as soon as the document has gone stale. */
export class ChildIterator<T> implements IterableIterator<T> {
  readonly #document: Document;
  readonly #generation: number;
  readonly #make: (document: Document, index: number) => T;
  readonly #keyWords: number;
  readonly #end: number;
  #index: number;

  /** `make` is called with the tape index of each child's value. */
  constructor(
    document: Document,
    container: number,
    make: (document: Document, index: number) => T,
  ) {
    this.#document = document;
    this.#generation = document.generation;
    this.#make = make;
    this.#keyWords = tagAt(document.tape, container) === Tag.Object ? 1 : 0;
    this.#end = endOf(document.tape, container);
    this.#index = container + 1;
  }

  next(): IteratorResult<T, undefined> {
    const document = this.#document;
    if (document.generation !== this.#generation) throw staleElement();
    if (this.#index >= this.#end) return { value: undefined, done: true };
    const index = this.#index + this.#keyWords;
    this.#index = skip(document.tape, index);
    return { value: this.#make(document, index), done: false };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** Makes a class inherit `map`, `filter` and the other iterator helpers, if the runtime has them. */
export function inheritIteratorHelpers(iterator: { prototype: object }): void {
  const arrayIterator = Object.getPrototypeOf([].values()) as object;
  Object.setPrototypeOf(iterator.prototype, Object.getPrototypeOf(arrayIterator) as object);
}

inheritIteratorHelpers(ChildIterator);

export function staleElement(): JsonError {
  return new JsonError({
    code: 'STALE_ELEMENT',
    message:
      'This element was borrowed from a parser or a stream that has moved on. ' +
      'Call keep() on it while the loan lasts, or use parseDocument().',
  });
}
