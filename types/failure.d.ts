import type { StandardIssue } from './decoder.js';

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

/** A position in the input. */
export interface Location {
  /** 0-based: in bytes for byte input, and in UTF-16 code units for a string. */
  readonly offset: number;
  /** 1-based. */
  readonly line: number;
  /** 1-based, in UTF-16 code units, as editors count. */
  readonly column: number;
}

/** One schema validation error. */
export interface Issue {
  /** The JSON Pointer of the invalid or missing value. */
  readonly pointer: string;
  /** The schema library's message. */
  readonly message: string;
}

/** Why a parse or an access failed. It is plain data, not an `Error`, and has no stack trace. */
export interface Failure extends Partial<Location> {
  /** A stable code to branch on. */
  readonly code: ErrorCode;
  /** The cause, the location, and how to fix it where that is known. */
  readonly message: string;
  /** The cause and the location, without advice for the programmer. Suitable for a client. */
  readonly reason: string;
  /** For a failed access: the JSON Pointer that was asked for. */
  readonly pointer?: string;
  /** For SCHEMA_MISMATCH: every validation error. */
  readonly issues?: Issue[];
  /** For SCHEMA_MISMATCH: the schema library's own issue objects. It is not enumerable. */
  readonly schemaIssues?: readonly (StandardIssue & { readonly code?: string })[];
  /** The file that was being read. */
  readonly file?: string;
  /** For IO_ERROR: the underlying system error. */
  readonly cause?: unknown;
}

/** Either a value or a failure. Check `ok`. */
export type Result<T> =
  { ok: true; value: T; error?: undefined } | { ok: false; value?: undefined; error: Failure };

/** A failure that you construct yourself. `reason` defaults to `message`. */
export type FailureInit = Omit<Failure, 'reason'> & { readonly reason?: string | undefined };
