import type { Decoder } from '../../types/decoder.js';
import type { Failure, Location, Result } from '../../types/failure.js';
import type {
  Built,
  IndentOptions,
  NumberMode,
  Reviver,
  ValueOptions,
} from '../../types/options.js';
import type { Builder, JsonType, JsonValue, NumberType, OutputBuffer } from '../../types/values.js';
import { checkInteger, checkString } from '../base/arguments.js';
import { attempt, toError, toFailure, valueOf } from '../base/errors.js';
import { attemptBuild, resolveOptions, VALUE_DEFAULTS, VALUE_RULES } from '../base/options.js';
import { decodingOf } from '../decode/decoding.js';
import { decodeBorrowed } from '../decode/slow-path.js';
import { Document } from '../document/document.js';
import { findChild, followPath, followPointer, noChild, wrongType } from '../document/navigate.js';
import { copySource, copySubtree } from '../document/owned.js';
import { pointerTo } from '../document/pointer.js';
import { preview } from '../document/preview.js';
import {
  bigIntOf,
  booleanOf,
  float64ArrayOf,
  integerOf,
  numberOf,
  stringOf,
} from '../document/scalars.js';
import { editDocument, type JsonNode } from '../edit/node.js';
import { toOutput } from '../memory/buffers.js';
import { buildCustom, valueOfBorrowed } from '../parse/from-tape/build.js';
import { runQuery } from '../query/evaluation.js';
import { NOT_FOUND, sizeOf } from '../tape/children.js';
import { isContainer, Layout, stringAt, Tag, tagAt, typeOfTag } from '../tape/tape.js';
import { JS_STRING } from '../text/origin.js';
import { escapeSurrogates, textOf } from '../text/utf8.js';
import { registerExactJson } from '../write/exact.js';
import { valueForJson } from '../write/to-json.js';
import { indentText, minifyValue } from '../write/layout.js';
import { INDENT_DEFAULTS, INDENT_RULES } from '../write/options.js';
import { ChildIterator, staleElement } from './iterator.js';

type Getter<T> = (document: Document, index: number) => T | Failure;

const NUMBER_TYPES = new Map<Tag, NumberType>([
  [Tag.Int64, 'int64'],
  [Tag.Uint64, 'uint64'],
  [Tag.BigInteger, 'bigint'],
  [Tag.Double, 'double'],
]);

const keyAt = (document: Document, index: number): string => stringAt(document.tape, index - 1);
const elementAt = (document: Document, index: number): JsonElement =>
  new JsonElement(document, index, undefined);
const entryAt = (document: Document, index: number): [string, JsonElement] => [
  keyAt(document, index),
  elementAt(document, index),
];

function isFailure(value: unknown): value is Failure {
  return typeof value === 'object' && !ArrayBuffer.isView(value);
}

/**
 * One value of a parsed document, or the failure of the parse or lookup that should have found it.
 *
 * An element from a `Parser` or a stream is borrowed: once the next document is read, every use of
 * the element throws STALE_ELEMENT. `keep()` makes an owned copy.
 */
export class JsonElement implements Iterable<JsonElement> {
  readonly #document: Document;
  readonly #generation: number;
  readonly #index: number;
  readonly #failure: Failure | undefined;

  /** @internal */
  constructor(document: Document, index: number, failure: Failure | undefined) {
    this.#document = document;
    this.#generation = document.generation;
    this.#index = index;
    this.#failure = failure;
  }

  /** The failure of the parse, or of the first lookup that failed in the chain of calls. */
  get error(): Failure | undefined {
    const failure = JsonElement.#failureOf(this);
    if (failure !== undefined) this.#document.lastSeen = failure;
    return failure;
  }

