// What `replies` gives to a framework to send.
import type { OutputBuffer } from '../../types/values.js';
import { write } from '../write/serialize.js';
import { FOR_BYTES } from '../write/stringify.js';

/**
 * Node joins a string with the headers in one write, which is quicker for a short body. And Express
 * passes up to 1,000 characters to `res.end` as a string, which an app's wrapper may expect.
 */
const MIN_BYTES = 3000;

/** The value's JSON: UTF-8, or a string if it is short. */
export const replyBody = (value: unknown): OutputBuffer | string =>
  write(value, FOR_BYTES, MIN_BYTES);

/** False for the values for which `JSON.stringify` returns `undefined`, and `stringify` throws. */
export function hasJsonText(value: unknown): boolean {
  return value !== undefined && typeof value !== 'function' && typeof value !== 'symbol';
}

/** Every copy of the library marks the `toJSON` of an element, a node and a `rawJson`: see write/exact.ts. */
export function hasExactJson(value: object): value is { toJSON: object } {
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' && Symbol.for('tapejson.exactJson') in toJSON;
}
