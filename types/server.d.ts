import type { ReadOptions, ValueOptions } from './options.js';

/** The options of the three server entries. Here `protoKeys` defaults to `'error'`. */
export interface BodyOptions extends ReadOptions, ValueOptions {
  /** The largest body, also after inflating: bytes, or a size such as `'2mb'`. */
  limit?: number | string | undefined;
}

/** The options that the two framework entries share. */
export interface LazyOptions {
  /** Keep the body's bytes, inflated, as `request.rawBody`, to check a signature. */
  rawBody?: boolean | undefined;
  /** Make the body an owned `JsonElement`. Then `numbers` and `reviver` are for its `value()` to take. */
  lazy?: boolean | undefined;
}

/** What a refused body rejects with. A failure of the text also has its `code` and place. */
export interface BodyError extends Error {
  /** 400 for a bad body, 413 for a large one, and 415 for an unsupported type, charset or coding. */
  statusCode: number;
  /** The same. */
  status: number;
  /** The kind, as Express names it, such as `'entity.too.large'`. */
  type: string;
  code?: string;
}

/** The options of the Fastify plugin. */
export interface FastifyOptions extends BodyOptions, LazyOptions {
  /** The content types to take, such as `'application/*+json'`. Default `'application/json'`. */
  type?: string | RegExp | readonly (string | RegExp)[] | undefined;
}
