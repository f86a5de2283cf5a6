import type { Failure } from '../../types/failure.js';
import { Framing } from '../addon/protocol.js';
import { attempt } from '../base/errors.js';
import type { ReadSettings } from '../base/options.js';
import type { DocumentReader } from '../document/read.js';
import { Char, isSpace } from '../reader/characters.js';
import { Expect, ReadStatus } from '../reader/fault.js';
import type { Listener, Reader } from '../reader/reader.js';
import type { Scanner } from '../reader/scanner.js';
import { tokenText } from '../reader/token-values.js';
import { Token } from '../reader/words.js';
import { WindowReader } from '../source/window-reader.js';
import type { Window } from '../source/window.js';
import { tooLarge } from '../text/input.js';
import type { Origin } from '../text/origin.js';
import { ContainerFinder } from './container-finder.js';
import { Next, readOne, type Framer, type Offer } from './framer.js';

const NONE = -1;
/** The framer pauses after reading this many bytes outside documents. */
const BYTES_PER_PAUSE = 1 << 15;

/**
 * Frames documents that have no delimiter: concatenated JSON, or the children of one container. The
 * careful reader finds where each ends, and validates the text around them. A failure ends the stream.
 */
export class ValueFramer implements Framer, Listener {
  readonly #windowReader: WindowReader;
  readonly #reader: Reader;
  readonly #finder: ContainerFinder | undefined;
  /** How many containers are open around a document. */
  readonly #outerDepth: number;
  /** The fields from here to `#longKeyAt` are offsets in the whole text. */
  #documentStart = NONE;
  #documentEnd = NONE;
  #offerStart = 0;
  #offerEnd = 0;
  #slowPathUntil = 0;
  /** The end of the last offer, if it seemed to cut a document in two. See `#awaitsRest`. */
  #cutAt = NONE;
  /** The start of a key that is longer than `maxCapacity`. */
  #longKeyAt = NONE;
  #bytesSincePause = 0;
  ended = false;
  readonly keys = [''];

