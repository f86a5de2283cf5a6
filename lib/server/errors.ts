// The errors of the server entries. Their `status` and `type` match those of `express.json()`.
import type { Failure } from '../../types/failure.js';
import type { BodyError } from '../../types/server.js';
import { JsonError, JsonSyntaxError } from '../base/errors.js';
import { types } from '../base/host.js';

/** A body can cause one schema issue per two bytes, so a response caps their number and length. */
const MAX_ISSUES = 100;
const MAX_ISSUE_LENGTH = 256;

/** Adds the properties that the `http-errors` package sets. */
export function withStatus(
  error: Error,
  status: number,
  type: string,
  details?: object,
): BodyError {
  // The user's code may throw a frozen error.
  if (!Object.isExtensible(error)) error = withCause(new Error(error.message), error);
  return Object.assign(error, { status, statusCode: status, expose: status < 500, type }, details);
}

export function httpError(
  status: number,
  type: string,
  message: string,
  details?: object,
): BodyError {
  return withStatus(new Error(message), status, type, details);
}

export function bodyTooLarge(limit: number, details?: object): BodyError {
  const all = { code: 'CAPACITY', limit, ...details };
  return httpError(413, 'entity.too.large', 'request entity too large', all);
}

export const unsupportedType = (type: string): BodyError =>
  httpError(415, 'type.unsupported', `unsupported content type "${type}"`);

export function unsupportedCharset(charset: string): BodyError {
  const message = `unsupported charset "${charset.toUpperCase()}"`;
  return httpError(415, 'charset.unsupported', message, { charset });
}

export const notReadable = (): BodyError =>
  httpError(500, 'stream.not.readable', 'stream is not readable');

export const readByAnotherParser = (): BodyError =>
  httpError(500, 'stream.not.readable', 'Another parser has read the body that is to be checked.');

export const bodyMissing = (): BodyError =>
  httpError(400, 'entity.required', 'request body required', { code: 'EMPTY' });

/** Returns an Error of any realm unchanged, and wraps any other value in a new one. */
export function asError(thrown: unknown): Error {
  if (types.isNativeError(thrown) || thrown instanceof Error) return thrown;
  try {
    return new Error(String(thrown));
  } catch {
    // String() throws for an object with no prototype.
    return new Error('unknown error');
  }
}

/** The codes of a `JsonError` that a body can cause. The others, such as IO_ERROR, are the server's. */
const INPUT_CODES =
  'CAPACITY DEPTH OUT_OF_MEMORY INCORRECT_TYPE NUMBER_OUT_OF_RANGE SCHEMA_MISMATCH'.split(' ');

/** Whether tapejson has refused a body. `instanceof` would miss another installed copy's errors. */
function isInputFailure(error: Error & Partial<Failure>): error is Error & Failure {
  const { name, code = '', reason, file } = error;
  if (reason === undefined || file !== undefined) return false;
  return name === 'JsonSyntaxError' || (name === 'JsonError' && INPUT_CODES.includes(code));
}

function withCause<E extends Error>(error: E, cause: unknown): E {
  const nonEnumerable = { value: cause, writable: true, configurable: true };
  return Object.defineProperty(error, 'cause', nonEnumerable);
}

/**
 * Wraps an error from user code. Frameworks send `message` to the client, and the user's may name a
 * database or a file. So only an error with its own 4xx status is passed on unchanged. Any other
 * becomes the `cause` of a new error with this `message`.
 */
export function userCodeFailed(
  thrown: unknown,
  defaultStatus: number,
  type: string,
  message: string,
): BodyError {
  const error: Error & Partial<BodyError> & { expose?: unknown } = asError(thrown);
  const own = [error.status, error.statusCode].find((each) => /^[45]\d\d$/.test(String(each)));
  return own !== undefined && own < 500 && error.expose !== false
    ? withStatus(error, own, error.type ?? type)
    : withCause(httpError(own ?? defaultStatus, type, message), thrown);
}

/** Returns at most MAX_ISSUE_LENGTH characters, copied so that `text` can be garbage collected. */
function truncate(text: string): string {
  if (text.length <= MAX_ISSUE_LENGTH) return text;
  // Slicing `text` itself would flatten it, copying the long key that issues share
  // (decode/mismatch.ts).
  const start = `${text} `.slice(0, MAX_ISSUE_LENGTH).replace(/[\ud800-\udbff]$/, '');
  return [...start].join('');
}

/**
 * Clients see `message`, so it is cut to `reason`, without the advice on which option to change.
 * The original error becomes the `cause`.
 */
function toClientError(error: Error): Error {
  if (!isInputFailure(error)) return error;
  const { reason, pointer, schemaIssues } = error;
  const ErrorClass = error.name === 'JsonError' ? JsonError : JsonSyntaxError;
  if (pointer === undefined) return withCause(new ErrorClass({ ...error, message: reason }), error);
  // A type error from a decoder's `fields` has no issues, so it is reported as a single one.
  const all = error.issues ?? [{ pointer, message: reason }];
  const issues = all
    .slice(0, MAX_ISSUES)
    .map((issue) => ({ pointer: truncate(issue.pointer), message: truncate(issue.message) }));
  const shown = new ErrorClass({
    ...error,
    message: reason,
    pointer: truncate(pointer),
    issues,
    schemaIssues,
  });
  return withCause(Object.assign(shown, { issueCount: all.length }), error);
}

/** Marks what a reviver threw, for an entry whose framework blames the client for that. */
export class ReviverError extends Error {}

/** Only the input's own failures are the client's. Schemas report those as issues, and do not throw. */
export function parseFailed(thrown: unknown): BodyError {
  const byReviver = thrown instanceof ReviverError;
  const cause = asError(byReviver ? thrown.cause : thrown);
  if (!byReviver && !isInputFailure(cause))
    return userCodeFailed(thrown, 500, 'entity.decode.failed', 'request could not be decoded');
  const error: Error & { code?: unknown } = toClientError(cause);
  const isTooLarge = error.code === 'CAPACITY' || error.code === 'OUT_OF_MEMORY';
  return isTooLarge
    ? withStatus(error, 413, 'entity.too.large')
    : withStatus(error, 400, 'entity.parse.failed');
}
