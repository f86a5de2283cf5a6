import type { Failure } from '../../../types/failure.js';
import type { DocumentReader } from '../../document/read.js';
import { ByteList } from '../../memory/buffers.js';
import { checkHeapForList } from '../../memory/heap-guard.js';
import { Char } from '../../reader/characters.js';
import { isNumber, tagAt } from '../../tape/tape.js';
import { failureAt } from '../../text/input.js';
import { Origin } from '../../text/origin.js';
import { Extent, measureText, NoCodePoint, readCodePoint } from '../../text/utf8.js';
import { readOne } from '../framer.js';

const DONE = '[DONE]';
const HEAP_BYTES_PER_LINE = 128;
/** A buffer that has grown past this size is not reused for the next event. */
const MAX_KEPT_BYTES = 1 << 20;
const TRUNCATION_CODES = ['EMPTY', 'UNEXPECTED_END', 'UNCLOSED_STRING', 'UNCLOSED_COMMENT'];

/** One event's data, joined from its `data` lines. For events that are not read in a batch. */
export class EventData {
  #bytes = new ByteList();
  /** Where each line's value begins in the stream. */
  #starts: Origin[] = [];
  #hasLineEnd = true;

  get start(): Origin | undefined {
    return this.#starts.at(0);
  }

  get hasLines(): boolean {
    return this.#starts.length > 0;
  }

  get isEmpty(): boolean {
    return this.#bytes.length === 0;
  }

  get isDone(): boolean {
    return this.#bytes.length === DONE.length && this.#isPrefixOfDone();
  }

  /** The size that the data would have with one more line. */
  sizeWith(length: number): number {
    return this.#bytes.length + (this.hasLines ? 1 : 0) + length;
  }

  add(value: Uint8Array, start: Origin, hasLineEnd: boolean): void {
    checkHeapForList(this.#bytes.length, this.#starts.length, 1, HEAP_BYTES_PER_LINE);
    if (this.hasLines) this.#bytes.push(Char.LineFeed);
    this.#bytes.append(value);
    this.#starts.push(start);
    this.#hasLineEnd = hasLineEnd;
  }

  clear(): void {
    if (this.#bytes.length > MAX_KEPT_BYTES) this.#bytes = new ByteList();
    this.#bytes.length = 0;
    this.#starts = [];
  }

  /** Parses the data into the reader. `isTruncated`: the stream ended before the event's blank line. */
  read(reader: DocumentReader, isTruncated: boolean): Failure | undefined {
    const bytes = this.#bytes.view();
    const origin = this.#starts.length === 1 ? this.#starts[0] : new DataOrigin(this.#starts);
    const failure = readOne(reader, bytes, origin);
    if (!isTruncated || !(failure ? this.#isDueToTruncation(failure) : this.#mayLackDigits(reader)))
      return failure;
    return failureAt(
      'UNEXPECTED_END',
      "The stream ends inside an event's data: it is cut off",
      origin.advance(bytes, 0, bytes.length),
      'Check that it was received in full.',
    );
  }

  #isPrefixOfDone(): boolean {
    const { bytes, length } = this.#bytes;
    return length <= DONE.length && DONE.startsWith(bytes.toString('latin1', 0, length));
  }

  #isDueToTruncation({ code }: Failure): boolean {
    if (TRUNCATION_CODES.includes(code) || this.#isPrefixOfDone()) return true;
    const { bytes, length } = this.#bytes;
    const isPartialCharacter = (back: number): boolean =>
      back <= length && readCodePoint(bytes, length - back, length) === NoCodePoint.Cut;
    return code === 'INVALID_ENCODING' && [1, 2, 3].some(isPartialCharacter);
  }

  /** Whether the data is a number whose last digit ends the stream, so that it may be cut off. */
  #mayLackDigits({ document }: DocumentReader): boolean {
    if (this.#hasLineEnd || !isNumber(tagAt(document.tape, document.root))) return false;
    return document.endOf(document.root) === this.#bytes.length;
  }
}

/**
 * A location in an event's multi-line data. The data's lines are not adjacent in the stream, where field
 * names and other fields come between them, so `advance` jumps to the next line's start at each LF.
 */
class DataOrigin extends Origin {
  /** `starts` has the location of each data line, and `current` is on line `index`. */
  constructor(
    private readonly starts: readonly Origin[],
    private readonly index = 0,
    private readonly current = starts[0],
  ) {
    super(
      current.encoding,
      current.file,
      current.crBreaks,
      current.offset,
      current.line,
      current.column,
    );
  }

  override advance(bytes: Uint8Array, start: number, end: number): Origin {
    if (start === end) return this;
    const index = this.index + measureText(bytes, start, end, false)[Extent.LineBreaks];
    const current =
      index === this.index
        ? this.current.advance(bytes, start, end)
        : this.starts[index].advance(bytes, bytes.lastIndexOf(Char.LineFeed, end - 1) + 1, end);
    return new DataOrigin(this.starts, index, current);
  }
}
