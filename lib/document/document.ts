import type { Failure } from '../../types/failure.js';
import { addon } from '../addon/load.js';
import { Status } from '../addon/protocol.js';
import { JsonError, outOfMemory } from '../base/errors.js';
import { READ_DEFAULTS, type ReadSettings } from '../base/options.js';
import { NO_BYTES } from '../memory/allocate.js';
import { Char } from '../reader/characters.js';
import { SpanWriter } from '../reader/tape-writer.js';
import { readInSlices, SLICE_BYTES } from '../reader/whole-text.js';
import { EMPTY_ARENA, type Arena } from '../tape/arena.js';
import { ChildTables } from '../tape/children.js';
import { endOf, isContainer, Layout, step, tagAt, tapeLength } from '../tape/tape.js';
import { Locator, START_OF_BYTES, type Origin } from '../text/origin.js';
import { decodeText } from '../text/utf8.js';

/** `prepareLocations` pauses after this many tape words. */
const SLICE_WORDS = 1 << 13;

/** A value on the path from the root down to some target, with its JSON Pointer. */
export interface Ancestor {
  readonly index: number;
  readonly pointer: string;
}

/** Caches for one root value. A stream's tape holds many roots, and each gets a new state. */
class RootState {
  /** The path from the root to the last value whose JSON Pointer was computed, for reuse. */
  readonly path: Ancestor[];
  /** The numbers counted toward `MAX_ADDED_DIGITS` (integers.ts), and the digits they added. */
  readonly exponents = { counted: new Set<number>(), addedDigits: 0 };

  constructor(readonly root: number) {
    this.path = [{ index: root, pointer: '' }];
  }
}

/** Data that is computed from a document on first use. */
class Derived {
  spans: Uint32Array | undefined = undefined;
  comments: readonly number[] = [];
  locator: Locator | undefined = undefined;
  mayRepeatKeys: boolean | undefined = undefined;
  tables: ChildTables | undefined = undefined;
  rootState: RootState | undefined = undefined;
}

/** A tape and its source. A parser reuses one Document, with a new generation for each parse. */
export class Document {
  /** An element records this when it is created, and is stale once the two differ. */
  generation = 0;
  /** The tape index of the root value. On a tape of many documents, that of the current one. */
  root: number = Layout.FirstValue;
  /** The tape index of the source's first token, where the matching of tokens to offsets begins. */
  first: number = Layout.FirstValue;
  settings: ReadSettings = READ_DEFAULTS;
  kernel = 0;
  origin: Origin = START_OF_BYTES;
  /** The source's length in bytes. */
  length = 0;
  /** The source, if it was parsed in place. Otherwise the arena holds a copy. */
  external: Uint8Array | undefined = undefined;
  /** Whether the careful reader wrote the tape. If so, the source may not be plain JSON. */
  careful = false;
  /** Whether the document may have keys that `protoKeys: 'remove'` must drop. */
  hasKeysToRemove = false;
  /** True if no parser or stream will reuse this document, so it never changes. */
  isOwned = false;
  /** The last failure that the user saw on an element, so that a stream does not throw it again. */
  lastSeen: Failure | undefined = undefined;
  /** Parses the source again after `evict`. Unset if the tape is never dropped: see owned.ts. */
  reload: (() => Document) | undefined = undefined;
  #tape: Arena | undefined = EMPTY_ARENA;
  #derived: Derived | undefined = undefined;

  get tape(): Arena {
    return this.#tape ?? this.#restore();
  }

  set tape(arena: Arena) {
    this.#tape = arena;
  }

  /** Drops the tape. The next access to `tape` calls `reload`. */
  evict(): void {
    this.#tape = this.#derived = undefined;
  }

  /** Makes every borrowed element stale. */
  invalidateElements(): void {
    this.generation++;
    this.external = this.#derived = undefined;
  }

  /** Like `invalidateElements`, and also releases the tape. */
  clear(): void {
    this.invalidateElements();
    this.tape = EMPTY_ARENA;
  }

  /** The source's bytes. Only the first `length` are valid; the array may be longer. */
  get source(): Uint8Array {
    if (this.external === undefined) return this.length === 0 ? NO_BYTES : this.tape.source;
    if (this.external.length < this.length) throw inputChanged();
    return this.external;
  }

