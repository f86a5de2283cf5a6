import type { PathLike } from 'node:fs';
import type { Failure, Result } from '../types/failure.js';
import type {
  AbortOptions,
  Built,
  NumberMode,
  ReadOptions,
  Reviver,
  ValueOptions,
} from '../types/options.js';
import type { JsonType, JsonValue, Source } from '../types/values.js';
import { readInBackground } from './document/background.js';
import { Document } from './document/document.js';
import { privateReader, readOwned } from './document/owned.js';
import { Workspace } from './document/workspace.js';
import { JsonElement } from './element/element.js';
import { toError, toFailure } from './failure/errors.js';
import { READ_DEFAULTS, READ_RULES, type ReadSettings } from './options/read.js';
import { resolveOptions } from './options/resolve.js';
import { ABORT_DEFAULTS, ABORT_RULES, type AbortSettings } from './options/stream.js';
import { PARSE_DEFAULTS, PARSE_RULES } from './options/value.js';
import { chunksOf } from './source/chunks.js';
import { FileChunks } from './source/file-chunks.js';
import { gather } from './source/gather.js';
import { validateChunks } from './source/validate.js';
import { abortable, inTurns } from './source/waiting.js';
import { checkInput, isInput } from './text/input.js';
import { buildInSlices } from './value/build.js';
import { Refusal, valueOfInput } from './value/from-input.js';

/** Up to this size, the work takes about as long as the hop to another thread and back. */
const SMALL = 1 << 17;
/** The careful reader pauses after so many bytes. */
const SLICE = 1 << 18;

const ASYNC_PARSE_DEFAULTS = { ...PARSE_DEFAULTS, ...ABORT_DEFAULTS };
const ASYNC_PARSE_RULES = { ...PARSE_RULES, ...ABORT_RULES };
const ASYNC_READ_DEFAULTS = { ...READ_DEFAULTS, ...ABORT_DEFAULTS };
const ASYNC_READ_RULES = { ...READ_RULES, ...ABORT_RULES };
const VALIDATE_DEFAULTS = { ...ASYNC_READ_DEFAULTS, maxCapacity: Infinity };

/** The source, if it is all there. */
function wholeInput(
  source: unknown,
  signal: AbortSignal | undefined,
): string | Uint8Array | undefined {
  if (!isInput(source)) return undefined;
  signal?.throwIfAborted();
  return checkInput(source);
}

/** Rejects with what the source throws, and on abort. Our own limits are failures. */
async function readSource(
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

/**
 * Like `parse`, but a large input is parsed on another thread and built in slices, so that the
 * event loop keeps turning. The caller may change or transfer the input right after the call.
 */
export function parseAsync<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(source: Source, options?: ReadOptions & ValueOptions<N, R> & AbortOptions): Promise<Built<N, R>>;
/** `parseAsync<Order>(source)` gives the value as that type, unchecked. */
export function parseAsync<T = JsonValue>(
  source: Source,
  options?: ReadOptions & ValueOptions & AbortOptions,
): Promise<T>;
export async function parseAsync(source: Source, options?: unknown): Promise<unknown> {
  const settings = resolveOptions(options, ASYNC_PARSE_RULES, ASYNC_PARSE_DEFAULTS);
  const input = wholeInput(source, settings.signal);
  if (input !== undefined && input.length <= SMALL) {
    const value = valueOfInput(input, settings);
    if (value instanceof Refusal) throw toError(value.failure);
    return value;
  }
  const workspace = Workspace.take(input?.length ?? Infinity);
  const [document, failure] = await readSource(source, settings, workspace);
  if (failure) throw toError(failure);
  const value = await inTurns(buildInSlices(document, document.root, settings), settings.signal);
  workspace?.leave();
  return value;
}

/**
 * Like `parseDocument`, but a large input is parsed on another thread. The caller may change or
 * transfer the input right after the call. Bad data does not reject: see the element's `error`.
 */
export async function parseDocumentAsync(
  source: Source,
  options?: ReadOptions & AbortOptions,
): Promise<JsonElement> {
  const settings = resolveOptions(options, ASYNC_READ_RULES, ASYNC_READ_DEFAULTS);
  const input = wholeInput(source, settings.signal);
  const [document, failure] =
    input !== undefined && input.length <= SMALL
      ? readOwned(input, settings)
      : await readSource(source, settings);
  return new JsonElement(document, document.root, failure);
}

/**
 * Like `validate`, for one document of any size, in bounded memory. It stops at the first mistake.
 */
export async function validateAsync(
  source: Source,
  options?: ReadOptions & AbortOptions,
): Promise<Result<JsonType>> {
  const settings = resolveOptions(options, ASYNC_READ_RULES, VALIDATE_DEFAULTS);
  return validateChunks(chunksOf(source), settings);
}

/** Like `validateAsync`, for a file. One that cannot be read is IO_ERROR. */
export async function validateFile(
  path: PathLike,
  options?: ReadOptions & AbortOptions,
): Promise<Result<JsonType>> {
  const settings = resolveOptions(options, ASYNC_READ_RULES, VALIDATE_DEFAULTS);
  return validateChunks(new FileChunks(path), settings);
}
