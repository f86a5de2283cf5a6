// Runs simdjson on the thread pool, over bytes that no caller can reach.
import type { Failure } from '../../types/failure.js';
import { outOfMemory } from '../failure/errors.js';
import { addon } from '../native/addon.js';
import { Status } from '../native/protocol.js';
import { explain } from '../reader/explain.js';
import { Step } from '../reader/fault.js';
import { Reader, type Listener } from '../reader/reader.js';
import { TapeWriter } from '../reader/tape-writer.js';
import type { Arena } from '../tape/arena.js';
import type { Text } from '../text/input.js';
import { JS_STRING } from '../text/origin.js';
import type { DocumentReader } from './read.js';

const SLICE = 1 << 18;

function parseInBackground(bytes: Uint8Array, arena: Arena): Promise<void> {
  return new Promise((resolve, reject) => {
    if (addon.parseInBackground(bytes, arena.memory, resolve) !== Status.Ok)
      reject(outOfMemory('no room to queue work'));
  });
}

/** The first half of `readText`. If the reader does not accept the status, `recheckInSlices` is next. */
export async function readInBackground(
  reader: DocumentReader,
  { bytes, origin }: Text,
): Promise<Status> {
  for (let arena = reader.memory.ownArena(); ;) {
    arena.prepare(reader.settings, reader.kernel, true);
    await parseInBackground(bytes, arena);
    if (arena.status !== Status.NeedsSpace) {
      reader.adopt(origin, arena.inPlace ? bytes : undefined);
      return arena.status;
    }
    arena = reader.memory.growToFit();
  }
}

function* readInSlices(
  text: Text,
  reader: DocumentReader,
  listener?: Listener,
): Generator<void, Failure | undefined> {
  const { bytes, origin } = text;
  const careful = new Reader(reader.settings, origin.encoding === JS_STRING, listener);
  const { scanner } = careful;
  careful.load(bytes, 0, 0);
  for (;;) {
    scanner.end = Math.min(scanner.end + SLICE, bytes.length);
    scanner.final = scanner.end === bytes.length;
    const step = careful.read();
    if (step === Step.Done) return undefined;
    if (step === Step.Fault) break;
    yield;
  }
  scanner.end = bytes.length;
  return explain(careful, (at) => origin.advance(bytes, 0, at));
}

/** The second half of `readText`, with a pause after each slice of the text. */
export function* recheckInSlices(
  reader: DocumentReader,
  text: Text,
  status: Status,
): Generator<void, Failure | undefined> {
  const early = reader.mayBeValid(status) ? undefined : yield* readInSlices(text, reader);
  if (early) return early;
  const writer = new TapeWriter(reader.memory, text.bytes.length);
  const failure = yield* readInSlices(text, reader, writer);
  if (!failure) reader.adoptCareful(writer, text.bytes);
  return failure;
}
