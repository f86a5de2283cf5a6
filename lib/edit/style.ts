// Infers a document's layout, so that new text is indented and spaced like its neighbours.
import { asBuffer } from '../memory/buffers.js';
import { checkHeapForCopy } from '../memory/heap-guard.js';
import { scratchBytes } from '../memory/pool.js';
import { encodeText } from '../text/encode.js';
import { textOf } from '../text/utf8.js';
import { indentText } from '../write/layout.js';
import type { Parts, Slot } from './slot.js';
import { partsAround, type Tree } from './tree.js';
import { leadingSpace, lineStart, NO_TRIVIA, type Trivia } from './trivia.js';

const MAX_SAMPLE_LENGTH = 1 << 14;
/** Nearly every indented document reveals its indentation within this many characters. */
const FIRST_SAMPLE_LENGTH = 64;
const INDENTED_LINE = /[\r\n]([ \t]+)[^\s*]/;
const USUAL_COLONS = [':', ': ', ' :', ' : '];
const MAX_MARGIN_LENGTH = 256;
/** The limit for one level of indentation, as in `JSON.stringify`. */
const MAX_INDENT_LENGTH = 10;

export interface Style {
  readonly lineEnd: string;
  /** One level of indentation; empty where the document is on one line. */
  readonly unit: string;
  /** The indentation of the root's closing bracket. */
  readonly margin: string;
}

/** The indentation of the text's final bracket, or `''` if that bracket does not begin its line. */
function marginOf(text: string): string {
  const last = text.length - 1;
  if (text[last] !== '}' && text[last] !== ']') return '';
  let start = last;
  while (text[start - 1] === ' ' || text[start - 1] === '\t') start--;
  return text[start - 1] === '\n' || text[start - 1] === '\r' ? text.slice(start, last) : '';
}

function rootOf(tree: Tree): Tree {
  while (tree.slot?.owner) tree = tree.slot.owner;
  return tree;
}

/** Infers the style from a root's first lines. `around` is the text before and after the root. */
function styleOfText(text: string | Buffer, around: string): Style {
  const part = (start: number, end: number): string =>
    typeof text === 'string' ? text.slice(start, end) : text.toString('latin1', start, end);
  const head = part(0, FIRST_SAMPLE_LENGTH);
  const sample = INDENTED_LINE.test(head) ? head : part(0, MAX_SAMPLE_LENGTH);
  // Empty for a one-line sample: running the regexes below on minified text measured far slower.
  const lines = sample.includes('\n') || sample.includes('\r') ? sample : '';
  // A value extracted from a larger document still has the outer indentation on every line.
  const margin = marginOf(part(Math.max(0, text.length - MAX_MARGIN_LENGTH), text.length));
  const indent = INDENTED_LINE.exec(lines)?.[1].slice(margin.length) || (lines && '  ');
  return {
    lineEnd: /\r\n|\r|\n/.exec(lines + around)?.[0] ?? '\n',
    unit: indent.slice(0, MAX_INDENT_LENGTH),
    margin,
  };
}

function bytesOf({ ref: { document, index, offsets } }: Tree): Buffer {
  return asBuffer(document.source).subarray(offsets.startOf(index), offsets.endOf(index));
}

/** The style of the document that contains the tree, cached for each root. */
export function styleOf(tree: Tree): Style {
  const root = rootOf(tree);
  if (root.style) return root.style;
  const parts = root.slot?.parts;
  return (root.style = styleOfText(
    root.text ?? bytesOf(root),
    parts ? parts.lead.join('') + parts.after.join('') : '',
  ));
}

/** The *line start* (line break and indentation) before a child, if the child begins a line. */
export function lineStartOf(parts: Parts): string | undefined {
  return lineStart(parts.lead) ?? lineStart(parts.detached);
}

/** The line start of the tree, or else of its nearest ancestor that begins a line. */
export function nearestLineStart(tree: Tree): string {
  for (let each: Tree | undefined = tree; each?.slot; each = each.slot.owner) {
    const start = lineStartOf(partsAround(each));
    if (start !== undefined) return start;
  }
  const { lineEnd, margin } = styleOf(tree);
  return lineEnd + margin;
}

/** Whether minified JSON is a non-empty container, which spans several lines when indented. */
export function hasChildren(json: string): boolean {
  return json.length > 2 && (json[0] === '{' || json[0] === '[');
}

/**
 * Indents minified JSON in the style of `near`. `start` is the line start of the line where the
 * text will begin. With none, the text stays minified.
 */
export function layOut(json: string, start: string | undefined, near: Tree): string {
  if (start === undefined || !hasChildren(json)) return json;
  const { unit } = styleOf(near);
  const bytes = encodeText(json, scratchBytes(0, Buffer.byteLength(json)));
  const indented = textOf(indentText(bytes, unit));
  checkHeapForCopy(indented, '\n', start.length);
  return indented.replaceAll('\n', start);
}

/** Reindents text that has its own layout: `start` replaces each line break and the old margin. */
export function reindent(text: string, start: string | undefined): string {
  // In JSON5, a line break after a backslash is inside a string, and must not change.
  if (start === undefined || /\\[\r\n]/.test(text)) return text;
  checkHeapForCopy(text, text.includes('\n') ? '\n' : '\r', start.length);
  return text.replace(new RegExp(`(?:\\r\\n|\\r|\\n)${marginOf(text)}`, 'g'), start);
}

/** The white space after the comma, for a new child next to `neighbour`, the child at `position`. */
export function spaceBeside(container: Tree, neighbour: Slot, position: number): string {
  const parts = container.partsOf(neighbour);
  const start = lineStartOf(parts);
  if (start !== undefined) return start;
  if (position > 0) return leadingSpace(parts.lead);
  if (container.size > 1) return spaceBeside(container, container.slots[1], 1);
  // With no comma to imitate, use a space if there is any before the only child or around a colon.
  const colons = parts.colon.join('') + partsAround(container).colon.join('');
  return parts.lead.length > 0 || /\s/.test(colons) ? ' ' : '';
}

/** The text between a new member's key and its value: like its neighbour's, unless that is unusual. */
export function colonBeside(container: Tree, neighbour: Slot | undefined): Trivia {
  if (container.type !== 'object') return NO_TRIVIA;
  const example = neighbour ? container.partsOf(neighbour).colon : partsAround(container).colon;
  if (example.length === 0) return [styleOf(container).unit ? ': ' : ':'];
  return example.length === 1 && USUAL_COLONS.includes(example[0]) ? example : [': '];
}
