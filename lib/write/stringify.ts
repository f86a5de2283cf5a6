import type { Readable, Transform } from 'node:stream';
import type {
  AbortOptions,
  IgnoredArgument,
  Replacer,
  StringifyOptions,
} from '../../types/options.js';
import type { OutputBuffer } from '../../types/values.js';
import { checkChoice } from '../base/arguments.js';
import { ownOptions, MAX_DEPTH, resolveOptions, type Rules } from '../base/options.js';
import { parse } from '../parse/parse.js';
import { ABORT_DEFAULTS, ABORT_RULES } from '../source/options.js';
import { SpelledNumber, type WriterConfig } from './convert.js';
import {
  readReplacer,
  readSpace,
  WRITE_DEFAULTS,
  WRITE_RULES,
  type WriteSettings,
} from './options.js';
import { serialize, serializeToBytes } from './serialize.js';
import { readableOf, transformOf } from './streams.js';

const STREAM_DEFAULTS = { ...WRITE_DEFAULTS, ...ABORT_DEFAULTS };
const STREAM_RULES = { ...WRITE_RULES, ...ABORT_RULES };
const MANY_DEFAULTS = { ...STREAM_DEFAULTS, format: 'lines' as 'lines' | 'array' };
const MANY_RULES: Rules<typeof MANY_DEFAULTS> = {
  ...STREAM_RULES,
  format: (value, name) => checkChoice(value, name, ['lines', 'array']),
};

function keepSpelling(text: string): unknown {
  return String(Number(text)) === text ? Number(text) : new SpelledNumber(text);
}

const expand = (json: string | Buffer): unknown =>
  parse(json, { maxDepth: MAX_DEPTH, numbers: keepSpelling });

function configFor(
  { indent, sortKeys, replacer }: WriteSettings,
  target: WriterConfig['target'],
): WriterConfig {
  const isFunction = typeof replacer === 'function';
  const mustExpand = sortKeys || replacer !== undefined;
  return {
    target,
    indent: target === 'string' ? indent : indent.toWellFormed(),
    sortKeys,
    replacer: isFunction ? replacer : undefined,
    keys: isFunction ? undefined : replacer,
    lossless: false,
    expand: mustExpand ? expand : undefined,
  };
}

const FOR_A_STRING = configFor(WRITE_DEFAULTS, 'string');
/** @internal */
export const FOR_BYTES = configFor(WRITE_DEFAULTS, 'bytes');

/**
 * Like `JSON.stringify`, but also writes a `bigint`, a `JsonElement`, a `JsonNode` or a `RawJson` with
 * every digit. Each `toJSON` and replacer call happens once. A getter may run twice, and its last
 * value is written. For a socket or a file, `stringifyBytes` is quicker.
 * @throws TypeError for a cycle, and where `JSON.stringify` would return `undefined`.
 */
export function stringify(value: unknown, options?: StringifyOptions | IgnoredArgument): string;
/** The same, with the arguments of `JSON.stringify`. */
export function stringify(
  value: unknown,
  replacer: Replacer | null | undefined,
  space?: number | string,
): string;
export function stringify(value: unknown, given?: unknown, space?: unknown): string {
  if (given === undefined && space === undefined) return serialize(value, FOR_A_STRING);
  const second = ownOptions(given);
  const hasOptions = typeof second === 'object' && second !== null && !Array.isArray(second);
  const settings = hasOptions
    ? resolveOptions(second, WRITE_RULES, WRITE_DEFAULTS)
    : { ...WRITE_DEFAULTS, replacer: readReplacer(second) };
  const indent = settings.indent || readSpace(space);
  return serialize(value, configFor({ ...settings, indent }, 'string'));
}

/** Like `stringify`, but returns up to 4 GiB of UTF-8, which is more than a string can hold. */
export function stringifyBytes(
  value: unknown,
  options?: StringifyOptions | IgnoredArgument,
): OutputBuffer {
  const own = ownOptions(options);
  if (own === undefined) return serializeToBytes(value, FOR_BYTES);
  return serializeToBytes(
    value,
    configFor(resolveOptions(own, WRITE_RULES, WRITE_DEFAULTS), 'bytes'),
  );
}

/**
 * Like `stringify`, as a stream of any length. An async iterable in the value is written as an
 * array. The value is read lazily, so do not modify it until the stream ends. An error or an abort
 * destroys the stream and closes the async iterables.
 */
export function stringifyStream(
  value: unknown,
  options?: StringifyOptions & AbortOptions,
): Readable {
  const settings = resolveOptions(options, STREAM_RULES, STREAM_DEFAULTS);
  return readableOf(value, configFor(settings, 'bytes'), settings.signal);
}

/** A `Transform` from values to bytes: NDJSON by default, or one array with `format: 'array'`. */
export function createStringifyStream(
  options?: StringifyOptions & AbortOptions & { format?: 'lines' | 'array' | undefined },
): Transform {
  const settings = resolveOptions(options, MANY_RULES, MANY_DEFAULTS);
  if (settings.format === 'lines' && settings.indent !== '')
    throw new TypeError(
      "Expected no indent for format: 'lines', where a value has one line. Pass format: 'array'.",
    );
  return transformOf(
    configFor(settings, settings.format === 'lines' ? 'lines' : 'bytes'),
    settings.signal,
  );
}
