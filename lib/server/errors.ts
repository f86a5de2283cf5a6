import { types } from 'node:util';
import type { Failure } from '../../types/failure.js';
import type { BodyError } from '../../types/server.js';
import { JsonError, JsonSyntaxError } from '../index.js';

/** Gives an error the properties that the `http-errors` package does. */
export function withStatus(
  error: Error,
  status: number,
  type: string,
  details?: object,
): BodyError {
  return Object.assign(error, { status, statusCode: status, expose: status < 500, type }, details);
}

export function refusal(
  status: number,
  type: string,
  message: string,
  details?: object,
): BodyError {
  return withStatus(new Error(message), status, type, details);
}

export function bodyTooLarge(limit: number, details?: object): BodyError {
  return refusal(413, 'entity.too.large', 'request entity too large', {
    code: 'CAPACITY',
    limit,
    ...details,
  });
}

export function unsupportedCharset(charset: string): BodyError {
  return refusal(415, 'charset.unsupported', `unsupported charset "${charset.toUpperCase()}"`, {
    charset,
  });
}

/** An error of any realm as it is; anything else as the message of one. */
export function asError(thrown: unknown): Error {
  return types.isNativeError(thrown) || thrown instanceof Error
    ? thrown
    : new Error(String(thrown));
}

/** Whether it is one of ours, from any copy of the library. */
function isFailure(error: Error): error is Error & Failure {
  return /^Json(?:Syntax)?Error$/.test(error.name) && 'reason' in error;
}

/** Frameworks show a client the message, so that of ours becomes its reason. The advice is in `cause`. */
function forClients(error: Error): Error {
  if (!isFailure(error)) return error;
  const { reason, pointer } = error;
  // A value that fields have refused is a mismatch too.
  const issues =
    error.issues ?? (pointer === undefined ? undefined : [{ pointer, message: reason }]);
  const Kind = error.name === 'JsonError' ? JsonError : JsonSyntaxError;
  return Object.defineProperty(
    new Kind({ ...error, message: reason, ...(issues && { issues }) }),
    'cause',
    {
      value: error,
      writable: true,
      configurable: true,
    },
  );
}

/** For what parsing threw. What a reviver throws refuses the body, but a schema has issues for that. */
export function parseFailed(thrown: unknown, byDecoder: boolean): BodyError {
  if (byDecoder && !isFailure(asError(thrown))) {
    const own: Error & { statusCode?: number } = asError(thrown);
    return withStatus(own, own.statusCode ?? 500, 'entity.decode.failed');
  }
  const error: Error & { code?: unknown } = forClients(asError(thrown));
  const isTooLarge = error.code === 'CAPACITY' || error.code === 'OUT_OF_MEMORY';
  return isTooLarge
    ? withStatus(error, 413, 'entity.too.large')
    : withStatus(error, 400, 'entity.parse.failed');
}
