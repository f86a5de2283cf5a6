// Takes a `node:http` or web request from its headers to a value, for `readJson` and Hono.
import type { IncomingMessage } from 'node:http';
import type { BodyOptions, Verify } from '../../types/server.js';
import type { WebMessage } from '../../types/values.js';
import { types } from '../base/host.js';
import { PooledBytes, ByteList } from '../memory/buffers.js';
import { unshared } from '../text/check-input.js';
import { asyncInflaterFor } from '../text/compression.js';
import { BodyParser, limitInBytes } from './body-parser.js';
import { notReadable, unsupportedCharset, unsupportedType } from './errors.js';
import {
  charsetOf,
  codingOf,
  encodingFor,
  JSON_TYPE,
  mediaTypeOf,
  type HasHeaders,
} from './headers.js';
import { internalMember } from './internal-member.js';
import { MAX_OVERHEAD_BYTES, receive, Upload, type Body } from './receive.js';
import { verifyBody } from './verify.js';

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
    this.#parser = new BodyParser(options, { optionNames: ['limit', 'verify'], lazy });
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
    return verify
      ? verifyBody(request, body, [verify]).then((bytes) => this.#parser.parse(bytes, encoding))
      : this.#parser.parse(body, encoding);
  }
}

function isWebRequest(request: IncomingMessage | WebMessage): request is WebMessage {
  return typeof request.headers.get === 'function';
}

/** The headers that describe the body, in the format of `node:http`. */
export function headOf({ headers }: WebMessage): HasHeaders {
  return {
    headers: {
      'content-type': headers.get('content-type') ?? undefined,
      'content-encoding': headers.get('content-encoding') ?? undefined,
      'content-length': headers.get('content-length') ?? undefined,
    },
  };
}

const incomingOf = internalMember<IncomingMessage>('incomingKey');
const realRequestOf = internalMember('requestCache');
const BODY_USED = { value: true, configurable: true };

/**
 * `@hono/node-server` wraps a `node:http` request, and builds a web stream only when `body` is read.
 * That costs more than the parse, so this returns the wrapped request if nothing has read from it.
 */
function socketStreamOf(request: WebMessage): IncomingMessage | undefined {
  const incoming = incomingOf(request);
  if (!incoming || realRequestOf(request)) return undefined;
  // Some hosting platforms consume the stream first, and the adapter then serves their `rawBody`.
  if ('rawBody' in incoming || incoming.method === 'GET' || incoming.method === 'HEAD')
    return undefined;
  const isUntouched =
    incoming.readableFlowing === null && !incoming.destroyed && !incoming.readableEncoding;
  // A stream that has ended is returned, so that `collect` reports it as already read.
  if (!isUntouched) return incoming.readableEnded ? incoming : undefined;
  // `@hono/node-server` cannot see this read, and would let Hono clone the request with no body.
  Object.defineProperty(request, 'bodyUsed', BODY_USED);
  return incoming;
}

/** A web message may also be a `Response`, whose headers may describe bytes that are gone. */
function uploadOf(message: WebMessage, head: HasHeaders, limit: number): Upload {
  const coding = codingOf(head);
  if (coding === 'identity' || !('status' in message)) return Upload.of(head, limit);
  // `fetch` decompresses a response (except zstd in older Nodes) but keeps the headers of the
  // compressed form. A `Response` made by user code may hold either form.
  const isFetched = Boolean((message as { url?: string }).url);
  if (!asyncInflaterFor(coding) || (isFetched && coding !== 'zstd')) return new Upload(NaN, limit);
  return new Upload(NaN, limit, limit + MAX_OVERHEAD_BYTES, coding, true);
}

function throwIfError(error: Error | undefined): void {
  if (error) throw error;
}

/** Reads a web stream into `into`, and decompresses it. */
async function receiveWeb(
  message: WebMessage,
  head: HasHeaders,
  limit: number,
  into: ByteList,
): Promise<Body> {
  const upload = uploadOf(message, head, limit);
  throwIfError(upload.begin());
  if (message.bodyUsed) throw notReadable();
  const stream = message.body as ReadableStream<Uint8Array> | null;
  if (stream?.locked) throw notReadable();
  const reader = stream?.getReader();
  try {
    while (reader) {
      const { done, value } = await reader.read().catch((cause) => {
        throw upload.aborted(cause);
      });
      if (done) break;
      const chunk = unshared(types.isUint8Array(value) ? value : Buffer.from(value));
      throwIfError(upload.count(chunk.length));
      into.append(chunk);
    }
  } finally {
    // Not `cancel()`: some servers would close the connection before the error response is sent.
    reader?.releaseLock();
  }
  throwIfError(upload.end());
  return upload.inflate([into.view()]);
}
