// The whole public surface of the package's main entry.
import './slow-paths.js';

export { decoder } from './decode/decoder.js';
export { diagnose, formatFailure, validate } from './document/diagnose.js';
export { edit, JsonNode } from './edit/node.js';
export { JsonElement } from './element/element.js';
export { streamEvents, type EventStream } from './stream/events/stream-events.js';
export { ErrorCode } from './base/errors.js';
export { JsonError, JsonSyntaxError } from './base/errors.js';
export { activeImplementation, implementations, setActiveImplementation } from './addon/kernels.js';
export { rawJson, type RawJson } from './write/raw-json.js';
export { minify, prettify } from './write/format.js';
export { parse, tryParse } from './parse/parse.js';
export { parseFile } from './parse/slow-path.js';
export { parseDocument, Parser } from './parser.js';
export { parseAsync } from './parse/async.js';
export { parseDocumentAsync } from './element/async.js';
export { validateAsync, validateFile } from './stream/validate.js';
export { PartialParser } from './stream/partial/partial-parser.js';
export type { DocumentStream, EntryStream } from './stream/document-stream.js';
export {
  createParseStream,
  loadMany,
  streamArray,
  streamMany,
  streamObject,
} from './stream/streams.js';
export {
  createStringifyStream,
  stringify,
  stringifyBytes,
  stringifyStream,
} from './write/stringify.js';
export { allocPadded } from './memory/buffers.js';
export { PADDING } from './memory/allocate.js';

export type { Failure, Issue, Location, Result } from '../types/failure.js';
export type {
  Decoder,
  DecoderOptions,
  Fields,
  OutputOf,
  Picked,
  StandardSchemaV1,
} from '../types/decoder.js';
export type * from '../types/editing.js';
export type * from '../types/options.js';
export type * from '../types/values.js';
