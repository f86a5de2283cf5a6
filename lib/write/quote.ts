import { MAX_STRING_LENGTH } from '../base/host.js';
import { stringTooLong } from '../text/utf8.js';

/** A longer string is escaped in pieces: Node 26's `JSON.stringify` aborts on a string of 256 MB. */
export const MAX_PIECE_LENGTH = 1 << 20;

// eslint-disable-next-line no-control-regex
const MAY_NEED_ESCAPES = /["\\\0-\x1f\ud800-\udfff]/;

/** The end of the piece that begins at `start`. It never splits a surrogate pair. */
export function endOfPiece(text: string, start: number): number {
  const end = start + MAX_PIECE_LENGTH;
  return Math.min(text.codePointAt(end - 1)! > 0xffff ? end + 1 : end, text.length);
}

/** Escapes part of a string, without the quotes. */
export function escapePiece(text: string, start: number, end: number): string {
  return JSON.stringify(text.slice(start, end)).slice(1, -1);
}

/** Whether quotes alone will do. Always false above 128 characters: `JSON.stringify` is faster. */
export function needsNoEscapes(text: string): boolean {
  if (text.length > 20) return text.length <= 128 && !MAY_NEED_ESCAPES.test(text);
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x20 || unit === 0x22 || unit === 0x5c || unit >= 0xd800) return false;
  }
  return true;
}

/** Quotes and escapes a string, as `JSON.stringify` does. */
export function quote(text: string): string {
  if (needsNoEscapes(text)) return `"${text}"`;
  if (text.length <= MAX_PIECE_LENGTH) return JSON.stringify(text);
  let quoted = '"';
  for (let start = 0, end; start < text.length; start = end) {
    const piece = escapePiece(text, start, (end = endOfPiece(text, start)));
    if (quoted.length + piece.length >= MAX_STRING_LENGTH) throw stringTooLong();
    quoted += piece;
  }
  return `${quoted}"`;
}
