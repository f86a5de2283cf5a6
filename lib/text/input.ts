// Converts any input to UTF-8, and builds the failures that have a location.
import type { ErrorCode, Failure } from '../../types/failure.js';
import { failureOf, toError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import { withCommas, printable } from '../base/wording.js';
import { NO_BYTES } from '../memory/allocate.js';
import {
  createDecoder,
  transcode,
  detectEncoding,
  startsLikeUtf8WithoutBom,
  type Detected,
} from './decoders.js';
import { encodeText } from './encode.js';
import { JS_STRING, START_OF_BYTES, START_OF_STRING, UTF8, type Origin } from './origin.js';

/** UTF-8 without a BOM, and where it starts in the caller's input. */
export interface Text {
  readonly bytes: Uint8Array;
  readonly origin: Origin;
}

export interface TextSettings {
  readonly maxCapacity: number;
  readonly strict: boolean;
  readonly encoding: string | undefined;
}

export const BYTE_ORDER_MARK = 0xfeff;

/**
 * The parts of a message that differ between the API and the command, which replaces them with its
 * own. The command is bundled separately, so that never affects the library.
 */
export const failureWording = {
  reason: (cause: string, { line, column, file }: Origin): string =>
    `${cause} at line ${line}, column ${column}${file === undefined ? '' : ` of ${printable(file)}`}.`,
  option: (name: 'syntax' | 'encoding', value: string): string => `${name}: '${value}'`,
  maxDepth: 'maxDepth',
  readLines: 'read them with parseMany, streamMany or loadMany',
  readConcatenated: "use parseMany or streamMany with format: 'concatenated'",
  passConcatenated: "pass format: 'concatenated'",
  passSequence: "pass format: 'sequence'",
  passOtherFormat: "pass format: 'lines' or 'concatenated'",
};

/** A failure whose message reads "<cause> at line 1, column 2. <remedy>". */
export function failureAt(code: ErrorCode, cause: string, at: Origin, remedy = ''): Failure {
  const reason = failureWording.reason(cause, at);
  const failure = { ...failureOf(code, reason, remedy), ...at.location() };
  return at.file === undefined ? failure : { ...failure, file: at.file };
}

export function tooLarge(
  maxCapacity: number,
  start: Origin,
  hint = '',
  what = 'A document',
): Failure {
  const remedy =
    maxCapacity < MAX_BYTES
      ? 'Raise maxCapacity to read it.'
      : 'Read it in parts, with streamArray or streamMany.';
  const cause = `${what} larger than ${withCommas(maxCapacity)} bytes begins`;
  return failureAt('CAPACITY', cause, start, remedy + hint);
}

/** Throws if `strict` forbids the detected BOM or encoding. */
export function checkDetected(detected: Detected, settings: TextSettings, start: Origin): void {
  const { name, bomLength } = detected;
  if (!settings.strict || (bomLength === 0 && name === (settings.encoding ?? 'utf-8'))) return;
  const found = name === 'utf-8' ? 'A byte-order mark' : `Text in ${name.toUpperCase()}`;
  const remedy = 'Save it as UTF-8 with no mark, or turn strict off.';
  const cause = `${found}, which is not allowed, begins`;
  throw toError(failureAt('INVALID_ENCODING', cause, start, remedy));
}

function fromString(input: string, settings: TextSettings, scratch: Buffer): Text {
  if (input.charCodeAt(0) !== BYTE_ORDER_MARK)
    return { bytes: encodeText(input, scratch), origin: START_OF_STRING };
  checkDetected({ name: 'utf-8', bomLength: 1 }, settings, START_OF_STRING);
  const origin = START_OF_STRING.afterBom(JS_STRING, 1);
  return { bytes: encodeText(input.slice(1), scratch), origin };
}

/** Whether `toText` would return the bytes unchanged. */
export function needsNoConversion(bytes: Uint8Array, settings: TextSettings): boolean {
  return (
    settings.encoding === undefined &&
    bytes.length <= settings.maxCapacity &&
    startsLikeUtf8WithoutBom(bytes)
  );
}

function fromBytes(input: Uint8Array, settings: TextSettings, start: Origin): Text {
  if (needsNoConversion(input, settings)) return { bytes: input, origin: start };
  if (input.length === 0) return { bytes: NO_BYTES, origin: start };
  const detected = detectEncoding(input, settings.encoding);
  checkDetected(detected, settings, start);
  const body = input.subarray(detected.bomLength, input.length);
  const decoder = detected.name === 'utf-8' ? undefined : createDecoder(detected.name);
  const origin = start.afterBom(decoder?.encoding ?? UTF8, detected.bomLength);
  return { bytes: decoder ? transcode(decoder, body, true) : body, origin };
}

/**
 * Checks the size, skips a BOM and converts to UTF-8. Plain UTF-8 is not copied. A string is
 * encoded into `scratch` if it fits.
 */
export function toText(
  input: string | Uint8Array,
  settings: TextSettings,
  scratch: Buffer = NO_BYTES,
  start: Origin = START_OF_BYTES,
): Text {
  if (input.length <= settings.maxCapacity) {
    if (typeof input !== 'string') return fromBytes(input, settings, start);
    const text = fromString(input, settings, scratch);
    if (text.bytes.length <= settings.maxCapacity) return text;
  }
  throw toError(tooLarge(settings.maxCapacity, start));
}
