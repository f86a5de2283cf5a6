// Takes a `node:http` or web request from its headers to a value, for `readJson` and Hono.
import type { IncomingMessage } from 'node:http';
import type { BodyOptions, Verify } from '../../types/server.js';
import type { WebMessage } from '../../types/values.js';
import { PooledBytes, ByteList } from '../memory/buffers.js';
import { BodyParser } from './body-parser.js';
import { joinChunks, type Body } from './chunks.js';
import { parseFailed, unsupportedCharset, unsupportedType } from './errors.js';
import { charsetOf, encodingFor, JSON_TYPE, mediaTypeOf, type HasHeaders } from './headers.js';
import { limitInBytes } from './options.js';
import { receive } from './receive.js';
import { runVerify } from './verify.js';
import { headOf, isWebRequest, receiveWeb, socketStreamOf } from './web-request.js';

/** A request of `node:http`, or a web `Request`. */
export type AnyRequest = IncomingMessage | WebMessage;

const DEFAULT_LIMIT_BYTES = 1 << 20;

/** Returns the `encoding` option for a request. Throws 415 for an unsupported type or charset. */
export function encodingOf(head: HasHeaders): string | undefined {
  const type = mediaTypeOf(head) ?? JSON_TYPE;
  if (type !== JSON_TYPE && !/^application\/(?:[^/]+\+)?json[5c]?$/.test(type))
    throw unsupportedType(type);
  const charset = charsetOf(head);
  const encoding = charset && encodingFor(charset);
  if (encoding === null) throw unsupportedCharset(charset!);
  return encoding;
}

export class RequestReader {
  readonly limit: number;
  readonly #parser: BodyParser;

  constructor({ limit, ...options }: BodyOptions, lazy: boolean) {
    this.#parser = new BodyParser(options, ['limit', 'verify'], lazy);
    this.limit = limitInBytes(limit) ?? DEFAULT_LIMIT_BYTES;
  }

  /** Throws or rejects with a `BodyError`. `keep` gets the chunks, which are never reused. */
  read<R extends AnyRequest>(
    request: R,
    verify: Verify<R> | undefined,
    keep?: (body: Body) => void,
  ): Promise<unknown> {
    const message: AnyRequest = request;
    const head = isWebRequest(message) ? headOf(message) : message;
    const encoding = encodingOf(head);
    const stream = isWebRequest(message) ? socketStreamOf(message) : message;
    // Parsing in a `then` callback keeps the caller's async context for the schema and the reviver.
    const parse = (body: Body): unknown => {
      keep?.(body);
      return this.parse(request, body, encoding, verify);
    };
    if (stream) return receive(stream, head, this.limit).then(parse);
    // A web stream may reuse a chunk's memory, so each chunk is copied on arrival. The copy goes into
    // pooled memory unless user code can keep the bytes.
    const memory = verify || keep ? undefined : new PooledBytes();
    return receiveWeb(request as WebMessage, head, this.limit, new ByteList(memory))
      .then(parse)
      .finally(() => memory?.release());
  }

  /** Verifies and parses a received body. Returns its value, or a promise of it. */
  parse<R>(request: R, body: Body, encoding: string | undefined, verify?: Verify<R>): unknown {
    if (verify) {
      const bytes = joinChunks(body);
      return runVerify(verify, request, bytes).then(() => this.parse(request, [bytes], encoding));
    }
    try {
      const value = this.#parser.parse(body, encoding);
      return value instanceof Promise ? value.catch((error) => this.#fail(error)) : value;
    } catch (error) {
      return this.#fail(error);
    }
  }

  #fail(error: unknown): never {
    throw parseFailed(error, this.#parser.decodes);
  }
}
