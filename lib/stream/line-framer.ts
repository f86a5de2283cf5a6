import type { Failure } from '../../types/failure.js';
import { Framing } from '../addon/protocol.js';
import type { ReadSettings } from '../base/options.js';
import type { Document } from '../document/document.js';
import type { DocumentReader } from '../document/read.js';
import { Char, isSpace } from '../reader/characters.js';
import type { Window } from '../source/window.js';
import { compressionOf, MAGIC_BYTES } from '../text/compression.js';
import { failureAt, failureWording, tooLarge } from '../text/input.js';
import type { Origin } from '../text/origin.js';
import { LINES_PER_PAUSE, Next, readOne, type Framer, type Offer } from './framer.js';

const ZIP_SIGNATURE = Buffer.from('PK\x03\x04');
const RECORD_SEPARATOR = 0x1e;
/** A line with only a comment is parsed, which takes as long as skipping this many blank lines. */
const LINES_PER_COMMENT = 16;

/**
 * NDJSON: one document per line. Only LF ends a line, and the stream continues after a bad line. With
 * `isSequence`, record separators take the role of LF: https://www.rfc-editor.org/rfc/rfc7464
 */
export class LineFramer implements Framer {
  ended = false;
  /** Up to this offset in the whole text, no batch is offered. */
  #slowPathUntil = 0;
  /** How many bytes at the window's start are known to hold no separator. */
  #searched = 0;
  /** Whether the rest of a line longer than `maxCapacity` is being discarded. */
  #skipping = false;
  #linesSincePause = 0;

  constructor(
    private readonly window: Window,
    private readonly settings: ReadSettings,
    private readonly isSequence: boolean,
  ) {}

  get bufferedBytes(): number {
    return this.window.end - this.window.start;
  }

  offer(maxBytes: number): Offer | undefined {
    const { bytes, base, start, end } = this.window;
    if (this.isSequence || this.ended || this.#skipping || base + start < this.#slowPathUntil)
      return undefined;
    const from = start + this.#searched;
    const lineFeed = bytes
      .subarray(from, Math.min(end, start + maxBytes))
      .lastIndexOf(Char.LineFeed);
    if (lineFeed < 0) return undefined;
    return {
      bytes: bytes.subarray(start, from + lineFeed + 1),
      framing: Framing.Lines,
      maxDepth: this.settings.maxDepth,
    };
  }

  offerOrigin(): Origin {
    return this.window.origin;
  }

  accept(length: number, lineBreaks: number): void {
    this.#searched = 0;
    this.window.dropLines(this.window.start + length, lineBreaks);
  }

  refuse(length: number): void {
    this.#slowPathUntil = this.window.base + this.window.start + length;
  }

  readSingle(reader: DocumentReader): Next | Failure {
    const { window } = this;
    const { maxCapacity } = this.settings;
    const separator = this.isSequence ? RECORD_SEPARATOR : Char.LineFeed;
    if (this.ended) return Next.End;
    while (window.start < window.end) {
      if (this.#linesSincePause >= LINES_PER_PAUSE) {
        this.#linesSincePause = 0;
        return Next.Paused;
      }
      const { bytes, start, origin } = window;
      const isFirst = window.base + start === 0;
      const head = isFirst && bytes.subarray(0, Math.min(MAGIC_BYTES, window.end));
      // Fail once on compressed input: some of its "lines" could happen to be valid JSON.
      this.ended = head && (compressionOf(head) !== undefined || head.equals(ZIP_SIGNATURE));
      if (this.ended) return readOne(reader, head as Buffer, origin)!;
      const found = bytes.subarray(start + this.#searched, window.end).indexOf(separator);
      const isWhole = found >= 0 || window.final;
      const end = found < 0 ? window.end : start + this.#searched + found;
      const hasReturn = !this.isSequence && end > start && bytes[end - 1] === Char.Return;
      const line = bytes.subarray(start, hasReturn ? end - 1 : end);
      const wasSkipping = this.#skipping;
      if (!isWhole && !wasSkipping && line.length <= maxCapacity) {
        this.#searched = end - start;
        return Next.NeedsInput;
      }
      this.#searched = 0;
      this.#skipping = !isWhole;
      window.dropTo(found < 0 ? end : end + 1);
      if (wasSkipping) continue;
      if (line.length > maxCapacity) {
        const mayUseReturns =
          !this.isSequence && line.subarray(0, maxCapacity).includes(Char.Return);
        const hint = ` If the lines end in CR alone, convert them, or ${failureWording.passConcatenated}.`;
        return tooLarge(maxCapacity, origin, mayUseReturns ? hint : '');
      }
      this.#linesSincePause++;
      if (line.every(isSpace)) continue;
      if (this.isSequence && isFirst) return textBeforeRecords(origin);
      const failure =
        readOne(reader, line, origin) ??
        (this.isSequence ? checkTruncation(line, reader.document, origin) : undefined);
      // In a dialect, a line may hold nothing but a comment.
      if (failure?.code !== 'EMPTY') return failure ?? Next.Ready;
      this.#linesSincePause += LINES_PER_COMMENT + (line.length >> 4);
    }
    return window.final ? Next.End : Next.NeedsInput;
  }
}

function textBeforeRecords(origin: Origin): Failure {
  const cause = 'Expected a record separator (0x1E) before the text';
  const remedy = `If the documents have none, ${failureWording.passOtherFormat}.`;
  return failureAt('EXPECTED_VALUE', cause, origin, remedy);
}

/** A number or literal with no white space or comment after it may be truncated (RFC 7464, 2.4). */
function checkTruncation(record: Buffer, document: Document, origin: Origin): Failure | undefined {
  const last = record[record.length - 1];
  const isClosed = [Char.CloseBrace, Char.CloseBracket, Char.Quote, Char.Apostrophe].includes(last);
  if (isClosed || isSpace(last) || document.endOf(document.root) < record.length) return undefined;
  const cause = 'A record may be cut off, as no line feed follows its value,';
  return failureAt('UNEXPECTED_END', cause, origin.advance(record, 0, record.length));
}
