// What `replies` gives to a framework to send.
import type { OutputBuffer } from '../../types/values.js';
import { write } from '../write/serialize.js';
import { FOR_BYTES } from '../write/stringify.js';

/**
 * Node joins a string with the headers in one write, which is quicker for a short body. And Express
 * passes up to 1,000 characters to `res.end` as a string, which an app's wrapper may expect.
 */
const MIN_BYTES = 3000;

/** The size up to which a value is tiny. A string counts its length, and each value `VALUE_SIZE`. */
const TINY_SIZE = 400;
const VALUE_SIZE = 16;

/** What the value leaves of `room`. Negative if it is too large, or holds anything but plain data. */
function roomAfter(value: unknown, room: number): number {
  room -= VALUE_SIZE;
  if (typeof value === 'string') return room - value.length;
  if (typeof value === 'number' || typeof value === 'boolean') return room;
  if (value === null || value === undefined) return room;
  if (typeof value !== 'object' || 'toJSON' in value) return -1;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && room >= 0; i++) room = roomAfter(value[i], room);
    return room;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return -1;
  for (const key in value) {
    if (room < 0) break;
    room = roomAfter((value as Record<string, unknown>)[key], room);
  }
  return room;
}

/** The value's JSON: UTF-8, or a string if it is short. */
export function replyBody(value: unknown): OutputBuffer | string {
  // Between two system calls the writer's code is out of the CPU's caches. For 100 bytes that costs
  // more than this check, under Node 26. The check reads a getter once more.
  if (value !== undefined && roomAfter(value, TINY_SIZE) >= 0) return JSON.stringify(value);
  return write(value, FOR_BYTES, MIN_BYTES);
}

/** False for the values for which `JSON.stringify` returns `undefined`, and `stringify` throws. */
export function hasJsonText(value: unknown): boolean {
  return value !== undefined && typeof value !== 'function' && typeof value !== 'symbol';
}

/** Every copy of the library marks the `toJSON` of an element, a node and a `rawJson`: see write/exact.ts. */
export function hasExactJson(value: object): value is { toJSON: object } {
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' && Symbol.for('tapejson.exactJson') in toJSON;
}
