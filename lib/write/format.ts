import type { IgnoredArgument, IndentOptions, ReadOptions } from '../../types/options.js';
import type { Input, OutputBuffer } from '../../types/values.js';
import { activeKernel } from '../addon/kernels.js';
import { checkBoolean } from '../base/arguments.js';
import { toError } from '../base/errors.js';
import {
  ownOptions,
  READ_DEFAULTS,
  READ_RULES,
  resolveOptions,
  type ReadSettings,
} from '../base/options.js';
import { transientReader } from '../document/owned.js';
import { toOutput } from '../memory/buffers.js';
import { checkInput } from '../text/check-input.js';
import { toText } from '../text/input.js';
import { textOf } from '../text/utf8.js';
import { indentText, minifySource, minifyText } from './layout.js';
import { INDENT_DEFAULTS, INDENT_RULES } from './options.js';

/** A string for string input, and a Buffer for bytes. */
type Formatted<I> = I extends string ? string : OutputBuffer;

const MINIFY_DEFAULTS = { ...READ_DEFAULTS, validate: true };
const MINIFY_RULES = { ...READ_RULES, validate: checkBoolean };
const PRETTIFY_DEFAULTS = { ...READ_DEFAULTS, ...INDENT_DEFAULTS };
const PRETTIFY_RULES = { ...READ_RULES, ...INDENT_RULES };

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
 * Returns plain JSON with no white space. Numbers and escapes stay exactly as written.
 *
 * Use `validate: false` only for plain JSON that is known to be valid: it turns `[1 2]` into
 * `[12]`.
 * @throws JsonSyntaxError for invalid text, and for JSON5's `NaN` and `Infinity`.
 */
export function minify<I extends Input>(
  input: I,
  options?: (ReadOptions & { validate?: boolean | undefined }) | IgnoredArgument,
): Formatted<I> {
  const settings = resolveOptions(ownOptions(options), MINIFY_RULES, MINIFY_DEFAULTS);
  const text = checkInput(input);
  const unchecked =
    settings.validate || settings.syntax !== 'json'
      ? undefined
      : minifyText(toText(text, settings).bytes, activeKernel());
  return likeInput(input, unchecked ?? checkAndMinify(text, settings));
}

/**
 * Returns plain JSON, indented as by `JSON.stringify`. Numbers and escapes stay exactly as written.
 * The default `indent` is 2.
 * @throws JsonSyntaxError for invalid text, and for JSON5's `NaN` and `Infinity`.
 */
export function prettify<I extends Input>(
  input: I,
  options?: ReadOptions & IndentOptions,
): Formatted<I> {
  const settings = resolveOptions(options, PRETTIFY_RULES, PRETTIFY_DEFAULTS);
  return likeInput(input, indentText(checkAndMinify(checkInput(input), settings), settings.indent));
}
