import type { Failure } from '../../types/failure.js';
import { toFailure } from '../base/errors.js';
import type { DocumentReader } from '../document/read.js';
import type { Batch } from '../parse/walk.js';
import type { Origin } from '../text/origin.js';

/** The result of asking a stream for its next documents. */
export const enum Next {
  Ready,
  NeedsInput,
  End,
  /** The framer has paused after a millisecond or so of input with no document. Ask again. */
  Paused,
}

/** A framer that reads line by line pauses after this many lines that yield no document. */
export const LINES_PER_PAUSE = 1 << 11;

/** A candidate batch: bytes that may hold many whole documents, to parse in one native call. */
export interface Offer extends Batch {
  readonly bytes: Uint8Array;
}

/**
 * Finds the boundaries between the documents in a window. The fast path is `offer`, followed by
 * `accept` or `refuse`. The slow path, `readSingle`, is the only one that reports failures.
 */
export interface Framer {
  /** The next batch to try, of at most `maxBytes`. On `undefined`, call `readSingle` instead. */
  offer(maxBytes: number): Offer | undefined;
  /** The location of the last offer's first byte. Valid until `accept`. */
  offerOrigin(): Origin;
  /** Moves past the first `length` bytes of the offer, which parsed and held `lineBreaks` LFs. */
  accept(length: number, lineBreaks: number): void;
  /** The offer did not parse: leaves its first `length` bytes to `readSingle`. */
  refuse(length: number): void;
  /** Parses the next document into `reader`. */
  readSingle(reader: DocumentReader): Next | Failure;
  /** Called before a chunk is added to the window, to drop the bytes that are no longer needed. */
  release?(): void;
  /** Whether the last result of `readSingle` ended the stream. */
  readonly ended: boolean;
  /** How many bytes of the window are still unread. */
  readonly bufferedBytes: number;
  /** The key of each document just read or accepted. A batch of members has its keys on the tape. */
  readonly keys?: readonly string[];
  /** For server-sent events: the last event ID at each document of `keys`, and after all so far. */
  readonly ids?: readonly string[];
  readonly lastId?: string;
}

/** Parses one document of a stream into `reader`. Running out of memory is returned as a failure. */
export function readOne(
  reader: DocumentReader,
  bytes: Uint8Array,
  origin: Origin,
): Failure | undefined {
  try {
    reader.memory.expect(bytes.length);
    return reader.readText(bytes, origin, false);
  } catch (error) {
    return { ...origin.location(), ...toFailure(error) };
  }
}
