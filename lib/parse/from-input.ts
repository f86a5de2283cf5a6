// Chooses the path from an input to its value: `JSON.parse`, the walk, or the slow path.
import type { Failure, Result } from '../../types/failure.js';
import { addon, isNative } from '../addon/load.js';
import { toError } from '../base/errors.js';
import { slowPaths, type Origin } from '../base/loader.js';
import type { ParseSettings } from '../base/options.js';
import { delegateString, isCold, tryJsonParse } from './json-parse.js';
import {
  bytesToWalk,
  canUseWalk,
  VALIDATE_ONLY,
  walkIfQuick,
  walkText,
  WHOLE_VALUE,
} from './walk.js';

/** Returned in place of a value for rejected input, so that success needs no wrapper object. */
export class Refusal {
  constructor(readonly failure: Failure) {}
}

export const orRefusal = ({ value, error }: Result<unknown>): unknown =>
  error ? new Refusal(error) : value;

export function orThrow(value: unknown): unknown {
  if (value instanceof Refusal) throw toError(value.failure);
  return value;
}

/** A longer text is parsed to a tape and built piece by piece, which lowers peak memory. */
const MAX_WALK_LENGTH = isNative ? 1 << 24 : Infinity;
/** Async functions try the walk on a text of at most this size. */
export const MAX_QUICK_BYTES = isNative ? 1 << 20 : 1 << 17;

/**
 * Whether the last text parsed under a dialect used that dialect's syntax. If so, the next one
 * likely does too, and the walk would only bail out. One plain JSON text turns the walk on again.
 */
let expectsDialect = false;

export function noteDialect(wasUsed: boolean): void {
  expectsDialect = wasUsed;
}

const mayWalk = (settings: ParseSettings): boolean =>
  canUseWalk(settings) && !(expectsDialect && settings.syntax !== 'json');

/**
 * Like `delegateString`, for bytes on a cold thread. The walk first validates them under all the
 * settings.
 */
function delegateBytes(bytes: Uint8Array, settings: ParseSettings): unknown {
  if (settings.numbers !== 'number' || !isCold(bytes.length)) return undefined;
  const isValid = walkText(bytes, settings, VALIDATE_ONLY) !== undefined;
  const text = isValid ? addon.decode(bytes, 0, bytes.length) : undefined;
  return text === undefined ? undefined : tryJsonParse(text);
}

/** Builds the whole value, or returns `undefined` to bail out. Requires `canUseWalk(settings)`. */
export function fastPath(
  input: string | Uint8Array,
  settings: ParseSettings,
  walk = walkText,
): unknown {
  let value = typeof input === 'string' ? delegateString(input, settings) : undefined;
  if (value !== undefined) return value;
  const bytes = typeof input === 'string' ? bytesToWalk(input) : input;
  value = delegateBytes(bytes, settings);
  return value === undefined ? walk(bytes, settings, WHOLE_VALUE) : value;
}

/** Returns the value, or a `Refusal` for invalid text. Errors while building are thrown. */
export function valueOfInput(
  input: string | Uint8Array,
  settings: ParseSettings,
  start?: Origin,
): unknown {
  const isEligible = input.length <= MAX_WALK_LENGTH && mayWalk(settings);
  const value = isEligible ? fastPath(input, settings) : undefined;
  return value === undefined ? orRefusal(slowPaths().readAndBuild(input, settings, start)) : value;
}

/** Returns the value if the fast path can build it in about 2 ms, else `undefined`. */
export function valueIfQuick(input: string | Uint8Array, settings: ParseSettings): unknown {
  const isEligible = input.length <= MAX_QUICK_BYTES && canUseWalk(settings);
  return isEligible ? fastPath(input, settings, walkIfQuick) : undefined;
}
