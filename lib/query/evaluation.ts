// Evaluates a parsed JSONPath on the tape, without building JS values. Here "node" is RFC 9535's
// term for a selected value, held as a tape index. It is not a JsonNode.
import { addon } from '../addon/load.js';
import { JsonError } from '../base/errors.js';
import {
  compareNumbers,
  compareStrings,
  deepEqual,
  tagOf,
  visibleChildren,
  type ValueRef,
} from '../document/compare.js';
import type { Document } from '../document/document.js';
import { checkHeapForList } from '../memory/heap-guard.js';
import { findEncodedMember, findItem, NOT_FOUND, sizeOf } from '../tape/children.js';
import {
  isContainer,
  isNumber,
  numberAt,
  skip,
  step,
  stringAt,
  stringLength,
  stringStart,
  Tag,
  tagAt,
} from '../tape/tape.js';
import { Extent, measureText } from '../text/utf8.js';
import {
  parsePath,
  type Operand,
  type Operator,
  type Query,
  type Selector,
  type Slice,
  type Test,
} from './path-parser.js';
import { cached, compilePattern } from './patterns.js';

/** Descendant segments multiply their results, so a short path could otherwise fill the heap. */
const MAX_NODES = 2 ** 25;
const NODES_BETWEEN_CHECKS = 1 << 12;

/** `..name` is searched in JS in a subtree of up to this many words: a native call costs more. */
const MAX_JS_SEARCH_WORDS = 32;
/** The native search bails out if it finds more, and the search in JS takes over. */
const MAX_NATIVE_MATCHES = 1 << 14;
let matches: Uint32Array | undefined;

function add(found: number[], node: number): void {
  const length = found.push(node);
  if (length % NODES_BETWEEN_CHECKS !== 1) return;
  if (length > MAX_NODES) {
    throw new JsonError({
      code: 'CAPACITY',
      message: 'The query selects more than 33,554,432 values.',
    });
  }
  checkHeapForList(length, length, NODES_BETWEEN_CHECKS);
}

/** A value on a tape, the result of `length()` or `count()`, or RFC 9535's "Nothing". */
type Value = ValueRef | number | undefined;

function asNumber(value: Value): number | undefined {
  if (typeof value !== 'object') return value;
  return isNumber(tagOf(value)) ? numberAt(value.document.tape, value.index) : undefined;
}

function asString(value: Value): string | undefined {
  return typeof value === 'object' && tagOf(value) === Tag.String
    ? stringAt(value.document.tape, value.index)
    : undefined;
}

/** Negative, zero or positive for two numbers or two strings; otherwise `NaN`. */
function order(a: Value, b: Value): number {
  if (typeof a !== 'object' || typeof b !== 'object')
    return (asNumber(a) ?? NaN) - (asNumber(b) ?? NaN);
  if (isNumber(tagOf(a)) && isNumber(tagOf(b))) return compareNumbers(a, b);
  return tagOf(a) === Tag.String && tagOf(b) === Tag.String ? compareStrings(a, b) : NaN;
}

function compare(operator: Operator, a: Value, b: Value): boolean {
  const sign = order(a, b);
  if (operator === '<' || operator === '>') return operator === '<' ? sign < 0 : sign > 0;
  const equal =
    sign === 0 ||
    (Number.isNaN(sign) &&
      (typeof a === 'object' && typeof b === 'object' ? deepEqual(a, b) : a === b));
  if (operator === '==' || operator === '!=') return equal === (operator === '==');
  return equal || (operator === '<=' ? sign < 0 : sign > 0);
}

function lengthOf(value: Value): number | undefined {
  if (typeof value !== 'object') return undefined;
  const { document, index } = value;
  const { tape } = document;
  const tag = tagOf(value);
  if (tag === Tag.Object && document.mayRepeatKeys) return visibleChildren(document, index).length;
  if (isContainer(tag)) return sizeOf(document, index);
  if (tag !== Tag.String) return undefined;
  const start = stringStart(tape, index);
  const end = start + stringLength(tape, index);
  return measureText(tape.strings, start, end, false)[Extent.CodePoints];
}

export class Evaluation {
  /** Caches the results of `$` queries, which in a filter are the same for every candidate. */
  #fromRoot: Map<Query, number[]> | undefined;

  constructor(
    private readonly document: Document,
    private readonly root: number,
  ) {}

