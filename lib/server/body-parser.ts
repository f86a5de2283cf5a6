// Checks the options that all server entries share, and parses a fully received body with them.
import type { Failure } from '../../types/failure.js';
import type { Reviver } from '../../types/options.js';
import type { BodyOptions } from '../../types/server.js';
import { badArgument } from '../base/arguments.js';
import { toError } from '../base/errors.js';
import { PARSE_DEFAULTS, PARSE_RULES, resolveOptions } from '../base/options.js';
import { handleOf } from '../decode/decoding.js';
import type { Document } from '../document/document.js';
import { MAX_SHARED_BYTES, readOwnedIfQuick } from '../document/owned.js';
import { readOwnedAsync } from '../element/async.js';
import { JsonElement } from '../element/element.js';
import { PooledBytes } from '../memory/buffers.js';
import { valueOrPromise } from '../parse/async.js';
import { parseFailed, ReviverError } from './errors.js';
import { transientBodies, type Body } from './receive.js';

const SIZE = /^\+?(\d+(?:\.\d+)?) *([kmgtp]?b)?$/;
const UNITS = ['b', 'kb', 'mb', 'gb', 'tb', 'pb'];

export function checkOptions<T>(options: T | null | undefined): Partial<T> {
  if (options !== undefined && options !== null && Object(options) !== options)
    throw badArgument('options', 'an object', options);
  return options ?? {};
}

export function limitInBytes(limit: unknown): number | undefined {
  if (limit === undefined || limit === null) return undefined;
  if (typeof limit === 'number' && limit >= 0) return Math.floor(limit);
  const size = typeof limit === 'string' && SIZE.exec(limit.toLowerCase());
  if (!size) throw badArgument('limit', "a number of bytes, or a size such as '2mb'", limit);
  return Math.floor(Number(size[1]) * 1024 ** UNITS.indexOf(size[2] ?? 'b'));
}

type ParserOptions = Omit<BodyOptions, 'limit'>;

/** What sets one server entry's parser apart. */
interface Entry {
  /** The options that the entry handles itself, so that an error can list them among the valid names. */
  readonly optionNames: readonly string[];
  readonly lazy: boolean;
  /** Whether a reviver's throw is a 400, as any throw is in the framework's own parser. */
  readonly reviverMayRefuse?: boolean;
  /** Makes the error for a body that fails to parse. The default gives a `BodyError`. */
  readonly toError?: (thrown: unknown) => Error;
}

export class BodyParser {
  readonly decodes: boolean;
  readonly #options: ParserOptions;
  readonly #parse: ParseBytes;

  /** Throws for a bad option. */
  constructor(
    options: ParserOptions,
    private readonly entry: Entry,
  ) {
    this.#options = { ...options, protoKeys: options.protoKeys ?? 'error' };
    this.#parse = parserFor(this.#options, entry);
    this.decodes = options.decoder !== undefined;
  }

  /** Returns the value, or a promise for a large body or async schema. Throws or rejects on failure. */
  parse(body: Body, encoding?: string): unknown {
    try {
      const parse = encoding ? parserFor({ ...this.#options, encoding }, this.entry) : this.#parse;
      const value = parseChunks(parse, body);
      return value instanceof Promise ? value.catch((error) => this.#fail(error)) : value;
    } catch (error) {
      return this.#fail(error);
    }
  }

  #fail(thrown: unknown): never {
    throw (this.entry.toError ?? parseFailed)(thrown);
  }
}

/**
 * Returns a body's value or a promise of it, and throws or rejects on failure. `bytes` may be
 * reused once it returns. `chunks`, if passed, holds the same bytes in memory that is never reused,
 * so the element that the `lazy` option returns may keep them.
 */
type ParseBytes = (bytes: Uint8Array, chunks?: readonly Uint8Array[]) => unknown;

/** Several chunks are joined in a pooled buffer, which is released when `parse` returns. */
function parseChunks(parse: ParseBytes, body: Body): unknown {
  if (body.length === 1) return parse(body[0]);
  const memory = new PooledBytes();
  try {
    return parse(memory.join(body), transientBodies.has(body) ? undefined : body);
  } finally {
    memory.release();
  }
}

function markingErrors(reviver: Reviver): Reviver {
  return function (this: unknown, ...parameters): unknown {
    try {
      return Reflect.apply(reviver, this, parameters);
    } catch (cause) {
      throw new ReviverError(undefined, { cause });
    }
  };
}

function parserFor(
  { decoder, ...options }: ParserOptions,
  { optionNames, lazy, reviverMayRefuse }: Entry,
): ParseBytes {
  const others = Object.fromEntries(
    [...optionNames, 'decoder'].map((name) => [name, () => undefined]),
  );
  const settings = resolveOptions(options, { ...PARSE_RULES, ...others }, PARSE_DEFAULTS);
  if (decoder !== undefined) {
    const handle = handleOf(decoder);
    if (!handle) throw badArgument('decoder', 'what decoder() gives', decoder);
    const { reviver, ...defaults } = options;
    if (lazy || reviver)
      throw new TypeError(
        'A decoder builds the body, so it cannot go with a lazy one or a reviver.',
      );
    return handle.forBodies(defaults);
  }
  if (!lazy) {
    const forValues = { ...settings, signal: undefined };
    if (reviverMayRefuse && settings.reviver) forValues.reviver = markingErrors(settings.reviver);
    return (bytes) => valueOrPromise(bytes, forValues);
  }
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  const { numbers, reviver, ...forDocuments } = settings;
  return (bytes, chunks) => {
    const read = bytes.length <= MAX_SHARED_BYTES && readOwnedIfQuick(bytes, forDocuments, chunks);
    return read
      ? rootOrThrow(read)
      : readOwnedAsync(bytes, { ...forDocuments, signal: undefined }).then(rootOrThrow);
  };
}

function rootOrThrow([document, failure]: [Document, Failure | undefined]): JsonElement {
  if (failure) throw toError(failure);
  return new JsonElement(document, document.root, undefined);
}
