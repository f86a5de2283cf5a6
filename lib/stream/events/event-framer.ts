import type { Failure } from '../../../types/failure.js';
import { Framing } from '../../addon/protocol.js';
import { attempt } from '../../base/errors.js';
import type { ReadSettings } from '../../base/options.js';
import type { DocumentReader } from '../../document/read.js';
import { Char } from '../../reader/characters.js';
import type { Window } from '../../source/window.js';
import { failureAt, tooLarge } from '../../text/input.js';
import type { Origin } from '../../text/origin.js';
import { LINES_PER_PAUSE, Next, type Framer, type Offer } from '../framer.js';
import { EventData } from './event-data.js';
import { DEFAULT_NAME, EVENT_TABLE, EventKeys } from './event-keys.js';
import { DATA_PREFIX_LENGTH, Field, LineScanner } from './lines.js';

/** The first bytes of JSON, of HTML and of gzip, which a server may send in place of events. */
const OTHER_CONTENT = '{[<\x1f';

/** Frames server-sent events. Each event's data is one document. Continues after a bad event. */
export class EventFramer implements Framer {
  ended = false;
  keys: readonly string[] = [];
  ids: readonly string[] = [];
  lastId = '';
  readonly #lines = new LineScanner();
  readonly #batchKeys = new EventKeys(this.#lines);
  /** The data, name and ID of the event that the slow path is reading. */
  readonly #data = new EventData();
  #name = '';
  #id = '';
  /** How many bytes at the window's start are known to hold no line end. */
  #searched = 0;
  #linesSincePause = 0;
  /** Whether the last chunk ended in CR, which the next chunk may complete to a CRLF. */
  #afterReturn = false;
  /** Whether the current line, or event, is being discarded for exceeding `maxCapacity`. */
  #skipsLine = false;
  #skipsEvent = false;
  /** Up to this offset in the stream, no batch is offered. */
  #slowPathUntil = 0;
  /** The stream offset of the last blank line found. A batch is offered only if one lies ahead. */
  #blankLineAt = 0;
  /** Where to report that the stream looks like JSON, HTML or gzip. Any `data` line clears it. */
  #otherContentAt: Origin | undefined;

  constructor(
    private readonly window: Window,
    private readonly settings: ReadSettings,
  ) {}

  get bufferedBytes(): number {
    return this.window.end - this.window.start;
  }

