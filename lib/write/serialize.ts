// Writes a JS value as minified JSON, with no recursion.
import { constants } from 'node:buffer';
import { types } from 'node:util';
import { describePointer, joinPointer } from '../document/pointer.js';
import { describeValue } from '../failure/wording.js';
import { MAX_DEPTH } from '../options/read.js';
import { stringTooLong } from '../text/utf8.js';
import { exactJsonOf } from './exact.js';

export interface Serializing {
  /** Refuse what JSON cannot hold, where `JSON.stringify` would write `null` or leave it out. */
  readonly lossless: boolean;
  readonly sortKeys: boolean;
  /** What to write in place of an element or a node, if not that text itself. */
  readonly expand?: ((json: string) => unknown) | undefined;
}

/** JSON text to be written as it is. */
export class RawJson {
  constructor(readonly text: string) {}
}

interface Open {
  readonly container: Record<string | number, unknown>;
  readonly keys: string[] | undefined;
  readonly size: number;
  done: number;
  written: boolean;
}

interface Convertible {
  toJSON?: unknown;
}

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => value is { rawJSON: string } };
/** Pieces are joined this often, so that they do not pile up. */
const PIECES_PER_CHUNK = 4096;
const LONGEST_PIECE = 1 << 20;

class Serializer {
  readonly #open: Open[] = [];
  readonly #ancestors = new Set<object>();
  readonly #chunks: string[] = [];
  #pieces: string[] = [];
  #length = 0;

  constructor(private readonly how: Serializing) {}

  run(root: unknown): string {
    if (!this.#value('', this.#convert(root, ''))) throw this.#refusal(describeValue(root));
    for (let open = this.#open.at(-1); open; open = this.#open.at(-1)) {
      if (open.done === open.size) {
        this.#write(open.keys ? '}' : ']');
        this.#ancestors.delete(this.#open.pop()!.container);
        continue;
      }
      const key = open.keys ? open.keys[open.done++] : open.done++;
      const comma = open.written ? ',' : '';
      const value = this.#convert(open.container[key], key);
      if (this.#value(open.keys ? `${comma}${quote(key as string)}:` : comma, value))
        open.written = true;
      else if (this.how.lossless) throw this.#refusal(describeValue(value));
      else if (!open.keys) open.written = this.#write(`${comma}null`);
    }
    return this.#chunks.join('') + this.#pieces.join('');
  }

  #write(piece: string): true {
    if ((this.#length += piece.length) > constants.MAX_STRING_LENGTH) throw stringTooLong();
    if (this.#pieces.push(piece) === PIECES_PER_CHUNK) {
      this.#chunks.push(this.#pieces.join(''));
      this.#pieces = [];
    }
    return true;
  }

  /** Applies `toJSON`, and unboxes. */
  #convert(value: unknown, key: string | number): unknown {
    if (Object(value) !== value) return value;
    const { toJSON } = value as Convertible;
    if (typeof toJSON === 'function') {
      const json = exactJsonOf(value, toJSON);
      if (json !== undefined) return this.how.expand ? this.how.expand(json) : new RawJson(json);
      value = toJSON.call(value, String(key));
    }
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    if (Object.getPrototypeOf(value) === Object.prototype) return value;
    if (isRawJSON?.(value)) return new RawJson(value.rawJSON);
    return types.isBoxedPrimitive(value) && !types.isSymbolObject(value) ? value.valueOf() : value;
  }

  /** Writes a scalar, or opens a container. False for what has no JSON. */
  #value(before: string, value: unknown): boolean {
    switch (typeof value) {
      case 'string':
        this.#write(before);
        return this.#write(quote(value));
      case 'number':
        if (this.how.lossless && !Number.isFinite(value)) return false;
        return this.#write(
          before + (this.how.lossless && Object.is(value, -0) ? '-0' : JSON.stringify(value)),
        );
      case 'boolean':
      case 'bigint':
        return this.#write(before + String(value));
      case 'object':
        if (value === null) return this.#write(`${before}null`);
        if (value instanceof RawJson) return this.#write(before) && this.#write(value.text);
        return this.#begin(value) && this.#write(before + (Array.isArray(value) ? '[' : '{'));
      default:
        return false;
    }
  }

  #begin(container: object): boolean {
    if (this.#ancestors.has(container)) throw this.#refusal('a cycle');
    if (this.#open.length >= MAX_DEPTH)
      throw new RangeError('The value is nested more than 100,000 deep.');
    const keys = Array.isArray(container) ? undefined : Object.keys(container);
    // A Map, a Set, a Promise and the like keep their content where `Object.keys` does not see it.
    if (
      this.how.lossless &&
      keys &&
      Object.prototype.toString.call(container) !== '[object Object]'
    )
      return false;
    if (this.how.sortKeys) keys?.sort();
    const size = (keys ?? (container as unknown[])).length;
    this.#ancestors.add(container);
    this.#open.push({
      container: container as Open['container'],
      keys,
      size,
      done: 0,
      written: false,
    });
    return true;
  }

  #refusal(what: string): TypeError {
    const pointer = joinPointer(
      this.#open.map(({ keys, done }) => (keys ? keys[done - 1] : done - 1)),
    );
    return new TypeError(
      `JSON cannot hold ${what}, found at ${describePointer(pointer)} of the value.`,
    );
  }
}

/** A JSON string. A long one goes in pieces: given 256 MB at once, Node 26's `JSON.stringify` aborts. */
export function quote(text: string): string {
  if (text.length <= LONGEST_PIECE) return JSON.stringify(text);
  let quoted = '"';
  for (let start = 0, end; start < text.length; start = end) {
    end = start + LONGEST_PIECE;
    if (text.codePointAt(end - 1)! > 0xffff) end++;
    const piece = JSON.stringify(text.slice(start, end)).slice(
      1,
      end < text.length ? -1 : undefined,
    );
    if (quoted.length + piece.length > constants.MAX_STRING_LENGTH) throw stringTooLong();
    quoted += piece;
  }
  return quoted;
}

export function serialize(value: unknown, how: Serializing): string {
  if (typeof value === 'string') return quote(value);
  return Number.isInteger(value) && value !== 0 ? String(value) : new Serializer(how).run(value);
}
