// Runs the careful reader over a complete text in memory.
import type { Failure } from '../../types/failure.js';
import type { ReadSettings } from '../base/options.js';
import { JS_STRING, type Origin } from '../text/origin.js';
import { explain } from './explain.js';
import { ReadStatus } from './fault.js';
import { Reader, type Listener } from './reader.js';

/** The most that an async function gives the careful reader at once: about half a millisecond. */
export const SLICE_BYTES = 1 << 14;

/** Returns the first failure, if any. Yields every `slice` bytes, so that the caller can pause. */
export function* readInSlices(
  bytes: Uint8Array,
  origin: Origin,
  settings: ReadSettings,
  slice: number,
  listener?: Listener,
): Generator<void, Failure | undefined> {
  const reader = new Reader(settings, origin.encoding === JS_STRING, listener);
  const { scanner } = reader;
  reader.load(bytes, 0, 0);
  for (;;) {
    scanner.end = Math.min(scanner.end + slice, bytes.length);
    scanner.final = scanner.end === bytes.length;
    const status = reader.read();
    if (status === ReadStatus.Done) return undefined;
    if (status === ReadStatus.Fault) break;
    yield;
  }
  scanner.end = bytes.length;
  return explain(reader, (at) => origin.advance(bytes, 0, at));
}

export function readCarefully(
  bytes: Uint8Array,
  origin: Origin,
  settings: ReadSettings,
  listener: Listener,
): Failure | undefined {
  return readInSlices(bytes, origin, settings, Infinity, listener).next().value ?? undefined;
}
