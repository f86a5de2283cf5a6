// `tapejson/http`: `readJson` and `readDocument`, for a request of `node:http` or a web `Request`.
import type { IncomingMessage } from 'node:http';
import type { Decoder } from '../../types/decoder.js';
import type { Built, NumberMode, Reviver, ValueOptions } from '../../types/options.js';
import type { BodyOptions, Verify } from '../../types/server.js';
import type { JsonValue } from '../../types/values.js';
import { badArgument, checkFunction } from '../base/arguments.js';
import type { JsonElement } from '../index.js';
import { checkOptions } from './body-parser.js';
import { asError } from './errors.js';
import { RequestReader, type AnyRequest } from './request-reader.js';

import '../index.js';

export type { BodyError, BodyOptions, Verify } from '../../types/server.js';

/** The options of `readJson` and `readDocument`. `Request` is the type that `verify` receives. */
export interface RequestOptions<Request = AnyRequest> extends BodyOptions {
  /** Checks the decompressed bytes before they are parsed, for example against a signature. */
  verify?: Verify<Request> | undefined;
}

/** Not an `async` function, which would allocate two more promises per request. */
function read(
  request: AnyRequest,
  given: RequestOptions | undefined,
  lazy: boolean,
): Promise<unknown> {
  try {
    const options = checkOptions(given);
    const { verify } = options;
    if (verify !== undefined) checkFunction(verify, 'verify');
    if (!(request as AnyRequest | undefined)?.headers)
      throw badArgument('request', 'a request of node:http, or a web Request', request);
    return readerFor(options, lazy).read(request, verify);
  } catch (error) {
    return Promise.reject(asError(error));
  }
}

/** Reads a request's JSON body with a decoder. A mismatch rejects with status 400 and `issues`. */
export function readJson<T, Request extends AnyRequest = AnyRequest>(
  request: Request,
  options: RequestOptions<Request> & { decoder: Decoder<T> },
): Promise<T>;
/**
 * Reads and parses a request's JSON body of at most `limit` bytes (default 1 MiB). Rejects with a
 * `BodyError` whose `statusCode` is 400, 403, 413 or 415, or 500 if the body was already read.
 */
export function readJson<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
  Request extends AnyRequest = AnyRequest,
>(
  request: Request,
  options?: Omit<RequestOptions<Request>, keyof ValueOptions> & ValueOptions<N, R>,
): Promise<Built<N, R>>;
/** `readJson<Order>(request)` casts the value to that type, without validating it. */
export function readJson<T = JsonValue>(
  request: IncomingMessage,
  options?: RequestOptions<IncomingMessage>,
): Promise<T>;
/** `readJson<Order>(request)` casts the value to that type, without validating it. */
export function readJson<T = JsonValue, Request extends AnyRequest = AnyRequest>(
  request: Request,
  options?: RequestOptions<Request>,
): Promise<T>;
export function readJson(request: AnyRequest, options?: RequestOptions<never>): Promise<unknown> {
  return read(request, options as RequestOptions, false);
}

/** Like `readJson`, but resolves to an owned `JsonElement` and builds no JS value. */
export function readDocument<Request extends AnyRequest>(
  request: Request,
  options?: Omit<RequestOptions<Request>, 'decoder'>,
): Promise<JsonElement> {
  return read(request, options as RequestOptions, true) as Promise<JsonElement>;
}

// `readJson` gets its options on every call, often as a new object. This caches readers by the
// options' values, so that they are validated only once.

/** The cap is per decoder, so that the routes of a large service do not evict each other's readers. */
const MAX_READERS = 8;
const NO_DECODER = {};

interface Cached {
  /** The cache key: `limit` (which may be inherited), then the name and value of each own option. */
  readonly values: readonly unknown[];
  readonly lazy: boolean;
  readonly reader: RequestReader;
}

const cache = new WeakMap<object, Cached[]>();

const areSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((each, i) => Object.is(each, b[i]));

/** `verify` is not part of the key: it is often a new closure, and needs no set-up. */
function readerFor(options: BodyOptions, lazy: boolean): RequestReader {
  const values: unknown[] = [options.limit];
  for (const name of Object.keys(options) as (keyof BodyOptions | 'verify')[])
    if (name !== 'verify') values.push(name, options[name]);
  const key = typeof options.decoder === 'object' && options.decoder ? options.decoder : NO_DECODER;
  const known = cache.get(key) ?? [];
  for (const each of known)
    if (each.lazy === lazy && areSame(each.values, values)) return each.reader;
  const settings: BodyOptions & { verify?: unknown } = { ...options, limit: options.limit };
  delete settings.verify;
  const reader = new RequestReader(settings, lazy);
  cache.set(key, [{ values, lazy, reader }, ...known.slice(0, MAX_READERS - 1)]);
  return reader;
}
