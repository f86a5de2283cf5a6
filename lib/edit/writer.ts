// Writes a tree. Unmodified text is copied from the source, in as few pieces as possible.
import type { OutputBuffer } from '../../types/values.js';
import { JsonError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { readValidText } from '../document/owned.js';
import { allocateUnsafe } from '../memory/allocate.js';
import { asBuffer } from '../memory/buffers.js';
import { checkHeapForList } from '../memory/heap-guard.js';
import { MAX_POOLED_BYTES, scratchBytes } from '../memory/pool.js';
import { endOf } from '../tape/tape.js';
import { encodeInto } from '../text/encode.js';
import { START_OF_STRING } from '../text/origin.js';
import { quote } from '../write/quote.js';
import type { Appended, Slot } from './slot.js';
import { styleOf } from './style.js';
import { Dirty, Tree, reparseSettings } from './tree.js';
import { isLineComment, type Trivia } from './trivia.js';

/** A marker after a line comment: the next piece must begin with a line break. */
const END_LINE = null;
/** Up to this many bytes, a loop in JS costs less than a call into Node. */
const MAX_JS_LOOP_BYTES = 64;
/** Bounds the recursion of `addSplices`. */
const MAX_SPLICE_DEPTH = 32;
/** The approximate heap cost of creating a piece, or of appending it to a string. */
export const HEAP_PER_PIECE = 64;

/** Bytes to copy from a document's source. */
class Range {
  constructor(
    readonly source: Uint8Array,
    readonly start: number,
    readonly end: number,
  ) {}
}

export type TextPiece = string | typeof END_LINE;
type Piece = TextPiece | Range;
type Pieces = (Piece | Tree)[];

/** The source of the value at a tape index of the tree's document. */
function rangeOf({ ref: { document, offsets } }: Tree, index: number): Range {
  return new Range(document.source, offsets.startOf(index), offsets.endOf(index));
}

export function addTrivia(pieces: Pieces, trivia: Trivia): void {
  for (let i = 0; i < trivia.length; i++) {
    const piece = trivia[i];
    pieces.push(piece);
    if (isLineComment(piece)) pieces.push(END_LINE);
  }
}

function addSlot(pieces: Pieces, container: Tree, slot: Slot, hasComma: boolean): void {
  checkHeapForList(container.size, pieces.length, 4, HEAP_PER_PIECE);
  const parts = slot.parts ?? slot.template ?? container.partsOf(slot);
  addTrivia(pieces, parts.detached);
  addTrivia(pieces, parts.lead);
  pieces.push(container.keyTextOf(slot));
  addTrivia(pieces, parts.colon);
  pieces.push(slot.tree ?? slot.text ?? rangeOf(container, slot.index));
  addTrivia(pieces, parts.beforeComma);
  if (hasComma) pieces.push(',');
  addTrivia(pieces, parts.trail);
  addTrivia(pieces, parts.after);
}

/** Adds the appended children, each after a comma. No comments surround them or the child before. */
function addAppended(pieces: Pieces, appended: Appended): void {
  const [lead, colon] = [appended.template.lead.join(''), appended.template.colon.join('')];
  appended.forEachBlock((texts, names) => {
    const children =
      names.length === 0 ? texts : texts.map((text, i) => quote(names[i]) + colon + text);
    pieces.push(`,${lead}${children.join(`,${lead}`)}`);
  });
}

/**
 * Adds the source from the offset `from` up to a sparse container's last change, with the changes
 * spliced in. Returns the offset at which the source goes on. Only the changes are located.
 */
function addSplices(pieces: Pieces, container: Tree, from: number, depth: number): number {
  const { document, index, offsets } = container.ref;
  const { inSource, current: added, appended } = container;
  for (let i = 0; i < inSource.length; i++) {
    const slot = inSource[i];
    if (!slot.isChanged) continue;
    const { tree } = slot;
    if (tree?.isSparse && tree.text === undefined && depth < MAX_SPLICE_DEPTH) {
      from = addSplices(pieces, tree, from, depth + 1);
    } else {
      pieces.push(
        new Range(document.source, from, offsets.startOf(slot.index)),
        tree ?? slot.text!,
      );
      from = offsets.endOf(slot.index);
    }
  }
  if (added.length === 0) return from;
  const end = offsets.endBefore(endOf(document.tape, index));
  pieces.push(new Range(document.source, from, end));
  for (let i = 0; i < added.length; i++) {
    // Nothing but white space surrounds these children.
    const slot = added[i];
    const { lead, colon } = slot.template!;
    pieces.push(',');
    if (lead.length > 0) pieces.push(lead[0]);
    if (colon.length > 0) pieces.push(container.keyTextOf(slot), colon[0]);
    pieces.push(slot.tree ?? slot.text!);
  }
  if (appended) addAppended(pieces, appended);
  return end;
}

/** Adds a container that is not sparse. Each run of unchanged children is one range. */
function addChildren(pieces: Pieces, container: Tree): void {
  const { document } = container.ref;
  const { current: slots, appended } = container;
  const ending = container.endingOf();
  const lastInSource = container.inSource.at(-1);
  pieces.push(container.type === 'object' ? '{' : '[');
  // A child that became the last, or stopped being the last, may need to gain or lose its comma.
  const isAsInSource = (i: number): boolean =>
    slots[i].parts === undefined &&
    slots[i].index >= 0 &&
    (i === slots.length - 1) === (slots[i] === lastInSource);
  for (let i = 0; i < slots.length; i++) {
    if (!isAsInSource(i)) {
      addSlot(pieces, container, slots[i], i < slots.length - 1 || (ending.hasComma && !appended));
      continue;
    }
    const start = container.gapBefore(slots[i]).splitAt;
    while (slots[i + 1]?.previous === slots[i].index && isAsInSource(i + 1)) i++;
    const { splitAt, trail } = container.gapAfter(slots[i]);
    pieces.push(new Range(document.source, start, splitAt));
    if (isLineComment(trail.at(-1))) pieces.push(END_LINE);
  }
  if (appended) addAppended(pieces, appended);
  if (appended && ending.hasComma) pieces.push(',');
  addTrivia(pieces, ending.tail);
  pieces.push(container.type === 'object' ? '}' : ']');
}

/** Adds a tree's pieces. Some of its descendants are added as trees, for `flatten` to expand. */
function addTree(pieces: Pieces, tree: Tree): void {
  if (tree.dirty === Dirty.None)
    return void pieces.push(tree.text ?? rangeOf(tree, tree.ref.index));
  if (!tree.isSparse) return addChildren(pieces, tree);
  const { document, index, offsets } = tree.ref;
  const from = addSplices(pieces, tree, offsets.startOf(index), 0);
  pieces.push(new Range(document.source, from, offsets.endOf(index)));
}

function beginsWithBreak(piece: string | Range): boolean {
  const start =
    typeof piece === 'string'
      ? piece
      : asBuffer(piece.source).toString('utf8', piece.start, Math.min(piece.start + 3, piece.end));
  return /^[\r\n\u2028\u2029]/.test(start);
}

/** Allocates uninitialized memory for the output. Fill it completely before a user can see it. */
function allocateDocument(size: number): OutputBuffer {
  if (size > MAX_BYTES)
    throw new JsonError({ code: 'CAPACITY', message: 'The document is larger than 4 GiB.' });
  return allocateUnsafe(size);
}

/** For text that is used at once, and never reaches a user: the memory may be reused. */
export function allocateScratch(size: number): OutputBuffer {
  if (size > MAX_POOLED_BYTES) return allocateDocument(size);
  return scratchBytes(0, size).subarray(0, size) as OutputBuffer;
}

function sizeOfPiece(piece: string | Range): number {
  if (typeof piece !== 'string') return piece.end - piece.start;
  const { length } = piece;
  if (length > MAX_JS_LOOP_BYTES) return Buffer.byteLength(piece);
  let all = 0;
  for (let i = 0; i < length; i++) all |= piece.charCodeAt(i);
  return all < 0x80 ? length : Buffer.byteLength(piece);
}

/** Returns the offset after the piece. */
function writePiece(piece: string | Range, out: Buffer, at: number): number {
  if (typeof piece === 'string') {
    const { length } = piece;
    let all = 0;
    if (length <= MAX_JS_LOOP_BYTES) {
      for (let i = 0; i < length; i++) all |= out[at + i] = piece.charCodeAt(i);
      if (all < 0x80) return at + length;
    }
    // `write` would replace a lone surrogate.
    const isSimple = out.length <= MAX_POOLED_BYTES && piece.isWellFormed();
    return at + (isSimple ? out.write(piece, at, 'utf8') : encodeInto(piece, out.subarray(at)));
  }
  const { source, start, end } = piece;
  if (end - start > MAX_JS_LOOP_BYTES / 2) return at + asBuffer(source).copy(out, at, start, end);
  for (let i = start; i < end; i++) out[at++] = source[i];
  return at;
}

/** Joins pieces into WTF-8. An `END_LINE` that needs a line break is replaced with `lineEnd()`. */
export function join(
  pieces: Piece[],
  lineEnd: () => string,
  allocate = allocateDocument,
): OutputBuffer {
  let size = 0;
  let endLineAt = -1;
  for (let i = 0; i < pieces.length; i++) {
    const piece = pieces[i];
    if (piece === END_LINE) endLineAt = i;
    const pieceSize = piece === END_LINE ? 0 : sizeOfPiece(piece);
    if (pieceSize === 0) continue;
    if (endLineAt >= 0 && !beginsWithBreak(piece!)) size += (pieces[endLineAt] = lineEnd()).length;
    endLineAt = -1;
    size += pieceSize;
  }
  const out = allocate(size);
  let at = 0;
  for (let i = 0; i < pieces.length; i++) if (pieces[i]) at = writePiece(pieces[i]!, out, at);
  return out;
}

const isTree = (piece: Piece | Tree): boolean => piece instanceof Tree;

/** Replaces each tree among the pieces with its own pieces, at any depth. */
function flatten(nested: Pieces): Piece[] {
  if (!nested.some(isTree)) return nested as Piece[];
  const pieces: Piece[] = [];
  for (const pending = nested.reverse(); pending.length > 0;) {
    const next = pending.pop()!;
    checkHeapForList(pieces.length, pieces.length, 1);
    if (!(next instanceof Tree)) pieces.push(next);
    else {
      const own: Pieces = [];
      addTree(own, next);
      for (const piece of own.reverse()) pending.push(piece);
    }
  }
  return pieces;
}

/** Writes the tree as WTF-8. With `whole`, a root includes the trivia before and after it. */
export function write(tree: Tree, whole: boolean, allocate = allocateDocument): OutputBuffer {
  const around = whole && !tree.slot?.owner ? tree.slot?.parts : undefined;
  const pieces: Pieces = [];
  if (around) addTrivia(pieces, around.lead);
  addTree(pieces, tree);
  if (around) addTrivia(pieces, [...around.trail, ...around.after]);
  return join(flatten(pieces), () => styleOf(tree).lineEnd, allocate);
}

/** The tree's current value on a tape. It is reparsed only if its data has changed. */
export function snapshot(tree: Tree): ValueRef {
  if (tree.dirty !== Dirty.Data) return tree.ref;
  const document = reparse(tree, false);
  return { document, index: document.root };
}

/** Writes the tree, and parses the text into a new document. */
export function reparse(tree: Tree, whole: boolean): Document {
  return readValidText(write(tree, whole), START_OF_STRING, reparseSettings(tree.settings));
}
