import { MAX_STRING_LENGTH } from '../base/host.js';
import { stringTooLong } from '../text/utf8.js';

/** A longer string is escaped in pieces: Node 26's `JSON.stringify` aborts on a string of 256 MB. */
const MAX_PIECE_LENGTH = 1 << 20;

/** The end of a piece of about `length` units that begins at `start`. It never splits a pair. */
export function endOfPiece(text: string, start: number, length: number): number {
  const end = start + length;
  return Math.min(text.codePointAt(end - 1)! > 0xffff ? end + 1 : end, text.length);
}

/** Quotes and escapes a string, as `JSON.stringify` does. */
export function quote(text: string): string {
  if (text.length <= MAX_PIECE_LENGTH) return JSON.stringify(text);
  let quoted = '"';
  for (let start = 0, end; start < text.length; start = end) {
    end = endOfPiece(text, start, MAX_PIECE_LENGTH);
    const piece = JSON.stringify(text.slice(start, end)).slice(1, -1);
    if (quoted.length + piece.length >= MAX_STRING_LENGTH) throw stringTooLong();
    quoted += piece;
  }
  return `${quoted}"`;
}
