import type { Result } from '../../types/failure.js';
import type { JsonType } from '../../types/values.js';
import { toFailure } from '../failure/errors.js';
import type { ReadSettings } from '../options/read.js';
import type { AbortSettings } from '../options/stream.js';
import { Step } from '../reader/fault.js';
import type { Listener } from '../reader/reader.js';
import { typeOfToken } from '../reader/words.js';
import type { Chunks } from './chunks.js';
import { readChunks } from './gather.js';
import { WindowReader } from './window-reader.js';

/** Checks one document chunk by chunk, and keeps none of it. */
export async function validateChunks(
  chunks: Chunks,
  settings: ReadSettings & AbortSettings,
): Promise<Result<JsonType>> {
  let reading: WindowReader | undefined;
  let type: JsonType = 'null';
  const sawRoot = (found: JsonType): void => {
    type = found;
    reading!.reader.listener = undefined;
  };
  const rootListener: Listener = {
    open: (isObject) => sawRoot(isObject ? 'object' : 'array'),
    scalar: (scanner) => sawRoot(typeOfToken(scanner.token)),
    close() {},
    key() {},
  };
  try {
    return await readChunks(
      chunks,
      settings,
      settings.signal,
      (window): Result<JsonType> | undefined => {
        const step = (reading ??= new WindowReader(window, settings, rootListener)).read();
        if (step === Step.Done) return { ok: true, value: type };
        if (step === Step.Fault) return { ok: false, error: reading.failure() };
        reading.release();
        return undefined;
      },
    );
  } catch (error) {
    return { ok: false, error: toFailure(error) };
  }
}
