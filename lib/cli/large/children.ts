import { activeKernel } from '../../addon/kernels.js';
import { toError } from '../../base/errors.js';
import type { Document } from '../../document/document.js';
import { DocumentReader } from '../../document/read.js';
import type { Scanner } from '../../reader/scanner.js';
import { tokenText } from '../../reader/token-values.js';
import { readOne } from '../../stream/framer.js';
import type { ChildBatch, Skimmer } from '../../stream/skimmer.js';
import { Memory } from '../../tape/memory.js';
import { skip, stringAt } from '../../tape/tape.js';
import { SubtreeVisitor } from './subtree.js';

export interface ChildHandler {
  /** Returns whether to call `child` for the member with this key. */
  key(key: string): boolean;
  child?(document: Document, index: number): void;
  /** If present, it is called instead of `child` for a whole batch of array items. */
  items?(batch: ChildBatch): void;
}

/** Parses each child of one container onto a tape, and passes it to a handler. */
export class ChildrenVisitor extends SubtreeVisitor {
  keptFrom = Infinity;
  readonly #reader: DocumentReader;
  #isWanted = true;

  constructor(
    target: number | undefined,
    private readonly skimmer: Skimmer,
    private readonly handler: ChildHandler,
  ) {
    super(target);
    this.#reader = new DocumentReader(new Memory(true), skimmer.settings, activeKernel());
  }

  protected onOpen(_: boolean, at: number): void {
    if (this.depth === 1 && this.#isWanted) this.keptFrom = at;
  }

  protected onClose(_: boolean, at: number): void {
    if (this.depth !== 1) return;
    this.#parseChild(this.keptFrom, at + 1);
    this.keptFrom = Infinity;
  }

  protected onKey(scanner: Scanner): void {
    if (this.depth === 1) this.#isWanted = this.handler.key(tokenText(scanner));
  }

  protected onScalar({ tokenStart, base, pos }: Scanner): void {
    if (this.depth === 1) this.#parseChild(tokenStart, base + pos);
  }

  protected onBatch(batch: ChildBatch): void {
    if (this.depth !== 1) return;
    const { handler } = this;
    const { document, first, end, hasKeys } = batch;
    if (!hasKeys && handler.items) return handler.items(batch);
    for (let index = first; index < end; index = skip(document.tape, index))
      if (!hasKeys || handler.key(stringAt(document.tape, index++)))
        handler.child?.(document, index);
  }

  #parseChild(start: number, end: number): void {
    if (!this.#isWanted || !this.handler.child) return;
    const { window, windowReader } = this.skimmer;
    const { document } = this.#reader;
    document.invalidateElements();
    const bytes = window.bytes.subarray(start - window.base, end - window.base);
    const failure = readOne(this.#reader, bytes, windowReader.locate(start));
    if (failure) throw toError(failure);
    this.handler.child(document, document.root);
  }
}
