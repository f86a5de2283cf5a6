import type { PathLike } from 'node:fs';
import type { Transform } from 'node:stream';
import type { Decoder } from '../../types/decoder.js';
import type {
  AbortOptions,
  ManyOptions,
  OnErrorOptions,
  RangeOptions,
  ReadOptions,
  ValueOptions,
} from '../../types/options.js';
import type { Source } from '../../types/values.js';
import { badArgument, checkInteger, checkString } from '../base/arguments.js';
import { toError } from '../base/errors.js';
import { resolveOptions, VALUE_DEFAULTS, VALUE_RULES, type Rules } from '../base/options.js';
import { handleOf } from '../decode/decoding.js';
import { splitPointer } from '../document/pointer.js';
import { chunksOf } from '../source/chunks.js';
import { FileChunks } from '../source/file-chunks.js';
import { MANY_RULES, STREAM_DEFAULTS, STREAM_RULES } from '../source/options.js';
import { PumpedStream, type DocumentStream, type EntryStream } from './document-stream.js';
import { framerFor } from './formats.js';
import { parseTransform } from './parse-stream.js';
import { Pump, type StreamConfig } from './pump.js';
import { ValueFramer } from './value-framer.js';

const FORMAT_RULES = { ...STREAM_RULES, ...MANY_RULES };

const checkOffset = (value: unknown, name: string): number =>
  value === Infinity ? value : checkInteger(value, name, 0, Number.MAX_SAFE_INTEGER - 8);
const FILE_DEFAULTS = { ...STREAM_DEFAULTS, start: 0, end: Infinity };
const FILE_RULES = { ...FORMAT_RULES, start: checkOffset, end: checkOffset };

const TRANSFORM_DEFAULTS = {
  ...STREAM_DEFAULTS,
  ...VALUE_DEFAULTS,
  decoder: undefined as Decoder<unknown> | undefined,
};
const TRANSFORM_RULES: Rules<typeof TRANSFORM_DEFAULTS> = {
  ...FORMAT_RULES,
  ...VALUE_RULES,
  decoder(value, name) {
    if (!handleOf(value)) throw badArgument(name, 'what decoder() gives', value);
    return value as Decoder<unknown>;
  },
};

const ARRAY_DEFAULTS = { ...STREAM_DEFAULTS, pointer: '' };
const ARRAY_RULES = { ...STREAM_RULES, pointer: checkString };

function configOfMany(settings: typeof STREAM_DEFAULTS, refusesNull = false): StreamConfig {
  return {
    settings,
    documentSettings: settings,
    isLines: settings.format === 'lines',
    refusesNull,
    framer: (window) => framerFor(settings.format, window, settings),
  };
}

/** @internal For the CLI, which reads the tape directly. */
export function pumpOfMany(source: Source, options: ReadOptions & ManyOptions): Pump {
  const settings = resolveOptions(options, FORMAT_RULES, STREAM_DEFAULTS);
  return new Pump(chunksOf(source), configOfMany(settings));
}

function streamChildren<T>(source: Source, options: unknown, hasKeys: boolean): PumpedStream<T> {
  const settings = resolveOptions(options, ARRAY_RULES, ARRAY_DEFAULTS);
  const tokens = splitPointer(settings.pointer);
  if (!Array.isArray(tokens)) throw toError(tokens);
  return new PumpedStream(chunksOf(source), {
    settings,
    documentSettings: { ...settings, containerRoot: false },
    hasKeys,
    framer: (window) => new ValueFramer(window, settings, tokens, hasKeys),
  });
}

/**
 * Streams the documents of NDJSON, or of another `format`, as they arrive. `maxCapacity` limits each
 * document (default 256 MiB); the stream's total size is unlimited.
 */
export function streamMany(
  source: Source,
  options?: ReadOptions & ManyOptions & AbortOptions,
): DocumentStream {
  const settings = resolveOptions(options, FORMAT_RULES, STREAM_DEFAULTS);
  return new PumpedStream(chunksOf(source), configOfMany(settings));
}

/**
 * Like `streamMany`, for a file, which may be compressed. `start` and `end` select the lines that begin
 * in that byte range, so adjacent ranges yield every line exactly once.
 */
export function loadMany(
  path: PathLike,
  options?: ReadOptions & ManyOptions & AbortOptions & RangeOptions,
): DocumentStream {
  const settings = resolveOptions(options, FILE_RULES, FILE_DEFAULTS);
  if (settings.start > settings.end) throw new RangeError('Expected start to be at most end.');
  if (settings.format !== 'lines' && (settings.start > 0 || settings.end < Infinity)) {
    throw new TypeError(
      "start and end need format: 'lines', since only a line can be found from the middle.",
    );
  }
  return new PumpedStream(new FileChunks(path, settings), configOfMany(settings));
}

/**
 * Streams the items of the array at `pointer` (default: the root) as they arrive. The rest of the
 * document is validated too. The first failure ends the stream.
 * @throws INVALID_POINTER synchronously, if `pointer` is not a valid JSON Pointer.
 */
export function streamArray(
  source: Source,
  options?: ReadOptions & OnErrorOptions & AbortOptions & { pointer?: string | undefined },
): DocumentStream {
  return streamChildren(source, options, false);
}

/**
 * Like `streamArray`, for the members of the object at `pointer`. Yields every `[key, element]` pair,
 * including repeated keys. A failure is thrown, unless `onError` is a function.
 */
export function streamObject(
  source: Source,
  options?: ReadOptions & OnErrorOptions & AbortOptions & { pointer?: string | undefined },
): EntryStream {
  return streamChildren(source, options, true);
}

/**
 * A Transform that replaces `split2(JSON.parse)`: write bytes, and read each document's value. Unless
 * `onError` is a function, a bad document destroys the stream once the values before it have been read.
 * A `null` document fails with INCORRECT_TYPE, because `null` would end a Node stream.
 */
export function createParseStream(
  options?: ReadOptions &
    ManyOptions &
    ValueOptions &
    AbortOptions & { decoder?: Decoder<unknown> | undefined },
): Transform {
  const { decoder, numbers, reviver, signal, ...settings } = resolveOptions(
    options,
    TRANSFORM_RULES,
    TRANSFORM_DEFAULTS,
  );
  if (decoder && (reviver || options?.numbers))
    throw new TypeError(
      'Expected no numbers and no reviver beside a decoder, which builds the values itself.',
    );
  return parseTransform((source) => {
    const config = configOfMany({ ...settings, signal: undefined }, true);
    return new PumpedStream(chunksOf(source), config).batches(decoder ?? { numbers, reviver });
  }, signal);
}
