// Shows the line of a failure, with a caret under its column.
import type { FailureInit } from '../../types/failure.js';
import { printable } from '../base/wording.js';
import { asBuffer } from '../memory/buffers.js';
import { createDecoder, detectEncoding } from './decoders.js';

/** Bytes (or UTF-16 units) read on each side of a failure. Divisible by every code unit size. */
export const CONTEXT_LENGTH = 256;
/** The terminal columns shown on each side of the caret. */
const MAX_COLUMNS_BEFORE = 60;
const MAX_COLUMNS_AFTER = 40;

const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/u;

function widthOf(shown: string): number {
  if (shown[0] === '\\') return shown.length;
  return WIDE.test(shown) ? 2 : /\p{M}/u.test(shown) ? 0 : 1;
}

/**
 * Returns the characters that fit in `columns`, made printable, and their width. Appends `…` if any
 * were cut, or if `continues` says that the line is longer than `characters`.
 */
function fit(characters: string[], columns: number, continues: boolean): [string[], number] {
  const shown: string[] = [];
  let width = 0;
  for (const character of characters) {
    if (width >= columns) break;
    shown.push(character === '\t' ? ' ' : printable(character));
    width += widthOf(shown[shown.length - 1]);
  }
  return continues || shown.length < characters.length
    ? [[...shown, '…'], width + 1]
    : [shown, width];
}

function withCaret(line: number, before: string, after: string, column: number): string {
  const afterLineFeed = before.slice(before.lastIndexOf('\n') + 1);
  const afterReturn = afterLineFeed.slice(afterLineFeed.lastIndexOf('\r') + 1);
  // In NDJSON a CR does not end a line. The column then counts the text before the CR too.
  const start = afterReturn.length < column - 1 ? afterLineFeed : afterReturn;
  const isCut = start === before && start.length < column - 1;
  const [left, width] = fit([...start].reverse(), MAX_COLUMNS_BEFORE, isCut);
  const [right] = fit([.../^[^\r\n]*/.exec(after)![0]], MAX_COLUMNS_AFTER, false);
  const gutter = ' '.repeat(String(line).length);
  return `${line} | ${left.reverse().join('')}${right.join('')}\n${gutter} | ${' '.repeat(width)}^`;
}

/** Returns the line and its caret. `bytes` is the input from offset `base`, in encoding `name`. */
export function excerptOfBytes(
  failure: FailureInit,
  bytes: Uint8Array,
  base: number,
  name: string,
): string {
  const at = failure.offset! - base;
  const decode = (start: number, end: number): string => {
    const part = asBuffer(bytes).subarray(Math.max(0, start), Math.max(0, end));
    return name === 'utf-8'
      ? part.toString()
      : createDecoder(name).decode(part, true).toWellFormed();
  };
  const before = decode(at - CONTEXT_LENGTH, at).replace(
    at > CONTEXT_LENGTH ? /^\ufffd+/ : /^\ufeff/,
    '',
  );
  return withCaret(failure.line!, before, decode(at, at + CONTEXT_LENGTH), failure.column!);
}

export function excerpt(
  failure: FailureInit,
  input: string | Uint8Array,
  encoding: string | undefined,
): string {
  const { offset = 0 } = failure;
  if (typeof input !== 'string')
    return excerptOfBytes(failure, input, 0, detectEncoding(input, encoding).name);
  const before = input.slice(Math.max(0, offset - CONTEXT_LENGTH), offset).replace(/^\ufeff/, '');
  return withCaret(
    failure.line!,
    before,
    input.slice(offset, offset + CONTEXT_LENGTH),
    failure.column!,
  );
}

export function hasLocation(failure: FailureInit): boolean {
  return Number.isInteger(failure.offset) && Number.isInteger(failure.line);
}
