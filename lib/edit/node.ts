import type { Writable } from 'node:stream';
import type { Decoder } from '../../types/decoder.js';
import type { Comments, Conversions, FormatOptions, PatchOperation } from '../../types/editing.js';
import type {
  Built,
  IgnoredArgument,
  NumberMode,
  ReadOptions,
  Reviver,
  ValueOptions,
} from '../../types/options.js';
import type { Input, JsonType, JsonValue, OutputBuffer } from '../../types/values.js';
import {
  badArgument,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkString,
} from '../base/arguments.js';
import { valueOf } from '../base/errors.js';
import {
  ownOptions,
  READ_DEFAULTS,
  READ_RULES,
  resolveOptions,
  VALUE_DEFAULTS,
  VALUE_RULES,
  type Rules,
} from '../base/options.js';
import { withArticle } from '../base/wording.js';
import { decodingOf } from '../decode/decoding.js';
import { decodeBorrowed } from '../decode/slow-path.js';
import { deepEqual, type ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { preview } from '../document/preview.js';
import { buildValue } from '../parse/from-tape/build.js';
import { checkInput } from '../text/check-input.js';
import { registerExactJson } from '../write/exact.js';
import { valueForJson } from '../write/to-json.js';
import { INDENT_DEFAULTS, INDENT_RULES } from '../write/options.js';
import { clear, remove, replace, type Incoming } from './changes.js';
import { liveComments, writeComments } from './comments.js';
import { convert, looselyEqual, OUT_OF_RANGE, TARGETS } from './convert.js';
import {
  accessError,
  childAt,
  follow,
  fromTree,
  fromValue,
  insertItem,
  plainJsonOf,
  pointerOf,
  queryTree,
  requireType,
  setAtPointer,
  setChild,
  tokensOf,
} from './operations.js';
import { sourceEncodingOf, toBytes, toText, writeToStream, type SourceEncoding } from './output.js';
import { applyPatch, mergePatch } from './patch.js';
import { reformat, type Formatting } from './reformat.js';
import { keyOf, readOrThrow, Tree, treeOfDocument } from './tree.js';
import { allocateScratch, reparse, snapshot, write } from './writer.js';

const FORMAT_DEFAULTS: Formatting = { ...INDENT_DEFAULTS, sortKeys: false, comments: true };
const FORMAT_RULES: Rules<Formatting> = {
  indent(value, name) {
    const indent = INDENT_RULES.indent!(value, name);
    if (/[^ \t]/.test(indent)) throw badArgument(name, 'spaces or tabs', value, RangeError);
    return indent;
  },
  sortKeys: checkBoolean,
  comments: checkBoolean,
};

function checkKey(key: unknown): string | number {
  if (typeof key === 'string') return key;
  if (typeof key !== 'number') throw badArgument('key', 'a string or an integer', key);
  return checkInteger(key, 'key');
}

const treeOfValue = (value: unknown): Tree => new Tree(fromValue(value).text, READ_DEFAULTS);
const nodeOf = (tree: Tree): JsonNode => (tree.node as JsonNode | undefined) ?? new JsonNode(tree);

/**
 * A mutable value of a document. When the document is written, all unedited text stays byte for
 * byte.
 *
 * A value that you set is copied. A value that JSON cannot represent (a cycle, a function,
 * `undefined`, `NaN`) throws a `TypeError`. A method that throws leaves the document unchanged.
 */
export class JsonNode implements Iterable<JsonNode> {
  readonly #tree: Tree;
  readonly #encoding: SourceEncoding | undefined;

  /** @internal */
  constructor(tree: Tree, encoding?: SourceEncoding) {
    this.#tree = tree;
    this.#encoding = encoding;
    tree.node = this;
  }

  /** Creates a document from a JS value, a `JsonElement` or a `JsonNode`. */
  static from(value: unknown): JsonNode {
    return value instanceof JsonNode ? value.clone() : new JsonNode(treeOfValue(value));
  }

  /** The JSON type of the value. */
  get type(): JsonType {
    return this.#tree.type;
  }

  /** The number of an array's items or an object's members; 0 for anything else. */
  get size(): number {
    return this.#tree.size;
  }

  /** The container that holds this node; `undefined` for a root, and for a node that was removed. */
  get parent(): JsonNode | undefined {
    const owner = this.#tree.slot?.owner;
    return owner && nodeOf(owner);
  }

  /** This node's key or index in its parent. */
  get key(): string | number | undefined {
    return keyOf(this.#tree);
  }

  /** The current JSON Pointer from the root to this node. */
  get pointer(): string {
    return pointerOf(this.#tree);
  }

  /** The comments around this node. Setting one makes a plain JSON document JSONC. */
  get comments(): Comments {
    return liveComments(this.#tree);
  }

  set comments(comments: Comments) {
    writeComments(this.#tree, comments);
  }

  /** The child with this key or index, or `undefined`. A negative index counts from the end. */
  get(key: string | number): JsonNode | undefined {
    const child = childAt(this.#tree, checkKey(key));
    return child && nodeOf(child);
  }

  /** The node at a JSON Pointer (RFC 6901), or `undefined`. A bad pointer throws INVALID_POINTER. */
  atPointer(pointer: string): JsonNode | undefined {
    const found = follow(this.#tree, tokensOf(pointer));
    return found && nodeOf(found);
  }

  /** The nodes that a JSONPath (RFC 9535) selects, with this node as `$`. May throw INVALID_PATH. */
  query(path: string): JsonNode[] {
    return queryTree(this.#tree, checkString(path, 'path')).map(nodeOf);
  }

  /** Whether `get` would find a node. */
  has(key: string | number): boolean {
    return this.#tree.find(checkKey(key)) !== undefined;
  }

  /** An object's keys, or an array's indexes, in document order. */
  *keys(): IterableIterator<string | number> {
    for (const [key] of this.entries()) yield key;
  }

  /** The children in document order. */
  *values(): IterableIterator<JsonNode> {
    for (const [, node] of this.entries()) yield node;
  }

  /** The children with their keys or indexes. Children added during the iteration are not visited. */
  *entries(): IterableIterator<[string | number, JsonNode]> {
    const tree = this.#tree;
    const slots = tree.slots.slice();
    const { inSource } = tree;
    for (const [position, slot] of slots.entries()) {
      if (tree.inSource !== inSource) return;
      if (!slot.removed)
        yield [tree.type === 'object' ? tree.nameOf(slot) : position, nodeOf(tree.childOf(slot))];
    }
  }

  /** The same as `values()`. */
  [Symbol.iterator](): IterableIterator<JsonNode> {
    return this.values();
  }

  /** Sets a member or an item. A new key goes last, and the index `size` appends to an array. */
  set(key: string | number, value: unknown): this {
    setChild(this.#tree, checkKey(key), this.#incoming(value));
    return this;
  }

  /** Sets the value at a JSON Pointer, and creates any missing parent objects. `-` appends. */
  setPointer(pointer: string, value: unknown): this {
    setAtPointer(this.#tree, tokensOf(pointer), this.#incoming(value));
    return this;
  }

  /** Adds an item at an array's end. */
  push(value: unknown): this {
    const incoming = this.#incoming(value);
    requireType(this.#tree, 'array');
    insertItem(this.#tree, this.size, incoming);
    return this;
  }

  /** Adds an item at an array's start. */
  unshift(value: unknown): this {
    return this.insert(0, value);
  }

  /** Inserts an item before `index`. `size` appends, and a negative index counts from the end. */
  insert(index: number, value: unknown): this {
    insertItem(this.#tree, checkInteger(index, 'index'), this.#incoming(value));
    return this;
  }

  /** Removes a child and its comments. Returns false if there is no such child. */
  remove(key: string | number): boolean {
    const slot = this.#tree.find(checkKey(key));
    if (slot) remove(this.#tree, slot);
    return slot !== undefined;
  }

  /** Removes all of a container's children. */
  clear(): this {
    if (!this.#tree.isContainer)
      throw accessError(this.#tree, 'INCORRECT_TYPE', 'is not a container');
    clear(this.#tree);
    return this;
  }

  /** Replaces this node's value with one of any type. The comments around it stay. */
  replace(value: unknown): this {
    replace(this.#tree, this.#incoming(value));
    return this;
  }

  /** Applies a JSON Patch (RFC 6902) atomically. Throws PATCH_FAILED if an operation fails. */
  applyPatch(operations: readonly PatchOperation[]): this {
    applyPatch(this.#tree, operations);
    return this;
  }

  /** Applies a JSON Merge Patch (RFC 7396). */
  mergePatch(patch: unknown): this {
    mergePatch(this.#tree, fromValue(patch));
    return this;
  }

  /** A deep copy with the same text, as the root of a new document. */
  clone(): JsonNode {
    const tree = this.#tree;
    return new JsonNode(treeOfDocument(reparse(tree, true), tree.settings), this.#encoding);
  }

  /**
   * Deep equality with a JS value, a `JsonElement` or a `JsonNode`, in any order of keys.
   * With `loose`, values of different types are compared after `convert`.
   */
  equals(other: unknown, options?: { loose?: boolean | undefined }): boolean {
    const { loose } = resolveOptions(options, { loose: checkBoolean }, { loose: false });
    let theirs: ValueRef;
    try {
      theirs = snapshot(other instanceof JsonNode ? other.#tree : treeOfValue(other));
    } catch (error) {
      if ((error as Error | undefined)?.name === 'TypeError') return false;
      throw error;
    }
    return deepEqual(snapshot(this.#tree), theirs, loose ? looselyEqual : undefined);
  }

  /**
   * Converts the value: between `"12"` and 12, `"true"` and `true`, or 0 and `false`; from 3.9 to
   * the integer 3; and from a container to its JSON text. `null` cannot be converted.
   * @throws INCORRECT_TYPE or NUMBER_OUT_OF_RANGE if `canConvert` is false.
   */
  convert<T extends keyof Conversions>(to: T): Conversions[T] {
    const converted = convert(snapshot(this.#tree), checkChoice(to, 'to', TARGETS));
    if (converted === OUT_OF_RANGE)
      throw accessError(this.#tree, 'NUMBER_OUT_OF_RANGE', `is too large for ${withArticle(to)}`);
    if (converted === undefined)
      throw accessError(this.#tree, 'INCORRECT_TYPE', `cannot be converted to ${withArticle(to)}`);
    return converted as Conversions[T];
  }

  /** Whether `convert` would succeed. */
  canConvert(to: keyof Conversions): boolean {
    const converted = convert(snapshot(this.#tree), checkChoice(to, 'to', TARGETS));
    return converted !== undefined && converted !== OUT_OF_RANGE;
  }

  /** Decodes this subtree. Throws if it does not match the decoder. */
  value<T>(decoder: Decoder<T>): T;
  /** Builds this subtree as a plain JS value. */
  value<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): Built<N, R>;
  value(options?: unknown): unknown {
    const decoding = decodingOf(options);
    const settings = resolveOptions(decoding ? undefined : options, VALUE_RULES, VALUE_DEFAULTS);
    const { document, index } = snapshot(this.#tree);
    return decoding
      ? valueOf(decodeBorrowed(decoding, document, index))
      : buildValue(document, index, settings);
  }

  /**
   * Called by `JSON.stringify`. Like `value()`, but a number that a double would round becomes a
   * `JSON.rawJSON` object (Node 22 and later).
   */
  toJSON(key: string): unknown;
  /** The same as `value()`. */
  toJSON(): JsonValue;
  toJSON(key?: string): unknown {
    const { document, index } = snapshot(this.#tree);
    return valueForJson(document, index, key);
  }

  /** The JSON text. Everything that was not edited is as in the source, comments included. */
  toString(): string {
    return toText(write(this.#tree, true, allocateScratch), this.#encoding);
  }

  /** The text as UTF-8. A root whose source was UTF-16 or UTF-32 keeps that encoding. */
  toBuffer(): OutputBuffer {
    return toBytes(write(this.#tree, true), this.#encoding);
  }

  /** The text with a new layout, in JSON syntax. Comments are kept by default. */
  format(options?: FormatOptions): string {
    return reformat(this.#tree, resolveOptions(options, FORMAT_RULES, FORMAT_DEFAULTS));
  }

  /** Writes `toBuffer()` to a stream, with backpressure. The stream is left open. */
  async writeTo(stream: Writable): Promise<void> {
    await writeToStream(this.toBuffer(), stream);
  }

  static {
    registerExactJson(this, (node) => plainJsonOf(node.#tree));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const { document, index } = snapshot(this.#tree);
    return `JsonNode <${this.type}> ${preview(document, index)}`;
  }

  #incoming(value: unknown): Incoming {
    return value instanceof JsonNode ? fromTree(value.#tree, this.#tree) : fromValue(value);
  }
}

/** @internal Creates the root node. Nothing else may modify or reuse `document` afterwards. */
export function editDocument(document: Document): JsonNode {
  return new JsonNode(treeOfDocument(document), sourceEncodingOf(document));
}

/**
 * Opens a document for editing.
 * @throws JsonSyntaxError for invalid text, and JsonError if a limit is exceeded.
 */
export function edit(input: Input, options?: ReadOptions | IgnoredArgument): JsonNode {
  const settings = resolveOptions(ownOptions(options), READ_RULES, READ_DEFAULTS);
  return editDocument(readOrThrow(checkInput(input), settings));
}
