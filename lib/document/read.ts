// Fills a document from a text: by simdjson where it can, else by the careful reader.
import type { Failure } from '../../types/failure.js';
import { outOfMemory, toFailure } from '../failure/errors.js';
import { addon } from '../native/addon.js';
import { Status } from '../native/protocol.js';
import type { ReadSettings } from '../options/read.js';
import { explain } from '../reader/explain.js';
import { Reader, type Listener } from '../reader/reader.js';
import { TapeWriter } from '../reader/tape-writer.js';
import { tapeTooLarge, type Memory } from '../tape/memory.js';
import { isContainer, Layout, tagAt } from '../tape/tape.js';
import { isReady, toText, unshared } from '../text/input.js';
import { JS_STRING, START_OF_BYTES, type Origin } from '../text/origin.js';
import { Document } from './document.js';

/** Runs the careful reader over a whole text. */
export function readCarefully(
  bytes: Uint8Array,
  origin: Origin,
  settings: ReadSettings,
  listener?: Listener,
): Failure | undefined {
  const reader = new Reader(settings, origin.encoding === JS_STRING, listener);
  if (reader.readAll(bytes) === undefined) return undefined;
  return explain(reader, (at) => origin.advance(bytes, 0, at));
}

/** Reads documents under fixed settings, each into the same memory. */
export class DocumentReader {
  readonly document = new Document();

  constructor(
    readonly memory: Memory,
    public settings: ReadSettings,
    public kernel: number,
  ) {}

  /** Reads any input. Bad data is returned as a failure, never thrown. */
  read(input: string | Uint8Array, inPlace = false, start = START_OF_BYTES): Failure | undefined {
    this.document.endLoan();
    try {
      this.memory.expect(input.length);
      if (typeof input !== 'string' && isReady(input, this.settings)) {
        return this.readText(input, start, inPlace);
      }
      const room = typeof input === 'string' ? this.memory.arena.source : undefined;
      const { bytes, origin } = toText(input, this.settings, room, start);
      return this.readText(bytes, origin, inPlace);
    } catch (error) {
      return toFailure(error);
    }
  }

  /** Reads UTF-8 that has passed `toText`. A failure of memory is thrown. */
  readText(bytes: Uint8Array, origin: Origin, inPlace: boolean): Failure | undefined {
    const status = this.runSimdjson(bytes, inPlace);
    this.adopt(origin, this.memory.arena.inPlace ? bytes : undefined);
    return this.accepts(status) ? undefined : this.recheck(status, bytes);
  }

  private runSimdjson(bytes: Uint8Array, inPlace: boolean): Status {
    const { arena } = this.memory;
    arena.prepare(this.settings, this.kernel, inPlace);
    addon.parse(bytes, arena.memory);
    if (arena.status !== Status.NeedsSpace) return arena.status;
    this.memory.growToFit();
    // Bytes that another thread changes could outgrow every arena.
    return this.runSimdjson(unshared(bytes), arena.inPlace);
  }

  /** Points the document at what simdjson has written. */
  adopt(origin: Origin, external: Uint8Array | undefined): void {
    const { document } = this;
    const { arena } = this.memory;
    // Storing a pointer costs a write barrier, which shows on short rows.
    if (document.tape !== arena) document.tape = arena;
    if (document.settings !== this.settings) document.settings = this.settings;
    if (document.origin !== origin) document.origin = origin;
    document.kernel = this.kernel;
    document.root = document.first = Layout.FirstValue;
    document.length = arena.length;
    document.external = external;
    document.careful = document.hasKeysToRemove = false;
  }

  /** Whether simdjson's answer stands. It throws if the answer is a failure of memory. */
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

  /** Whether a text that simdjson refused may well be valid, and so deserves a tape at once. */
  mayBeValid(status: Status): boolean {
    return status === Status.Unusual || this.settings.syntax !== 'json';
  }

  /** Takes over the tape that the careful reader has written. */
  adoptCareful(writer: TapeWriter, bytes: Uint8Array): void {
    const { document } = this;
    writer.finish(bytes);
    this.adopt(document.origin, undefined);
    document.length = bytes.length;
    document.careful = true;
    document.hasKeysToRemove = this.settings.protoKeys === 'remove';
  }

  private recheck(status: Status, input: Uint8Array): Failure | undefined {
    const bytes = unshared(input);
    const { origin } = this.document;
    const failure = this.mayBeValid(status)
      ? undefined
      : readCarefully(bytes, origin, this.settings);
    if (failure) return failure;
    const writer = new TapeWriter(this.memory, bytes.length);
    const late = readCarefully(bytes, origin, this.settings, writer);
    if (!late) this.adoptCareful(writer, bytes);
    return late;
  }
}
