// Maps offsets in the internal UTF-8 back to offsets, lines and columns in the caller's input.
import type { Location } from '../../types/failure.js';
import { Extent, measureText } from './utf8.js';

/** How the caller's input is encoded. */
export interface Encoding {
  /** A `TextDecoder` name, or `string` for a JS string. */
  readonly name: string;
  /** How long the UTF-8 in `[start, end)` was in the input. `extent` comes from `measureText`. */
  width(extent: Float64Array, bytes: Uint8Array, start: number, end: number): number;
}

export const UTF8: Encoding = {
  name: 'utf-8',
  width: (_extent, _bytes, start, end) => end - start,
};
export const JS_STRING: Encoding = { name: 'string', width: (extent) => extent[Extent.Units] };

/** An immutable location in the caller's input, with the state needed to advance from there. */
export class Origin {
  constructor(
    readonly encoding: Encoding,
    readonly file: string | undefined = undefined,
    /** False for line-delimited input, where only LF ends a line. */
    readonly crBreaks = true,
    readonly offset = 0,
    private readonly ownLine = 1,
    readonly column = 1,
    private readonly afterCr = false,
    /** For a range of a file: counts the lines before the range. Lazy, because that is slow. */
    private readonly linesBefore: (() => number) | undefined = undefined,
  ) {}

  get line(): number {
    return this.ownLine + (this.linesBefore?.() ?? 0);
  }

  /** The location of `end`, given that this is the location of `start`. */
  advance(bytes: Uint8Array, start: number, end: number): Origin {
    if (start === end) return this;
    const extent = measureText(bytes, start, end, this.crBreaks);
    const breaks = extent[Extent.LineBreaks];
    return new Origin(
      this.encoding,
      this.file,
      this.crBreaks,
      this.offset + this.encoding.width(extent, bytes, start, end),
      this.ownLine + breaks - (this.afterCr && bytes[start] === 0x0a ? 1 : 0),
      (breaks > 0 ? 1 : this.column) + extent[Extent.LastLineUnits],
      this.crBreaks && bytes[end - 1] === 0x0d,
      this.linesBefore,
    );
  }

  /** The location after a BOM of length `width`, from which the text is in `encoding`. */
  afterBom(encoding: Encoding, width: number): Origin {
    return this.atLineStart(encoding, width, 0);
  }

  /** Like `advance`, for `length` bytes of UTF-8 that are known to be `lines` whole lines. */
  afterLines(length: number, lines: number): Origin {
    return this.atLineStart(this.encoding, length, lines);
  }

  private atLineStart(encoding: Encoding, width: number, lines: number): Origin {
    const { file, crBreaks, linesBefore } = this;
    const offset = this.offset + width;
    const line = this.ownLine + lines;
    return new Origin(encoding, file, crBreaks, offset, line, 1, false, linesBefore);
  }

  location(): Location {
    return { offset: this.offset, line: this.line, column: this.column };
  }
}

export const START_OF_BYTES = new Origin(UTF8);
export const START_OF_STRING = new Origin(JS_STRING);

const STRIDE_BYTES = 1024;

/** Maps offsets to lines and columns in any order. Checkpoints avoid rescanning the text. */
export class Locator {
  /** The location and the UTF-8 offset of each checkpoint so far, one every `STRIDE_BYTES`. */
  readonly #origins: Origin[];
  readonly #offsets = [0];

  constructor(start: Origin) {
    this.#origins = [start];
  }

  locate(bytes: Uint8Array, offset: number): Origin {
    // A checkpoint moves forward by up to three bytes, to the start of a character.
    const stride = Math.floor(Math.max(0, offset - 3) / STRIDE_BYTES);
    for (let last = this.#origins.length - 1; last < stride; last++) {
      let next = (last + 1) * STRIDE_BYTES;
      for (const limit = next + 3; next < limit && (bytes[next] & 0xc0) === 0x80;) next++;
      this.#origins.push(this.#origins[last].advance(bytes, this.#offsets[last], next));
      this.#offsets.push(next);
    }
    return this.#origins[stride].advance(bytes, this.#offsets[stride], offset);
  }
}
