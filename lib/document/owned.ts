// Owned documents, which stay valid for as long as the caller keeps them.
//
// Most are read once and dropped. So a document of up to 1 MiB is parsed into pooled memory and
// saves only its source, and the next such parse evicts its tape. Reading an evicted document
// parses it again: into pooled memory the first time, and into private memory the second time.
import type { Failure } from '../../types/failure.js';
import { activeKernel } from '../addon/kernels.js';
import { toError } from '../base/errors.js';
import { READ_DEFAULTS, type ReadSettings } from '../base/options.js';
import { asBuffer, copyBytes, PooledBytes } from '../memory/buffers.js';
import { borrow, lease, type Kind, type Lease } from '../memory/pool.js';
import { SLICE_BYTES } from '../reader/whole-text.js';
import { regionsFor } from '../tape/arena.js';
import { Memory } from '../tape/memory.js';
import type { Text } from '../text/input.js';
import { START_OF_BYTES, type Origin } from '../text/origin.js';
import { Document } from './document.js';
import { DocumentReader, TOO_SLOW } from './read.js';

export const MAX_SHARED_BYTES = 1 << 20;
/** A longer source is saved as bytes: V8 gives a long string its own pages, which costs more. */
const MAX_BYTES_IN_STRING = 1 << 16;
/** At most this many reloaded documents use pooled memory at once. Others get private memory. */
const MAX_RELOADED = 16;

/** The pool's arenas, keyed by input length. Each arena grows as its inputs require. */
export const REUSED_ARENAS: Kind<Memory> = {
  minCapacity: 1 << 17,
  maxCapacity: 1 << 23,
  create: () => new Memory(true),
  bytesOf: (memory) => memory.usage,
};
/** The arena of `newest`, kept apart so that no other parse takes it until the next `readOwned`. */
const NEWEST_ARENA: Kind<Memory> = { ...REUSED_ARENAS };

/** `newest` and `reloaded` are the documents whose tapes are in pooled memory. */
let newest: Document | undefined;
const reloaded: { document: Document; arena: Lease<Memory> }[] = [];

/** A saved source: its bytes as a Latin-1 string, which needs no ArrayBuffer, or as chunks. */
type Saved = string | readonly Uint8Array[];

/** A reader for one document, with memory that is not pooled. */
function privateReader(settings: ReadSettings): DocumentReader {
  return new DocumentReader(new Memory(false), settings, activeKernel());
}

function readValid(reader: DocumentReader, bytes: Uint8Array, origin: Origin): Document {
  const failure = reader.readText(bytes, origin, false);
  if (failure) throw toError(failure);
  return reader.document;
}

/** Parses a text that is known to be valid, into private memory. */
export function readValidText(bytes: Uint8Array, origin: Origin, settings: ReadSettings): Document {
  const reader = privateReader(settings);
  // Size the arena by an estimate. It nearly always fits, which saves a pass to measure the text.
  const { length } = bytes;
  if (length <= MAX_BYTES_IN_STRING)
    reader.memory.grow(regionsFor(length, (length >> 3) + 64, false), length);
  return readValid(reader, bytes, origin);
}

function save(source: Uint8Array, start: number, end: number): Saved {
  return end - start > MAX_BYTES_IN_STRING
    ? [copyBytes(source.subarray(start, end))]
    : asBuffer(source).toString('latin1', start, end);
}

/** Parses a saved source into `memory`, or into private memory if none is passed. */
function readSaved({ origin, settings }: Document, saved: Saved, memory?: Memory): Document {
  const pooled = new PooledBytes();
  try {
    const bytes = typeof saved === 'string' ? pooled.fromLatin1(saved) : pooled.join(saved);
    return memory
      ? readValid(new DocumentReader(memory, settings, activeKernel()), bytes, origin)
      : readValidText(bytes, origin, settings);
  } finally {
    pooled.release();
  }
}

/**
 * Returns the document's `reload` function. Do not inline this: V8 allocates a function literal
 * that is assigned to a property in the old generation, where it would keep the source alive until
 * a full GC. See CheckAssigningFunctionLiteralToProperty in
 * https://github.com/v8/v8/blob/main/src/parsing/parser.h
 */
