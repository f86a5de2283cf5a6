// `tapejson/core`, for short-lived processes. It loads the rest of the library only if a text needs it.
export { ErrorCode, JsonError, JsonSyntaxError } from './base/errors.js';
export { decoder } from './decode/decoder.js';
export { parse, tryParse } from './parse/parse.js';
