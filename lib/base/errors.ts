import type {
  ErrorCode as Code,
  Failure,
  FailureInit,
  Issue,
  Result,
} from '../../types/failure.js';

const TEXT_CODES = [
  'EMPTY',
  'UNEXPECTED_END',
  'EXPECTED_VALUE',
  'EXPECTED_KEY',
  'EXPECTED_COLON',
  'EXPECTED_COMMA',
  'TRAILING_COMMA',
  'TRAILING_CONTENT',
  'INVALID_LITERAL',
  'INVALID_NUMBER',
  'NUMBER_OUT_OF_RANGE',
  'UNCLOSED_STRING',
  'CONTROL_CHARACTER',
  'INVALID_ESCAPE',
  'INVALID_UNICODE_ESCAPE',
  'LONE_SURROGATE',
  'INVALID_ENCODING',
  'COMMENT_NOT_ALLOWED',
  'UNCLOSED_COMMENT',
  'BAD_ROOT',
  'DUPLICATE_KEY',
  'FORBIDDEN_KEY',
] as const;

const OTHER_CODES = [
  'CAPACITY',
  'DEPTH',
  'OUT_OF_MEMORY',
  'IO_ERROR',
  'NO_SUCH_FIELD',
  'INDEX_OUT_OF_BOUNDS',
  'INCORRECT_TYPE',
  'SCHEMA_MISMATCH',
  'INVALID_POINTER',
  'INVALID_PATH',
  'PATCH_FAILED',
  'STALE_ELEMENT',
  'UNSUPPORTED_IMPLEMENTATION',
] as const;

/** A code for a syntax error in the text. */
export type TextCode = (typeof TEXT_CODES)[number];

/** What went wrong. docs/errors.md explains each code. */
export type ErrorCode = Code;

/** Every code by name: `ErrorCode.CAPACITY === 'CAPACITY'`. */
export const ErrorCode = Object.freeze(
  Object.fromEntries([...TEXT_CODES, ...OTHER_CODES].map((code) => [code, code])),
) as { readonly [C in Code]: C };

const isTextCode = (code: Code): boolean => (TEXT_CODES as readonly Code[]).includes(code);

const DETAILS = ['code', 'offset', 'line', 'column', 'pointer', 'issues', 'file'] as const;

/** @internal Not enumerable, because a library's issue may hold the input, which no log should gain. */
export function withSchemaIssues<T extends object>(to: T, value: Failure['schemaIssues']): T {
  return value ? Object.defineProperty(to, 'schemaIssues', { value, configurable: true }) : to;
}

function copyDetails<T extends object>(from: FailureInit, to: T): T & Omit<Failure, 'message'> {
  const details = DETAILS.filter((key) => from[key] !== undefined).map((key) => [key, from[key]]);
  details.push(['reason', from.reason ?? from.message]);
  withSchemaIssues(to, from.schemaIssues);
  return Object.assign(to, Object.fromEntries(details) as Omit<Failure, 'message'>);
}

function setName(error: { prototype: Error }, value: string): void {
  Object.defineProperty(error.prototype, 'name', { value, writable: true, configurable: true });
}

/** Thrown for invalid JSON text. Like the errors of `JSON.parse`, it is a `SyntaxError`. */
export class JsonSyntaxError extends SyntaxError implements Failure {
  /** A stable code for what went wrong. */
  declare readonly code: ErrorCode;
  /** The cause and its position: the message without any advice for the programmer. */
  declare readonly reason: string;
  /** The zero-based position: in bytes for byte input, in UTF-16 units for a string. */
  declare readonly offset?: number;
  /** The one-based line number. */
  declare readonly line?: number;
  /** The one-based column, in UTF-16 units. */
  declare readonly column?: number;
  /** The file that was being read. */
  declare readonly file?: string;

  constructor(failure: FailureInit) {
    super(failure.message);
    copyDetails(failure, this);
  }
}
setName(JsonSyntaxError, 'JsonSyntaxError');

/** Thrown when a limit is exceeded, an access fails, or the API is misused. */
export class JsonError extends Error implements Failure {
  /** A stable code for what went wrong. */
  declare readonly code: ErrorCode;
  /** The cause and its position: the message without any advice for the programmer. */
  declare readonly reason: string;
  /** The zero-based position: in bytes for byte input, in UTF-16 units for a string. */
  declare readonly offset?: number;
  /** The one-based line number. */
  declare readonly line?: number;
  /** The one-based column, in UTF-16 units. */
  declare readonly column?: number;
  /** For a failed access: the JSON Pointer that was requested. */
  declare readonly pointer?: string;
  /** For SCHEMA_MISMATCH: every issue that the schema reported. */
  declare readonly issues?: Issue[];
  /** For SCHEMA_MISMATCH: the schema library's own issue objects. It is not enumerable. */
  declare readonly schemaIssues?: NonNullable<Failure['schemaIssues']>;
  /** The file that was being read. */
  declare readonly file?: string;

  constructor(failure: FailureInit) {
    super(failure.message, failure.cause === undefined ? undefined : { cause: failure.cause });
    copyDetails(failure, this);
  }
}
setName(JsonError, 'JsonError');

/** @internal A failure whose message is the reason, followed by advice for the programmer. */
export function failureOf(code: ErrorCode, reason: string, remedy = ''): Failure {
  return { code, message: remedy === '' ? reason : `${reason} ${remedy}`, reason };
}

/** @internal A failure of the value at a JSON Pointer. */
export function accessFailure(code: ErrorCode, reason: string, pointer: string): Failure {
  return { code, message: reason, reason, pointer };
}

/** @internal A failed access (it has a pointer) is a JsonError, even with NUMBER_OUT_OF_RANGE. */
export function toError(failure: Failure): JsonSyntaxError | JsonError {
  return isTextCode(failure.code) && failure.pointer === undefined
    ? new JsonSyntaxError(failure)
    : new JsonError(failure);
}

/**
 * @internal Converts one of our thrown errors, such as a failed allocation, to a failure. Rethrows
 * errors that mean misuse of the API, and errors that are not ours.
 */
export function toFailure(error: unknown): Failure {
  const ours = error instanceof JsonError || error instanceof JsonSyntaxError;
  if (!ours || error.code === 'STALE_ELEMENT' || error.code === 'UNSUPPORTED_IMPLEMENTATION')
    throw error;
  const { message, cause } = error;
  return copyDetails(error, cause === undefined ? { message } : { message, cause });
}

/** @internal Returns the result's value, or throws its failure. */
export function valueOf<T>(result: Result<T>): T {
  if (!result.ok) throw toError(result.error);
  return result.value;
}

/** @internal Runs `work`, and returns our errors as a failed result instead of throwing them. */
export function attempt<T>(work: () => T): Result<T> {
  try {
    return { ok: true, value: work() };
  } catch (error) {
    return { ok: false, error: toFailure(error) };
  }
}

/** @internal */
export function outOfMemory(what: string, remedy?: string): JsonError {
  return new JsonError(failureOf('OUT_OF_MEMORY', `Out of memory: ${what}.`, remedy));
}
