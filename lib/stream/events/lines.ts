// The lines of `text/event-stream`: https://html.spec.whatwg.org/server-sent-events.html
import { MAX_STRING_LENGTH } from '../../base/host.js';
import { NO_BYTES } from '../../memory/allocate.js';
import { checkHeapFor } from '../../memory/heap-guard.js';
import { Char, isLineBreak } from '../../reader/characters.js';
import { equalsAscii, stringTooLong } from '../../text/utf8.js';

export const enum Field {
  /** Ends an event. */
  BlankLine,
  Data,
  Event,
  Id,
  /** A comment, `retry`, or a field that the standard says to ignore. */
  Other,
}

export const DATA_PREFIX_LENGTH = 'data: '.length;

/** Past this many bytes of a line, `indexOf` is faster. It searches one block at a time. */
const MAX_SHORT_LINE_BYTES = 128;
const SEARCH_BLOCK_BYTES = 1 << 14;

/** Splits bytes into lines, and a line into its field and its value. */
export class LineScanner {
  bytes: Buffer = NO_BYTES;
  /** Set by `field`: the offset of that line's value. */
  valueStart = 0;
  /** The last event name. Most events repeat it, and comparing is cheaper than decoding. */
  private lastName = '';

  /** The first CR or LF from `pos` on, or `end`. */
  findLineEnd(pos: number, end: number): number {
    for (const stop = Math.min(end, pos + MAX_SHORT_LINE_BYTES); pos < stop; pos++)
      if (isLineBreak(this.bytes[pos])) return pos;
    for (; pos < end; pos += SEARCH_BLOCK_BYTES) {
      const block = this.bytes.subarray(pos, Math.min(end, pos + SEARCH_BLOCK_BYTES));
      const lineFeed = block.indexOf(Char.LineFeed);
      const cr = (lineFeed < 0 ? block : block.subarray(0, lineFeed)).indexOf(Char.Return);
      if (cr >= 0 || lineFeed >= 0) return pos + (cr >= 0 ? cr : lineFeed);
    }
    return end;
  }

  /** The offset of the last blank line in `(start, end)`, or -1. */
  findLastBlankLine(start: number, end: number): number {
    const { bytes } = this;
    for (let pos = end - 1; pos > start; pos--) {
      const c = bytes[pos];
      if (isLineBreak(c) && (bytes[pos - 1] === Char.LineFeed || bytes[pos - 1] === c)) return pos;
    }
    return -1;
  }

  /** The field of the line `[start, end)`. */
  field(start: number, end: number): Field {
    if (start === end) return Field.BlankLine;
    if (this.hasName('data', start, end)) return Field.Data;
    if (this.hasName('event', start, end)) return Field.Event;
    return this.hasName('id', start, end) ? Field.Id : Field.Other;
  }

  /** Like `text`, for the value of an `event` line. */
  eventName(start: number, end: number): string {
    if (start === end) return '';
    if (!equalsAscii(this.lastName, this.bytes, start, end)) this.lastName = this.text(start, end);
    return this.lastName;
  }

  /** The value of an `id` line that ends at `end`. The standard ignores an ID that contains NUL. */
  eventId(end: number, previous: string): string {
    const id = this.text(this.valueStart, end);
    return id.includes('\0') ? previous : id;
  }

  text(start: number, end: number): string {
    const length = end - start;
    if (length > MAX_STRING_LENGTH) throw stringTooLong();
    checkHeapFor(length, length * 2);
    return this.bytes.toString('utf8', start, end);
  }

  private hasName(name: string, start: number, end: number): boolean {
    const { bytes } = this;
    let pos = start + name.length;
    if (
      pos > end ||
      (pos < end && bytes[pos] !== Char.Colon) ||
      !equalsAscii(name, bytes, start, pos)
    )
      return false;
    if (pos < end && ++pos < end && bytes[pos] === Char.Space) pos++;
    this.valueStart = pos;
    return true;
  }
}
