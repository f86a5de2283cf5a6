import type { ReadOptions, ValueOptions } from './options.js';

/** The options of the three server entries. Here `protoKeys` defaults to `'error'`. */
export interface BodyOptions extends ReadOptions, ValueOptions {
  /** The largest body, also after inflating: bytes, or a size such as `'2mb'`. */
  limit?: number | string | undefined;
}

export interface LazyOptions {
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
