// Takes a request's body in, within a limit that holds whatever the headers say.
import { constants } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { joined, type Body } from './chunks.js';
import { bodyTooLarge, refusal, withStatus } from './errors.js';

type Inflate = (
  bytes: Buffer,
  options: { maxOutputLength: number },
  done: (error: Error | null, result: Buffer) => void,
) => void;

const INFLATERS = new Map([
  ['gzip', 'gunzip'],
  ['deflate', 'inflate'],
  ['br', 'brotliDecompress'],
  ['zstd', 'zstdDecompress'],
]);

/** Compression makes a short body longer, by less than this. */
const FRAMING_BYTES = 1024;
/** Tiny chunks cost far more memory than their bytes, so they are joined in groups of this many. */
const CHUNKS_PER_GROUP = 256;

export function codingOf(request: Pick<IncomingMessage, 'headers'>): string {
  return (request.headers['content-encoding'] || 'identity').toLowerCase();
}

/** `undefined` for a coding that this Node cannot undo. */
export function inflaterFor(coding: string): Inflate | undefined {
  const name = INFLATERS.get(coding);
  return name === undefined
    ? undefined
    : (process.getBuiltinModule('node:zlib') as unknown as Record<string, Inflate>)[name];
}

export function inflate(inflater: Inflate, body: Body, limit: number): Promise<Body> {
  return new Promise((resolve, reject) => {
    inflater(
      joined(body),
      { maxOutputLength: Math.min(limit + 1, constants.MAX_LENGTH) },
      (error: NodeJS.ErrnoException | null, result) => {
        if (error ? error.code === 'ERR_BUFFER_TOO_LARGE' : result.length > limit)
          reject(bodyTooLarge(limit));
        else if (error) reject(withStatus(error, 400, 'encoding.invalid'));
        else resolve([result]);
      },
    );
  });
}

/** A stream that stands in for a request may say how many bytes of the request it has taken. */
export type Payload = Readable & { receivedEncodedLength?: number };

/** Calls `done` once, with up to `most` bytes. `length` may be `NaN`. */
export function collect(
  payload: Payload,
  length: number,
  limit: number,
  most: number,
  done: (error: Error | null, body: Body) => void,
): void {
  const groups: Buffer[] = [];
  const chunks: Buffer[] = [];
  let received = 0;
  const finish = (error: Error | null): void => {
    payload.off('data', onData).off('end', onEnd).off('error', onGone).off('close', onGone);
    done(error, error ? [] : groups.length === 0 ? chunks : [...groups, ...chunks]);
  };
  function onData(data: Buffer | string): void {
    const chunk = typeof data === 'string' ? Buffer.from(data) : data;
    received += chunk.length;
    if (Math.max(received, payload.receivedEncodedLength ?? 0) > most)
      finish(bodyTooLarge(limit, { received }));
    else if (chunks.push(chunk) === CHUNKS_PER_GROUP) groups.push(Buffer.concat(chunks.splice(0)));
  }
  function onEnd(): void {
    if (Number.isNaN(length) || (payload.receivedEncodedLength || received) === length)
      return finish(null);
    finish(
      refusal(400, 'request.size.invalid', 'request size did not match content length', {
        expected: length,
        length,
        received,
      }),
    );
  }
  function onGone(cause?: Error): void {
    finish(
      refusal(400, 'request.aborted', 'request aborted', {
        code: 'ECONNABORTED',
        expected: length,
        length,
        received,
        cause,
      }),
    );
  }
  if (length > most) finish(bodyTooLarge(limit, { expected: length, length }));
  else if (payload.readableEnded)
    finish(refusal(500, 'stream.not.readable', 'stream is not readable'));
  else if (payload.destroyed) onGone();
  else payload.on('data', onData).on('end', onEnd).on('error', onGone).on('close', onGone).resume();
}

function collectRequest(request: IncomingMessage, limit: number, most: number): Promise<Body> {
  return new Promise((resolve, reject) => {
    if (request.readableEncoding)
      throw refusal(500, 'stream.encoding.set', 'stream encoding should not be set');
    collect(request, Number(request.headers['content-length']), limit, most, (error, body) =>
      error ? reject(error) : resolve(body),
    );
  });
}

/** The body, inflated. The rest of one that is refused is read and dropped, so that the answer arrives. */
export async function receive(
  request: IncomingMessage,
  limit: number,
  mayInflate = true,
): Promise<Body> {
  try {
    const encoding = codingOf(request);
    if (encoding === 'identity') return await collectRequest(request, limit, limit);
    const inflater = mayInflate ? inflaterFor(encoding) : undefined;
    if (inflater)
      return await inflate(
        inflater,
        await collectRequest(request, limit, limit + FRAMING_BYTES),
        limit,
      );
    const message = mayInflate
      ? `unsupported content encoding "${encoding}"`
      : 'content encoding unsupported';
    throw refusal(415, 'encoding.unsupported', message, { encoding });
  } catch (error) {
    request.resume();
    throw error;
  }
}
