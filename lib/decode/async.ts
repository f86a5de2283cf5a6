// A decoder's `parseAsync`, also used for request bodies. An input that is small, or quick for the
// walk, is decoded synchronously. Any other is parsed on the thread pool and built in slices.
import { toError } from '../base/errors.js';
import { isThenable } from '../base/host.js';
import { ownOptions, resolveOptions, type ParseSettings } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { readOwnedText } from '../document/owned.js';
import { PooledBytes } from '../memory/buffers.js';
import { MAX_QUICK_BYTES, orThrow } from '../parse/from-input.js';
import { bytesToWalk, walkIfQuick } from '../parse/walk.js';
import { ABORT_DEFAULTS, ABORT_RULES } from '../source/options.js';
import { abortable } from '../source/waiting.js';
import { MAX_SYNC_BYTES, wholeInput, Workspace } from '../source/workspace.js';
import { isInput } from '../text/check-input.js';
import { InputDecoder } from './decoding.js';
import { TapePicker } from './from-tape.js';
import { mismatch } from './mismatch.js';
import { EVERYTHING } from './selection.js';
import { rootIn, reparseForLocations } from './slow-path.js';
import type { ValidationResult } from './standard-schema.js';

/**
 * Skipping is about 4 times as fast as building, so a decoder that selects only some members may
 * take inputs this many times as large synchronously.
 */
const SKIPPING_SPEEDUP = 4;

/** Implements `parseAsync`, but may throw or return the value synchronously. */
export function decodeSource(decoder: InputDecoder, source: unknown, options: unknown): unknown {
  const { signal } = resolveOptions(ownOptions(options), ABORT_RULES, ABORT_DEFAULTS);
  const input = wholeInput(source, signal);
  return input === undefined
    ? decodeInSlices(decoder, source, signal)
    : decodeInput(decoder, input, signal);
}

/** Returns the value or a promise, and throws or rejects. `input` may be reused once it returns. */
export function decodeInput(
  decoder: InputDecoder,
  input: string | Uint8Array,
  signal?: AbortSignal,
): unknown {
  const { validator } = decoder.decoding.prepared;
  const isSmall = input.length <= MAX_SYNC_BYTES;
  const value = isSmall ? orThrow(decoder.pick(input)) : pickIfQuick(decoder, input);
  if (value === undefined && !isSmall) return decodeInSlices(decoder, input, signal);
  if (validator === undefined) return value;
  const root = (): ValueRef | undefined => reparseForLocations(input, decoder.settings);
  const result = validator.validateOrPromise(value, root);
  return isThenable(result)
    ? awaitResult(result, input, decoder.settings, signal)
    : unwrapResult(result, root);
}

/** Buffers the source, parses it on the thread pool, and yields to the event loop while building. */
async function decodeInSlices(
  decoder: InputDecoder,
  source: unknown,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  const { settings } = decoder;
  const workspace = new Workspace({ ...settings, signal });
  try {
    const text = await workspace.gather(source);
    const { selection, validator } = decoder.decoding.prepared;
    let document: Document | undefined;
    // For a whole input, `decodeInput` has tried the fast path already.
    let value = isInput(source) ? undefined : pickIfQuick(decoder, text.bytes);
    if (value === undefined) {
      value = await workspace.build(text, (parsed) => {
        document = parsed;
        return new TapePicker(parsed, settings).run(parsed.root, selection);
      });
    }
    if (validator === undefined) return value;
    const root = (): ValueRef | undefined =>
      rootIn(document ? [document] : readOwnedText(text, settings));
    const result = validator.validateOrPromise(value, root);
    const settled = isThenable(result) ? await abortable(Promise.resolve(result), signal) : result;
    return unwrapResult(settled, root);
  } finally {
    workspace.release();
  }
}

/** Awaits an async schema. Locating a mismatch needs the input, so that is copied before any wait. */
async function awaitResult(
  result: PromiseLike<ValidationResult>,
  input: string | Uint8Array,
  settings: ParseSettings,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  const memory = new PooledBytes();
  const late = abortable(Promise.resolve(result), signal);
  try {
    const kept = typeof input === 'string' ? input : memory.join([input]);
    return unwrapResult(await late, () => reparseForLocations(kept, settings));
  } finally {
    // If the copy threw, nothing awaits `late`, and its rejection must not go unhandled.
    late.catch(() => {});
    memory.release();
  }
}

/** Returns `undefined` if the walk bails out, or would block the event loop for too long. */
function pickIfQuick(decoder: InputDecoder, input: string | Uint8Array): unknown {
  const { selection, plan } = decoder.decoding.prepared;
  const factor = selection === EVERYTHING ? 1 : SKIPPING_SPEEDUP;
  if (!decoder.usesWalk || input.length > MAX_QUICK_BYTES * factor) return undefined;
  const bytes = typeof input === 'string' ? bytesToWalk(input) : input;
  return walkIfQuick(bytes, decoder.settings, plan, factor);
}

function unwrapResult(result: ValidationResult, root: () => ValueRef | undefined): unknown {
  if (result.issues) throw toError(mismatch(result.issues, root()));
  return result.value;
}
