// Receives a body from a Node stream and decompresses it, within the limit whatever the headers claim.
import type { Readable } from 'node:stream';
import { lengthOf } from '../memory/allocate.js';
import { unshared } from '../text/check-input.js';
import { asyncInflaterFor, framesOf, type AsyncInflater } from '../text/compression.js';
import {
  asError,
  bodyTooLarge,
  httpError,
  notReadable,
  parseFailed,
  withStatus,
} from './errors.js';
import { codingOf, contentLengthOf, type HasHeaders } from './headers.js';

/** A body is kept as a list of chunks until it is parsed, so a slow upload holds no pooled memory. */
export type Body = readonly Buffer[];

/**
 * Bodies whose chunks must not be kept after the parse: they come from a stream other than a
 * socket, which may overwrite them.
 */
export const transientBodies = new WeakSet<Body>();

/** Returns the body as one unpooled Buffer, which user code may keep. */
export function joinChunks(body: Body): Buffer {
  return body.length === 1 ? body[0] : Buffer.concat(body);
}

/** Compression can make a short body longer, so a compressed body may exceed `limit` by this much. */
export const MAX_OVERHEAD_BYTES = 1024;
/** A zstd frame can be as short as nine bytes, and each costs a trip to the thread pool. */
const MAX_FRAMES = 1024;

/** Bad data gives a plain `Error`. So does zlib when it has no memory, but with a code that says so. */
function isCorruption({ name, code = '' }: NodeJS.ErrnoException): boolean {
  return name === 'Error' && !/MEM|ALLOC|INITIALIZATION/i.test(code);
}

/** One body as it arrives. `begin`, `count` and `end` each return an error if it must be refused. */
export class Upload {
  #received = 0;

  /**
   * `length` is `Content-Length` or `NaN`. `limit` is the user's option, and `maxBytes` caps the body
   * before it is decompressed. With `mayBeInflated`, an earlier layer may have decompressed the body
   * and left its header, so a body that fails to decompress is taken as it is.
   */
  constructor(
    private readonly length: number,
    private readonly limit: number,
    private readonly maxBytes = limit,
    private readonly coding = 'identity',
    private readonly mayBeInflated = false,
  ) {}

  /** Trusts the request's headers. Throws 415 for a content encoding that cannot be decompressed. */
  static of(head: HasHeaders, limit: number, mayInflate = true): Upload {
    const encoding = codingOf(head);
    if (encoding === 'identity') return new Upload(contentLengthOf(head), limit);
    if (mayInflate && asyncInflaterFor(encoding))
      return new Upload(contentLengthOf(head), limit, limit + MAX_OVERHEAD_BYTES, encoding);
    const message = mayInflate
      ? `unsupported content encoding "${encoding}"`
      : 'content encoding unsupported';
    throw httpError(415, 'encoding.unsupported', message, { encoding });
  }

  begin(): Error | undefined {
    const { length, limit, maxBytes } = this;
    return length > maxBytes ? bodyTooLarge(limit, { expected: length, length }) : undefined;
  }

