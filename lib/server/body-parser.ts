// Parses a fully received body with the options of a server entry.
import type { BodyOptions } from '../../types/server.js';
import { badArgument } from '../base/arguments.js';
import { toError } from '../base/errors.js';
import { PARSE_DEFAULTS, PARSE_RULES, resolveOptions } from '../base/options.js';
import { handleOf, type Handle } from '../decode/decoding.js';
import { MAX_SHARED_BYTES, readOwned } from '../document/owned.js';
import { parseDocumentAsync } from '../element/async.js';
import { JsonElement } from '../element/element.js';
import { PooledBytes } from '../memory/buffers.js';
import { valueOrPromise } from '../parse/async.js';
import { transientBodies, type Body } from './chunks.js';

/** Several chunks are joined in a pooled buffer, which is released when `parse` returns. */
export function parseChunks(parse: ParseBody, body: Body): unknown {
  if (body.length === 1) return parse(body[0]);
  const memory = new PooledBytes();
  try {
    return parse(memory.join(body), transientBodies.has(body) ? undefined : body);
  } finally {
    memory.release();
  }
}

export class BodyParser {
  readonly #options: Omit<BodyOptions, 'limit' | 'decoder'>;
  readonly #decoder: Handle | undefined;
  readonly #parse: ParseBody;

  /**
   * Throws for a bad option. `entryOptionNames` are the options that the server entry handles
   * itself, so that an error can list them among the valid names.
   */
  constructor(
    { decoder, ...options }: Omit<BodyOptions, 'limit'>,
    entryOptionNames: readonly string[],
    private readonly lazy: boolean,
  ) {
    this.#options = { ...options, protoKeys: options.protoKeys ?? 'error' };
    this.#parse = bodyParser(this.#options, lazy, [...entryOptionNames, 'decoder']);
    if (decoder === undefined) return;
    this.#decoder = handleOf(decoder);
    if (!this.#decoder) throw badArgument('decoder', 'what decoder() gives', decoder);
    if (lazy || options.reviver)
      throw new TypeError(
        'A decoder builds the body, so it cannot go with a lazy one or a reviver.',
      );
    this.#parse = this.decodeWith(this.#decoder);
  }

  get decodes(): boolean {
    return this.#decoder !== undefined;
  }

  /** Returns a parse function for `decoder`. The decoder's options override the entry's. */
  decodeWith(decoder: Handle, options = this.#options): ParseBody {
    // eslint-disable-next-line @typescript-eslint/no-unused-vars
    const { reviver, ...defaults } = options;
    return decoder.forBodies(defaults);
  }

  /** Returns the value, or a promise for a large body or async schema. Throws or rejects on failure. */
  parse(body: Body, encoding?: string): unknown {
    return parseChunks(encoding === undefined ? this.#parse : this.#parserFor(encoding), body);
  }

  #parserFor(encoding: string): ParseBody {
    const options = { ...this.#options, encoding };
    return this.#decoder
      ? this.decodeWith(this.#decoder, options)
      : bodyParser(options, this.lazy, []);
  }
}

/**
 * Returns a body's value or a promise of it, and throws or rejects on failure. `bytes` may be
 * reused once it returns. `chunks`, if passed, holds the same bytes in memory that is never reused,
 * so the element that the `lazy` option returns may keep them.
 */
export type ParseBody = (bytes: Uint8Array, chunks?: readonly Uint8Array[]) => unknown;

/**
 * Throws for a bad option. `otherNames` are the options that the server entry handles itself, so
 * that an error can list them among the valid names.
 */
function bodyParser(options: object, lazy: boolean, otherNames: readonly string[]): ParseBody {
  const others = Object.fromEntries(otherNames.map((name) => [name, () => undefined]));
  const settings = resolveOptions(options, { ...PARSE_RULES, ...others }, PARSE_DEFAULTS);
  if (!lazy) {
    const forValues = { ...settings, signal: undefined };
    return (bytes) => valueOrPromise(bytes, forValues);
  }
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  const { numbers, reviver, ...forDocuments } = settings;
  return (bytes, chunks) => {
    if (bytes.length > MAX_SHARED_BYTES)
      return parseDocumentAsync(bytes, forDocuments).then((root) => root.orThrow());
    const [document, failure] = readOwned(bytes, forDocuments, undefined, chunks);
    if (failure) throw toError(failure);
    return new JsonElement(document, document.root, undefined);
  };
}
