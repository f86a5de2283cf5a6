import type { BodyError } from '../../types/server.js';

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

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** For what parsing threw. */
export function parseFailed(thrown: unknown): BodyError {
  const error: Error & { code?: unknown } = asError(thrown);
  const isTooLarge = error.code === 'CAPACITY' || error.code === 'OUT_OF_MEMORY';
  return isTooLarge
    ? withStatus(error, 413, 'entity.too.large')
    : withStatus(error, 400, 'entity.parse.failed');
}
