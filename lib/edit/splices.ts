// The fast path for the most common edit: set a few values of a plain JSON document, then write it.
// Each change becomes a splice of the source. Any other `JsonNode` method first replays the changes
// on a `Tree`, whose output is the same byte for byte.
import type { OutputBuffer } from '../../types/values.js';
import type { Document } from '../document/document.js';
import { tokenIndex } from '../document/pointer.js';
import { asBuffer } from '../memory/buffers.js';
import { MAX_POOLED_BYTES, scratchBytes } from '../memory/pool.js';
import { findItem, NOT_FOUND, sizeOf, keyFor } from '../tape/children.js';
import { endOf, findLastKey, isContainer, skip, Tag, tagAt } from '../tape/tape.js';
import { encodeInto } from '../text/encode.js';
import type { Incoming } from './changes.js';
import { nestUnder, setAtPointer } from './operations.js';
import { PlainSource } from './plain-source.js';
import { Additions, Replacement, type Change, type Splice } from './splice.js';
import { hasChildren, MAX_INDENT_LENGTH } from './style.js';
import { treeOfDocument, type Tree } from './tree.js';
import { allocateDocument } from './writer.js';

/** Each change rescans the containers on its path, so a tree is faster for many changes. */
const MAX_CHANGES = 16;
/**
 * A splice is indented only at write time, too late for `set` to throw if the text cannot fit in a
 * string. So a change that might exceed this length bails out to the tree, which indents at once.
 */
const MAX_LAYOUT_LENGTH = 2 ** 28;

/** Up to this many bytes, a loop in JS costs less than a call into Node. */
const MAX_JS_LOOP_BYTES = 32;

function byteLengthOf(text: string): number {
  if (text.length > MAX_JS_LOOP_BYTES) return Buffer.byteLength(text);
  let all = 0;
  for (let i = 0; i < text.length; i++) all |= text.charCodeAt(i);
  return all < 0x80 ? text.length : Buffer.byteLength(text);
}

function writeText({ text, bytes }: Splice, out: Buffer, at: number): void {
  if (bytes !== text.length) encodeInto(text, out.subarray(at));
  else if (bytes > MAX_JS_LOOP_BYTES) out.write(text, at, 'latin1');
  else for (let i = 0; i < bytes; i++) out[at + i] = text.charCodeAt(i);
}

function copyRange(source: Buffer, start: number, end: number, out: Buffer, at: number): void {
  if (end - start > MAX_JS_LOOP_BYTES) source.copy(out, at, start, end);
  else for (let i = start; i < end; i++) out[at++] = source[i];
}

export class Splices {
  /** In call order. */
  readonly #changes: Change[] = [];
  /** In source order. No splice lies inside a replaced value. */
  readonly #splices: Splice[] = [];
  #layoutBudget = MAX_LAYOUT_LENGTH;
  #source: PlainSource | undefined = undefined;

  /** The document must be plain JSON. */
  constructor(private readonly document: Document) {}

