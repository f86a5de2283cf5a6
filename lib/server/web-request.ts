// Reads the body of a web `Request` or `Response`, with the same checks as receive.ts.
import type { IncomingMessage } from 'node:http';
import type { WebMessage } from '../../types/values.js';
import { types } from '../base/host.js';
import type { ByteList } from '../memory/buffers.js';
import type { Body } from './chunks.js';
import { notReadable } from './errors.js';
import { codingOf, type HasHeaders } from './headers.js';
import { canInflate, MAX_OVERHEAD_BYTES, inflateIfNeeded } from './inflate.js';
import { internalMember } from './internal-member.js';
import { collectAndInflate } from './receive.js';
import { SizeGuard } from './size-guard.js';

export function isWebRequest(request: IncomingMessage | WebMessage): request is WebMessage {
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
export function socketStreamOf(request: WebMessage): IncomingMessage | undefined {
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

function throwIfError(error: Error | undefined): void {
  if (error) throw error;
}

async function collectWeb(message: WebMessage, guard: SizeGuard, into: ByteList): Promise<Body> {
  throwIfError(guard.begin());
  if (message.bodyUsed) throw notReadable();
  const stream = message.body as ReadableStream<Uint8Array> | null;
  if (stream?.locked) throw notReadable();
  const reader = stream?.getReader();
  try {
    while (reader) {
      const { done, value } = await reader.read().catch((cause) => {
        throw guard.aborted(cause);
      });
      if (done) break;
      const chunk = types.isUint8Array(value) ? value : Buffer.from(value);
      throwIfError(guard.count(chunk.length));
      into.append(chunk);
    }
  } finally {
    // Not `cancel()`: some servers would close the connection before the error response is sent.
    reader?.releaseLock();
  }
  throwIfError(guard.end());
  return [into.view()];
}

/** Reads the body into `into`, and decompresses it. */
export async function receiveWeb(
  message: WebMessage,
  head: HasHeaders,
  limit: number,
  into: ByteList,
): Promise<Body> {
  const collect = (length: number, maxBytes: number): Promise<Body> =>
    collectWeb(message, new SizeGuard(length, limit, maxBytes), into);
  const coding = codingOf(head);
  if (coding === 'identity' || !('status' in message))
    return collectAndInflate(coding, limit, (maxBytes) =>
      collect(Number(head.headers['content-length']), maxBytes),
    );
  // This is a `Response`. `fetch` decompresses it (except zstd in older Nodes) but keeps the headers
  // of the compressed form. A `Response` made by user code may hold either form.
  const isFetched = Boolean((message as { url?: string }).url);
  if (!canInflate(coding) || (isFetched && coding !== 'zstd')) return collect(NaN, limit);
  return inflateIfNeeded(coding, await collect(NaN, limit + MAX_OVERHEAD_BYTES), limit);
}
