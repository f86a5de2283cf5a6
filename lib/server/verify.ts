// Runs the `verify` option: the user's check of a body's raw bytes, such as against a signature.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BodyError, Verify } from '../../types/server.js';
import { isThenable } from '../base/host.js';
import { asError, httpError, userCodeFailed, withStatus } from './errors.js';
import { joinChunks, type Body } from './receive.js';

const TYPE = 'entity.verify.failed';
const MESSAGE = 'request verification failed';

const verifyThrew = (thrown: unknown): BodyError => userCodeFailed(thrown, 403, TYPE, MESSAGE);

/** A falsy result fails, except `undefined`: a check that only throws returns that on success. */
function checkResult(result: unknown): void {
  if (!result && result !== undefined) throw httpError(403, TYPE, MESSAGE);
}

/** Rejects unless every check passes. Resolves to the body as the checks have seen it. */
export async function verifyBody<R>(
  request: R,
  body: Body,
  checks: readonly Verify<R>[],
): Promise<Body> {
  const bytes = joinChunks(body);
  for (const verify of checks) {
    let result: unknown;
    try {
      result = await verify(request, bytes);
    } catch (thrown) {
      throw verifyThrew(thrown);
    }
    checkResult(result);
  }
  return [bytes];
}

export type VerifyFunction = (
  request: IncomingMessage,
  response: ServerResponse,
  bytes: Buffer,
  charset: string,
) => unknown;

/** The Express entry's `verify`, with the parameters and errors of `express.json()`. */
export class ExpressVerify {
  #hasWarned = false;

  constructor(
    private readonly verify: VerifyFunction,
    private readonly isRequired: boolean,
  ) {}

  /** Rejects if `verify` throws. As in Express its result is ignored, unless `required` is set. */
  async run(...parameters: Parameters<VerifyFunction>): Promise<void> {
    const { verify } = this;
    let result: unknown;
    try {
      result = verify(...parameters);
      if (isThenable(result)) result = await result;
    } catch (thrown) {
      const error = isThenable(result) ? verifyThrew(thrown) : this.#asInExpress(thrown);
      throw Object.assign(error, { body: parameters[2] });
    }
    if (this.isRequired) checkResult(result);
  }

  /** Warns once that another parser read the body first. `express.json()` skips `verify` silently. */
  warnOfSkip(): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    process.emitWarning(
      "Another parser has read a body before tapejson's json(), so its verify was skipped. " +
        'Put json() first, and pass required: true to refuse such a body.',
      { code: 'TAPEJSON_VERIFY_SKIPPED' },
    );
  }

  /**
   * As in Express, the thrown error itself goes to `next`. With `required`, or for a system error,
   * its message is hidden from the client instead.
   */
  #asInExpress(thrown: unknown): BodyError {
    const error: Error & Partial<BodyError> = asError(thrown);
    if (this.isRequired || 'syscall' in error) return verifyThrew(thrown);
    const status = error.status ?? error.statusCode ?? 403;
    return withStatus(error, status, error.type ?? TYPE);
  }
}
