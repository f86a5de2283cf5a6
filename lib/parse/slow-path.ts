// Builds an input's value through a tape, where the fast path has bailed out or does not apply.
import type { PathLike } from 'node:fs';
import type { Failure, Result } from '../../types/failure.js';
import type {
  Built,
  IgnoredArgument,
  NumberMode,
  ReadOptions,
  Reviver,
  ValueOptions,
} from '../../types/options.js';
import type { JsonValue } from '../../types/values.js';
import { toError } from '../base/errors.js';
import { hasCallbacks, MAX_BYTES, type ParseSettings } from '../base/options.js';
import { Document } from '../document/document.js';
import { readOwned, transientReader } from '../document/owned.js';
import { copyBytes } from '../memory/buffers.js';
import { readWholeFile, startOfFile } from '../text/file.js';
import { needsNoConversion, tooLarge } from '../text/input.js';
import { Origin, START_OF_BYTES } from '../text/origin.js';
import { noteDialect, orThrow, valueOfInput } from './from-input.js';
import { buildValue } from './from-tape/build.js';
import { parseSettings } from './parse.js';

/** From this size on, simdjson's padded input is kept out of the arena, to be freed early. */
const MIN_EXTERNAL_BYTES = 1 << 24;

function build(
  document: Document,
  failure: Failure | undefined,
  settings: ParseSettings,
): Result<unknown> {
  if (!failure && settings.syntax !== 'json') noteDialect(document.careful);
  return failure
    ? { ok: false, error: failure }
    : { ok: true, value: buildValue(document, document.root, settings) };
}

/** Errors while building are thrown. `start` is the location where the input begins. */
export function readAndBuild(
  input: string | Uint8Array,
  settings: ParseSettings,
  start?: Origin,
): Result<unknown> {
  if (hasCallbacks(settings)) return build(...readOwned(input, settings, start), settings);
  const reader = transientReader(settings, input.length);
  if (
    typeof input === 'string' ||
    input.length < MIN_EXTERNAL_BYTES ||
    !needsNoConversion(input, settings)
  ) {
    return build(reader.document, reader.read(input, false, start), settings);
  }
  // simdjson needs a padded copy. The document then points at the input, to let the copy be freed.
  const failure = reader.read(copyBytes(input), true, start);
  reader.document.external &&= input;
  return build(reader.document, failure, settings);
}

export const inputTooLarge = (): Error => toError(tooLarge(MAX_BYTES, START_OF_BYTES));

/** Like `parse`, for a file. Errors name the file, and an unreadable file throws IO_ERROR. */
export function parseFile<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(path: PathLike, options?: (ReadOptions & ValueOptions<N, R>) | IgnoredArgument): Built<N, R>;
/** `parseFile<Config>(path)` casts the value to that type, without checking it. */
export function parseFile<T = JsonValue>(
  path: PathLike,
  options?: (ReadOptions & ValueOptions) | IgnoredArgument,
): T;
export function parseFile(path: PathLike, options?: unknown): unknown {
  const settings = parseSettings(options);
  const start = startOfFile(path);
  return orThrow(valueOfInput(readWholeFile(path, start, settings.maxCapacity), settings, start));
}
