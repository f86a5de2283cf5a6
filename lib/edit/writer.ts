// Writes a tree. Unmodified text is copied from the source, in as few pieces as possible.
import type { OutputBuffer } from '../../types/values.js';
import { JsonError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { readValidText } from '../document/owned.js';
import { allocateUnsafe } from '../memory/allocate.js';
import { checkHeapFor, checkHeapForList } from '../memory/heap-guard.js';
import { encodeInto } from '../text/encode.js';
import { START_OF_STRING } from '../text/origin.js';
import { quote } from '../write/quote.js';
import type { Appended } from './appended.js';
import type { Slot } from './slot.js';
import { styleOf } from './style.js';
import { Dirty, Tree, reparseSettings } from './tree.js';
import { isLineComment, type Trivia } from './trivia.js';

/** A marker after a line comment: the next piece must begin with a line break. */
const END_LINE = null;
/** Adjacent string pieces are concatenated up to this length, and then encoded in one call. */
const MAX_JOINED_LENGTH = 1 << 16;
/** The approximate heap cost of creating a piece, or of appending it to a string. */
export const HEAP_PER_PIECE = 64;

export type Piece = string | Uint8Array | typeof END_LINE;

export function addTrivia(pieces: (Piece | Tree)[], trivia: Trivia): void {
  for (const piece of trivia) {
    pieces.push(piece);
    if (isLineComment(piece)) pieces.push(END_LINE);
  }
}

function addSlot(pieces: (Piece | Tree)[], container: Tree, slot: Slot, hasComma: boolean): void {
  checkHeapForList(container.size, pieces.length, 4, HEAP_PER_PIECE);
  const parts = container.partsOf(slot);
  addTrivia(pieces, parts.detached);
  addTrivia(pieces, parts.lead);
  pieces.push(parts.key);
  addTrivia(pieces, parts.colon);
  pieces.push(slot.tree ?? slot.text ?? container.ref.document.bytesOf(slot.index));
  addTrivia(pieces, parts.beforeComma);
  if (hasComma) pieces.push(',');
  addTrivia(pieces, parts.trail);
  addTrivia(pieces, parts.after);
}

/** Adds the appended children. They have no comments around them, so none needs `END_LINE`. */
function addAppended(pieces: (Piece | Tree)[], appended: Appended, hasComma: boolean): void {
  const [lead, colon] = [appended.template.lead.join(''), appended.template.colon.join('')];
  appended.forEachBlock((texts, names) => {
    const children =
      names.length === 0 ? texts : texts.map((text, i) => quote(names[i]) + colon + text);
    pieces.push(lead + children.join(`,${lead}`), ',');
  });
  if (!hasComma) pieces.pop();
}

function piecesOfContainer(container: Tree): (Piece | Tree)[] {
  const { existingSlots: slots, appended } = container;
  const ending = container.endingOf();
  const lastOrdinal = container.originals.length - 1;
  const pieces: (Piece | Tree)[] = [container.type === 'object' ? '{' : '['];
  // A child that became the last, or stopped being the last, may need to gain or lose its comma.
  const isAsInSource = (i: number): boolean =>
    slots[i].parts === undefined &&
    slots[i].ordinal >= 0 &&
    (i === slots.length - 1) === (slots[i].ordinal === lastOrdinal);
  for (let i = 0; i < slots.length; i++) {
    if (!isAsInSource(i)) {
      addSlot(pieces, container, slots[i], i < container.size - 1 || ending.hasComma);
      continue;
    }
    const start = container.gap(slots[i].ordinal).splitAt;
    while (slots[i + 1]?.ordinal === slots[i].ordinal + 1 && isAsInSource(i + 1)) i++;
    const { splitAt, trail } = container.gap(slots[i].ordinal + 1);
    pieces.push(container.ref.document.source.subarray(start, splitAt));
    if (isLineComment(trail.at(-1))) pieces.push(END_LINE);
  }
  if (appended) addAppended(pieces, appended, ending.hasComma);
  addTrivia(pieces, ending.tail);
  pieces.push(container.type === 'object' ? '}' : ']');
  return pieces;
}

function beginsWithBreak(piece: string | Uint8Array): boolean {
  const start = typeof piece === 'string' ? piece : Buffer.from(piece.subarray(0, 3)).toString();
  return /^[\r\n\u2028\u2029]/.test(start);
}

/** Allocates uninitialized memory for the output. Fill it completely before a user can see it. */
export function allocateDocument(size: number): OutputBuffer {
  if (size > MAX_BYTES)
    throw new JsonError({ code: 'CAPACITY', message: 'The document is larger than 4 GiB.' });
  return allocateUnsafe(size);
}

/** Joins pieces into WTF-8. `lineEnd` is called only if a line break must be inserted. */
export function join(pieces: readonly Piece[], lineEnd: () => string): OutputBuffer {
  const chunks: (string | Uint8Array)[] = [];
  let text = '';
  let mustBreak = false;
  for (const piece of pieces) {
    checkHeapFor(pieces.length, HEAP_PER_PIECE);
    if (piece === END_LINE) mustBreak = true;
    if (piece === END_LINE || piece.length === 0) continue;
    if (mustBreak && !beginsWithBreak(piece)) text += lineEnd();
    mustBreak = false;
    if (typeof piece === 'string' && text.length + piece.length < MAX_JOINED_LENGTH) {
      text += piece;
    } else {
      chunks.push(text, piece);
      text = '';
    }
  }
  chunks.push(text);
  const out = allocateDocument(chunks.reduce((sum, chunk) => sum + Buffer.byteLength(chunk), 0));
  let at = 0;
  for (const chunk of chunks) {
    if (typeof chunk !== 'string') {
      out.set(chunk, at);
      at += chunk.length;
    } else if (chunk !== '') at += encodeInto(chunk, out.subarray(at));
  }
  return out;
}

/** Writes the tree as WTF-8. With `whole`, a root includes the trivia before and after it. */
export function write(tree: Tree, whole: boolean): OutputBuffer {
  const around = whole && !tree.slot?.owner ? tree.slot?.parts : undefined;
  const pieces: Piece[] = [];
  if (around) addTrivia(pieces, [...around.detached, ...around.lead]);
  for (const pending: (Piece | Tree)[] = [tree]; pending.length > 0;) {
    const next = pending.pop()!;
    checkHeapForList(pieces.length, pieces.length, 1);
    if (!(next instanceof Tree)) pieces.push(next);
    else if (next.dirty === Dirty.None)
      pieces.push(next.text ?? next.ref.document.bytesOf(next.ref.index));
    else for (const piece of piecesOfContainer(next).reverse()) pending.push(piece);
  }
  if (around) addTrivia(pieces, [...around.trail, ...around.after]);
  return join(pieces, () => styleOf(tree).lineEnd);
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
