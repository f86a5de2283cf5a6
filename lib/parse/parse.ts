import type { Result } from '../../types/failure.js';
import type {
  Built,
  IgnoredArgument,
  NumberMode,
  ReadOptions,
  Reviver,
  ValueOptions,
} from '../../types/options.js';
import type { Input, JsonValue } from '../../types/values.js';
import {
  ownOptions,
  attemptBuild,
  resolveOptions,
  PARSE_DEFAULTS,
  PARSE_RULES,
  type ParseSettings,
} from '../base/options.js';
import { checkInput } from '../text/check-input.js';
import { orThrow, Refusal, valueOfInput } from './from-input.js';

/** @internal */
export function parseSettings(options: unknown): ParseSettings {
  if (options === undefined || options === null) return PARSE_DEFAULTS;
  return resolveOptions(
    typeof options === 'function' ? { reviver: options } : ownOptions(options),
    PARSE_RULES,
    PARSE_DEFAULTS,
  );
}

/**
 * secure-json-parse takes its options as the third argument. Ignoring them, as `JSON.parse` would,
 * would silently drop a migrating caller's protection against `__proto__`.
 */
function refuseMisplacedProtection(third: unknown): void {
  const { protoKeys, protoAction, constructorAction } = (third ?? {}) as Record<string, unknown>;
  if (
    [protoKeys, protoAction, constructorAction].some((set) => set === 'error' || set === 'remove')
  )
    throw new TypeError(
      "Expected the options second, as in parse(input, { reviver, protoKeys: 'error' }), but got them third.",
    );
}

/**
 * Parses bytes or a string to the value that `JSON.parse` returns. The second argument is either
 * options or a reviver.
 * @throws JsonSyntaxError for invalid text, and JsonError if a limit is exceeded.
 */
export function parse<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
  input: Input,
  options?: (ReadOptions & ValueOptions<N, R>) | IgnoredArgument | null,
): Built<N, R>;
/** `parse<Order>(input)` casts the value to that type without checking. Use `decoder` to check. */
export function parse<T>(
  input: Input,
  options?: (ReadOptions & ValueOptions) | IgnoredArgument | null,
): T;
/** Like `JSON.parse` with a reviver, which also receives the source text of each primitive. */
export function parse<T = unknown>(input: Input, reviver: Reviver): T;
export function parse(input: Input, options?: unknown): unknown {
  // eslint-disable-next-line prefer-rest-params
  if (arguments.length > 2) refuseMisplacedProtection(arguments[2]);
  const settings = parseSettings(options);
  return orThrow(valueOfInput(checkInput(input), settings));
}

/** Like `parse`, but returns a failure for bad data. Bad arguments and callbacks may still throw. */
export function tryParse<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(
  input: Input,
  options?: (ReadOptions & ValueOptions<N, R>) | IgnoredArgument,
): Result<Built<N, R>>;
/** `tryParse<Order>(input)` casts the value to that type without checking. */
export function tryParse<T = JsonValue>(
  input: Input,
  options?: (ReadOptions & ValueOptions) | IgnoredArgument,
): Result<T>;
export function tryParse(input: Input, options?: unknown): Result<unknown> {
  const result = attemptBuild(parseSettings(options), (settings) =>
    valueOfInput(checkInput(input), settings),
  );
  return result.value instanceof Refusal ? { ok: false, error: result.value.failure } : result;
}