  /** `encoded` is the byte count on the wire so far, if a Fastify hook is decoding the stream. */
  count(size: number, encoded = 0): Error | undefined {
    const received = (this.#received += size);
    if (Math.max(received, encoded) > this.maxBytes) return bodyTooLarge(this.limit, { received });
    return undefined;
  }

  end(encoded = 0): Error | undefined {
    if (Number.isNaN(this.length) || (encoded || this.#received) === this.length) return undefined;
    const message = 'request size did not match content length';
    return httpError(400, 'request.size.invalid', message, this.#sizes());
  }

  aborted(cause: unknown): Error {
    const details = { code: 'ECONNABORTED', ...this.#sizes(), cause };
    return httpError(400, 'request.aborted', 'request aborted', details);
  }

  /** Returns the body, or a promise if it is compressed: 400 for corrupt data, 413 past the limit. */
  inflate(body: Body): Body | Promise<Body> {
    const inflater = asyncInflaterFor(this.coding);
    return inflater ? this.#inflateWith(inflater, body) : body;
  }

  async #inflateWith(inflater: AsyncInflater, body: Body): Promise<Body> {
    const parts: Buffer[] = [];
    let room = this.limit;
    try {
      for (const frame of framesOf(joinChunks(body), this.coding)) {
        const part = parts.length < MAX_FRAMES && (await inflater(frame, room));
        if (!part) throw bodyTooLarge(this.limit);
        parts.push(part);
        room -= part.length;
      }
      return parts;
    } catch (error) {
      if ((error as { status?: number }).status === 413) throw error;
      if (!isCorruption(asError(error))) throw parseFailed(error);
      if (!this.mayBeInflated) throw withStatus(asError(error), 400, 'encoding.invalid');
      if (lengthOf(body) > this.limit) throw bodyTooLarge(this.limit);
      return body;
    }
  }

  #sizes(): object {
    return { expected: this.length, length: this.length, received: this.#received };
  }
}

/** A tiny chunk costs far more memory than its bytes, so every 256 chunks are concatenated. */
const CHUNKS_PER_GROUP = 256;

/** The request, or a Fastify preParsing hook's stream, which may count the bytes on the wire. */
type Payload = Readable & {
  receivedEncodedLength?: number;
  /** A reset HTTP/2 request sets this, and then ends as if it were complete. */
  aborted?: boolean;
  socket?: { bytesRead?: number } | null;
};

/** Calls `done` once, with an error or the decompressed chunks. */
export function collect(
  payload: Payload,
  upload: Upload,
  done: (error: Error | null, body: Body) => void,
): void {
  const chunks: Buffer[] = [];
  let groups = 0;
  let isDone = false;
  // On success the listeners stay attached: removing them cost as much as parsing a short body.
  function fail(error: Error): void {
    isDone = true;
    chunks.length = 0;
    payload.off('data', onData);
    done(error, chunks);
  }
  function onData(data: Buffer | string): void {
    const chunk = typeof data === 'string' ? Buffer.from(data) : unshared(data);
    const error = upload.count(chunk.length, payload.receivedEncodedLength);
    if (error) return fail(error);
    if (chunks.push(chunk) === groups + CHUNKS_PER_GROUP)
      chunks.push(Buffer.concat(chunks.splice(groups++)));
  }
  function onEnd(): void {
    if (isDone || payload.aborted) return onAbort();
    const error = upload.end(payload.receivedEncodedLength);
    if (error) return fail(error);
    isDone = true;
    // Empty `chunks`: the listeners reference it, and a request may survive until a full GC.
    const body = chunks.splice(0);
    if (body.length > 1 && !payload.socket?.bytesRead) transientBodies.add(body);
    const inflated = upload.inflate(body);
    if (inflated instanceof Promise) inflated.then((parts) => done(null, parts), fail);
    else done(null, inflated);
  }
  function onAbort(cause?: Error): void {
    if (!isDone) fail(upload.aborted(cause));
  }
  const early = upload.begin();
  if (early) fail(early);
  else if (payload.readableEnded && !payload.aborted) fail(notReadable());
  else if (payload.destroyed || payload.aborted) onAbort();
  else
    payload.on('data', onData).on('end', onEnd).on('error', onAbort).on('close', onAbort).resume();
}

/** `collect` for a request whose stream no framework manages. */
export function receive(
  request: Readable,
  head: HasHeaders,
  limit: number,
  mayInflate = true,
): Promise<Body> {
  return new Promise((resolve, reject) => {
    function refuse(error: Error): void {
      // Discard the rest of the body, so that the client receives the error response.
      request.resume();
      reject(error);
    }
    try {
      const upload = Upload.of(head, limit, mayInflate);
      if (request.readableEncoding)
        throw httpError(500, 'stream.encoding.set', 'stream encoding should not be set');
      collect(request, upload, (error, body) => (error ? refuse(error) : resolve(body)));
    } catch (error) {
      refuse(asError(error));
    }
  });
}
