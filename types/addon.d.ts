// The interface of the native addon, which lib/fallback/ also implements. A `Status` is one of the
// numbers in lib/addon/protocol.ts.
type Status = number;
/**
 * Collects a program's strings into an array. `this` is the array so far or, in the first call, the
 * function itself.
 */
type Gather = (this: unknown, ...strings: string[]) => string[];
export type Strings = string | string[] | undefined;

export interface Addon {
  /** The version of this interface and of the layouts that it shares with the addon. */
  readonly abiVersion: number;
  /** The kernels compiled in, fastest first. A kernel's id is its position. */
  readonly kernels: readonly { name: string; description: string; supported: boolean }[];
  readonly simdjsonVersion: string;

  /**
   * Writes the tape of `text` into the arena, whose header has the settings and gets the status.
   * `Framing.Events` requires `eventTable`, which native/parse/events.h describes.
   */
  parse(text: Uint8Array, arena: ArrayBuffer, eventTable?: ArrayBuffer): void;

  /**
   * Runs `parse` on the thread pool. Nothing else may touch the text or the arena until `done` is
   * called. A status other than `Ok` means that the work was not queued.
   */
  parseInBackground(text: Uint8Array, arena: ArrayBuffer, done: () => void): Status;

  /**
   * Copies as many bytes as both arrays have, with help from the thread pool. Returns that count,
   * or -1 when out of memory.
   */
  copyWithHelpers(from: Uint8Array, to: Uint8Array): number;

  /** Returns `Ok` if no object on the tape repeats a key, and `RepeatedKey` if one may. */
  findRepeatedKey(arena: ArrayBuffer): Status;

  /**
   * Writes the tape indexes of the values that `..name` selects within `root`, and returns their
   * count. Returns -1 if they do not fit, or if the search bails out.
   */
  findDescendants(arena: ArrayBuffer, root: number, name: Uint8Array, found: Uint32Array): number;

  /** Asks the system to use huge pages for a large buffer that has not been written to yet. */
  preferHugePages(memory: ArrayBuffer): void;

  /** Forces a full garbage collection. `heapLimit` is in MiB. */
  collectGarbage(heapLimit: number): void;

  /** The bytes that V8 counts outside its heap, such as those of ArrayBuffers. */
  externalMemory(): number;

  /** Writes the start and end offset of each tape entry from `first` on, relative to `start`. */
  spans(
    text: Uint8Array,
    start: number,
    end: number,
    kernel: number,
    first: number,
    spans: Uint32Array,
  ): Status;

  /**
   * Returns the offset of tape entry `to` in the text that `parse` read, given that entry `from`
   * starts at `offset`, or -1 to bail out. The cost grows with the entries between the two.
   */
  findStart(arena: ArrayBuffer, text: Uint8Array, from: number, offset: number, to: number): number;

  /**
   * Writes the program for the tape range in the program's header. Returns the program's strings: a
   * single one directly, several through `gather`. On failure, returns `undefined` and the header
   * has the status.
   */
  program(arena: ArrayBuffer, program: ArrayBuffer, gather: Gather): Strings;

  /**
   * Writes the program for what the plan selects from a text, under the settings in the program's
   * header. Returns the strings as `program` does, or `undefined` to bail out. If the root is
   * `PlanNode.Skip`, it only validates the text, and returns `true`.
   */
  walk(
    text: Uint8Array,
    program: ArrayBuffer,
    gather: Gather,
    plan?: ArrayBuffer,
    eventTable?: ArrayBuffer,
  ): Strings;

  /**
   * Writes the JSON text of a list of tokens, which lib/addon/tokens.ts describes. `text` has their
   * strings. Returns the offset of the end in `out`, or -1 when out of memory.
   */
  write(tokens: ArrayBuffer, text: string, out: Uint8Array): number;

  /**
   * `out` must be padded and as long as `text`. Returns the size written, or -1 for an unclosed
   * string.
   */
  minify(text: Uint8Array, kernel: number, out: Uint8Array): number;

  /**
   * `line` is written before each new line: the line break and any margin. Returns the size of the
   * result, which is complete only if it fits in `out`.
   */
  prettify(minified: Uint8Array, indent: Uint8Array, line: Uint8Array, out: Uint8Array): number;

  /** Returns the string's size as WTF-8, and writes it if it fits. Returns -1 when out of memory. */
  encode(text: string, out: Uint8Array): number;

  /** Like `encode` but faster, for a string with no character past U+00FF. */
  encodeOneByte(text: string, out: Uint8Array): number;

  /** Decodes WTF-8. Returns `undefined` when out of memory. */
  decode(bytes: Uint8Array, start: number, end: number): string | undefined;

  /**
   * Writes four counts to `out`: line breaks, code points, UTF-16 units, and units on the last
   * line.
   */
  measure(bytes: Uint8Array, start: number, end: number, crBreaks: 0 | 1, out: Float64Array): void;
}
