import type { PathLike } from 'node:fs';
import type { Result } from '../../types/failure.js';
import type { AbortOptions, IgnoredArgument, ReadOptions } from '../../types/options.js';
import type { JsonType, Source } from '../../types/values.js';
import { toFailure } from '../base/errors.js';
import { ownOptions, resolveOptions, type ReadSettings } from '../base/options.js';
import { ReadStatus } from '../reader/fault.js';
import { typeOfToken } from '../reader/words.js';
import { chunksOf, type Chunks } from '../source/chunks.js';
import { FileChunks } from '../source/file-chunks.js';
import { ASYNC_READ_DEFAULTS, ASYNC_READ_RULES, type AbortSettings } from '../source/options.js';
import type { Window } from '../source/window.js';
import { readChunks } from '../source/workspace.js';
import { Skimmer, type Visitor } from './skimmer.js';

/** Validates one document chunk by chunk, in bounded memory. Returns the type of its root. */
async function validateChunks(
  chunks: Chunks,
  settings: ReadSettings & AbortSettings,
): Promise<Result<JsonType>> {
  let skimmer: Skimmer | undefined;
  let type: JsonType = 'null';
  const sawRoot = (found: JsonType): void => {
    type = found;
    skimmer!.visitor = {};
  };
  const visitor: Visitor = {
    open: (isObject) => sawRoot(isObject ? 'object' : 'array'),
    scalar: (scanner) => sawRoot(typeOfToken(scanner.token)),
  };
  const onChunk = (window: Window): Result<JsonType> | undefined => {
    skimmer ??= Object.assign(new Skimmer(window, settings), { visitor });
    const status = skimmer.read();
    if (status === ReadStatus.Fault) return { ok: false, error: skimmer.windowReader.failure() };
    return status === ReadStatus.Done ? { ok: true, value: type } : undefined;
  };
  try {
    return await readChunks(chunks, settings, settings.signal, onChunk);
  } catch (error) {
    return { ok: false, error: toFailure(error) };
  }
}

const VALIDATE_DEFAULTS = { ...ASYNC_READ_DEFAULTS, maxCapacity: Infinity };

/** Like `validate`, for one document of any size, in bounded memory. Stops at the first error. */
export async function validateAsync(
  source: Source,
  options?: (ReadOptions & AbortOptions) | IgnoredArgument,
): Promise<Result<JsonType>> {
  const settings = resolveOptions(ownOptions(options), ASYNC_READ_RULES, VALIDATE_DEFAULTS);
  return validateChunks(chunksOf(source), settings);
}

/** Like `validateAsync`, for a file. An unreadable file is an IO_ERROR failure. */
export async function validateFile(
  path: PathLike,
  options?: (ReadOptions & AbortOptions) | IgnoredArgument,
): Promise<Result<JsonType>> {
  const settings = resolveOptions(ownOptions(options), ASYNC_READ_RULES, VALIDATE_DEFAULTS);
  return validateChunks(new FileChunks(path), settings);
}
