// What the three server entries share. They use the package through its public entry alone.
import type { IncomingMessage } from 'node:http';
import type { ReadOptions, ValueOptions } from '../../types/options.js';
import type { BodyOptions } from '../../types/server.js';
import { handleOf, type BodyDecoder, type Handle } from '../decode/handle.js';
import { badArgument } from '../failure/arguments.js';
import { parse, parseAsync, parseDocument, parseDocumentAsync, tryParse } from '../index.js';
import { joinedForNow, type Body } from './chunks.js';

/** A larger body is parsed off the event loop: sooner for values, whose building takes longer. */
const LARGE_FOR_VALUES = 1 << 17;
const LARGE_FOR_DOCUMENTS = 1_000_000;

const UNITS = ['b', 'kb', 'mb', 'gb', 'tb', 'pb'];

export function checkOptions<T>(options: T | null | undefined): Partial<T> {
  if (options !== undefined && options !== null && Object(options) !== options)
    throw badArgument('options', 'an object', options);
  return options ?? {};
}

export function limitInBytes(limit: unknown): number | undefined {
  if (limit === undefined || limit === null) return undefined;
  if (typeof limit === 'number' && limit >= 0) return Math.floor(limit);
  const size =
    typeof limit === 'string'
      ? /^\+?(\d+(?:\.\d+)?) *([kmgtp]?b)?$/.exec(limit.toLowerCase())
      : null;
  if (!size) throw badArgument('limit', "a number of bytes, or a size such as '2mb'", limit);
  return Math.floor(Number(size[1]) * 1024 ** UNITS.indexOf(size[2] ?? 'b'));
}

export function mediaTypeOf(request: Pick<IncomingMessage, 'headers'>): string | undefined {
  return request.headers['content-type']?.split(';', 1)[0].trim().toLowerCase();
}

export function charsetOf(request: Pick<IncomingMessage, 'headers'>): string | undefined {
  const parameters = request.headers['content-type']?.matchAll(
    /;\s*([^\s;="]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;"]*))/g,
  );
  for (const [, name, quoted, bare] of parameters ?? []) {
    if (name.toLowerCase() === 'charset') return (quoted ?? bare).toLowerCase() || undefined;
  }
  return undefined;
}

/**
 * The `encoding` option for a charset; `null` if there is none. UTF-8, and a byte order, are
 * detected.
 */
export function encodingFor(charset: string): string | undefined | null {
  if (/^utf-?(?:8|16|32)$/.test(charset)) return undefined;
  try {
    tryParse('', { encoding: charset });
    return charset;
  } catch {
    return null;
  }
}

export class BodyParser {
  readonly #forDocuments: ReadOptions;
  readonly #forValues: ReadOptions & ValueOptions;
  readonly #decoder: Handle | undefined;
  readonly #decode: BodyDecoder | undefined;

  /** Throws for a bad option now, and not at the first request. `own` names those of the entry. */
  constructor(options: Omit<BodyOptions, 'limit'>, own: string, lazy: boolean) {
    const { numbers, reviver, decoder, ...read } = options;
    this.#forDocuments = { ...read, protoKeys: read.protoKeys ?? 'error' };
    this.#forValues = {
      ...this.#forDocuments,
      ...(numbers !== undefined && { numbers }),
      ...(reviver !== undefined && { reviver }),
    };
    try {
      tryParse('', this.#forValues);
    } catch (error) {
      if (!(error instanceof TypeError && error.message.startsWith('Unknown option'))) throw error;
      throw new TypeError(`${error.message.slice(0, -1)}, ${own}, decoder.`, { cause: error });
    }
    if (decoder === undefined) return;
    this.#decoder = handleOf(decoder);
    if (!this.#decoder) throw badArgument('decoder', 'what decoder() gives', decoder);
    if (lazy || reviver)
      throw new TypeError(
        'A decoder builds the body, so it cannot go with a lazy one or a reviver.',
      );
    this.#decode = this.decodeWith(this.#decoder);
  }

  get decodes(): boolean {
    return this.#decode !== undefined;
  }

  /** Decodes under these options, where the decoder has none of its own. */
  decodeWith(decoder: Handle, encoding?: string): BodyDecoder {
    return decoder.forBodies(
      encoding === undefined ? this.#forValues : { ...this.#forValues, encoding },
    );
  }

  /** The body, or for a large one a promise of it. It throws or rejects with the failure. */
  parse(body: Body, lazy: boolean, encoding?: string): unknown {
    // Each function below is done with the bytes before it returns, and before it calls a reviver.
    const bytes = joinedForNow(body);
    if (this.#decode)
      return (encoding === undefined ? this.#decode : this.decodeWith(this.#decoder!, encoding))(
        bytes,
      );
    const shared = lazy ? this.#forDocuments : this.#forValues;
    const options = encoding === undefined ? shared : { ...shared, encoding };
    if (!lazy)
      return bytes.length > LARGE_FOR_VALUES ? parseAsync(bytes, options) : parse(bytes, options);
    if (bytes.length <= LARGE_FOR_DOCUMENTS) return parseDocument(bytes, options).orThrow();
    return parseDocumentAsync(bytes, options).then((root) => root.orThrow());
  }
}
