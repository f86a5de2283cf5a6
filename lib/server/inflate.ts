// Decompresses a body according to its `Content-Encoding`, with a limit on the output's size.
import { lengthOf } from '../memory/allocate.js';
import { zstdFrames } from '../text/compression.js';
import { joinChunks, type Body } from './chunks.js';
import { asError, bodyTooLarge, withStatus } from './errors.js';

const { constants } = process.getBuiltinModule('node:buffer');

type Inflater = (
  bytes: Buffer,
  options: object,
  done: (error: Error | null, result: Buffer) => void,
) => void;

const INFLATERS = new Map([
  ['gzip', 'gunzip'],
  ['deflate', 'inflate'],
  ['br', 'brotliDecompress'],
  ['zstd', 'zstdDecompress'],
]);

/** Compression can make a short body longer, so a compressed body may exceed `limit` by this much. */
export const MAX_OVERHEAD_BYTES = 1024;
/** A zstd frame declares the window that its decoder must allocate. Allow at most 2^27 = 128 MiB. */
const MAX_WINDOW_LOG = 27;
/** `ZSTD_d_windowLogMax`, which Node 20's `zlib.constants` lacks. */
const WINDOW_LOG_PARAMETER = 100;
/** A zstd frame can be as short as nine bytes, and each costs a trip to the thread pool. */
const MAX_FRAMES = 1024;

function inflaterFor(coding: string): Inflater | undefined {
  const name = INFLATERS.get(coding);
  if (name === undefined) return undefined;
  return (process.getBuiltinModule('node:zlib') as unknown as Record<string, Inflater>)[name];
}

/** Whether this version of Node supports the content encoding. */
export const canInflate = (coding: string): boolean => inflaterFor(coding) !== undefined;

/** Resolves to `undefined` if the output is longer than `limit`. */
function inflatePart(coding: string, bytes: Buffer, limit: number): Promise<Buffer | undefined> {
  const options = {
    maxOutputLength: Math.min(limit + 1, constants.MAX_LENGTH),
    ...(coding === 'zstd' && { params: { [WINDOW_LOG_PARAMETER]: MAX_WINDOW_LOG } }),
  };
  return new Promise((resolve, reject) => {
    inflaterFor(coding)!(bytes, options, (error: NodeJS.ErrnoException | null, result) => {
      if (error && error.code !== 'ERR_BUFFER_TOO_LARGE') reject(error);
      else resolve(error || result.length > limit ? undefined : result);
    });
  });
}

/** Needs `canInflate(coding)`. Rejects with 400 for corrupt data, and with 413 past the limit. */
export async function inflate(coding: string, body: Body, limit: number): Promise<Body> {
  const parts: Buffer[] = [];
  let remaining = limit;
  try {
    const bytes = joinChunks(body);
    // Node would stop after the first zstd frame, so each frame is decompressed separately.
    for (const frame of coding === 'zstd' ? zstdFrames(bytes) : [bytes]) {
      const part = parts.length < MAX_FRAMES && (await inflatePart(coding, frame, remaining));
      if (!part) throw bodyTooLarge(limit);
      parts.push(part);
      remaining -= part.length;
    }
  } catch (error) {
    if ((error as { status?: number }).status === 413) throw error;
    throw withStatus(asError(error), 400, 'encoding.invalid');
  }
  return parts;
}

/** Returns a body that fails to decompress as is: an earlier layer may have left a stale header. */
export function inflateIfNeeded(coding: string, body: Body, limit: number): Promise<Body> {
  return inflate(coding, body, limit).catch((error: Error & { status: number }) => {
    if (error.status === 413) throw error;
    if (lengthOf(body) > limit) throw bodyTooLarge(limit);
    return body;
  });
}
