// Documents that their caller owns.
//
// A new ArrayBuffer measured 2 to 4 µs, more than parsing 10 KB, and most small documents are read
// at once and dropped. So a small one is parsed into memory that the thread shares, and keeps only
// its source. If it is read after the next has taken that memory, it is parsed into its own.
import type { Failure } from '../../types/failure.js';
import { toError } from '../failure/errors.js';
import { activeKernel } from '../native/kernels.js';
import type { ReadSettings } from '../options/read.js';
import { regionsFor } from '../tape/arena.js';
import { Memory, threadMemory } from '../tape/memory.js';
import { asBuffer, copyBytes } from '../text/buffers.js';
import type { Origin } from '../text/origin.js';
import { Document } from './document.js';
import { DocumentReader } from './read.js';

const SMALL = 1 << 20;
/** A longer string gets pages of its own from V8, which costs more than an ArrayBuffer. */
const TINY = 1 << 16;

const shared = threadMemory();
let resident: Document | undefined;

/** A reader with memory of its own, for one document. */
export function privateReader(settings: ReadSettings): DocumentReader {
  return new DocumentReader(new Memory(false), settings, activeKernel());
}

/** Reads a text that is known to be valid. */
export function readAgain(bytes: Uint8Array, origin: Origin, settings: ReadSettings): Document {
  const reader = privateReader(settings);
  // A guess that nearly always fits spares the pass that measures the text.
  const { length } = bytes;
  if (length <= TINY) reader.memory.grow(regionsFor(length, (length >> 3) + 64, false), length);
  const failure = reader.readText(bytes, origin, false);
  if (failure) throw toError(failure);
  return reader.document;
}

/** Saves the source: a tiny one in a string, which costs no ArrayBuffer. */
function park(document: Document, source: Uint8Array, start: number, end: number): void {
  const saved =
    end - start > TINY
      ? copyBytes(source.subarray(start, end))
      : asBuffer(source).toString('latin1', start, end);
  document.reload = () =>
    readAgain(
      typeof saved === 'string' ? Buffer.from(saved, 'latin1') : saved,
      document.origin,
      document.settings,
    );
}

export function readOwned(
  input: string | Uint8Array,
  settings: ReadSettings,
  start?: Origin,
): [Document, Failure | undefined] {
  if (input.length > SMALL) {
    const reader = privateReader(settings);
    return [reader.document, reader.read(input, false, start)];
  }
  resident?.evict();
  resident = undefined;
  const reader = new DocumentReader(shared, settings, activeKernel());
  const failure = reader.read(input, false, start);
  if (failure) return [new Document(), failure];
  resident = reader.document;
  park(resident, resident.source, 0, resident.length);
  return [resident, undefined];
}

/** An owned copy of one value of a document, which remembers where it stood. */
export function copySubtree(document: Document, index: number): Document {
  return copySource(document, document.startOf(index), document.endOf(index));
}

/** Like `copySubtree`, for a part of the source that holds one value. */
export function copySource(document: Document, start: number, end: number): Document {
  const origin = document.locate(start);
  const settings = document.settings.containerRoot
    ? { ...document.settings, containerRoot: false }
    : document.settings;
  if (end - start > TINY) return readAgain(document.source.subarray(start, end), origin, settings);
  const copy = new Document();
  copy.settings = settings;
  copy.origin = origin;
  copy.length = end - start;
  copy.kernel = document.kernel;
  park(copy, document.source, start, end);
  copy.evict();
  return copy;
}