  /** `tokens` is a parsed JSON Pointer. If given, the documents are that container's children. */
  constructor(
    private readonly window: Window,
    private readonly settings: ReadSettings,
    tokens?: readonly string[],
    private readonly hasKeys = false,
  ) {
    this.#windowReader = new WindowReader(window, settings, this);
    this.#reader = this.#windowReader.reader;
    this.#finder =
      tokens && new ContainerFinder(this.#windowReader, tokens, hasKeys ? 'object' : 'array');
    this.#outerDepth = tokens ? tokens.length + 1 : 0;
    this.#windowReader.keepsKeys = hasKeys || this.#outerDepth > 1;
  }

  get bufferedBytes(): number {
    return this.window.base + this.window.end - this.#windowReader.position;
  }

  offer(maxBytes: number): Offer | undefined {
    const reader = this.#reader;
    const { position } = this.#windowReader;
    if (
      !this.#isAtDepth(0) ||
      reader.inToken ||
      reader.scanner.fault ||
      this.ended ||
      position < this.#slowPathUntil ||
      (this.hasKeys && !this.#mayBatchMembers())
    ) {
      return undefined;
    }
    const { bytes, base, end } = this.window;
    let start = position - base;
    if (reader.expect === Expect.Comma) {
      const limit = Math.min(end, start + BYTES_PER_PAUSE);
      while (start < limit && isSpace(bytes[start])) start++;
      if (start === end || bytes[start++] !== Char.Comma) return undefined;
    }
    if (start === end || this.#awaitsRest()) return undefined;
    this.#offerStart = base + start;
    this.#offerEnd = base + Math.min(end, start + maxBytes);
    return {
      bytes: bytes.subarray(start, this.#offerEnd - base),
      framing: this.hasKeys ? Framing.Members : this.#finder ? Framing.Items : Framing.Concatenated,
      maxDepth: this.settings.maxDepth - this.#outerDepth,
    };
  }

  offerOrigin(): Origin {
    return this.#windowReader.locate(this.#offerStart);
  }

  accept(length: number): void {
    this.#windowReader.seek(this.#offerStart + length);
    this.#reader.expect = this.#finder ? Expect.Comma : Expect.Root;
    const { bytes, base, end } = this.window;
    const start = this.#offerStart + length - base;
    const rest = bytes.toString('latin1', start, Math.min(end, start + 32));
    const documentStart = this.hasKeys ? /^\s*,\s*"/ : this.#finder ? /^\s*,\s*[[{]/ : /^\s*[[{]/;
    if (documentStart.test(rest) && this.settings.syntax === 'json') this.#cutAt = this.#offerEnd;
  }

  refuse(length: number): void {
    this.#slowPathUntil = this.#offerStart + length;
  }

  release(): void {
    const start = this.#unfinishedStart();
    this.#windowReader.release(start === NONE ? Infinity : start);
  }

  readSingle(into: DocumentReader): Next | Failure {
    if (this.ended) return Next.End;
    if (this.#awaitsRest()) return Next.NeedsInput;
    const { value, error } = attempt(() => this.#readDocument(into));
    const next = error ?? value;
    this.ended = next !== Next.Ready && next !== Next.NeedsInput && next !== Next.Paused;
    return next;
  }

  #readDocument(into: DocumentReader): Next | Failure {
    const windowReader = this.#windowReader;
    if (this.#bytesSincePause >= BYTES_PER_PAUSE) {
      this.#bytesSincePause = 0;
      return Next.Paused;
    }
    const from = windowReader.position;
    const maxBytes = this.#unfinishedStart() === NONE ? BYTES_PER_PAUSE : Infinity;
    const hasMore = this.bufferedBytes > maxBytes;
    const status = windowReader.read(maxBytes);
    if (this.#finder?.failure) return this.#finder.failure;
    const start = this.#unfinishedStart();
    const { maxCapacity } = this.settings;
    if (start !== NONE && windowReader.position - start > maxCapacity)
      return tooLarge(maxCapacity, windowReader.locate(start));
    this.#bytesSincePause += Math.max(0, (start === NONE ? windowReader.position : start) - from);
    if (status === ReadStatus.More)
      return hasMore && !this.#reader.scanner.fault ? this.#readDocument(into) : Next.NeedsInput;
    const noneLeft = !this.#finder && this.#reader.scanner.fault?.code === 'EMPTY';
    if (status === ReadStatus.Done || noneLeft) return Next.End;
    if (status === ReadStatus.Fault) return windowReader.failure();

    const { bytes, base } = this.window;
    const document = bytes.subarray(start - base, this.#documentEnd - base);
    this.#documentStart = NONE;
    if (!this.#finder) this.#reader.expect = Expect.Root;
    return readOne(into, document, windowReader.locate(start)) ?? Next.Ready;
  }

  /** A batch of members is parsed as an array, so it would bypass the checks on keys. */
  #mayBatchMembers(): boolean {
    const { expect, expectsKey, guard } = this.#reader;
    return (expectsKey || expect === Expect.Comma) && !guard?.readsKeys;
  }

  /** Whether to wait for the rest of a cut document: batching it then beats the slow path now. */
  #awaitsRest(): boolean {
    return this.#cutAt === this.window.base + this.window.end && !this.window.final;
  }

  /** Whether the reader is `depth` containers deep in a document. 0 is the documents' own level. */
  #isAtDepth(depth: number): boolean {
    return (
      this.#reader.objects.length === this.#outerDepth + depth &&
      (this.#finder?.isInsideTarget ?? true)
    );
  }

  /** The start of the document or oversized key that is being read, or `NONE`. */
  #unfinishedStart(): number {
    if (this.#longKeyAt !== NONE) return this.#longKeyAt;
    const { inToken, scanner } = this.#reader;
    const inScalar = inToken && (scanner.token === Token.String || scanner.token === Token.Word);
    return inScalar && this.#isAtDepth(0) ? scanner.tokenStart : this.#documentStart;
  }

  #endDocument(end: number): void {
    this.#documentEnd = end;
    this.#reader.pause = true;
  }

  open(isObject: boolean, at: number): void {
    if (this.#isAtDepth(1)) this.#documentStart = at;
    this.#finder?.open(isObject, at);
  }

  close(isObject: boolean, at: number): void {
    this.#finder?.close(isObject, at);
    if (this.#isAtDepth(0)) this.#endDocument(at + 1);
  }

  key(scanner: Scanner): void {
    if (this.hasKeys && this.#isAtDepth(0)) {
      if (scanner.base + scanner.pos - scanner.tokenStart > this.settings.maxCapacity) {
        this.#longKeyAt = scanner.tokenStart;
        this.#reader.pause = true;
        return;
      }
      this.keys[0] = tokenText(scanner);
    }
    this.#finder?.key(scanner);
  }

  scalar(scanner: Scanner): void {
    this.#finder?.scalar(scanner);
    // A number at the very end of the input may be cut off, so it is not yielded as a child.
    const mayBeTruncated =
      this.#finder &&
      scanner.token >= Token.Integer &&
      scanner.token <= Token.Hex &&
      scanner.pos === scanner.end;
    if (!this.#isAtDepth(0) || mayBeTruncated) return;
    this.#documentStart = scanner.tokenStart;
    this.#endDocument(scanner.base + scanner.pos);
  }
}
