import type { Failure } from '../../types/failure.js';
import type { DocumentReader } from '../document/read.js';
import type { ReadSettings } from '../options/read.js';
import { Char, isSpace } from '../reader/characters.js';
import type { Window } from '../source/window.js';
import { Framing } from '../tape/arena.js';
import { tooLarge } from '../text/input.js';
import { UTF8, type Origin } from '../text/origin.js';
import { Next, readOne, type Framer, type Offer, type Taken } from './framer.js';

/** One document a line. Only LF ends a line, and a bad line costs only itself. */
export class LineFramer implements Framer {
  /** Up to this offset in the whole text, lines go one at a time. */
  #singleUntil = 0;
  /** So many bytes from the window's start on hold no line feed. */
  #searched = 0;
  /** Whether the rest of a line past `maxCapacity` is being thrown away. */
  #skipping = false;

  constructor(
    private readonly window: Window,
    private readonly settings: ReadSettings,
  ) {}

  get waiting(): number {
    return this.window.end - this.window.start;
  }

  offer(most: number): Offer | undefined {
    const { bytes, base, start, end } = this.window;
    if (this.#skipping || base + start < this.#singleUntil) return undefined;
    const from = start + this.#searched;
    const lineFeed = bytes.subarray(from, Math.min(end, start + most)).lastIndexOf(Char.LineFeed);
    if (lineFeed < 0) return undefined;
    return {
      bytes: bytes.subarray(start, from + lineFeed + 1),
      framing: Framing.Lines,
      maxDepth: this.settings.maxDepth,
    };
  }

  accept({ consumed, lineBreaks }: Taken): Origin {
    const { origin, start } = this.window;
    this.#searched = 0;
    this.window.dropTo(
      start + consumed,
      origin.encoding === UTF8 ? origin.behindLines(consumed, lineBreaks) : undefined,
    );
    return origin;
  }

  refuse(length: number): void {
    this.#singleUntil = this.window.base + this.window.start + length;
  }

  release(): void {}

  single(reader: DocumentReader): Next | Failure {
    const { window } = this;
    const { maxCapacity } = this.settings;
    while (window.start < window.end) {
      const { bytes, start, origin } = window;
      const found = bytes.subarray(start + this.#searched, window.end).indexOf(Char.LineFeed);
      const isWhole = found >= 0 || window.final;
      const end = found < 0 ? window.end : start + this.#searched + found;
      const line = bytes.subarray(
        start,
        end > start && bytes[end - 1] === Char.Return ? end - 1 : end,
      );
      const wasSkipping = this.#skipping;
      if (!isWhole && !wasSkipping && line.length <= maxCapacity) {
        this.#searched = end - start;
        return Next.More;
      }
      this.#searched = 0;
      this.#skipping = !isWhole;
      window.dropTo(found < 0 ? end : end + 1);
      if (wasSkipping) continue;
      if (line.length > maxCapacity)
        return tooLarge(maxCapacity, origin, hintOnLineEnds(line.subarray(0, maxCapacity)));
      if (line.every(isSpace)) continue;
      const failure = readOne(reader, line, origin);
      // In a dialect, a line may hold nothing but a comment.
      if (failure?.code !== 'EMPTY') return failure ?? Next.Documents;
    }
    return window.final ? Next.End : Next.More;
  }
}

function hintOnLineEnds(line: Buffer): string {
  return line.includes(Char.Return)
    ? " If the lines end in CR alone, convert them, or pass format: 'concatenated'."
    : '';
}
