import { printable, shorten } from '../base/wording.js';
import { asBuffer } from '../memory/buffers.js';
import {
  integerAt,
  isEnd,
  isNumber,
  numberAt,
  skip,
  step,
  stringLength,
  stringStart,
  Tag,
  tagAt,
} from '../tape/tape.js';
import type { Document } from './document.js';

const MAX_PREVIEW_LENGTH = 72;

function entryText(document: Document, index: number): string {
  const { tape } = document;
  const tag = tagAt(tape, index);
  if (tag === Tag.String) {
    const start = stringStart(tape, index);
    const end = start + Math.min(stringLength(tape, index), MAX_PREVIEW_LENGTH * 4);
    return JSON.stringify(asBuffer(tape.strings).toString('utf8', start, end));
  }
  if (tag === Tag.Int64 || tag === Tag.Uint64) return String(integerAt(tape, index));
  if (isNumber(tag)) return String(numberAt(tape, index));
  if (tag === Tag.True || tag === Tag.False) return String(tag === Tag.True);
  // A container's tags are the character codes of its brackets.
  return tag === Tag.Null ? 'null' : String.fromCharCode(tag);
}

/** The start of a value as JSON text. The cost does not depend on the value's size. */
export function preview(document: Document, index: number): string {
  const { tape } = document;
  const open = [{ isObject: false, entries: 0 }];
  let text = '';
  const end = skip(tape, index);
  for (let i = index; i < end && text.length <= MAX_PREVIEW_LENGTH; i = step(tape, i)) {
    const tag = tagAt(tape, i);
    if (isEnd(tag)) {
      open.pop();
    } else {
      const parent = open[open.length - 1];
      if (parent.entries > 0) text += parent.isObject && parent.entries % 2 === 1 ? ':' : ',';
      parent.entries++;
      if (tag === Tag.Object || tag === Tag.Array)
        open.push({ isObject: tag === Tag.Object, entries: 0 });
    }
    text += entryText(document, i);
  }
  return printable(shorten(text, MAX_PREVIEW_LENGTH));
}
