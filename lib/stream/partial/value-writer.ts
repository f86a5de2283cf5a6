// A listener of the careful reader that builds JS values in place, as their tokens arrive.
import type { NumberMode } from '../../../types/options.js';
import { MAX_STRING_LENGTH } from '../../base/host.js';
import { checkHeapFor, checkHeapForList } from '../../memory/heap-guard.js';
import { MAX_NAMED_KEYS, tooManyChildren } from '../../parse/from-tape/limits.js';
import { numberOfToken } from '../../parse/from-tape/numbers.js';
import { isIndex, reachesPrototype, setMember, type Members } from '../../parse/program/objects.js';
import type { Locate } from '../../reader/explain.js';
import type { Listener } from '../../reader/reader.js';
import type { Scanner } from '../../reader/scanner.js';
import { stringPart, tokenLength, tokenText } from '../../reader/token-values.js';
import { Token } from '../../reader/words.js';
import { equalsAscii, isHighSurrogate, stringTooLong } from '../../text/utf8.js';

/** Estimated heap bytes. A member may need a new hidden class, or an array for a key like `0`. */
const HEAP_PER_ITEM = 64;
const HEAP_PER_MEMBER = 512;
/** Each part appended to a string adds a rope node, until a read flattens the string. */
const HEAP_PER_PART = 56;

const NO_STRING = -1;

const KEY_SLOTS = 256;
const MAX_CACHED_KEY_BYTES = 32;
const recentKeys = new Array<string>(KEY_SLOTS).fill('');

/** A container that is still open. */
class OpenContainer {
  /** The children so far, and how many of them have a key that is not an array index. */
  size = 0;
  names = 0;
  /** The key of the member that is being read. */
  key = '';

  constructor(
    readonly container: unknown[] | Members,
    readonly isObject: boolean,
    readonly parent: OpenContainer | undefined,
  ) {}
}

export class ValueWriter implements Listener {
  /** Holds the root value as its only item. */
  readonly #root = new OpenContainer([], false, undefined);
  #level = this.#root;
  /** The unfinished string value, and the source offset up to which it has been decoded. */
  #text = '';
  #decodedTo = NO_STRING;
  /** A trailing high surrogate, held back until the next unit arrives so that no pair is split. */
  #highSurrogate = '';

  constructor(
    private readonly numbers: NumberMode,
    private readonly removesProtoKeys: boolean,
    private readonly locate: Locate,
  ) {}

  get value(): unknown {
    return (this.#root.container as unknown[])[0];
  }

  open(isObject: boolean, at: number): void {
    const container = isObject ? {} : [];
    if (!(isObject && this.#attachesOnClose())) this.#add(container, at);
    this.#level = new OpenContainer(container, isObject, this.#level);
  }

  close(isObject: boolean, at: number): void {
    const { container, parent } = this.#level;
    this.#level = parent!;
    if (isObject && this.#attachesOnClose()) this.#add(container, at);
  }

  key(scanner: Scanner): void {
    checkHeapFor(scanner.base + scanner.pos, tokenLength(scanner) * 2);
    this.#level.key = keyText(scanner);
  }

  scalar(scanner: Scanner): void {
    const { token, tokenStart } = scanner;
    if (token === Token.String) this.#extendString(scanner, true);
    else if (token < Token.True)
      this.#add(numberOfToken(scanner, this.numbers, this.locate), tokenStart);
    else this.#add(token === Token.Null ? null : token === Token.True, tokenStart);
  }

  /** Updates the value with the part of a string that the scanner has read so far. */
  unfinishedString(scanner: Scanner): void {
    this.#extendString(scanner, false);
  }

  /**
   * Whether an object under the current key is added to its parent only after it has closed. With
   * `protoKeys: 'remove'`, a `constructor` object that has a `prototype` is dropped, and the caller
   * must never see a member disappear.
   */
  #attachesOnClose(): boolean {
    return this.removesProtoKeys && this.#level.key === 'constructor';
  }

  #isRemoved(value: unknown): boolean {
    return this.removesProtoKeys && reachesPrototype(this.#level.key, value);
  }

  #add(value: unknown, at: number): void {
    const level = this.#level;
    if (!level.isObject) {
      checkHeapForList(at, level.size, 1, HEAP_PER_ITEM);
      (level.container as unknown[])[level.size++] = value;
    } else if (this.#isRemoved(value)) {
      delete (level.container as Members)[level.key];
    } else {
      if (!isIndex(level.key) && ++level.names > MAX_NAMED_KEYS)
        throw tooManyChildren(false, level.names);
      checkHeapForList(at, level.size * 3, 1, HEAP_PER_MEMBER);
      setMember(level.container as Members, level.key, value, level.size++);
    }
  }

  #extendString(scanner: Scanner, isClosed: boolean): void {
    const isNew = this.#decodedTo === NO_STRING;
    const start = isNew ? scanner.tokenStart + 1 : this.#decodedTo;
    const end = scanner.base + scanner.pos - (isClosed ? 1 : 0);
    // Flattening a rope copies it, so the heap must be able to hold the text twice.
    checkHeapFor(end, HEAP_PER_PART + (end - start) * 2, this.#text.length * 2);
    let part = stringPart(scanner, start, end);
    if (this.#highSurrogate !== '') part = this.#highSurrogate + part;
    const isHalf = !isClosed && part !== '' && isHighSurrogate(part.charCodeAt(part.length - 1));
    this.#highSurrogate = isHalf ? part.slice(-1) : '';
    if (isHalf) part = part.slice(0, -1);
    if (this.#text.length + part.length > MAX_STRING_LENGTH) throw stringTooLong();
    const text = this.#text + part;
    this.#text = isClosed ? '' : text;
    this.#decodedTo = isClosed ? NO_STRING : end;
    if (isNew) this.#add(text, end);
    else this.#replaceLast(text);
  }

  #replaceLast(text: string): void {
    const { container, isObject, key, size } = this.#level;
    if (!isObject) (container as unknown[])[size - 1] = text;
    else if (!this.#isRemoved(text)) (container as Members)[key] = text;
  }
}

/**
 * The text of the key that the scanner has just read. V8 must internalize every new string that is
 * used as a property name, which takes a fifth of the time on records. So short keys are cached.
 */
function keyText(scanner: Scanner): string {
  const length = tokenLength(scanner) - 2;
  if (scanner.token !== Token.String || scanner.escaped || length > MAX_CACHED_KEY_BYTES)
    return tokenText(scanner);
  const { bytes } = scanner;
  const end = scanner.pos - 1;
  const slot = (bytes[end - length] * 31 + bytes[end - 1] * 7 + length) % KEY_SLOTS;
  if (equalsAscii(recentKeys[slot], bytes, end - length, end)) return recentKeys[slot];
  return (recentKeys[slot] = tokenText(scanner));
}
