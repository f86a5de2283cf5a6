// Locates values in the source of a document that is being edited. The tape holds no offsets, and
// `Document.startOf` computes those of every value. A few edits of plain JSON need only a few.
import { addon } from '../addon/load.js';
import type { Document } from '../document/document.js';
import { endOf, isContainer, skip, stringLength, Tag, tagAt } from '../tape/tape.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;

/** After this many scans for single offsets, it is cheaper to compute them all. */
const MAX_SCANS = 96;

/** Skips white space backward from `end`. Between tokens, every byte up to 0x20 is white space. */
function startOfSpace(source: Uint8Array, end: number): number {
  while (end > 0 && source[end - 1] <= SPACE) end--;
  return end;
}

/** The methods take tape indexes. These and the offsets still hold if the tape is parsed again. */
export class Offsets {
  /** Whether the source is known to be plain JSON: no comments, and no trailing commas. */
  readonly isPlain: boolean;
  /** Flat pairs of tape index and offset. `undefined` once the document's spans are used. */
  #known: number[] | undefined = undefined;

  constructor(private readonly document: Document) {
    const { tape, source, root, length, careful } = document;
    this.isPlain = !careful || document.settings.syntax === 'json';
    if (careful || !isContainer(tagAt(tape, root))) return;
    let start = 0;
    while (source[start] <= SPACE) start++;
    this.#known = [root, start, endOf(tape, root), startOfSpace(source, length) - 1];
  }

  /** Call this when many offsets may be needed. */
  stopScanning(): void {
    this.#known = undefined;
  }

  /** The offset of an entry's token. */
  startOf(index: number): number {
    const known = this.#known;
    if (!known) return this.document.startOf(index);
    for (let i = 0; i < known.length; i += 2) if (known[i] === index) return known[i + 1];
    return this.#scanTo(index, known);
  }

  /** The addon steps through the tape and the source together, from the nearest known offset. */
  #scanTo(index: number, known: number[]): number {
    let nearest = 0;
    for (let i = 2; i < known.length; i += 2)
      if (Math.abs(known[i] - index) < Math.abs(known[nearest] - index)) nearest = i;
    const { tape, source, careful } = this.document;
    const start = careful
      ? -1
      : addon.findStart(tape.memory, source, known[nearest], known[nearest + 1], index);
    if (start >= 0 && known.push(index, start) < MAX_SCANS * 2) return start;
    this.stopScanning();
    return this.document.startOf(index);
  }

  /** The offset after a value's last byte. */
  endOf(index: number): number {
    if (!this.#known) return this.document.endOf(index);
    const { tape, source } = this.document;
    const tag = tagAt(tape, index);
    if (isContainer(tag)) return this.startOf(endOf(tape, index)) + 1;
    let end = this.startOf(index);
    if (tag !== Tag.String) {
      // `]` differs from `}` only in bit 0x20.
      while (source[end] > SPACE && source[end] !== COMMA && (source[end] | 0x20) !== 0x7d) end++;
      return end;
    }
    // A string with no escapes is as long in the source as on the tape.
    end += 1 + stringLength(tape, index);
    if (source[end] === QUOTE && source[end - 1] !== BACKSLASH) return end + 1;
    return this.endBefore(skip(tape, index));
  }

  /** In plain JSON: the offset after the key, value or opening bracket that precedes an entry. */
  endBefore(index: number): number {
    const { source } = this.document;
    const end = startOfSpace(source, this.startOf(index));
    const isSeparated = source[end - 1] === COMMA || source[end - 1] === COLON;
    return isSeparated ? startOfSpace(source, end - 1) : end;
  }

  /** The offset of the value of a member, whose key ends at `keyEnd`. */
  startAfterKey(index: number, keyEnd: number): number {
    if (!this.isPlain) return this.startOf(index);
    const { source } = this.document;
    while (source[keyEnd] <= SPACE || source[keyEnd] === COLON) keyEnd++;
    return keyEnd;
  }
}
