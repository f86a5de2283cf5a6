/** What went wrong. docs/errors.md explains each code. */
export type ErrorCode =
  | 'EMPTY'
  | 'UNEXPECTED_END'
  | 'EXPECTED_VALUE'
  | 'EXPECTED_KEY'
  | 'EXPECTED_COLON'
  | 'EXPECTED_COMMA'
  | 'TRAILING_COMMA'
  | 'TRAILING_CONTENT'
  | 'INVALID_LITERAL'
  | 'INVALID_NUMBER'
  | 'NUMBER_OUT_OF_RANGE'
  | 'UNCLOSED_STRING'
  | 'CONTROL_CHARACTER'
  | 'INVALID_ESCAPE'
  | 'INVALID_UNICODE_ESCAPE'
  | 'LONE_SURROGATE'
  | 'INVALID_ENCODING'
  | 'COMMENT_NOT_ALLOWED'
  | 'UNCLOSED_COMMENT'
  | 'BAD_ROOT'
  | 'DUPLICATE_KEY'
  | 'FORBIDDEN_KEY'
  | 'CAPACITY'
  | 'DEPTH'
  | 'OUT_OF_MEMORY'
  | 'IO_ERROR'
  | 'NO_SUCH_FIELD'
  | 'INDEX_OUT_OF_BOUNDS'
  | 'INCORRECT_TYPE'
  | 'SCHEMA_MISMATCH'
  | 'INVALID_POINTER'
  | 'INVALID_PATH'
  | 'PATCH_FAILED'
  | 'STALE_ELEMENT'
  | 'UNSUPPORTED_IMPLEMENTATION';

/** A place in the input. */
export interface Location {
  /** From 0: bytes for bytes, UTF-16 units for a string. */
  readonly offset: number;
  /** From 1. */
  readonly line: number;
  /** From 1, in UTF-16 units, as editors count. */
  readonly column: number;
}

/** One thing that a schema has refused. */
export interface Issue {
  /** The JSON Pointer of the value, which may be missing. */
  readonly pointer: string;
  /** In the schema's own words. */
  readonly message: string;
}

/** Why a parse or an access failed. It is plain data, not an `Error`, and has no stack trace. */
export interface Failure extends Partial<Location> {
  /** What went wrong, for programs. */
  readonly code: ErrorCode;
  /** The cause, the place, and the remedy where there is one. */
  readonly message: string;
  /** The cause and the place, with no advice for the programmer: what a server may tell a client. */
  readonly reason: string;
  /** For a failed access: the JSON Pointer that was asked for. */
  readonly pointer?: string;
  /** For SCHEMA_MISMATCH: all that the schema has refused. */
  readonly issues?: Issue[];
  /** The file that was being read. */
  readonly file?: string;
  /** For IO_ERROR: the system's own error. */
  readonly cause?: unknown;
}

/** A value, or the failure that stands in its place. */
export type Result<T> =
  { ok: true; value: T; error?: undefined } | { ok: false; value?: undefined; error: Failure };

/** A failure that a program has made itself. Its `reason` defaults to its `message`. */
export type FailureInit = Omit<Failure, 'reason'> & { readonly reason?: string | undefined };
