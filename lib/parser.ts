import type { PathLike } from 'node:fs';
import type { Failure } from '../types/failure.js';
import type { IgnoredArgument, ManyOptions, ParserOptions, ReadOptions } from '../types/options.js';
import type { Input } from '../types/values.js';
import { activeKernel, findKernel, kernelName } from './addon/kernels.js';
import { checkBoolean, checkInteger, checkString } from './base/arguments.js';
import { JsonError, toFailure } from './base/errors.js';
import {
  ownOptions,
  READ_DEFAULTS,
  READ_RULES,
  resolveOptions,
  type ReadSettings,
  type Rules,
} from './base/options.js';
import { withCommas } from './base/wording.js';
import { readOwned } from './document/owned.js';
import { DocumentReader } from './document/read.js';
import { JsonElement } from './element/element.js';
import { copyBytes } from './memory/buffers.js';
import { DEFAULT_DOCUMENT_CAPACITY, MANY_DEFAULTS, MANY_RULES } from './source/options.js';
import { ManyIterator } from './stream/many-iterator.js';
import { Memory } from './tape/memory.js';
import { Layout } from './tape/tape.js';
import { checkInput } from './text/check-input.js';
import { startsLikeUtf8WithoutBom } from './text/decoders.js';
import { readWholeFile, startOfFile } from './text/file.js';

interface ParserSettings extends ReadSettings {
  readonly implementation: string | undefined;
  readonly maxMemory: number;
}

const PARSER_DEFAULTS: ParserSettings = {
  ...READ_DEFAULTS,
  implementation: undefined,
  maxMemory: Infinity,
};
const PARSER_RULES: Rules<ParserSettings> = {
  ...READ_RULES,
  implementation: checkString,
  maxMemory: (value, name) => (value === Infinity ? value : checkInteger(value, name, 0)),
};

const PARSE_DEFAULTS = { inPlace: false };
const PARSE_RULES: Rules<typeof PARSE_DEFAULTS> = { inPlace: checkBoolean };

/**
 * Returns the `inPlace` option. Avoids `resolveOptions`, which costs as much as a short parse, if
 * that is the only option.
 */
function readInPlace(options: { inPlace?: unknown } | null): boolean {
  let names = 0;
  for (const name in options) names += name === 'inPlace' ? 1 : 2;
  const inPlace = options?.inPlace;
  if (names === 1 && typeof inPlace === 'boolean') return inPlace;
  return resolveOptions(options, PARSE_RULES, PARSE_DEFAULTS).inPlace;
}

/**
 * Parses one document after another into the same memory, and returns borrowed elements.
 *
 * The next `parse`, `load`, `parseMany` step, `allocate` or `release` makes those elements stale,
 * even if that call fails. Strings and values that you have read from them stay valid.
 */
export class Parser {
  readonly #reader: DocumentReader;
  readonly #maxCapacityForMany: number;

  /** @throws UNSUPPORTED_IMPLEMENTATION if this CPU cannot run the requested kernel. */
  constructor(options?: ParserOptions) {
    const settings = resolveOptions(options, PARSER_RULES, PARSER_DEFAULTS);
    const { implementation, maxCapacity, maxMemory } = settings;
    this.#maxCapacityForMany =
      options?.maxCapacity === undefined ? DEFAULT_DOCUMENT_CAPACITY : maxCapacity;
    const kernel = implementation === undefined ? activeKernel() : findKernel(implementation);
    this.#reader = new DocumentReader(new Memory(true, maxCapacity, maxMemory), settings, kernel);
  }

  /** The document size, in bytes, that the parser has currently allocated memory for. */
  get capacity(): number {
    return this.#reader.memory.capacity;
  }

  /** The largest document that the parser accepts, in bytes. */
  get maxCapacity(): number {
    return this.#reader.settings.maxCapacity;
  }

  /** The memory that the parser holds, in bytes. */
  get memoryUsage(): number {
    return this.#reader.memory.usage;
  }

  /** The name of the parser's kernel. */
  get implementation(): string {
    return kernelName(this.#reader.kernel);
  }

  /**
   * Parses the input and returns its borrowed root. Invalid JSON never throws: check `error`.
   *
   * With `inPlace`, bytes that are followed by `PADDING` spare bytes (see `allocPadded`) are not
   * copied. Do not modify them while the elements are in use.
   */
  parse(input: Input, options?: { inPlace?: boolean | undefined }): JsonElement {
    this.#reader.document.invalidateElements();
    const inPlace = options !== undefined && readInPlace(options);
    return this.#root(this.#reader.read(checkInput(input), inPlace && typeof input !== 'string'));
  }

  /** Like `parse`, for a file. An unreadable file returns an element with IO_ERROR. */
  load(path: PathLike): JsonElement {
    const reader = this.#reader;
    reader.document.invalidateElements();
    const start = startOfFile(path);
    try {
      const bytes = readWholeFile(path, start, this.maxCapacity, reader.memory.arena.source);
      // Copy first: skipping a BOM would move the bytes within the arena while they are read.
      return this.#root(
        reader.read(startsLikeUtf8WithoutBom(bytes) ? bytes : copyBytes(bytes), false, start),
      );
    } catch (error) {
      return this.#root(toFailure(error));
    }
  }

  /**
   * Iterates over the documents of NDJSON or concatenated JSON. Each is borrowed until the next
   * step. Any other use of the parser between two steps makes the iterator stale.
   */
  parseMany(input: Input, options?: ManyOptions): IterableIterator<JsonElement> {
    const many = resolveOptions(options, MANY_RULES, MANY_DEFAULTS);
    const settings = { ...many, maxCapacity: this.#maxCapacityForMany };
    return new ManyIterator(this.#reader, checkInput(input), settings);
  }

  /**
   * Reserves memory now, so that documents of up to `capacity` bytes allocate no buffer.
   * @throws CAPACITY past `maxCapacity`, and OUT_OF_MEMORY past `maxMemory`.
   */
  allocate(capacity: number): void {
    this.#reader.document.clear();
    if (checkInteger(capacity, 'capacity', 0) > this.maxCapacity) {
      const message = `Cannot allocate for ${withCommas(capacity)} bytes: maxCapacity is ${withCommas(this.maxCapacity)}.`;
      throw new JsonError({ code: 'CAPACITY', message });
    }
    this.#reader.memory.reserve(capacity);
  }

  /** Frees the parser's memory. The parser stays usable. */
  release(): void {
    this.#reader.document.clear();
    this.#reader.memory.release();
  }

  /** The same as `release()`, for `using`. */
  [Symbol.dispose](): void {
    this.release();
  }

  #root(failure: Failure | undefined): JsonElement {
    return new JsonElement(this.#reader.document, Layout.FirstValue, failure);
  }
}

/** Parses into an owned element, which never goes stale. Invalid JSON never throws: check `error`. */
export function parseDocument(input: Input, options?: ReadOptions | IgnoredArgument): JsonElement {
  const settings = resolveOptions(ownOptions(options), READ_RULES, READ_DEFAULTS);
  const [document, failure] = readOwned(checkInput(input), settings);
  return new JsonElement(document, Layout.FirstValue, failure);
}