  /**
   * The fast path of `setAtPointer`. Returns false to bail out to the tree: for an error, a
   * duplicate key on the path, or a path into a value that was set earlier.
   */
  set(tokens: readonly string[], value: Incoming): boolean {
    if (tokens.length === 0) return false;
    const { document } = this;
    const { tape } = document;
    const change = { tokens, value };
    let index = document.root;
    const entries = [index];
    for (const token of tokens) {
      const tag = tagAt(tape, index);
      if (!isContainer(tag) || this.#spliceAt(index) instanceof Replacement) return false;
      let entry: number;
      if (tag === Tag.Object) {
        const key = keyFor(token);
        entry = findLastKey(tape, index, key);
        if (entry === 0) return this.#append(index, entries, change);
        if (findLastKey(tape, index, key, entry) !== 0) return false;
      } else {
        const position = tokenIndex(token);
        entry = position < 0 ? NOT_FOUND : findItem(document, index, position);
        if (entry === NOT_FOUND) return this.#append(index, entries, change);
      }
      entries.push(entry);
      index = tag === Tag.Object ? entry + 1 : entry;
    }
    return this.#replace(index, entries[tokens.length], change);
  }

  /** `set` for a child of the root. Bails out for a string on an array, or a number on an object. */
  setChild(key: string | number, value: Incoming): boolean {
    const { tape, root } = this.document;
    const matchesType = tagAt(tape, root) === (typeof key === 'string' ? Tag.Object : Tag.Array);
    return matchesType && this.set([String(key)], value);
  }

  /** The whole document as WTF-8. */
  write(): OutputBuffer {
    return this.#fill(allocateDocument(this.#layOut()));
  }

  /** Like `write`, but the result may be scratch memory: use it at once. */
  writeToScratch(): Buffer {
    const size = this.#layOut();
    if (size > MAX_POOLED_BYTES) return this.#fill(allocateDocument(size));
    return this.#fill(scratchBytes(0, size).subarray(0, size));
  }

  toTree(): Tree {
    const tree = treeOfDocument(this.document);
    for (const { tokens, value } of this.#changes) setAtPointer(tree, tokens, value);
    return tree;
  }

  #spliceAt(index: number): Splice | undefined {
    for (const splice of this.#splices) if (splice.index === index) return splice;
    return undefined;
  }

  /** `entry` is the tape index of the value's key in an object, or of the value in an array. */
  #replace(index: number, entry: number, change: Change): boolean {
    const earlier = this.#spliceAt(index);
    const json = change.value.text;
    // Reuse the splice, so that setting the same scalar again and again never hits `MAX_CHANGES`.
    const isScalar = !hasChildren(json);
    if (isScalar && earlier instanceof Replacement && !hasChildren(earlier.change.value.text)) {
      earlier.change.value = change.value;
      return true;
    }
    if (!this.#record(change, isScalar ? 0 : this.#maxLayoutLength(json))) return false;
    this.#drop(index, skip(this.document.tape, index));
    this.#insert(new Replacement(index, entry, change));
    return true;
  }

  /** Adds a child to the container at `index`, the last one on the change's path that exists. */
  #append(index: number, entries: readonly number[], change: Change): boolean {
    const { document } = this;
    const { tape } = document;
    const { tokens, value } = change;
    const token = tokens[entries.length - 1];
    const earlier = this.#spliceAt(index) as Additions | undefined;
    const isNew =
      tagAt(tape, index) === Tag.Object
        ? !earlier?.has(token)
        : token === '-' || tokenIndex(token) === sizeOf(document, index) + (earlier?.size ?? 0);
    if (!isNew) return false;
    const isLast = entries.length === tokens.length;
    const json = isLast ? value.text : nestUnder(tokens.slice(entries.length), value.text);
    // Escaping turns one character of a key into at most six.
    if (!this.#record(change, token.length * 6 + this.#maxLayoutLength(json))) return false;
    if (earlier) earlier.add(token, json);
    else this.#insert(new Additions(index, endOf(tape, index), entries, token, json));
    return true;
  }

  /**
   * Bounds the indented length: assumes a line per character, each with the longest indentation.
   */
  #maxLayoutLength(json: string): number {
    const lines = hasChildren(json) ? json.length : 1;
    return json.length + lines * (this.document.length + lines * MAX_INDENT_LENGTH);
  }

  /** Saves the change for `toTree`. False if it would exceed `MAX_CHANGES` or the layout budget. */
  #record(change: Change, maxLayoutLength: number): boolean {
    if (this.#changes.length === MAX_CHANGES || maxLayoutLength > this.#layoutBudget) return false;
    this.#layoutBudget -= maxLayoutLength;
    this.#changes.push(change);
    return true;
  }

  /** Drops the splices between two tape indexes. */
  #drop(from: number, to: number): void {
    const splices = this.#splices;
    for (let i = splices.length - 1; i >= 0; i--)
      if (splices[i].index >= from && splices[i].index < to) splices.splice(i, 1);
  }

  #insert(splice: Splice): void {
    const splices = this.#splices;
    let at = splices.length;
    for (; at > 0 && splices[at - 1].order > splice.order; at--) splices[at] = splices[at - 1];
    splices[at] = splice;
  }

  /** Computes each splice's range and text, and returns the output's size in bytes. */
  #layOut(): number {
    let size = this.document.length;
    for (const splice of this.#splices) {
      splice.layOut((this.#source ??= new PlainSource(this.document)));
      splice.bytes = byteLengthOf(splice.text);
      size += splice.bytes - (splice.end - splice.start);
    }
    return size;
  }

  #fill<B extends Buffer>(out: B): B {
    const source = asBuffer(this.document.source);
    let read = 0;
    let written = 0;
    for (const splice of this.#splices) {
      copyRange(source, read, splice.start, out, written);
      written += splice.start - read;
      writeText(splice, out, written);
      written += splice.bytes;
      read = splice.end;
    }
    copyRange(source, read, this.document.length, out, written);
    return out;
  }
}