  /** The JSON type of the value, or `'error'` for a failed element. */
  get type(): JsonType | 'error' {
    return this.error ? 'error' : typeOfTag(JsonElement.#tag(this));
  }

  /** The kind of number, from its notation and size; else `undefined`. `-0` counts as a double. */
  get numberType(): NumberType | undefined {
    return JsonElement.#failureOf(this) ? undefined : NUMBER_TYPES.get(JsonElement.#tag(this));
  }

  /** The number of an array's items or an object's members. Throws for anything else. */
  get size(): number {
    return sizeOf(JsonElement.#container(this), this.#index);
  }

  /** Where the value begins in the input. */
  get location(): Location {
    const document = JsonElement.#checked(this);
    return document.locate(document.startOf(this.#index)).location();
  }

  /** The JSON Pointer from the document's root to the value. Throws for a failed element. */
  get pointer(): string {
    return pointerTo(JsonElement.#checked(this), this.#index);
  }

  /** Throws the element's failure, if it has one. Otherwise returns the element. */
  orThrow(): this {
    JsonElement.#checked(this);
    return this;
  }

  /** An object's member (the last, for a duplicate key), or a failed element. */
  get(key: string): JsonElement {
    return JsonElement.#child(this, checkString(key, 'key'));
  }

  /** An array's item, or a failed element. A negative index counts from the end. */
  at(index: number): JsonElement {
    return JsonElement.#child(this, checkInteger(index, 'index'));
  }

  /** The value at a JSON Pointer (RFC 6901) relative to this element, or a failed element. */
  atPointer(pointer: string): JsonElement {
    checkString(pointer, 'pointer');
    if (JsonElement.#failureOf(this)) return this;
    return JsonElement.#elementFor(this, followPointer(this.#document, this.#index, pointer));
  }

  /** The value at a path such as `$.a[1]['b c']` or `a[1].b`, or a failed element. */
  atPath(path: string): JsonElement {
    checkString(path, 'path');
    if (JsonElement.#failureOf(this)) return this;
    return JsonElement.#elementFor(this, followPath(this.#document, this.#index, path));
  }

  /** Whether this is an object with that key. */
  has(key: string): boolean {
    checkString(key, 'key');
    if (JsonElement.#failureOf(this)) return false;
    return findChild(this.#document, this.#index, key) !== NOT_FOUND;
  }

  /** Whether the value is `null`. False for a failed element. */
  isNull(): boolean {
    return !JsonElement.#failureOf(this) && JsonElement.#tag(this) === Tag.Null;
  }

  /** The string. Throws for any other type, or for a failed element. */
  asString(): string {
    return unwrap(stringOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asString`, but returns a `Result`. */
  tryString(): Result<string> {
    return JsonElement.#try(this, stringOf);
  }

  /** The boolean. Throws for any other type, or for a failed element. */
  asBoolean(): boolean {
    return unwrap(booleanOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asBoolean`, but returns a `Result`. */
  tryBoolean(): Result<boolean> {
    return JsonElement.#try(this, booleanOf);
  }

  /** The number, rounded to a double. Throws for any other type, or for a failed element. */
  asNumber(): number {
    return unwrap(numberOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asNumber`, but returns a `Result`. */
  tryNumber(): Result<number> {
    return JsonElement.#try(this, numberOf);
  }

  /** The exact integer. Throws INCORRECT_TYPE for a fraction, NUMBER_OUT_OF_RANGE past 2^53 - 1. */
  asInteger(): number {
    return unwrap(integerOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asInteger`, but returns a `Result`. */
  tryInteger(): Result<number> {
    return JsonElement.#try(this, integerOf);
  }

  /** The exact integer, of at most 4,096 digits. Throws for any other value. */
  asBigInt(): bigint {
    return unwrap(bigIntOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asBigInt`, but returns a `Result`. */
  tryBigInt(): Result<bigint> {
    return JsonElement.#try(this, bigIntOf);
  }

  /** Returns this element if it is an array, and throws otherwise. `value()` builds a JS array. */
  asArray(): this {
    return valueOf(JsonElement.#tryContainer(this, Tag.Array));
  }

  /** Like `asArray`, but returns a `Result`. */
  tryArray(): Result<this> {
    return JsonElement.#tryContainer(this, Tag.Array);
  }

  /** Returns this element if it is an object, and throws otherwise. `value()` builds a JS object. */
  asObject(): this {
    return valueOf(JsonElement.#tryContainer(this, Tag.Object));
  }

  /** Like `asObject`, but returns a `Result`. */
  tryObject(): Result<this> {
    return JsonElement.#tryContainer(this, Tag.Object);
  }

  /** Copies an array of numbers. Throws for any other value. */
  asFloat64Array(): Float64Array {
    return unwrap(float64ArrayOf(JsonElement.#checked(this), this.#index));
  }

  /** Like `asFloat64Array`, but returns a `Result`. */
  tryFloat64Array(): Result<Float64Array> {
    return JsonElement.#try(this, float64ArrayOf);
  }

  /** Decodes this subtree, or throws. The read options are those of the document. */
  value<T>(decoder: Decoder<T>): T;
  /** Builds this subtree as a plain JS value, as `parse` would. Throws for a failed element. */
  value<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): Built<N, R>;
  value(options?: unknown): unknown {
    const decoding = decodingOf(options);
    if (decoding) return valueOf(decodeBorrowed(decoding, JsonElement.#checked(this), this.#index));
    const settings = resolveOptions(options, VALUE_RULES, VALUE_DEFAULTS);
    return valueOfBorrowed(JsonElement.#checked(this), this.#index, settings);
  }

  /** Like `value(decoder)`, but returns a `Result`. */
  tryValue<T>(decoder: Decoder<T>): Result<T>;
  /** Like `value`, but returns a `Result`. An exception from a callback still propagates. */
  tryValue<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
    options?: ValueOptions<N, R>,
  ): Result<Built<N, R>>;
  tryValue(options?: unknown): Result<unknown> {
    const decoding = decodingOf(options);
    const settings = resolveOptions(decoding ? undefined : options, VALUE_RULES, VALUE_DEFAULTS);
    const { error } = this;
    if (error) return { ok: false, error };
    if (decoding) return decodeBorrowed(decoding, this.#document, this.#index);
    return attemptBuild(settings, (guarded) =>
      valueOfBorrowed(this.#document, this.#index, guarded),
    );
  }

  /**
   * Called by `JSON.stringify`. Like `value()`, but a number that a double would round becomes a
   * `JSON.rawJSON` object (Node 22 and later).
   */
  toJSON(key: string): unknown;
  /** The same as `value()`. */
  toJSON(): JsonValue;
  toJSON(key?: string): unknown {
    return valueForJson(JsonElement.#checked(this), this.#index, key);
  }

  /** Builds your own representation of this subtree, children before their parents. */
  build<T>(builder: Builder<T>): T {
    return buildCustom(JsonElement.#checked(this), this.#index, builder);
  }

  /**
   * The values that a JSONPath (RFC 9535) selects, with this element as `$`.
   * @throws INVALID_PATH, with an `offset`, for a malformed path; or this element's own failure.
   */
  query(path: string): JsonElement[] {
    const document = JsonElement.#checked(this);
    const matches = runQuery(document, this.#index, checkString(path, 'path'));
    return matches.map((index) => elementAt(document, index));
  }

  /** Like `query`, but returns a `Result`. */
  tryQuery(path: string): Result<JsonElement[]> {
    checkString(path, 'path');
    const { error } = this;
    return error ? { ok: false, error } : attempt(() => this.query(path));
  }

  /** An object's keys in document order, including duplicates. */
  keys(): IterableIterator<string> {
    return new ChildIterator(this.asObject().#document, this.#index, keyAt);
  }

  /** An array's items, or the values of an object's members, in document order. */
  values(): IterableIterator<JsonElement> {
    return new ChildIterator(JsonElement.#container(this), this.#index, elementAt);
  }

  /** An object's members in document order, including those with duplicate keys. */
  entries(): IterableIterator<[string, JsonElement]> {
    return new ChildIterator(this.asObject().#document, this.#index, entryAt);
  }

  /** The same as `values()`. */
  [Symbol.iterator](): IterableIterator<JsonElement> {
    return this.values();
  }

  /** The value's exact source text. */
  raw(): string {
    return JsonElement.#checked(this).textOf(this.#index);
  }

  /** A copy of the value's source text as UTF-8. A lone surrogate becomes a `\u` escape. */
  bytes(): OutputBuffer {
    const document = JsonElement.#checked(this);
    const copy = toOutput(document.bytesOf(this.#index));
    return document.origin.encoding === JS_STRING ? escapeSurrogates(copy) : copy;
  }

  /** The value as plain JSON with no white space. Numbers and escapes keep their spelling. */
  minify(): string {
    return textOf(minifyValue(JsonElement.#checked(this), this.#index));
  }

  /** The value as plain JSON in `JSON.stringify`'s layout. The default `indent` is 2. */
  prettify(options?: IndentOptions): string {
    const { indent } = resolveOptions(options, INDENT_RULES, INDENT_DEFAULTS);
    return textOf(indentText(minifyValue(JsonElement.#checked(this), this.#index), indent));
  }

  /** The same as `minify()`. */
  toString(): string {
    return this.minify();
  }

  static {
    const minify = (self: JsonElement): Buffer =>
      minifyValue(JsonElement.#checked(self), self.#index);
    registerExactJson(this, minify, { mayBeBorrowed: true });
  }

  /** An owned copy of this subtree, which never goes stale. A failed element keeps its failure. */
  keep(): JsonElement {
    const failure = this.error;
    const document = failure ? new Document() : copySubtree(this.#document, this.#index);
    return new JsonElement(document, document.root, failure);
  }

  /** An owned, mutable copy of this subtree. A root's copy includes the comments around it. */
  edit(): JsonNode {
    const document = JsonElement.#checked(this);
    if (this.#index !== Layout.FirstValue) return editDocument(copySubtree(document, this.#index));
    // Editing never modifies the source, so the node can share an owned document.
    return editDocument(document.isOwned ? document : copySource(document, 0, document.length));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    if (this.#document.generation !== this.#generation) return 'JsonElement <stale>';
    const { error } = this;
    if (error) return `JsonElement <error> ${error.code}: ${error.message}`;
    return `JsonElement <${this.type}> ${preview(this.#document, this.#index)}`;
  }

  // The helpers are static: with private instance methods, V8 adds a hidden field to each element,
  // which measured slower.
  /** Like `error`, but does not mark the failure as seen, so a stream will still report it. */
  static #failureOf(self: JsonElement): Failure | undefined {
    if (self.#document.generation !== self.#generation) throw staleElement();
    return self.#failure;
  }

  static #tag(self: JsonElement): Tag {
    return tagAt(self.#document.tape, self.#index);
  }

  /** Returns the document. Throws if the element is stale or has failed. */
  static #checked(self: JsonElement): Document {
    const failure = self.error;
    if (failure) throw toError(failure);
    return self.#document;
  }

  static #container(self: JsonElement): Document {
    const document = JsonElement.#checked(self);
    if (isContainer(JsonElement.#tag(self))) return document;
    throw toError(wrongType(document, self.#index, 'an array or an object'));
  }

  static #child(self: JsonElement, key: string | number): JsonElement {
    if (JsonElement.#failureOf(self)) return self;
    const document = self.#document;
    const child = findChild(document, self.#index, key);
    if (child !== NOT_FOUND) return new JsonElement(document, child, undefined);
    return JsonElement.#elementFor(self, noChild(document, self.#index, key));
  }

  static #elementFor(self: JsonElement, target: number | Failure): JsonElement {
    return typeof target === 'number'
      ? new JsonElement(self.#document, target, undefined)
      : new JsonElement(self.#document, self.#index, target);
  }

  static #try<T>(self: JsonElement, getter: Getter<T>): Result<T> {
    try {
      const value = self.error ?? getter(self.#document, self.#index);
      return isFailure(value) ? { ok: false, error: value } : { ok: true, value };
    } catch (error) {
      return { ok: false, error: toFailure(error) };
    }
  }

  static #tryContainer<E extends JsonElement>(self: E, tag: Tag): Result<E> {
    if (!self.error && JsonElement.#tag(self) === tag) return { ok: true, value: self };
    const error = self.error ?? wrongType(self.#document, self.#index, `an ${typeOfTag(tag)}`);
    return { ok: false, error };
  }
}

function unwrap<T>(value: T | Failure): T {
  if (isFailure(value)) throw toError(value);
  return value;
}
