// Locates single values, and the white space around them, in the source of a plain JSON document.
// Unlike `Document.startOf`, it does not compute the span of every value first.
import { addon } from '../addon/load.js';
import type { Document } from '../document/document.js';
import { asBuffer } from '../memory/buffers.js';
import { endOf, isContainer, skip, stringLength, Tag, tagAt } from '../tape/tape.js';
import { decodeText } from '../text/utf8.js';
import { styleOfText, type Style } from './style.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
/** `]` differs from `}` only in bit 0x20, so `byte | 0x20` tests for both. */
const CLOSING_BRACE = 0x7d;

/** Skips white space backward from `end`. Between tokens, every byte up to 0x20 is white space. */
function startOfSpace(source: Uint8Array, end: number): number {
  while (end > 0 && source[end - 1] <= SPACE) end--;
  return end;
}

/** The methods take tape indexes. These and the offsets still hold if the tape is parsed again. */
export class PlainSource {
  /** The tape entries located so far, as flat pairs of tape index and source offset. */
  readonly #knownOffsets: number[];
  #style: Style | undefined = undefined;

  /** The document's root must be a container. */
  constructor(readonly document: Document) {
    const { tape, source, root, length } = document;
    let start = 0;
    while (source[start] <= SPACE) start++;
    this.#knownOffsets = [root, start, endOf(tape, root), startOfSpace(source, length) - 1];
  }

  /** The offset of an entry's token. The addon scans to it from the nearest known offset. */
  startOf(index: number): number {
    const knownOffsets = this.#knownOffsets;
    let nearest = 0;
    for (let i = 2; i < knownOffsets.length; i += 2)
      if (Math.abs(knownOffsets[i] - index) < Math.abs(knownOffsets[nearest] - index)) nearest = i;
    const from = knownOffsets[nearest];
    const offset = knownOffsets[nearest + 1];
    if (from === index) return offset;
    const { document } = this;
    const { memory } = document.tape;
    const start = document.careful
      ? -1
      : addon.findStart(memory, document.source, from, offset, index);
    if (start < 0) return document.startOf(index);
    knownOffsets.push(index, start);
    return start;
  }

  /** The offset after a value's last byte. */
  endOf(index: number): number {
    const { tape } = this.document;
    const tag = tagAt(tape, index);
    if (isContainer(tag)) return this.startOf(endOf(tape, index)) + 1;
    const end = tag === Tag.String ? this.#endOfPlainString(index) : this.#endOfLiteral(index);
    return end < 0 ? this.endBefore(skip(tape, index)) : end;
  }

  /** The end offset of the value that precedes an entry. */
  endBefore(index: number): number {
    const { source } = this.document;
    const end = startOfSpace(source, this.startOf(index));
    return source[end - 1] === COMMA ? startOfSpace(source, end - 1) : end;
  }

  /** The end offset of a number or a literal: the next white space, comma or closing bracket. */
  #endOfLiteral(index: number): number {
    const { source } = this.document;
    let end = this.startOf(index);
    while (source[end] > SPACE && source[end] !== COMMA && (source[end] | 0x20) !== CLOSING_BRACE)
      end++;
    return end;
  }

  /** The end offset of a string with no escapes, found without a native call. Otherwise -1. */
  #endOfPlainString(index: number): number {
    const { tape, source } = this.document;
    const last = this.startOf(index) + 1 + stringLength(tape, index);
    return source[last] === QUOTE && source[last - 1] !== BACKSLASH ? last + 1 : -1;
  }

  /** The colon after a key, with the white space around it. */
  colonAfter(key: number): string {
    const { source } = this.document;
    const end = this.#endOfPlainString(key);
    if (end < 0 || source[end] !== COLON) return this.colonBefore(key + 1);
    if (source[end + 1] > SPACE) return ':';
    return source[end + 1] === SPACE && source[end + 2] > SPACE ? ': ' : this.colonBefore(key + 1);
  }

  /** The white space right before an entry. */
  spaceBefore(index: number): string {
    const { source } = this.document;
    const end = this.startOf(index);
    const start = startOfSpace(source, end);
    return start === end ? '' : decodeText(source, start, end);
  }

  /** The colon before a value, with the white space around it. Empty for an item or the root. */
  colonBefore(index: number): string {
    const { source } = this.document;
    const end = this.startOf(index);
    const colon = startOfSpace(source, end) - 1;
    if (colon < 0 || source[colon] !== COLON) return '';
    const start = startOfSpace(source, colon);
    return end - start === 1 ? ':' : decodeText(source, start, end);
  }

  get style(): Style {
    if (this.#style) return this.#style;
    const { source, root, length } = this.document;
    const end = this.endOf(root);
    const around = this.spaceBefore(root) + decodeText(source, end, length);
    return (this.#style = styleOfText(asBuffer(source).subarray(this.startOf(root), end), around));
  }
}
