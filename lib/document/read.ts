// Parses a text to a tape: with simdjson, or with the careful reader if simdjson rejects it.
import type { Failure } from '../../types/failure.js';
import { addon } from '../addon/load.js';
import { Status } from '../addon/protocol.js';
import { failureOf, outOfMemory, toFailure } from '../base/errors.js';
import type { ReadSettings } from '../base/options.js';
import { paceCollections } from '../memory/pacing.js';
import { countDocument } from '../memory/pool.js';
import { TapeWriter } from '../reader/tape-writer.js';
import { readInSlices } from '../reader/whole-text.js';
import type { Arena } from '../tape/arena.js';
import { Memory, tapeTooLarge } from '../tape/memory.js';
import { isContainer, Layout, tagAt } from '../tape/tape.js';
import { needsNoConversion, toText, type Text } from '../text/input.js';
import { START_OF_BYTES, type Origin } from '../text/origin.js';
import { Document } from './document.js';

/** Returned for a text that needs the careful reader, and is longer than `maxCarefulBytes`. */
export const TOO_SLOW = failureOf('CAPACITY', 'The text must be read in slices.');

/**
 * Parses one document after another into the same memory. Rare cases are in separate methods, so
 * that V8 inlines the common path. Short rows take a tenth longer without that.
 */
export class DocumentReader {
  readonly document = new Document();
  maxCarefulBytes = Infinity;

  constructor(
    readonly memory: Memory,
    public settings: ReadSettings,
    public kernel: number,
  ) {}

  /** Reads any input. Bad data is returned as a failure, never thrown. */
  read(input: string | Uint8Array, inPlace = false, start = START_OF_BYTES): Failure | undefined {
    this.document.invalidateElements();
    try {
      this.memory.expect(input.length);
      countDocument();
      paceCollections(input.length);
      return typeof input !== 'string' && needsNoConversion(input, this.settings)
        ? this.readText(input, start, inPlace)
        : this.convertAndRead(input, start, inPlace);
    } catch (error) {
      return toFailure(error);
    }
  }

  private convertAndRead(
    input: string | Uint8Array,
    start: Origin,
    inPlace: boolean,
  ): Failure | undefined {
    const scratch = typeof input === 'string' ? this.memory.arena.source : undefined;
    const { bytes, origin } = toText(input, this.settings, scratch, start);
    return this.readText(bytes, origin, inPlace);
  }

  /**
   * Parses UTF-8 from `toText`. Bad data is returned as a failure; running out of memory throws.
   */
  readText(bytes: Uint8Array, origin: Origin, inPlace: boolean): Failure | undefined {
    const status = this.runSimdjson(bytes, inPlace);
    if (status !== Status.Ok || this.settings.containerRoot)
      return this.readSlowPath(status, bytes, origin);
    this.adopt(origin, inPlace && this.memory.arena.inPlace ? bytes : undefined);
    return undefined;
  }

  private runSimdjson(bytes: Uint8Array, inPlace: boolean): Status {
    const { arena } = this.memory;
    arena.prepare(this.settings, this.kernel, inPlace);
    addon.parse(bytes, arena.memory);
    return arena.status;
  }

  /** Like `readInBackground`, on this thread. */
  readWithSimdjson({ bytes, origin }: Text): Status {
    return this.growAndAdopt(this.runSimdjson(bytes, true), bytes, origin);
  }

  private growAndAdopt(status: Status, bytes: Uint8Array, origin: Origin): Status {
    while (status === Status.NeedsSpace) {
      const { inPlace } = this.memory.arena;
      this.memory.growToFit();
      status = this.runSimdjson(bytes, inPlace);
    }
    this.adopt(origin, this.memory.arena.inPlace ? bytes : undefined);
    return status;
  }

  /** The slow path of `readText`: grows the arena, and falls back to the careful reader. */
  private readSlowPath(status: Status, bytes: Uint8Array, origin: Origin): Failure | undefined {
    status = this.growAndAdopt(status, bytes, origin);
    if (this.accepts(status)) return undefined;
    if (bytes.length > this.maxCarefulBytes) return TOO_SLOW;
    return this.recheck(status, bytes, Infinity).next().value ?? undefined;
  }

  /** Points the document at what simdjson has written. */
  adopt(origin: Origin, external: Uint8Array | undefined): void {
    const { document } = this;
    const { arena } = this.memory;
    // Skip needless stores: each has a GC write barrier, which is measurable on short rows.
    if (document.tape !== arena) document.tape = arena;
    if (document.settings !== this.settings) document.settings = this.settings;
    if (document.origin !== origin) document.origin = origin;
    document.kernel = this.kernel;
    document.root = document.first = Layout.FirstValue;
    document.length = arena.length;
    document.external = external;
    document.careful = document.hasKeysToRemove = false;
  }

  /** Whether simdjson's tape can be used. Throws if memory ran out or the tape is too large. */
  accepts(status: Status): boolean {
    const { settings, document } = this;
    if (status !== Status.Ok) {
      if (status === Status.OutOfMemory) throw outOfMemory('no room to index the input');
      if (status === Status.TooLarge) throw tapeTooLarge();
      if (status !== Status.ForbiddenKey || settings.protoKeys !== 'remove') return false;
      document.hasKeysToRemove = true;
    }
    return !settings.containerRoot || isContainer(tagAt(document.tape, Layout.FirstValue));
  }

  /** Parses with the careful reader, after `accepts` returned false. Yields every `slice` bytes. */
  *recheck(status: Status, bytes: Uint8Array, slice: number): Generator<void, Failure | undefined> {
    const { document, settings } = this;
    const { origin } = document;
    // A text that is probably invalid is first validated without writing a tape.
    const mayBeValid = status === Status.Unusual || settings.syntax !== 'json';
    const early = mayBeValid ? undefined : yield* readInSlices(bytes, origin, settings, slice);
    if (early) return early;
    const writer = new TapeWriter(this.memory, bytes.length);
    const failure = yield* readInSlices(bytes, origin, settings, slice, writer);
    if (failure) return failure;
    writer.finish(bytes);
    this.adopt(origin, undefined);
    document.length = bytes.length;
    document.careful = true;
    document.hasKeysToRemove = settings.protoKeys === 'remove';
    return undefined;
  }
}

function parseInBackground(bytes: Uint8Array, arena: Arena): Promise<void> {
  return new Promise((resolve, reject) => {
    if (addon.parseInBackground(bytes, arena.memory, resolve) !== Status.Ok)
      reject(outOfMemory('no room to queue work'));
  });
}

/**
 * Like `reader.readText`, but runs only simdjson, on the thread pool. Nothing may change the bytes
 * meanwhile. If `reader.accepts` rejects the returned status, call `reader.recheck` next.
 */
export async function readInBackground(
  reader: DocumentReader,
  { bytes, origin }: Text,
): Promise<Status> {
  for (let arena = reader.memory.ownArena(); ;) {
    arena.prepare(reader.settings, reader.kernel, true);
    await parseInBackground(bytes, arena);
    if (arena.status !== Status.NeedsSpace) {
      reader.adopt(origin, arena.inPlace ? bytes : undefined);
      return arena.status;
    }
    arena = reader.memory.growToFit();
  }
}
