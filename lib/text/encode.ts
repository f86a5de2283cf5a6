// Encodes strings as WTF-8: UTF-8 that keeps lone surrogates. https://simonsapin.github.io/wtf-8/
import { addon, isNative } from '../addon/load.js';
import { outOfMemory } from '../base/errors.js';
import { allocateBytes, NO_BYTES } from '../memory/allocate.js';

/** Returns the text's size in bytes, and writes the bytes to `out` if they fit. */
export function encodeInto(text: string, out: Uint8Array): number {
  const size = isKnownOneByte(text) ? addon.encodeOneByte(text, out) : addon.encode(text, out);
  if (size < 0) throw outOfMemory('no room to encode a string');
  return size;
}

/** Returns the text's bytes: a part of `out` if they fit, else a new buffer. */
export function encodeText(text: string, out: Buffer = NO_BYTES): Buffer {
  if (out.length < text.length) out = allocateBytes(text.length);
  const size = encodeInto(text, out);
  if (size > out.length) encodeInto(text, (out = allocateBytes(size)));
  return size === out.length ? out : out.subarray(0, size);
}

// Detects strings that V8 stores with one byte per character, which the addon can copy without
// widening them to UTF-16. Node-API has no such test, but `node:v8` does from Node 22.15 on.
//
// Earlier versions always widen. A regular expression for characters past U+00FF is instant on a
// one-byte string, but on a two-byte string it measured four times as slow as encoding.

type Test = (text: string) => boolean;

/** Widening a shorter string costs less than the test. */
const MIN_LENGTH = 256;

/** Loading `node:v8` takes as long as widening this many characters, so defer it until then. */
let charactersUntilLoad = process.env.TAPEJSON_WARM === '1' ? 0 : 1 << 24;
let isOneByte: Test | undefined;

function loadTest(): Test {
  try {
    const v8: object = process.getBuiltinModule('node:v8');
    const test = (v8 as { isStringOneByteRepresentation?: Test }).isStringOneByteRepresentation;
    if (test?.('a') && !test('\u0100')) return test;
  } catch {
    // Another runtime may have only a stub that throws.
  }
  return () => false;
}

/** True only if no character is past U+00FF. It reads no characters, so false means unknown. */
function isKnownOneByte(text: string): boolean {
  if (text.length < MIN_LENGTH || !isNative) return false;
  if (isOneByte === undefined && (charactersUntilLoad -= text.length) > 0) return false;
  return (isOneByte ??= loadTest())(text);
}
