import type { IncomingMessage } from 'node:http';
import type { Decoder } from '../types/decoder.js';
import type { Built, NumberMode, Reviver, ValueOptions } from '../types/options.js';
import type { BodyOptions } from '../types/server.js';
import type { JsonValue } from '../types/values.js';
import type { JsonElement } from './index.js';
import {
  BodyParser,
  charsetOf,
  checkOptions,
  encodingFor,
  limitInBytes,
  mediaTypeOf,
} from './server/body-parser.js';
import { parseFailed, refusal, unsupportedCharset } from './server/errors.js';
import { receive } from './server/receive.js';

export type { BodyError, BodyOptions } from '../types/server.js';

const DEFAULT_LIMIT = 1 << 20;

async function read(
  request: IncomingMessage,
  options: BodyOptions | undefined,
  lazy: boolean,
): Promise<unknown> {
  const { limit, ...rest } = checkOptions(options);
  const parser = new BodyParser(rest, 'limit', lazy);
  const type = mediaTypeOf(request);
  if (type !== undefined && !/^application\/(?:[^/]+\+)?json[5c]?$/.test(type)) {
    throw refusal(415, 'type.unsupported', `unsupported content type "${type}"`);
  }
  const charset = charsetOf(request);
  const encoding = charset && encodingFor(charset);
  if (encoding === null) throw unsupportedCharset(charset!);
  const body = await receive(request, limitInBytes(limit) ?? DEFAULT_LIMIT);
  try {
    return await parser.parse(body, lazy, encoding);
  } catch (error) {
    throw parseFailed(error, parser.decodes);
  }
}

/** Reads a request's JSON body through a decoder. A mismatch rejects with 400, and has `issues`. */
export function readJson<T>(
  request: IncomingMessage,
  options: BodyOptions & { decoder: Decoder<T> },
): Promise<T>;
/**
 * Reads a request's JSON body, of up to `limit` bytes (default 1 MiB), as plain JS.
 * It rejects with an error whose `statusCode` is 400, 413 or 415.
 */
export function readJson<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(
  request: IncomingMessage,
  options?: Omit<BodyOptions, keyof ValueOptions> & ValueOptions<N, R>,
): Promise<Built<N, R>>;
/** `readJson<Order>(request)` gives the value as that type, unchecked. */
export function readJson<T = JsonValue>(
  request: IncomingMessage,
  options?: BodyOptions,
): Promise<T>;
export function readJson(request: IncomingMessage, options?: BodyOptions): Promise<unknown> {
  return read(request, options, false);
}

/** Like `readJson`, but gives an owned element, and builds no JS value. */
export function readDocument(
  request: IncomingMessage,
  options?: Omit<BodyOptions, 'decoder'>,
): Promise<JsonElement> {
  return read(request, options, true) as Promise<JsonElement>;
}