function reloaderOf(document: Document, saved: Saved): () => Document {
  let hasReloaded = false;
  return () => {
    if (hasReloaded || reloaded.length === MAX_RELOADED) return reloadPrivately(document, saved);
    const arena = lease(REUSED_ARENAS, document.length);
    const copy = readSaved(document, saved, arena.value);
    hasReloaded = true;
    reloaded.push({ document, arena });
    return copy;
  };
}

function reloadPrivately(document: Document, saved: Saved): Document {
  const copy = readSaved(document, saved);
  document.reload = undefined;
  return copy;
}

function evictAll(): void {
  newest?.evict();
  newest = undefined;
  for (let each = reloaded.pop(); each; each = reloaded.pop()) {
    each.document.evict();
    each.arena.release();
  }
}

function ownedReader(length: number, settings: ReadSettings): DocumentReader {
  if (length > MAX_SHARED_BYTES) return privateReader(settings);
  evictAll();
  return new DocumentReader(borrow(NEWEST_ARENA, length), settings, activeKernel());
}

/** Marks the document as owned. If its tape is pooled, saves the source for a reload. */
function finishOwned(
  { document, memory }: DocumentReader,
  failure: Failure | undefined,
  chunks?: readonly Uint8Array[],
): [Document, Failure | undefined] {
  if (failure) return [new Document(), failure];
  document.isOwned = true;
  if (memory.reused) {
    const { length, origin } = document;
    const keepsChunks = chunks && length > MAX_BYTES_IN_STRING && origin === START_OF_BYTES;
    document.reload = reloaderOf(document, keepsChunks ? chunks : save(document.source, 0, length));
    newest = document;
  }
  return [document, undefined];
}

export function readOwned(
  input: string | Uint8Array,
  settings: ReadSettings,
  start?: Origin,
): [Document, Failure | undefined] {
  const reader = ownedReader(input.length, settings);
  return finishOwned(reader, reader.read(input, false, start));
}

/**
 * Like `readOwned`, but returns `undefined` if the careful reader would block the event loop.
 * `chunks`, if passed, are the input's bytes and never change. They are saved without a copy.
 */
export function readOwnedIfQuick(
  input: string | Uint8Array | Text,
  settings: ReadSettings,
  chunks?: readonly Uint8Array[],
): [Document, Failure | undefined] | undefined {
  const isText = typeof input !== 'string' && !ArrayBuffer.isView(input);
  const reader = ownedReader((isText ? input.bytes : input).length, settings);
  reader.maxCarefulBytes = SLICE_BYTES;
  const failure = isText ? reader.readText(input.bytes, input.origin, false) : reader.read(input);
  return failure === TOO_SLOW ? undefined : finishOwned(reader, failure, chunks);
}

/** An owned copy of one value. Its locations still refer to the original input. */
export function copySubtree(document: Document, index: number): Document {
  return copySource(document, document.startOf(index), document.endOf(index));
}

/** Like `copySubtree`, for a source range that holds one value. A short one is parsed lazily. */
export function copySource(document: Document, start: number, end: number): Document {
  const origin = document.locate(start);
  const settings = document.settings.containerRoot
    ? { ...document.settings, containerRoot: false }
    : document.settings;
  if (end - start > MAX_BYTES_IN_STRING)
    return readValidText(document.source.subarray(start, end), origin, settings);
  const copy = new Document();
  copy.settings = settings;
  copy.origin = origin;
  copy.length = end - start;
  copy.kernel = document.kernel;
  copy.reload = reloadPrivately.bind(undefined, copy, save(document.source, start, end));
  copy.evict();
  return copy;
}

/** Pooled readers, for documents that do not outlive the call that parses them. */
const READERS: Kind<DocumentReader> = {
  ...REUSED_ARENAS,
  create: () => new DocumentReader(new Memory(true), READ_DEFAULTS, 0),
  bytesOf: ({ memory }) => memory.usage,
};

/** A shared reader. Run no user code while its document is in use: a nested parse overwrites it. */
export function transientReader(settings: ReadSettings, length: number): DocumentReader {
  if (length > READERS.maxCapacity) return privateReader(settings);
  const reader = borrow(READERS, length);
  if (reader.settings !== settings) reader.settings = settings;
  reader.kernel = activeKernel();
  return reader;
}