  select(query: Query, current: number): number[] {
    let nodes = query.fromRoot ? this.#fromRoot?.get(query) : undefined;
    if (nodes) return nodes;
    nodes = [query.fromRoot ? this.root : current];
    for (const { descends, selectors } of query.segments) {
      const found: number[] = [];
      for (const node of nodes) {
        if (descends) this.#descend(selectors, node, found);
        else this.#apply(selectors, node, found);
      }
      nodes = found;
    }
    if (query.fromRoot) (this.#fromRoot ??= new Map<Query, number[]>()).set(query, nodes);
    return nodes;
  }

  #descend(selectors: readonly Selector[], node: number, found: number[]): void {
    const { document } = this;
    const { tape } = document;
    if (!isContainer(tagAt(tape, node))) return;
    const [first] = selectors;
    if (
      first.kind === 'name' &&
      selectors.length === 1 &&
      skip(tape, node) - node > MAX_JS_SEARCH_WORDS
    ) {
      matches ??= new Uint32Array(MAX_NATIVE_MATCHES);
      const count = addon.findDescendants(tape.memory, node, first.key.bytes, matches);
      for (let i = 0; i < count; i++) add(found, matches[i]);
      if (count >= 0) return;
    }
    if (!document.mayRepeatKeys) {
      for (let i = node, end = skip(tape, node); i < end; i = step(tape, i)) {
        if (isContainer(tagAt(tape, i))) this.#apply(selectors, i, found);
      }
      return;
    }
    // A linear scan of the tape would also visit the values that a duplicate key overrides.
    for (const pending = [node]; pending.length > 0;) {
      const container = pending.pop()!;
      this.#apply(selectors, container, found);
      for (const child of visibleChildren(document, container).reverse()) {
        if (isContainer(tagAt(tape, child))) pending.push(child);
      }
    }
  }

  #apply(selectors: readonly Selector[], node: number, found: number[]): void {
    const tag = tagAt(this.document.tape, node);
    if (!isContainer(tag)) return;
    for (const selector of selectors) {
      if (selector.kind === 'name' || selector.kind === 'index') {
        const child = this.#child(selector, node);
        if (child !== NOT_FOUND) add(found, child);
      } else if (selector.kind === 'slice') {
        if (tag === Tag.Array) this.#slice(selector, node, found);
      } else {
        for (const child of visibleChildren(this.document, node)) {
          if (selector.kind === 'wildcard' || this.test(selector.test, child)) add(found, child);
        }
      }
    }
  }

  #child(selector: Selector, node: number): number {
    const tag = tagAt(this.document.tape, node);
    if (selector.kind === 'name' && tag === Tag.Object)
      return findEncodedMember(this.document, node, selector.key);
    return selector.kind === 'index' && tag === Tag.Array
      ? findItem(this.document, node, selector.index)
      : NOT_FOUND;
  }

  #slice({ start, end, step: stride }: Slice, array: number, found: number[]): void {
    const size = sizeOf(this.document, array);
    const [min, max] = stride > 0 ? [0, size] : [-1, size - 1];
    const bound = (position: number): number =>
      Math.min(Math.max(position < 0 ? position + size : position, min), max);
    const from = start === undefined ? (stride > 0 ? min : max) : bound(start);
    const to = end === undefined ? (stride > 0 ? max : min) : bound(end);
    for (let i = from; (to - i) * stride > 0; i += stride)
      add(found, findItem(this.document, array, i));
  }

  /** Returns the node of a singular query, or `NOT_FOUND`, without allocating node lists. */
  #follow(query: Query, current: number): number {
    let node = query.fromRoot ? this.root : current;
    for (let i = 0; i < query.segments.length && node !== NOT_FOUND; i++)
      node = this.#child(query.segments[i].selectors[0], node);
    return node;
  }

  test(test: Test, current: number): boolean {
    switch (test.kind) {
      case 'query':
        return test.isSingular
          ? this.#follow(test, current) !== NOT_FOUND
          : this.select(test, current).length > 0;
      case 'or':
        return test.tests.some((each) => this.test(each, current));
      case 'and':
        return test.tests.every((each) => this.test(each, current));
      case 'not':
        return !this.test(test.test, current);
      case 'compare': {
        const left = this.#value(test.left, current);
        return compare(test.operator, left, this.#value(test.right, current));
      }
      default: {
        const text = asString(this.#value(test.text, current));
        const pattern = asString(this.#value(test.pattern, current));
        if (text === undefined || pattern === undefined) return false;
        const matcher = compilePattern(pattern)?.matcher(text);
        return (test.kind === 'match' ? matcher?.matches() : matcher?.find()) ?? false;
      }
    }
  }

  #value(operand: Operand, current: number): Value {
    switch (operand.kind) {
      case 'literal':
        return operand.value;
      case 'length':
        return lengthOf(this.#value(operand.of, current));
      case 'query':
        return this.#valueAt(this.#follow(operand, current));
      default: {
        const nodes = this.select(operand.of, current);
        if (operand.kind === 'count') return nodes.length;
        return nodes.length === 1 ? this.#valueAt(nodes[0]) : undefined;
      }
    }
  }

  #valueAt(index: number): Value {
    return index === NOT_FOUND ? undefined : { document: this.document, index };
  }
}

const HEAP_BYTES_PER_ELEMENT = 56;

const parsed = cached(parsePath);

/** Returns the selected tape indexes. Throws if an element for each would not fit in the heap. */
export function runQuery(document: Document, root: number, path: string): number[] {
  const nodes = new Evaluation(document, root).select(parsed(path), root);
  checkHeapForList(nodes.length, 0, nodes.length, HEAP_BYTES_PER_ELEMENT);
  return nodes;
}
