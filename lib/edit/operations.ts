// Edits by key, index and JSON Pointer. Each validates its arguments before it changes anything.
import type { ErrorCode } from '../../types/failure.js';
import { checkString } from '../base/arguments.js';
import { accessFailure, toError } from '../base/errors.js';
import { withArticle } from '../base/wording.js';
import { describePointer, joinPointer, splitPointer, tokenIndex } from '../document/pointer.js';
import { runQuery } from '../query/evaluation.js';
import { cached } from '../query/patterns.js';
import { findChildAround } from '../tape/children.js';
import { textOf } from '../text/utf8.js';
import type { WriterConfig } from '../write/convert.js';
import { minifyValue } from '../write/layout.js';
import { quote } from '../write/quote.js';
import { serialize } from '../write/serialize.js';
import { insert, overwrite, replace, type Incoming } from './changes.js';
import { keyOf, type Tree } from './tree.js';
import { snapshot, write } from './writer.js';

const LOSSLESS: WriterConfig = {
  target: 'string',
  indent: '',
  sortKeys: false,
  replacer: undefined,
  keys: undefined,
  lossless: true,
  expand: undefined,
};

export function pointerOf(tree: Tree): string {
  const keys: (string | number)[] = [];
  for (let each = tree; each.slot?.owner; each = each.slot.owner) keys.push(keyOf(each)!);
  return joinPointer(keys.reverse());
}

/** Runs a JSONPath on the tree's tape, then walks down from `root` to each match's `Tree`. */
export function queryTree(root: Tree, path: string): Tree[] {
  const { document, index } = snapshot(root);
  return runQuery(document, index, path).map((target) => {
    let tree = root;
    for (let at = index; at !== target;) {
      const [position, child] = findChildAround(document, at, target);
      tree = tree.childOf(tree.slots[position]);
      at = child;
    }
    return tree;
  });
}

type Path = readonly (string | number)[];

/** `rest` is the path from `tree` to the value that was asked for. */
export function accessError(tree: Tree, code: ErrorCode, problem: string, rest: Path = []): Error {
  const here = pointerOf(tree);
  const reason = `The ${tree.type} at ${describePointer(here)} ${problem}.`;
  return toError(accessFailure(code, reason, here + joinPointer(rest)));
}

export function requireType(tree: Tree, type: 'object' | 'array', rest?: Path): void {
  if (tree.type !== type)
    throw accessError(tree, 'INCORRECT_TYPE', `is not ${withArticle(type)}`, rest);
}

/** Serializes a JS value. Throws a `TypeError` if JSON cannot represent it. */
export function fromValue(value: unknown): Incoming {
  if (typeof value === 'string') return { text: quote(value), isMinified: true };
  // Zero may be -0, whose sign `String` would drop.
  const isSimple = Number.isSafeInteger(value) && value !== 0;
  return { text: isSimple ? String(value) : serialize(value, LOSSLESS), isMinified: true };
}

export function plainJsonOf(tree: Tree): Buffer {
  const { document, index } = snapshot(tree);
  return minifyValue(document, index);
}

/** Copies a value, with its comments and layout if both documents use the same non-JSON dialect. */
export function fromTree(tree: Tree, into: Tree): Incoming {
  const { syntax } = tree.settings;
  const keepsText = syntax !== 'json' && syntax === into.settings.syntax;
  const bytes = keepsText ? write(tree, false) : plainJsonOf(tree);
  return { text: textOf(bytes), isMinified: !keepsText };
}

export function insertItem(array: Tree, position: number, value: Incoming): void {
  requireType(array, 'array', [position]);
  const length = array.size;
  if (position > length || position < -length) {
    const problem = `has no index ${position}: its size is ${length}`;
    throw accessError(array, 'INDEX_OUT_OF_BOUNDS', problem, [position]);
  }
  array.checkHeapForEdits(1);
  insert(array, position < 0 ? position + length : position, undefined, value);
}

export function setChild(container: Tree, key: string | number, value: Incoming): void {
  requireType(container, typeof key === 'string' ? 'object' : 'array', [key]);
  const slot = typeof key === 'number' && key === container.size ? undefined : container.find(key);
  container.checkHeapForEdits(1);
  if (slot) overwrite(container, slot, value);
  else if (typeof key === 'number') insertItem(container, key, value);
  else insert(container, container.size, key, value);
}

/** Programs edit at the same few pointers in one document after another. */
const splitOrThrow = cached((pointer): readonly string[] => {
  const tokens = splitPointer(pointer);
  if (!Array.isArray(tokens)) throw toError(tokens);
  return tokens;
});

export function tokensOf(pointer: unknown): readonly string[] {
  return splitOrThrow(checkString(pointer, 'pointer'));
}

/** The key or index for a pointer's token. In an array, `-` is the index after the last item. */
export function keyIn(container: Tree, token: string): string | number {
  if (container.type !== 'array') return token;
  if (token === '-') return container.size;
  const index = tokenIndex(token);
  return index < 0 ? token : index;
}

export function childAt(container: Tree, key: string | number): Tree | undefined {
  const slot = container.find(key);
  return slot && container.childOf(slot);
}

export function follow(tree: Tree, tokens: readonly string[]): Tree | undefined {
  let found: Tree | undefined = tree;
  for (const token of tokens) found &&= childAt(found, keyIn(found, token));
  return found;
}

export function setAtPointer(tree: Tree, tokens: readonly string[], value: Incoming): void {
  if (tokens.length === 0) return replace(tree, value);
  let reached = 0;
  for (; reached < tokens.length - 1; reached++) {
    const child = childAt(tree, keyIn(tree, tokens[reached]));
    if (!child) break;
    tree = child;
  }
  let { text } = value;
  for (let i = tokens.length - 1; i > reached; i--) text = `{${quote(tokens[i])}:${text}}`;
  setChild(tree, keyIn(tree, tokens[reached]), { text, isMinified: value.isMinified });
}
