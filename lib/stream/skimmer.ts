// Reads one document of any size. Consecutive whole children of a container go through simdjson as a
// batch. The careful reader reads everything between the batches, and only it reports failures.
import { activeKernel } from '../addon/kernels.js';
import { Framing } from '../addon/protocol.js';
import type { ReadSettings } from '../base/options.js';
import type { Document } from '../document/document.js';
import { DocumentReader } from '../document/read.js';
import { Char, isSpace } from '../reader/characters.js';
import { Expect, ReadStatus } from '../reader/fault.js';
import type { Listener, Reader } from '../reader/reader.js';
import type { Scanner } from '../reader/scanner.js';
import { WindowReader } from '../source/window-reader.js';
import type { Window } from '../source/window.js';
import { Memory } from '../tape/memory.js';
import { Layout, tapeLength } from '../tape/tape.js';
import { parseOffer, DEFAULT_BATCH_BYTES } from './batches.js';

/** For fewer bytes, a native call costs more than it saves. */
const MIN_BATCH_BYTES = 256;
/** After this many tries in a row find no whole child, assume deep nesting and pause batching. */
const MAX_MISSES = 32;

/** Whole children of the innermost open container, on a tape. With `hasKeys`, keys and values alternate. */
export interface ChildBatch {
  readonly document: Document;
  /** The children's range of tape indexes. */
  readonly first: number;
  readonly end: number;
  readonly hasKeys: boolean;
  /** The batch's offset in the whole text. */
  readonly start: number;
}

export interface Visitor extends Partial<Listener> {
  /** Return false to receive these children token by token instead. */
  batch?(batch: ChildBatch): boolean;
  /** The text from this offset on must stay in the window. */
  readonly keptFrom?: number;
  /** Whether the visitor reads the text of tokens, so that a partial token must stay in the window. */
  readonly readsTokens?: boolean;
  /** Set to stop early. */
  readonly isDone?: boolean;
}

export class Skimmer implements Listener {
  readonly windowReader: WindowReader;
  readonly reader: Reader;
  visitor: Visitor = {};
  readonly #batchReader: DocumentReader;
  /** Up to this offset in the whole text, no batch is tried. */
  #slowPathUntil = 0;
  #misses = 0;

  constructor(
    readonly window: Window,
    readonly settings: ReadSettings,
  ) {
    this.windowReader = new WindowReader(window, settings, this);
    this.reader = this.windowReader.reader;
    const childSettings = { ...settings, containerRoot: false };
    this.#batchReader = new DocumentReader(new Memory(true), childSettings, activeKernel());
  }

  /** Reads the buffered input. Before it asks for more, it drops the bytes that are no longer needed. */
  read(): ReadStatus {
    const { windowReader, reader } = this;
    let status = ReadStatus.Paused;
    while (status === ReadStatus.Paused) {
      while (!this.visitor.isDone && this.#readBatch());
      if (this.visitor.isDone) return ReadStatus.Done;
      status = windowReader.read();
    }
    if (status !== ReadStatus.More) return status;
    const { keptFrom = Infinity, readsTokens } = this.visitor;
    windowReader.release(
      Math.min(keptFrom, readsTokens && reader.inToken ? reader.scanner.tokenStart : Infinity),
    );
    return status;
  }

  open(isObject: boolean, at: number): void {
    this.visitor.open?.(isObject, at);
    this.#pause(at);
  }

  close(isObject: boolean, at: number): void {
    this.visitor.close?.(isObject, at);
    this.#pause(at);
  }

  key(scanner: Scanner): void {
    this.visitor.key?.(scanner);
  }

  scalar(scanner: Scanner): void {
    this.visitor.scalar?.(scanner);
    this.#pause(scanner.tokenStart);
  }

  /** Makes the careful reader return to `read`, which then tries a batch. */
  #pause(at: number): void {
    if (at >= this.#slowPathUntil) this.reader.pause = true;
  }

  #readBatch(): boolean {
    const { reader, windowReader } = this;
    const { expect, inObject: hasKeys } = reader;
    const { bytes, base, end } = this.window;
    const isBetweenChildren =
      expect === Expect.Comma || expect === Expect.FirstItem || expect === Expect.FirstKey;
    if (
      !isBetweenChildren ||
      reader.inToken ||
      reader.scanner.fault ||
      windowReader.position < this.#slowPathUntil
    )
      return false;
    // A batch of members is parsed as an array, so it would bypass the checks on keys.
    if (hasKeys && reader.guard?.readsKeys) return false;
    let start = windowReader.position - base;
    while (start < end && isSpace(bytes[start])) start++;
    if (expect === Expect.Comma && bytes[start++] !== Char.Comma) return false;
    if (end - start < MIN_BATCH_BYTES) return false;
    const offer = {
      bytes: bytes.subarray(start, Math.min(end, start + DEFAULT_BATCH_BYTES)),
      framing: hasKeys ? Framing.Members : Framing.Items,
      maxDepth: this.settings.maxDepth - reader.objects.length,
    };
    const { document, memory } = this.#batchReader;
    document.invalidateElements();
    const isValid = parseOffer(this.#batchReader, offer);
    const { consumed } = memory.arena;
    if (isValid && consumed > 0) {
      document.length = consumed;
      const first = (document.first = Layout.FirstValue + 1);
      const batch = {
        document,
        first,
        end: tapeLength(document.tape) - 2,
        hasKeys,
        start: base + start,
      };
      if (this.visitor.batch?.(batch) ?? true) {
        windowReader.seek(base + start + consumed);
        reader.expect = Expect.Comma;
        this.#misses = 0;
        return true;
      }
    }
    if (consumed > 0 || ++this.#misses > MAX_MISSES) {
      this.#slowPathUntil = base + start + (consumed || offer.bytes.length);
      this.#misses = 0;
    }
    return false;
  }
}
