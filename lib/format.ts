import type { IndentOptions, ReadOptions, StringifyOptions } from '../types/options.js';
import type { Input } from '../types/values.js';
import { transientReader } from './document/transient.js';
import { checkBoolean } from './failure/arguments.js';
import { toError } from './failure/errors.js';
import { activeKernel } from './native/kernels.js';
import { INDENT_DEFAULTS, INDENT_RULES } from './options/layout.js';
import { MAX_DEPTH, READ_DEFAULTS, READ_RULES, type ReadSettings } from './options/read.js';
import { resolveOptions } from './options/resolve.js';
import { parse } from './parse.js';
import { toOutput } from './text/buffers.js';
import { checkInput, toText, unshared } from './text/input.js';
import { encodeText, textOf } from './text/utf8.js';
import { indentText, minifySource, minifyText } from './write/layout.js';
import { RawJson, serialize } from './write/serialize.js';

/** A string gives a string, and bytes give a Buffer. */
type Formatted<I> = I extends string ? string : Buffer;

const MINIFY_DEFAULTS = { ...READ_DEFAULTS, validate: true };
const MINIFY_RULES = { ...READ_RULES, validate: checkBoolean };
const PRETTIFY_DEFAULTS = { ...READ_DEFAULTS, ...INDENT_DEFAULTS };
const PRETTIFY_RULES = { ...READ_RULES, ...INDENT_RULES };
const STRINGIFY_DEFAULTS = { indent: '', sortKeys: false };
const STRINGIFY_RULES = { ...INDENT_RULES, sortKeys: checkBoolean };

function checkAndMinify(input: string | Uint8Array, settings: ReadSettings): Buffer {
  const reader = transientReader(settings, input.length);
  const failure = reader.read(input);
  if (failure) throw toError(failure);
  return minifySource(reader.document, 0, reader.document.length);
}

function likeInput<I>(input: I, result: Buffer): Formatted<I> {
  return (typeof input === 'string' ? textOf(result) : toOutput(result)) as Formatted<I>;
}

/**
 * Plain JSON with no white space, in which numbers and escapes keep their spelling.
 *
 * `validate: false` is for plain JSON that is known to be valid: it would turn `[1 2]` into `[12]`.
 * @throws JsonSyntaxError for bad text, and for a `NaN` or an `Infinity` of JSON5.
 */
export function minify<I extends Input>(
  input: I,
  options?: ReadOptions & { validate?: boolean | undefined },
): Formatted<I> {
  const settings = resolveOptions(options, MINIFY_RULES, MINIFY_DEFAULTS);
  const text = checkInput(input);
  const unchecked =
    settings.validate || settings.syntax !== 'json'
      ? undefined
      : minifyText(unshared(toText(text, settings).bytes), activeKernel());
  return likeInput(input, unchecked ?? checkAndMinify(text, settings));
}

/**
 * Plain JSON in `JSON.stringify`'s layout, in which numbers and escapes keep their spelling.
 * The default `indent` is 2.
 * @throws JsonSyntaxError for bad text, and for a `NaN` or an `Infinity` of JSON5.
 */
export function prettify<I extends Input>(
  input: I,
  options?: ReadOptions & IndentOptions,
): Formatted<I> {
  const settings = resolveOptions(options, PRETTIFY_RULES, PRETTIFY_DEFAULTS);
  return likeInput(input, indentText(checkAndMinify(checkInput(input), settings), settings.indent));
}

function expandKeepingNumbers(json: string): unknown {
  return parse(json, { maxDepth: MAX_DEPTH, numbers: (text) => new RawJson(text) });
}

/**
 * Writes what `JSON.stringify` writes, and also a `bigint`, a `JsonElement` or a `JsonNode`,
 * with every digit.
 * @throws TypeError for a cycle, and where `JSON.stringify` would return `undefined`.
 */
export function stringify(value: unknown, options?: StringifyOptions): string {
  const { indent, sortKeys } = resolveOptions(options, STRINGIFY_RULES, STRINGIFY_DEFAULTS);
  const json = serialize(value, {
    lossless: false,
    sortKeys,
    expand: sortKeys ? expandKeepingNumbers : undefined,
  });
  return indent === '' ? json : textOf(indentText(encodeText(json), indent));
}