  get tables(): ChildTables {
    return ((this.#derived ??= new Derived()).tables ??= new ChildTables(this.tape));
  }

  get rootState(): RootState {
    const derived = (this.#derived ??= new Derived());
    if (derived.rootState?.root !== this.root) derived.rootState = new RootState(this.root);
    return derived.rootState;
  }

  get mayRepeatKeys(): boolean {
    const { memory } = this.tape;
    return ((this.#derived ??= new Derived()).mayRepeatKeys ??=
      addon.findRepeatedKey(memory) !== Status.Ok);
  }

  /** The source offsets of the comments, as a flat list: start, end, start, end... */
  get comments(): readonly number[] {
    if (this.settings.syntax === 'json') return [];
    this.#spans();
    return this.#derived!.comments;
  }

  /** The source offset at which the token at this tape index starts. */
  startOf(index: number): number {
    return this.#spans()[index * 2];
  }

  /** The source offset just after the value, including a container's closing bracket. */
  endOf(index: number): number {
    const last = isContainer(tagAt(this.tape, index)) ? endOf(this.tape, index) : index;
    return this.#spans()[last * 2 + 1];
  }

  /** The source text of the whole value. */
  textOf(index: number): string {
    return decodeText(this.source, this.startOf(index), this.endOf(index));
  }

  /** A view of the source bytes of the whole value. */
  bytesOf(index: number): Uint8Array {
    return this.source.subarray(this.startOf(index), this.endOf(index));
  }

  /** Maps a source offset to its offset, line and column in the caller's input. */
  locate(offset: number): Origin {
    const derived = (this.#derived ??= new Derived());
    return (derived.locator ??= new Locator(this.origin)).locate(this.source, offset);
  }

  /**
   * Does the work of the first `startOf` and `locate` ahead, and yields often so that the caller can
   * pause. The tape must hold one document, and must not be evicted meanwhile.
   */
  *prepareLocations(): Generator<void, void> {
    const derived = (this.#derived ??= new Derived());
    if (derived.spans !== undefined) return;
    const { tape, source, length } = this;
    const spans = tape.spanBuffer(tapeLength(tape) * 2);
    if (this.careful) yield* this.#readSpansCarefully(spans, SLICE_BYTES);
    else {
      const last = tapeLength(tape) - 1;
      let offset = 0;
      while (source[offset] <= Char.Space) offset++;
      for (let from = this.first, to = from; from < last; from = to) {
        while (to < last && to - from < SLICE_WORDS) to = step(tape, to);
        const end = to < last ? addon.findStart(tape.memory, source, from, offset, to) : length;
        // The first `startOf` then computes all the spans.
        if (end < 0) return;
        this.#findSpans(spans, from, offset, end);
        for (let i = from * 2; i < to * 2; i++) spans[i] += offset;
        offset = end;
        yield;
      }
    }
    derived.spans = spans;
    for (let offset = 0; offset < length; offset += SLICE_BYTES) yield void this.locate(offset);
  }

  #restore(): Arena {
    const { tape, careful, hasKeysToRemove } = this.reload!();
    this.careful = careful;
    this.hasKeysToRemove = hasKeysToRemove;
    return (this.#tape = tape);
  }

  /** The start and end offsets of each tape entry, found by a second pass over the source. */
  #spans(): Uint32Array {
    const derived = (this.#derived ??= new Derived());
    if (derived.spans !== undefined) return derived.spans;
    const count = tapeLength(this.tape) * 2;
    const spans = this.tape.spanBuffer(count).fill(0, 0, count);
    if (this.careful) this.#readSpansCarefully(spans, Infinity).next();
    else this.#findSpans(spans, this.first, 0, this.length);
    return (derived.spans = spans);
  }

  *#readSpansCarefully(spans: Uint32Array, slice: number): Generator<void, void> {
    const writer = new SpanWriter(spans);
    const bytes = this.source.subarray(0, this.length);
    yield* readInSlices(bytes, this.origin, this.settings, slice, writer);
    this.#derived!.comments = writer.comments;
  }

  /** Writes the spans of the tokens in `[start, end)`, counted from `start`, from entry `first` on. */
  #findSpans(spans: Uint32Array, first: number, start: number, end: number): void {
    const status = addon.spans(this.source, start, end, this.kernel, first, spans);
    if (status === Status.OutOfMemory) throw outOfMemory('no room to index the source');
    if (status !== Status.Ok) throw inputChanged();
  }
}

function inputChanged(): JsonError {
  return new JsonError({
    code: 'STALE_ELEMENT',
    message:
      'The input of an inPlace parse was changed, resized or transferred during the loan. ' +
      'Call keep() first, or parse without inPlace.',
  });
}