  offer(maxBytes: number): Offer | undefined {
    const { bytes, base, start, end } = this.window;
    const isMidEvent =
      this.#data.hasLines || this.#afterReturn || this.#skipsLine || this.#skipsEvent;
    if (start === end || isMidEvent || this.ended || base + start < this.#slowPathUntil)
      return undefined;
    const limit = Math.min(end, start + maxBytes);
    this.#lines.bytes = bytes;
    if (this.#blankLineAt <= base + start) {
      const found = this.#lines.findLastBlankLine(start + this.#searched, limit);
      // No event ends within a whole batch. Do not search these bytes again after a pause.
      if (found < 0 && limit < end) this.#slowPathUntil = base + limit;
      if (found < 0) return undefined;
      this.#blankLineAt = base + found;
    }
    return {
      bytes: this.window.view(start, limit),
      framing: Framing.Events,
      maxDepth: this.settings.maxDepth,
      eventTable: EVENT_TABLE,
    };
  }

  offerOrigin(): Origin {
    return this.window.origin;
  }

  accept(length: number, lineBreaks: number): void {
    const { window } = this;
    const batch = this.#batchKeys;
    this.lastId = this.#id = batch.read(window.start, this.#name, this.#id);
    this.keys = batch.names;
    this.ids = batch.ids;
    this.#name = '';
    this.#searched = 0;
    this.#otherContentAt = undefined;
    window.dropLines(window.start + length, lineBreaks);
  }

  refuse(length: number): void {
    this.#slowPathUntil = this.window.base + this.window.start + length;
  }

  readSingle(reader: DocumentReader): Next | Failure {
    if (this.ended) return Next.End;
    const { window } = this;
    if (window.start === window.end && !window.final) return Next.NeedsInput;
    const { value, error } = attempt(() => this.#readLines(reader));
    // Only running out of memory throws. The position is then unreliable, so the stream ends.
    if (error) this.ended = true;
    return error ? { ...window.origin.location(), ...error } : value;
  }

  #readLines(reader: DocumentReader): Next | Failure {
    const { window } = this;
    const lines = this.#lines;
    const { bytes } = window;
    lines.bytes = bytes;
    if (window.base + window.start === 0 && window.end > 0)
      if (OTHER_CONTENT.includes(String.fromCharCode(bytes[0])))
        this.#otherContentAt = window.origin;
    while (window.start < window.end) {
      const { start } = window;
      if (this.#afterReturn) {
        this.#afterReturn = false;
        if (bytes[start] === Char.LineFeed) window.dropTo(start + 1);
        continue;
      }
      const end = lines.findLineEnd(start + this.#searched, window.end);
      const hasLineEnd = end < window.end;
      const isWhole = hasLineEnd || window.final;
      const wasSkipping = this.#skipsLine;
      if (!isWhole && !wasSkipping && this.#mayFit(start, end)) {
        this.#searched = end - start;
        return Next.NeedsInput;
      }
      const failure = wasSkipping ? undefined : this.#readField(start, end, hasLineEnd);
      this.#searched = 0;
      this.#skipsLine = !isWhole;
      this.#skipLineEnd(end);
      const next = failure ?? (start === end && !wasSkipping ? this.#dispatch(reader) : undefined);
      if (next !== undefined) return next;
      if (++this.#linesSincePause < LINES_PER_PAUSE) continue;
      this.#linesSincePause = 0;
      return Next.Paused;
    }
    return window.final ? this.#finish(reader) : Next.NeedsInput;
  }

  /** Whether a line that has not ended yet can still be within `maxCapacity`. */
  #mayFit(start: number, end: number): boolean {
    const { maxCapacity } = this.settings;
    if (end - start <= DATA_PREFIX_LENGTH) return true;
    if (this.#lines.field(start, end) !== Field.Data) return end - start <= maxCapacity;
    return this.#data.sizeWith(end - this.#lines.valueStart) <= maxCapacity;
  }

  #skipLineEnd(end: number): void {
    const { window } = this;
    if (end === window.end) return window.dropTo(end);
    const isReturn = window.bytes[end] === Char.Return;
    this.#afterReturn = isReturn && end + 1 === window.end;
    const isPair = isReturn && !this.#afterReturn && window.bytes[end + 1] === Char.LineFeed;
    window.dropTo(end + (isPair ? 2 : 1));
  }

  #readField(start: number, end: number, hasLineEnd: boolean): Failure | undefined {
    const { window } = this;
    const { maxCapacity } = this.settings;
    const lines = this.#lines;
    const data = this.#data;
    const field = lines.field(start, end);
    const isData = field === Field.Data;
    if (isData) this.#otherContentAt = undefined;
    if ((isData ? data.sizeWith(end - lines.valueStart) : end - start) > maxCapacity) {
      if (this.#skipsEvent) return undefined;
      // Drop the whole event rather than yield it with partial data, or a wrong name or ID.
      this.#skipsEvent = field !== Field.Other;
      const origin = isData ? (data.start ?? window.originAt(lines.valueStart)) : window.origin;
      if (this.#skipsEvent) data.clear();
      return tooLarge(maxCapacity, origin, '', isData ? 'An event' : 'A line');
    }
    if (field === Field.Event) this.#name = lines.eventName(lines.valueStart, end);
    else if (field === Field.Id) this.#id = lines.eventId(end, this.#id);
    else if (isData && !this.#skipsEvent) {
      const { valueStart } = lines;
      data.add(window.bytes.subarray(valueStart, end), window.originAt(valueStart), hasLineEnd);
    }
    return undefined;
  }

  /** Ends the event and parses its data. Returns `undefined` if it has none. */
  #dispatch(reader: DocumentReader, isTruncated = false): Next | Failure | undefined {
    const data = this.#data;
    const { isDone, isEmpty } = data;
    const failure = isDone || isEmpty ? undefined : data.read(reader, isTruncated);
    // After a truncated event, keep the previous ID, so that a reconnect fetches the event again.
    if (!isTruncated || !(isEmpty || failure)) this.lastId = this.#id;
    this.keys = [this.#name || DEFAULT_NAME];
    this.ids = [this.lastId];
    this.#name = '';
    this.#skipsEvent = false;
    data.clear();
    this.ended ||= isDone;
    return isDone ? Next.End : isEmpty ? undefined : (failure ?? Next.Ready);
  }

  #finish(reader: DocumentReader): Next | Failure {
    this.ended = true;
    if (!this.#otherContentAt) return this.#dispatch(reader, true) ?? Next.End;
    return failureAt(
      'EXPECTED_VALUE',
      'Expected server-sent events, but found no event in the text that begins',
      this.#otherContentAt,
      'It looks like JSON, HTML or gzip: check the status and the headers of the response.',
    );
  }
}
