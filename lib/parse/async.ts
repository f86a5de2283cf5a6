// Builds a source's value without blocking the event loop for long: synchronously if that is quick,
// or else from a tape, in time slices.
import type {
  AbortOptions,
  Built,
  IgnoredArgument,
  NumberMode,
  ReadOptions,
  Reviver,
  ValueOptions,
} from '../../types/options.js';
import type { JsonValue, Source } from '../../types/values.js';
import {
  ownOptions,
  PARSE_DEFAULTS,
  PARSE_RULES,
  resolveOptions,
  type ParseSettings,
} from '../base/options.js';
import { SLICE_BYTES } from '../reader/whole-text.js';
import { ABORT_DEFAULTS, ABORT_RULES, type AbortSettings } from '../source/options.js';
import { MAX_SYNC_BYTES, wholeInput, Workspace } from '../source/workspace.js';
import { isInput } from '../text/check-input.js';
import { fastPath, orThrow, valueIfQuick, valueOfInput } from './from-input.js';
import { buildInSlices } from './from-tape/build.js';
import { canUseWalk } from './walk.js';

type Settings = ParseSettings & AbortSettings;

/** The value or a promise of it; may throw or reject. The input is not read after this returns. */
export function valueOrPromise(input: string | Uint8Array, settings: Settings): unknown {
  if (input.length <= SLICE_BYTES) return orThrow(valueOfInput(input, settings));
  const isSmall = input.length <= MAX_SYNC_BYTES && canUseWalk(settings);
  const value = isSmall ? fastPath(input, settings) : valueIfQuick(input, settings);
  return value === undefined ? valueInSlices(input, settings) : value;
}

async function valueInSlices(source: unknown, settings: Settings): Promise<unknown> {
  const workspace = new Workspace(settings);
  try {
    const text = await workspace.gather(source);
    // For a string or bytes, `valueOrPromise` has already tried the fast path.
    const value = isInput(source) ? undefined : valueIfQuick(text.bytes, settings);
    if (value !== undefined) return value;
    return await workspace.build(text, (document) =>
      buildInSlices(document, document.root, settings),
    );
  } finally {
    workspace.release();
  }
}

const ASYNC_PARSE_DEFAULTS = { ...PARSE_DEFAULTS, ...ABORT_DEFAULTS };
const ASYNC_PARSE_RULES = { ...PARSE_RULES, ...ABORT_RULES };

/**
 * Like `parse`, but a large input is parsed on another thread and built in slices that yield to the
 * event loop. You may modify or transfer the input as soon as the call returns.
 */
export function parseAsync<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(
  source: Source,
  options?: (ReadOptions & ValueOptions<N, R> & AbortOptions) | IgnoredArgument,
): Promise<Built<N, R>>;
/** `parseAsync<Order>(source)` casts the value to that type, without checking it. */
export function parseAsync<T = JsonValue>(
  source: Source,
  options?: (ReadOptions & ValueOptions & AbortOptions) | IgnoredArgument,
): Promise<T>;
export async function parseAsync(source: Source, options?: unknown): Promise<unknown> {
  const settings = resolveOptions(ownOptions(options), ASYNC_PARSE_RULES, ASYNC_PARSE_DEFAULTS);
  const input = wholeInput(source, settings.signal);
  return await (input === undefined
    ? valueInSlices(source, settings)
    : valueOrPromise(input, settings));
}
