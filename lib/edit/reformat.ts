// `JsonNode.format`: prints a tree in JSON syntax with a new layout, optionally with comments.
import { checkHeapForList } from '../memory/heap-guard.js';
import { START_OF_STRING } from '../text/origin.js';
import { textOf } from '../text/utf8.js';
import { indentText, minifyValue, toPlainJson } from '../write/layout.js';
import { quote } from '../write/quote.js';
import type { Parts } from './slot.js';
import { rootParts, Tree, treeOfDocument } from './tree.js';
import { isComment, type Trivia } from './trivia.js';
import { addTrivia, HEAP_PER_PIECE, join, reparse, type TextPiece } from './writer.js';

const PIECES_PER_CHILD = 4;

export interface Formatting {
  readonly indent: string;
  readonly sortKeys: boolean;
  readonly comments: boolean;
}

interface Nested {
  readonly tree: Tree;
  /** The line break and the indentation of the tree's own line. */
  readonly line: string;
}

/** The value as minified JSON, except that JSON5's `NaN` and `Infinity` are kept. */
function plainText({ ref: { document, index } }: Tree): Buffer {
  if (!document.careful) return minifyValue(document, index);
  return toPlainJson(document.bytesOf(index), START_OF_STRING, document.settings, true);
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

class Reformatter {
  constructor(private readonly options: Formatting) {}

  run(root: Tree): string {
    const line = this.options.indent === '' ? '' : '\n';
    const parts = rootParts(root);
    const pending = this.#child(root, parts, '', line, '').reverse();
    const pieces: TextPiece[] = [];
    while (pending.length > 0) {
      const next = pending.pop()!;
      checkHeapForList(pieces.length, pieces.length, 1, HEAP_PER_PIECE);
      if (next === null || typeof next === 'string') pieces.push(next);
      else for (const piece of this.#value(next).reverse()) pending.push(piece);
    }
    return textOf(join(pieces, () => '\n'));
  }

  /** The comments in `trivia`, each between `before` and `after`. */
  #comments(trivia: Trivia, before: string, after: string): TextPiece[] {
    const pieces: TextPiece[] = [];
    if (!this.options.comments) return pieces;
    for (const comment of trivia.filter(isComment)) addTrivia(pieces, [before, comment, after]);
    return pieces;
  }

  #child(
    tree: Tree,
    parts: Parts,
    head: string,
    line: string,
    comma: string,
  ): (TextPiece | Nested)[] {
    const detached = this.#comments(parts.detached, '', line);
    // Without a blank line, a reparse would give the detached comments to this child.
    if (detached.length > 0 && line !== '') detached.splice(-1, 1, '\n', line);
    return [
      ...detached,
      ...this.#comments([...parts.lead, ...parts.colon], '', line),
      head,
      { tree, line },
      comma,
      ...this.#comments([...parts.beforeComma, ...parts.trail], line && ' ', ''),
      ...this.#comments(parts.after, line, ''),
    ];
  }

  #value({ tree, line }: Nested): (TextPiece | Nested)[] {
    if (!tree.isContainer) return [textOf(plainText(tree))];
    const isObject = tree.type === 'object';
    const slots = tree.slots.slice();
    if (isObject && this.options.sortKeys)
      slots.sort((a, b) => compare(tree.nameOf(a), tree.nameOf(b)));
    const inner = line && line + this.options.indent;
    const children = slots.flatMap((slot, i) => {
      checkHeapForList(slots.length, i * PIECES_PER_CHILD, PIECES_PER_CHILD);
      const parts = tree.partsOf(slot);
      const key =
        tree.settings.syntax === 'jsonc'
          ? tree.keyTextOf(slot)
          : isObject && quote(tree.nameOf(slot));
      const head = isObject ? `${key}:${line && ' '}` : '';
      const comma = i < slots.length - 1 ? ',' : '';
      return [inner, ...this.#child(tree.childOf(slot), parts, head, inner, comma)];
    });
    const content = [...children, ...this.#comments(tree.endingOf().tail, inner, '')];
    return [isObject ? '{' : '[', ...content, content.length > 0 ? line : '', isObject ? '}' : ']'];
  }
}

export function reformat(tree: Tree, options: Formatting): string {
  const root = treeOfDocument(reparse(tree, true));
  const hasComments = options.comments && root.ref.document.comments.length > 0;
  return hasComments || options.sortKeys
    ? new Reformatter(options).run(root)
    : textOf(indentText(plainText(root), options.indent));
}
