// The user's check of a body's bytes, such as of a signature. It comes before they are parsed.
import type { BodyError, Verify } from '../../types/server.js';
import { joined, type Body } from './chunks.js';
import { asError, withStatus } from './errors.js';

/** An error keeps a status and a type of its own. */
export function verifyFailed(thrown: unknown, details?: object): BodyError {
  const error: Error & Partial<BodyError> = asError(thrown);
  const status = error.status ?? error.statusCode ?? 403;
  return withStatus(error, status, error.type ?? 'entity.verify.failed', details);
}

export async function verified<R>(verify: Verify<R>, request: R, body: Body): Promise<Body> {
  const bytes = joined(body);
  try {
    if ((await verify(request, bytes)) === false) throw new Error('request verification failed');
  } catch (thrown) {
    throw verifyFailed(thrown);
  }
  return [bytes];
}
