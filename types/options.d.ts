/**
 * `json` is RFC 8259. `jsonc` adds comments and trailing commas. `json5` is the JSON5
 * specification. `relaxed` is JSON5, and a bare number as a key.
 */
export type Syntax = 'json' | 'jsonc' | 'json5' | 'relaxed';

/** What counts as a valid document. */
export interface ReadOptions {
  /** The largest document in bytes; past it, CAPACITY. The default and ceiling is 4 GiB - 1. */
  maxCapacity?: number | undefined;
  /** How many containers may be open at once; past it, DEPTH. Default 1024, up to 100,000. */
  maxDepth?: number | undefined;
  /** The dialect. Default `'json'`. */
  syntax?: Syntax | undefined;
  /**
   * Refuse what simdjson refuses: lone surrogates, numbers beyond a double or a 64-bit integer,
   * a byte-order mark, UTF-16 and UTF-32.
   */
  strict?: boolean | undefined;
  /** The root must be an object or an array; else BAD_ROOT. */
  containerRoot?: boolean | undefined;
  /** A repeated key takes its last value (the default), or is DUPLICATE_KEY. */
  duplicateKeys?: 'last' | 'error' | undefined;
  /**
   * What to do with `__proto__`, and with `constructor` holding an object with `prototype`: keep it
   * as an own property (the default), leave it out of built values, or fail with FORBIDDEN_KEY.
   */
  protoKeys?: 'keep' | 'remove' | 'error' | undefined;
  /** A `TextDecoder` label, for bytes in a legacy code page. A byte-order mark overrides it. */
  encoding?: string | undefined;
}

/** The settings of a `Parser`. */
export interface ParserOptions extends ReadOptions {
  /** The kernel. Default: the one that is active when the parser is made. */
  implementation?: string | undefined;
  /** The most bytes that a parsed document may take; past it, OUT_OF_MEMORY. */
  maxMemory?: number | undefined;
}
