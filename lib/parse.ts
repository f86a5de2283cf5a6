import type { PathLike } from 'node:fs';
import type { Result } from '../types/failure.js';
import type { Built, NumberMode, ReadOptions, Reviver, ValueOptions } from '../types/options.js';
import type { Input, JsonType } from '../types/values.js';
import { transientReader } from './document/transient.js';
import { toError } from './failure/errors.js';
import { READ_DEFAULTS, READ_RULES } from './options/read.js';
import { resolveOptions } from './options/resolve.js';
import { PARSE_DEFAULTS, PARSE_RULES, type ParseSettings } from './options/value.js';
import { tagAt, typeOfTag } from './tape/tape.js';
import { readWholeFile, startOfFile } from './text/file.js';
import { checkInput } from './text/input.js';
import { attemptBuild } from './value/build.js';
import { Refusal, valueOfInput } from './value/from-input.js';

function parseSettings(options: unknown): ParseSettings {
  if (options === undefined || options === null) return PARSE_DEFAULTS;
  return resolveOptions(
    typeof options === 'function' ? { reviver: options } : options,
    PARSE_RULES,
    PARSE_DEFAULTS,
  );
}

function orThrow(value: unknown): unknown {
  if (value instanceof Refusal) throw toError(value.failure);
  return value;
}

/**
 * Gives what `JSON.parse` gives, from bytes or from a string. The second argument may be a reviver.
 * @throws JsonSyntaxError for bad text, and JsonError past a limit.
 */
export function parse<N extends NumberMode = 'number', R extends Reviver | undefined = undefined>(
  input: Input,
  options?: (ReadOptions & ValueOptions<N, R>) | null,
): Built<N, R>;
/** Like `JSON.parse` with a reviver, which also gets the source text of each primitive. */
export function parse(input: Input, reviver: Reviver): unknown;
export function parse(input: Input, options?: unknown): unknown {
  const settings = parseSettings(options);
  return orThrow(valueOfInput(checkInput(input), settings));
}

/** Like `parse`, but bad data gives a failure. Bad arguments, and callbacks, may still throw. */
export function tryParse<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(input: Input, options?: ReadOptions & ValueOptions<N, R>): Result<Built<N, R>> {
  const result = attemptBuild(parseSettings(options), (settings) =>
    valueOfInput(checkInput(input), settings),
  );
  return result.value instanceof Refusal
    ? { ok: false, error: result.value.failure }
    : (result as Result<Built<N, R>>);
}

/** Like `parse`, for a file. Its failures name the file; one that cannot be read is IO_ERROR. */
export function parseFile<
  N extends NumberMode = 'number',
  R extends Reviver | undefined = undefined,
>(path: PathLike, options?: ReadOptions & ValueOptions<N, R>): Built<N, R> {
  const settings = parseSettings(options);
  const start = startOfFile(path);
  return orThrow(
    valueOfInput(readWholeFile(path, start, settings.maxCapacity), settings, start),
  ) as Built<N, R>;
}

/** Checks the input without building it. The result's value is the type of the root. */
export function validate(input: Input, options?: ReadOptions): Result<JsonType> {
  const settings = resolveOptions(options, READ_RULES, READ_DEFAULTS);
  const text = checkInput(input);
  const reader = transientReader(settings, text.length);
  const error = reader.read(text);
  if (error) return { ok: false, error };
  return { ok: true, value: typeOfTag(tagAt(reader.document.tape, reader.document.root)) };
}
