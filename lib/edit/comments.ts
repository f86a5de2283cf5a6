import type { Comments } from '../../types/editing.js';
import { badArgument, checkString } from '../base/arguments.js';
import { READ_DEFAULTS, resolveOptions } from '../base/options.js';
import { readOwned } from '../document/owned.js';
import { markSlotDirty } from './changes.js';
import { nearestLineStart, lineStartOf } from './style.js';
import { Dirty, partsAround, type Tree } from './tree.js';
import {
  breaksLine,
  isComment,
  isLineComment,
  leadingSpace,
  NO_TRIVIA,
  spaceAsTrivia,
  splitAtLastComment,
  triviaBetween,
  type Trivia,
} from './trivia.js';

const KINDS = ['before', 'inline', 'after'] as const;
const RULES = { before: checkString, inline: checkString, after: checkString };
const SETTERS = { before: setBefore, inline: setInline, after: setAfter };

/** The last child's `after` comments are stored in its parent, before the closing bracket. */
function parentIfLast({ slot }: Tree): Tree | undefined {
  return slot?.owner?.slots.at(-1) === slot ? slot?.owner : undefined;
}

export function readComments(tree: Tree): Comments {
  const { lead, colon, beforeComma, trail, after } = partsAround(tree);
  const found = {
    before: [...lead, ...colon],
    inline: [...beforeComma, ...trail],
    after: [...after, ...(parentIfLast(tree)?.endingOf().tail ?? [])],
  };
  const texts = KINDS.map((kind) => [kind, found[kind].filter(isComment).join('\n')] as const);
  return Object.fromEntries(texts.filter(([, text]) => text !== ''));
}

/** Throws if the text holds anything but comments, or if JSONC and JSON5 split it differently. */
function splitComments(text: string | undefined, name: string): string[] {
  if (!text) return [];
  const split = (syntax: 'jsonc' | 'json5'): string[] => {
    const [document, failure] = readOwned(`${text}\n0`, { ...READ_DEFAULTS, syntax });
    if (failure || !text.isWellFormed())
      throw badArgument(name, 'whole comments, each with its // or /* */', text, RangeError);
    return triviaBetween(document, 0, document.length - 1).filter(isComment);
  };
  const comments = split('jsonc');
  if (split('json5').join() !== comments.join())
    throw badArgument(name, 'comments with no U+2028 or U+2029', text, RangeError);
  return comments;
}

function setBefore(tree: Tree, comments: string[]): void {
  const parts = partsAround(tree);
  const line = nearestLineStart(tree);
  const ownsLine = lineStartOf(parts) !== undefined || !tree.slot?.owner;
  // Start a new line for a line comment, or a reparse would give it to the previous value.
  const opening = !ownsLine && comments.some(isLineComment) ? line : leadingSpace(parts.lead);
  const separator = ownsLine || comments.some(isLineComment) ? line : ' ';
  parts.lead = [...spaceAsTrivia(opening), ...comments.flatMap((comment) => [comment, separator])];
  if (parts.colon.some(isComment)) parts.colon = [': '];
}

function setInline(tree: Tree, comments: string[]): void {
  const parts = partsAround(tree);
  const pieces = comments.flatMap((comment) => [' ', comment]);
  const siblings = tree.slot?.owner?.slots ?? [];
  const next = siblings[siblings.indexOf(tree.slot!) + 1];
  // If the next value is on the same line, a reparse would give it any comment after the comma.
  const sharesLine =
    next !== undefined &&
    !comments.some(isLineComment) &&
    !next.owner!.partsOf(next).lead.some(breaksLine);
  [parts.beforeComma, parts.trail] = sharesLine ? [pieces, NO_TRIVIA] : [NO_TRIVIA, pieces];
}

function setAfter(tree: Tree, comments: string[]): void {
  const parts = partsAround(tree);
  const line = nearestLineStart(tree);
  const lines = comments.flatMap((comment) => [line, comment]);
  const keepSpace = (old: Trivia): Trivia => [...lines, ...splitAtLastComment(old)[1]];
  const ending = parentIfLast(tree)?.endingOf();
  if (ending) ending.tail = keepSpace(ending.tail);
  parts.after = ending ? NO_TRIVIA : keepSpace(parts.after);
}

/** Replaces all three kinds of comment. An unchanged kind keeps its layout. */
export function writeComments(tree: Tree, comments: unknown): void {
  if (comments === undefined) throw badArgument('comments', 'an object', comments);
  const wanted = resolveOptions<Comments>(comments, RULES, {});
  const present = readComments(tree);
  const changed = KINDS.filter((kind) => wanted[kind] !== present[kind]);
  const checked = changed.map((kind) => splitComments(wanted[kind], `comments.${kind}`));
  for (const [i, kind] of changed.entries()) SETTERS[kind](tree, checked[i]);
  if (changed.length > 0) markSlotDirty(tree.slot, Dirty.Comments);
}

/** The comments as an object that writes through to the tree, so that `comments.before = …` works. */
export function liveComments(tree: Tree): Comments {
  const set = (target: Comments, kind: string | symbol, text: unknown): boolean => {
    writeComments(tree, { ...readComments(tree), [kind]: text });
    for (const each of KINDS) delete target[each];
    Object.assign(target, readComments(tree));
    return true;
  };
  return new Proxy(readComments(tree), {
    set,
    deleteProperty: (target, kind) => set(target, kind, undefined),
  });
}
