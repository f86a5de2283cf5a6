import type { Failure } from '../../types/failure.js';
import { addon } from '../addon/load.js';
import { Framing, Status } from '../addon/protocol.js';
import { toError, toFailure } from '../base/errors.js';
import type { Document } from '../document/document.js';
import { isRemoved } from '../document/navigate.js';
import type { DocumentReader } from '../document/read.js';
import { JsonElement } from '../element/element.js';
import type { OnError } from '../source/options.js';
import type { Arena } from '../tape/arena.js';
import { isContainer, Layout, skip, stringAt, tagAt, tapeLength } from '../tape/tape.js';
import { Next, type Framer, type Offer } from './framer.js';

/** A batch of this size fits, with its tape, in a CPU core's private cache. */
export const DEFAULT_BATCH_BYTES = 1 << 16;
/** When documents are large, the batch size grows to hold about this many. */
const DOCUMENTS_PER_BATCH = 4;

function parseInto(arena: Arena, reader: DocumentReader, offer: Offer): Status {
  arena.prepare(reader.settings, reader.kernel, false);
  arena.prepareBatch(offer.framing, offer.maxDepth);
  addon.parse(offer.bytes, arena.memory, offer.eventTable);
  return arena.status;
}

/** Parses an offer onto the reader's tape, as the items of one array. Returns whether it is valid. */
export function parseOffer(reader: DocumentReader, offer: Offer): boolean {
  const { memory } = reader;
  try {
    memory.expect(offer.bytes.length);
    let status = parseInto(memory.arena, reader, offer);
    if (status === Status.NeedsSpace) status = parseInto(memory.growToFit(), reader, offer);
    reader.adopt(reader.document.origin, undefined);
    return reader.accepts(status);
  } catch (error) {
    // Out of memory. The documents may still fit one at a time.
    toFailure(error);
    return false;
  }
}

/** Parses a framer's documents onto a tape, a batch at a time, and is a cursor over that batch. */
export class Batches {
  readonly document: Document;
  /** The tape range of the documents that have not been taken yet. */
  index = 0;
  end = 0;
  /** The size limit of the next batch. */
  maxBytes: number;
  /** Tried on each offer first. If it returns true it has consumed the offer, and no tape is made. */
  fastPath: ((offer: Offer, framer: Framer) => boolean) | undefined = undefined;
  /** Set by `takeKey`: the next document's key and, for server-sent events, the last event ID. */
  key = '';
  id = '';
  /** The framer that has the batch's keys, or `undefined` if they are on the tape. */
  private keySource: Framer | undefined = undefined;
  private row = 0;
  /** The failure that ended the stream, if it was yielded as an element. */
  private finalFailure: Failure | undefined = undefined;

  constructor(
    private readonly reader: DocumentReader,
    private readonly maxGrownBytes: number,
  ) {
    this.document = reader.document;
    this.maxBytes = Math.min(DEFAULT_BATCH_BYTES, maxGrownBytes);
  }

  /** Reads the next key. If `protoKeys` removes it, skips its value and returns false. */
  takeKey(): boolean {
    const { document, keySource, row } = this;
    this.key = keySource ? keySource.keys![row] : stringAt(document.tape, this.index++);
    this.row++;
    if (keySource?.ids) this.id = keySource.ids[row];
    // `protoKeys` does not apply to event names.
    if (keySource?.ids || !isRemoved(document, this.key, this.index)) return true;
    this.index = skip(document.tape, this.index);
    return false;
  }

  /** Takes the next document as a borrowed element, which invalidates the previous one. */
  lend(): JsonElement {
    const { document, index } = this;
    document.generation++;
    document.root = index;
    this.index = skip(document.tape, index);
    return new JsonElement(document, index, undefined);
  }

  /** Applies `onError`: throws, calls the callback, or returns a failed element to yield. */
  fail(failure: Failure, onError: OnError, isLast: boolean): JsonElement | undefined {
    if (onError === 'throw') throw toError(failure);
    if (onError !== 'yield') return void onError(failure);
    if (isLast) this.finalFailure = failure;
    return new JsonElement(this.document, Layout.FirstValue, failure);
  }

  /**
   * Call at the end. Throws the failure that ended the stream if the user never read it from its
   * element, since the rest of the data would otherwise be lost silently.
   */
  throwIfUnseen(): void {
    const { finalFailure } = this;
    this.finalFailure = undefined;
    if (finalFailure && finalFailure !== this.document.lastSeen) throw toError(finalFailure);
  }

  /** Invalidates the borrowed element, and parses the next batch or single document. */
  next(framer: Framer): Next | Failure {
    const { document } = this;
    this.index = this.end = this.row = 0;
    document.invalidateElements();
    const offer = framer.offer(this.maxBytes);
    if (offer && this.fastPath?.(offer, framer)) return Next.Ready;
    // A batch of blank lines is valid, but has no documents.
    if (offer && this.parseBatch(framer, offer) && this.index < this.end) return Next.Ready;
    const next = framer.readSingle(this.reader);
    if (next === Next.Ready) {
      this.keySource = framer;
      this.index = document.root;
      this.end = skip(document.tape, document.root);
      const grown = Math.max(this.maxBytes, document.length * DOCUMENTS_PER_BATCH);
      this.maxBytes = Math.min(grown, this.maxGrownBytes);
    }
    return next;
  }

  /** Makes the offer the current batch, or refuses it and returns false. */
  private parseBatch(framer: Framer, offer: Offer): boolean {
    const { reader, document } = this;
    // Skip the brackets of the array that the addon wraps around the documents.
    const first = Layout.FirstValue + 1;
    let isValid = parseOffer(reader, offer);
    const { arena } = reader.memory;
    const end = isValid ? tapeLength(arena) - 2 : first;
    for (let i = first; isValid && reader.settings.containerRoot && i < end; i = skip(arena, i)) {
      isValid = isContainer(tagAt(arena, i));
    }
    if (!isValid) {
      framer.refuse(arena.consumed || 1);
      return false;
    }
    document.length = arena.consumed;
    document.origin = framer.offerOrigin();
    framer.accept(arena.consumed, arena.lineBreaks);
    this.index = document.first = first;
    this.end = end;
    this.keySource = offer.framing === Framing.Members ? undefined : framer;
    return true;
  }
}
