import type { Decoder } from './decoder.js';
import type { Failure, Issue } from './failure.js';
import type { ReadOptions, ValueOptions } from './options.js';

/** The options that all server entries share. Here `protoKeys` defaults to `'error'`. */
export interface BodyOptions extends ReadOptions, ValueOptions {
  /**
   * The maximum body size, also after decompression: a number of bytes, or a size such as `'2mb'`.
   * The default is 1 MiB, but 100 KiB in Express and the server's `bodyLimit` in Fastify.
   */
  limit?: number | string | undefined;
  /** Decodes each body. A mismatch is a 400 with `issues`. The decoder's options override these. */
  decoder?: Decoder<unknown> | undefined;
}

type Eventually<T> = T | PromiseLike<T>;
type NotThenable = object & { then?: never };
type CheckResult = boolean | string | number | bigint | null | NotThenable;

/**
 * Checks the decompressed bytes before they are parsed, and may be async. To refuse the body with
 * 403, throw, or return `false`, `null`, `''` or `0`. A thrown error keeps its own `statusCode`.
 *
 * `undefined` passes, so a function that may return either a boolean or `undefined` is a type error:
 * `(r) => r.headers.sig && check(…)` would accept a request with no signature.
 */
export type Verify<Request> = Check<[request: Request, bytes: Buffer]>;

/** A function that either always returns a result, or returns nothing and throws to refuse. */
export type Check<Parameters extends unknown[]> =
  | ((...parameters: Parameters) => Eventually<CheckResult>)
  | ((...parameters: Parameters) => Eventually<void | null | NotThenable>);

/** The options that the Express and Fastify entries share. */
export interface LazyOptions {
  /**
   * Guarantees that no request with a body reaches a handler unless this entry has parsed that body.
   * Another content type gets 415, and a POST, PUT or PATCH with no body gets 400. Use it with
   * `verify` and `decoder`. Default `false`.
   */
  required?: boolean | undefined;
  /** Keep the decompressed bytes as `request.rawBody`, for example to check a signature. */
  rawBody?: boolean | undefined;
  /** Serialize responses with `stringify`, which supports bigints and elements. Default `false`. */
  replies?: boolean | undefined;
  /** Make the body an owned `JsonElement`. Pass `numbers` and `reviver` to its `value()` instead. */
  lazy?: boolean | undefined;
}

/** The error for a refused body. A syntax error also has its `code`, offset, line and column. */
export interface BodyError extends Error {
  /**
   * 400 for a bad body, 403 from `verify`, 413 past the limit, 415 for an unsupported content type,
   * charset or content encoding, and 500 if the body was already read or a schema's code threw.
   */
  statusCode: number;
  /** The same as `statusCode`. */
  status: number;
  /** The kind of error, as Express names it, such as `'entity.too.large'`. */
  type: string;
  /** The error code, such as `'SCHEMA_MISMATCH'`, if there is one. */
  code?: string;
  /** A decoder's first 100 issues, each truncated to 256 characters. `cause` has them all. */
  issues?: Issue[];
  /** The schema library's own issue objects. It is not enumerable, so no response gains it. */
  schemaIssues?: NonNullable<Failure['schemaIssues']>;
  /** The total number of issues. */
  issueCount?: number;
}

/** The options of the Fastify plugin. */
export interface FastifyOptions extends BodyOptions, LazyOptions {
  /** Build only the members that a route's body schema declares. Fastify then validates as usual. */
  pick?: boolean | undefined;
  /**
   * Replace the app's own parser, or an outer registration's `verify`, without a warning. The checks
   * of an outer scope that is `required` still run.
   */
  replace?: boolean | undefined;
  /** The content types to parse, such as `'application/*+json'`. Default `'application/json'`. */
  type?: string | RegExp | readonly (string | RegExp)[] | undefined;
}
