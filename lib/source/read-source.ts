// Reads one document of any source, on the thread pool if it is large.
import type { Failure } from '../../types/failure.js';
import { readInBackground } from '../document/background.js';
import { Document } from '../document/document.js';
import { privateReader } from '../document/owned.js';
import type { Workspace } from '../document/workspace.js';
import { toFailure } from '../failure/errors.js';
import type { ReadSettings } from '../options/read.js';
import type { AbortSettings } from '../options/stream.js';
import { checkInput, isInput } from '../text/input.js';
import { gather } from './gather.js';
import { abortable, inTurns } from './waiting.js';

/** Up to this size, the work takes about as long as the hop to another thread and back. */
export const SMALL = 1 << 17;
/** The careful reader pauses after so many bytes. */
const SLICE = 1 << 18;

/** The source, if it is all there. */
export function wholeInput(
  source: unknown,
  signal: AbortSignal | undefined,
): string | Uint8Array | undefined {
  if (!isInput(source)) return undefined;
  signal?.throwIfAborted();
  return checkInput(source);
}

/** Rejects with what the source throws, and on abort. Our own limits are failures. */
export async function readSource(
  source: unknown,
  settings: ReadSettings & AbortSettings,
  workspace?: Workspace,
): Promise<[Document, Failure | undefined]> {
  const { signal } = settings;
  try {
    const reader = workspace?.reader(settings) ?? privateReader(settings);
    const text = await gather(source, settings, signal, workspace?.copy.bind(workspace));
    if (text.bytes.length <= SMALL)
      return [reader.document, reader.readText(text.bytes, text.origin, true)];
    const status = await abortable(readInBackground(reader, text), signal);
    return [
      reader.document,
      reader.accepts(status)
        ? undefined
        : await inTurns(reader.recheck(status, text.bytes, SLICE), signal),
    ];
  } catch (error) {
    return [new Document(), toFailure(error)];
  }
}
