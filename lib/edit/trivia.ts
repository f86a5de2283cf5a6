// Trivia is the white space and comments between tokens. These rules decide who owns a comment.
import type { Document } from '../document/document.js';
import { checkHeapForList } from '../memory/heap-guard.js';
import { decodeText } from '../text/utf8.js';

/** Each piece is a run of white space, or one whole comment. */
export type Trivia = readonly string[];

export const NO_TRIVIA: Trivia = [];

const HEAP_PER_PIECE = 32;
const SPACE = 0x20;
const COMMA = 0x2c;
const LINE_BREAK = /\r\n|[\r\n\u2028\u2029]/;
const ONE_LINE_START = /^\r?\n[ \t]*$/;

export const isComment = (piece: string): boolean => piece[0] === '/';
export const isLineComment = (piece: string | undefined): boolean => piece?.[1] === '/';
export const breaksLine = (piece: string): boolean => !isComment(piece) && LINE_BREAK.test(piece);
const holdsBlankLine = (piece: string): boolean =>
  !isComment(piece) && piece.split(LINE_BREAK, 3).length > 2;

/** Splits the source between two tokens into trivia. A comma becomes a piece of its own. */
export function triviaBetween(document: Document, start: number, end: number): Trivia {
  if (start === end) return NO_TRIVIA;
  const { source, comments } = document;
  const pieces: string[] = [];
  const addSpace = (from: number, to: number): void => {
    const text = decodeText(source, from, to);
    if (text.includes(',')) pieces.push(...text.split(/(,)/).filter(Boolean));
    else if (text !== '') pieces.push(text);
  };
  let next = 0;
  for (let last = comments.length / 2; next < last;) {
    const middle = (next + last) >> 1;
    if (comments[middle * 2] < start) next = middle + 1;
    else last = middle;
  }
  for (let i = next * 2; i < comments.length && comments[i] < end; i += 2) {
    checkHeapForList(end, pieces.length * 2, 2, HEAP_PER_PIECE);
    addSpace(start, comments[i]);
    pieces.push(decodeText(source, comments[i], (start = comments[i + 1])));
  }
  addSpace(start, end);
  return pieces;
}

/** Splits into the previous token's trailing comments (those on its line), and the rest. */
export function splitAtLineEnd(pieces: Trivia, endsContainer: boolean): [Trivia, Trivia] {
  const lineEnd = pieces.findIndex(breaksLine);
  // With no line break, a comment belongs to the value that follows it.
  if (lineEnd < 0 && !endsContainer) return [NO_TRIVIA, pieces];
  const splitAt = pieces.slice(0, lineEnd < 0 ? undefined : lineEnd).findLastIndex(isComment) + 1;
  return [pieces.slice(0, splitAt), pieces.slice(splitAt)];
}

/** Splits at the last blank line. The next value does not own the comments before it. */
function splitAtBlankLine(pieces: Trivia): [Trivia, Trivia] {
  const splitAt = pieces.findLastIndex(holdsBlankLine);
  return splitAt <= 0 ? [NO_TRIVIA, pieces] : [pieces.slice(0, splitAt), pieces.slice(splitAt)];
}

/** The source text between two children, or between a child and a bracket. */
export interface Gap {
  /** These two belong to the child before the gap. See `Parts`. */
  readonly beforeComma: Trivia;
  readonly trail: Trivia;
  /** These two belong to the child after the gap. */
  readonly detached: Trivia;
  readonly lead: Trivia;
  readonly hasComma: boolean;
  /** The source offset at which `detached` begins. */
  readonly splitAt: number;
}

/** Divides a gap between its neighbours. `isFirst` and `isLast` say whether those are brackets. */
export function splitGap(
  document: Document,
  start: number,
  end: number,
  isFirst: boolean,
  isLast: boolean,
): Gap {
  const { source } = document;
  let at = start;
  const hasComma = at < end && source[at] === COMMA;
  const splitAt = hasComma ? ++at : at;
  while (at < end && source[at] <= SPACE) at++;
  // The usual gap: no comment, and nothing before the comma.
  if (at === end) {
    const lead = splitAt === end ? NO_TRIVIA : [decodeText(source, splitAt, end)];
    return {
      beforeComma: NO_TRIVIA,
      trail: NO_TRIVIA,
      detached: NO_TRIVIA,
      lead,
      hasComma,
      splitAt,
    };
  }
  const pieces = triviaBetween(document, start, end);
  const comma = pieces.indexOf(',');
  const [sameLine, rest] = splitAtLineEnd(pieces.slice(comma + 1), isLast);
  const [separated, lead] = isLast ? [NO_TRIVIA, rest] : splitAtBlankLine(rest);
  // No child owns a comment on the line of the opening bracket.
  const detached = isFirst ? [...sameLine, ...separated] : separated;
  return {
    beforeComma: pieces.slice(0, Math.max(comma, 0)),
    trail: isFirst ? NO_TRIVIA : sameLine,
    detached,
    lead,
    hasComma: comma >= 0,
    splitAt: [...detached, ...lead].reduce((at, piece) => at - Buffer.byteLength(piece), end),
  };
}

/** A *line start* is a line break plus indentation. Returns the last one in `pieces`, if any. */
export function lineStart(pieces: Trivia): string | undefined {
  if (pieces.length === 0) return undefined;
  const piece = pieces.findLast(breaksLine);
  if (piece === undefined) return undefined;
  if (ONE_LINE_START.test(piece)) return piece;
  let start = piece.length;
  while (!LINE_BREAK.test(piece[start - 1])) start--;
  return (/\r\n|\r|\n/.exec(piece)?.[0] ?? '\n') + piece.slice(start);
}

/** The white space before the first comment, or all the white space if there is no comment. */
export function leadingSpace(pieces: Trivia): string {
  return pieces.length === 0 || isComment(pieces[0]) ? '' : pieces[0];
}

export function withoutLeadingSpace(pieces: Trivia): Trivia {
  return leadingSpace(pieces) === '' ? pieces : pieces.slice(1);
}

/** Splits after the last comment, so that the second part is only white space. */
export function splitAtLastComment(pieces: Trivia): [Trivia, Trivia] {
  const splitAt = pieces.findLastIndex(isComment) + 1;
  return [pieces.slice(0, splitAt), pieces.slice(splitAt)];
}

export const spaceAsTrivia = (space: string): Trivia => (space === '' ? NO_TRIVIA : [space]);
