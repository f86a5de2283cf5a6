// The contract of the native addon. A `Status` is one of the numbers in lib/native/protocol.ts.
type Status = number;

export interface Addon {
  /** The kernels compiled in, fastest first. A kernel's id is its position. */
  readonly kernels: readonly { name: string; description: string; supported: boolean }[];
  readonly simdjsonVersion: string;

  /** Writes the tape of `text` into the arena, under the settings in its header; the status too. */
  parse(text: Uint8Array, arena: ArrayBuffer): void;

  /** Writes the start and end of each tape entry from `first` on, counted from `start`. */
  spans(
    text: Uint8Array,
    start: number,
    end: number,
    kernel: number,
    first: number,
    spans: Uint32Array,
  ): Status;

  /** Gives the string's size as WTF-8, and writes it if it fits. -1 when memory ran out. */
  encode(text: string, out: Uint8Array): number;

  /** Reads WTF-8. `undefined` when memory ran out. */
  decode(bytes: Uint8Array, start: number, end: number): string | undefined;

  /** Writes the counts of line breaks, code points, UTF-16 units, and units on the last line. */
  measure(bytes: Uint8Array, start: number, end: number, crBreaks: 0 | 1, out: Float64Array): void;
}
