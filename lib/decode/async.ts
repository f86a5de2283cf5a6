// A decoder's `parseAsync`, also used for request bodies. An input that is small, or quick for the
// walk, is decoded synchronously. Any other is parsed on the thread pool and built in slices.
import type { StandardIssue } from '../../types/decoder.js';
import { toError, toFailure } from '../base/errors.js';
import { isThenable } from '../base/host.js';
import { ownOptions, resolveOptions, type ParseSettings } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { PooledBytes } from '../memory/buffers.js';
import { MAX_QUICK_BYTES, orThrow } from '../parse/from-input.js';
import { bytesToWalk, walkIfQuick } from '../parse/walk.js';
import { SLICE_BYTES } from '../reader/whole-text.js';
import { ABORT_DEFAULTS, ABORT_RULES } from '../source/options.js';
import { abortable, runInSlices, sliceMsFor } from '../source/waiting.js';
import { MAX_SYNC_BYTES, wholeInput, Workspace } from '../source/workspace.js';
import { isInput } from '../text/check-input.js';
import { InputDecoder } from './decoding.js';
import { TapePicker } from './from-tape.js';
import { mismatch } from './mismatch.js';
import { Rounding } from './schema/rounding.js';
import { EVERYTHING } from './selection.js';
import { reparseForLocations } from './slow-path.js';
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
  const { settings } = decoder;
  const isTiny = input.length <= SLICE_BYTES;
  const value = isTiny ? orThrow(decoder.pick(input)) : pickIfQuick(decoder, input);
  if (value === undefined && !isTiny) return decodeInSlices(decoder, input, signal);
  if (validator === undefined) return value;
  if (!isTiny && validator.unsafeNumbersIn(value))
    return decodeInSlices(decoder, input, signal, value);
  const result = isTiny
    ? validator.validateOrPromise(value, () => reparseForLocations(input, settings))
    : validator.run(value);
  return isThenable(result)
    ? awaitResult(result, input, settings, signal)
    : unwrapResult(result, input, settings, signal);
}

/**
 * Buffers the source, parses it on the thread pool, and yields to the event loop while building.
 * `value` is what the fast path has built of a whole input, if it has not bailed out.
 */
async function decodeInSlices(
  decoder: InputDecoder,
  source: unknown,
  signal: AbortSignal | undefined,
  value?: unknown,
): Promise<unknown> {
  const { settings } = decoder;
  const workspace = new Workspace({ ...settings, signal });
  try {
    const text = await workspace.gather(source);
    const { selection, validator } = decoder.decoding.prepared;
    let document: Document | undefined;
    if (!isInput(source)) value = pickIfQuick(decoder, text.bytes);
    if (value === undefined) {
      value = await workspace.build(text, (parsed) => {
        document = parsed;
        return new TapePicker(parsed, settings).run(parsed.root, selection);
      });
    }
    if (validator === undefined) return value;
    const root = async (): Promise<ValueRef> =>
      locatedRoot((document ??= await workspace.parse(text)), signal);
    const unsafe = validator.unsafeNumbersIn(value);
    const check = unsafe && new Rounding().read(await root(), unsafe);
    const rounding = check && (await runInSlices(check, signal, sliceMsFor(text.bytes.length)));
    const result = validator.run(value, rounding);
    const settled = isThenable(result) ? await abortable(Promise.resolve(result), signal) : result;
    if (!settled.issues) return settled.value;
    const parsed = areMany(settled.issues, text.bytes.length) && document;
    throw toError(
      mismatch(settled.issues, parsed ? { document: parsed, index: parsed.root } : await root()),
    );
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
    return await unwrapResult(await late, kept, settings, signal);
  } finally {
    // If the copy threw, nothing awaits `late`, and its rejection must not go unhandled.
    late.catch(() => {});
    memory.release();
  }
}

/** Returns `undefined` if the walk bails out, or would block the event loop for too long. */
function pickIfQuick(decoder: InputDecoder, input: string | Uint8Array): unknown {
  if (input.length <= MAX_SYNC_BYTES) return decoder.walk(input);
  const { selection, plan } = decoder.decoding.prepared;
  const factor = selection === EVERYTHING ? 1 : SKIPPING_SPEEDUP;
  if (!decoder.usesWalk || input.length > MAX_QUICK_BYTES * factor) return undefined;
  const bytes = typeof input === 'string' ? bytesToWalk(input) : input;
  return walkIfQuick(bytes, decoder.settings, plan, factor);
}

/**
 * A mismatch with this many issues is located at once. That is quicker than making the issues was,
 * and with pauses, concurrent requests would all hold theirs in the heap.
 */
const areMany = (issues: readonly StandardIssue[], length: number): boolean =>
  issues.length * 128 > length;

/** Returns the value. For a mismatch it throws, or rejects if locating that takes long. */
function unwrapResult(
  result: ValidationResult,
  input: string | Uint8Array,
  settings: ParseSettings,
  signal: AbortSignal | undefined,
): unknown {
  if (!result.issues) return result.value;
  if (input.length > SLICE_BYTES && !areMany(result.issues, input.length))
    return rejectInSlices(result.issues, input, settings, signal);
  throw toError(mismatch(result.issues, reparseForLocations(input, settings)));
}

async function rejectInSlices(
  issues: readonly StandardIssue[],
  input: string | Uint8Array,
  settings: ParseSettings,
  signal: AbortSignal | undefined,
): Promise<never> {
  const workspace = new Workspace({ ...settings, signal });
  try {
    // The schema's code may have changed the input. The mismatch then has no location.
    const document = await workspace
      .gather(input)
      .then((text) => workspace.parse(text))
      .catch((error) => void toFailure(error));
    throw toError(mismatch(issues, document && (await locatedRoot(document, signal))));
  } finally {
    workspace.release();
  }
}

/** The document's root, once locating any of its values is quick. */
async function locatedRoot(document: Document, signal: AbortSignal | undefined): Promise<ValueRef> {
  const sliceMs = document.length > SLICE_BYTES ? sliceMsFor(document.length) : undefined;
  await runInSlices(document.prepareLocations(), signal, sliceMs);
  return { document, index: document.root };
}
