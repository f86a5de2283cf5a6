import { types } from 'node:util';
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

/** Frameworks show a client the message, so that of ours becomes its reason. The advice is in `cause`. */
function forClients(error: Error): Error {
  if (!(error instanceof JsonError || error instanceof JsonSyntaxError)) return error;
  const Kind = error instanceof JsonError ? JsonError : JsonSyntaxError;
  return Object.defineProperty(new Kind({ ...error, message: error.reason }), 'cause', {
    value: error,
    writable: true,
    configurable: true,
  });
}

/** For what parsing threw. */
export function parseFailed(thrown: unknown): BodyError {
  const error: Error & { code?: unknown } = forClients(asError(thrown));
  const isTooLarge = error.code === 'CAPACITY' || error.code === 'OUT_OF_MEMORY';
  return isTooLarge
    ? withStatus(error, 413, 'entity.too.large')
    : withStatus(error, 400, 'entity.parse.failed');
}
