// Reads a whole source into memory of the library's own, without holding the event loop for long.
import { toError } from '../failure/errors.js';
import { copyBytesQuickly } from '../text/buffers.js';
import { detectEncoding } from '../text/detect.js';
import {
  checkInput,
  isInput,
  toText,
  tooLarge,
  type Text,
  type TextSettings,
} from '../text/input.js';
import { START_OF_BYTES } from '../text/origin.js';
import { chunksOf, LONGEST_CHUNK, type Chunks } from './chunks.js';
import { abortable, nextTurn } from './waiting.js';
import { Window } from './window.js';

/** Calls `step` with the window after each chunk, until it gives a result. Then closes the source. */
export async function readChunks<T>(
  chunks: Chunks,
  settings: TextSettings,
  signal: AbortSignal | undefined,
  step: (window: Window) => T | undefined,
): Promise<T> {
  try {
    signal?.throwIfAborted();
    let chunk = await abortable(chunks.read(), signal);
    const decoder = chunks.decoder(settings, true);
    const window = new Window();
    for (let total = 0, turnAt = LONGEST_CHUNK; ; chunk = await abortable(chunks.read(), signal)) {
      total +=
        typeof chunk === 'string' && settings.maxCapacity < Infinity
          ? Buffer.byteLength(chunk) - splitPairs(chunk)
          : (chunk?.length ?? 0);
      if (total > settings.maxCapacity)
        throw toError(tooLarge(settings.maxCapacity, decoder.start));
      window.add(decoder, chunk);
      const result = window.begun ? step(window) : undefined;
      if (result !== undefined) return result;
      if (total >= turnAt) {
        turnAt = total + LONGEST_CHUNK;
        await nextTurn();
      }
    }
  } finally {
    await chunks.close();
  }
}

/** A pair takes four bytes, but each half at a chunk's edge is counted as three. */
function splitPairs(chunk: string): number {
  return Number(/^[\udc00-\udfff]/.test(chunk)) + Number(/[\ud800-\udbff]/.test(chunk.slice(-1)));
}

/** An input is copied before this returns, so that the caller may change it. */
export async function gather(
  source: unknown,
  settings: TextSettings,
  signal: AbortSignal | undefined,
  copy: (bytes: Uint8Array) => Uint8Array = copyBytesQuickly,
): Promise<Text> {
  if (isInput(source)) {
    const input = checkInput(source);
    if (input.length > settings.maxCapacity)
      throw toError(tooLarge(settings.maxCapacity, START_OF_BYTES));
    if (typeof input !== 'string' && detectEncoding(input, settings.encoding).name === 'utf-8') {
      return toText(copy(input), settings);
    }
  }
  return readChunks(chunksOf(source), settings, signal, ({ final, bytes, end, origin }) =>
    final ? { bytes: bytes.subarray(0, end), origin } : undefined,
  );
}
