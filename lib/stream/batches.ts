// Turns what a framer finds into runs of documents on a tape.
import type { Failure } from '../../types/failure.js';
import { parseInBackground } from '../document/background.js';
import { Document } from '../document/document.js';
import type { DocumentReader } from '../document/read.js';
import { JsonElement } from '../element/element.js';
import { toError, toFailure } from '../failure/errors.js';
import { addon } from '../native/addon.js';
import { Status } from '../native/protocol.js';
import type { OnError } from '../options/stream.js';
import type { Arena } from '../tape/arena.js';
import { isContainer, Layout, skip, tagAt, tapeLength } from '../tape/tape.js';
import { Next, type Framer, type Offer } from './framer.js';

function prepare(reader: DocumentReader, offer: Offer): Arena {
  const arena = reader.memory.ownArena();
  arena.prepare(reader.settings, reader.kernel, false);
  arena.prepareBatch(offer.framing, offer.maxDepth);
  return arena;
}

/** Starts an offer on the thread pool. `Batches.take` then has `parsed` set. */
export function startInBackground(reader: DocumentReader, offer: Offer): Promise<void> {
  reader.memory.expect(offer.bytes.length);
  return parseInBackground(offer.bytes, prepare(reader, offer));
}

/** Whether the offer has become a batch. */
function parseOffer(reader: DocumentReader, offer: Offer, parsed: boolean): boolean {
  const { memory } = reader;
  try {
    if (!parsed) {
      memory.expect(offer.bytes.length);
      addon.parse(offer.bytes, prepare(reader, offer).memory);
    }
    if (memory.arena.status === Status.NeedsSpace) {
      memory.growToFit();
      addon.parse(offer.bytes, prepare(reader, offer).memory);
    }
    reader.adopt(reader.document.origin, undefined);
    return reader.accepts(memory.arena.status);
  } catch (error) {
    // Too little memory for all of them may be enough for each.
    toFailure(error);
    return false;
  }
}

/** The documents from `index` up to `end` of `document` are waiting to be given out. */
export class Batches {
  document = new Document();
  index = 0;
  end = 0;

  /** Lends out the next document that is waiting. */
  lend(): JsonElement {
    const { document, index } = this;
    document.generation++;
    document.root = index;
    this.index = skip(document.tape, index);
    return new JsonElement(document, index, undefined);
  }

  /** The element for a failure, or `undefined` if `onError` has dealt with it. */
  fail(failure: Failure, onError: OnError): JsonElement | undefined {
    if (onError === 'throw') throw toError(failure);
    if (onError === 'yield') return new JsonElement(this.document, Layout.FirstValue, failure);
    onError(failure);
    return undefined;
  }

  /** Makes an offer the waiting documents, or hands it back to the framer. */
  take(framer: Framer, reader: DocumentReader, offer: Offer, parsed: boolean): boolean {
    const document = this.#use(reader);
    const first = Layout.FirstValue + 1;
    let taken = parseOffer(reader, offer, parsed);
    const { arena } = reader.memory;
    const end = taken ? tapeLength(arena) - 2 : first;
    for (let i = first; taken && reader.settings.containerRoot && i < end; i = skip(arena, i)) {
      taken = isContainer(tagAt(arena, i));
    }
    if (!taken) {
      framer.refuse(arena.consumed || 1);
      return false;
    }
    document.length = arena.consumed;
    document.origin = framer.accept(arena);
    this.index = document.first = first;
    this.end = end;
    return true;
  }

  /** Finds the next documents on this thread. */
  next(framer: Framer, reader: DocumentReader, offer: Offer | undefined): Next | Failure {
    // A batch of blank lines is taken, and holds nothing.
    if (offer && this.take(framer, reader, offer, false) && this.index < this.end)
      return Next.Documents;
    const document = this.#use(reader);
    const next = framer.single(reader);
    if (next === Next.Documents) {
      this.index = document.root;
      this.end = skip(document.tape, document.root);
    }
    return next;
  }

  #use(reader: DocumentReader): Document {
    this.index = this.end = 0;
    reader.document.endLoan();
    return (this.document = reader.document);
  }
}
