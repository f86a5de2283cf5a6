// Tells the Unicode encodings apart by a text's first four bytes.

export interface Detected {
  name: string;
  /** The length of the byte-order mark, or 0. */
  mark: number;
}

const MARKS: readonly (readonly [string, ...number[]])[] = [
  ['utf-8', 0xef, 0xbb, 0xbf],
  ['utf-32le', 0xff, 0xfe, 0, 0],
  ['utf-32be', 0, 0, 0xfe, 0xff],
  ['utf-16le', 0xff, 0xfe],
  ['utf-16be', 0xfe, 0xff],
];

/** True for bytes that are surely UTF-8 with no mark. Two bytes are enough to tell. */
export function isPlainUtf8(bytes: Uint8Array): boolean {
  return bytes.length > 1 && bytes[0] !== 0 && bytes[0] < 0xef && bytes[1] !== 0;
}

/** A document begins with ASCII, so the zero bytes around that character show the encoding. */
function byZeros(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (bytes.length < 2 || bytes.length === 3) return 'utf-8';
  if (a === 0 && b === 0 && c === 0 && d !== 0) return 'utf-32be';
  if (a !== 0 && b === 0 && c === 0 && d === 0) return 'utf-32le';
  // The second character is ASCII too, unless it begins a string or a bare key.
  const pairs = (first: number, high: number): boolean =>
    first > 0 &&
    first < 0x80 &&
    (bytes.length === 2 || high === 0 || `"'{`.includes(String.fromCharCode(first)));
  if (a === 0 && pairs(b, c)) return 'utf-16be';
  return b === 0 && pairs(a, d) ? 'utf-16le' : 'utf-8';
}

/** Whether more bytes could change what `detectEncoding` finds. */
export function mayBeUndecided(bytes: Uint8Array): boolean {
  return bytes.length < 4 && !isPlainUtf8(bytes);
}

/** A mark decides first, then the encoding that the caller named, then the zero bytes. */
export function detectEncoding(bytes: Uint8Array, named: string | undefined): Detected {
  for (const [name, ...mark] of MARKS) {
    if (mark.every((byte, i) => bytes[i] === byte)) return { name, mark: mark.length };
  }
  return { name: named ?? byZeros(bytes), mark: 0 };
}
