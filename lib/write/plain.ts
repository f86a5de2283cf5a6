// Finds the values that `JSON.stringify` writes sooner than the addon does, even after this check:
// plain data whose strings are short. That takes V8 13.8: https://v8.dev/blog/json-stringify.
import { types } from '../base/host.js';
import { isObject } from './search.js';

const [major, minor] = process.versions.v8.split('.').map(Number);
const IS_BUILT_IN_FAST = major * 100 + minor >= 1308;

/** The built-in cannot be stopped at the heap's limit, so its text must be small. */
const MAX_LENGTH = 1 << 22;
/** The estimated length of a value's text, not counting its strings. */
const LENGTH_PER_VALUE = 12;
/** Strings past this length are long. The addon wins where they make up most of the text, and 4 KB. */
const MAX_SHORT_LENGTH = 256;
const MIN_LONG_TOTAL = 1 << 12;
const MAX_DEPTH = 24;

/** It calls no `toJSON`, and stops at the first value that has one. */
class Scan {
  length = 0;
  lengthOfLongStrings = 0;
  private readonly ancestors: object[] = [];

  isPlain(value: object, depth: number): boolean {
    const { ancestors } = this;
    if (depth > MAX_DEPTH || (value as { toJSON?: unknown }).toJSON !== undefined) return false;
    for (let i = 0; i < depth; i++) if (ancestors[i] === value) return false;
    ancestors[depth] = value;
    if (Array.isArray(value)) return this.arePlain(value, depth);
    // Not `for…in`: one object with index keys, or with a deleted key, slows it down for good.
    const keys = Object.keys(value);
    let length = 0;
    for (let i = 0; i < keys.length; i++) length += keys[i].length;
    this.length += length;
    if (keys.length === 0) return !types.isBigIntObject(value);
    return (
      keys.length * LENGTH_PER_VALUE < MAX_LENGTH && this.arePlain(Object.values(value), depth)
    );
  }

  private arePlain(values: readonly unknown[], depth: number): boolean {
    if ((this.length += values.length * LENGTH_PER_VALUE) > MAX_LENGTH) return false;
    let length = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (typeof value === 'string') {
        length += value.length;
        if (value.length > MAX_SHORT_LENGTH && !this.addLongString(value.length, length))
          return false;
      } else if (typeof value === 'object') {
        if (value !== null && !this.isPlain(value, depth + 1)) return false;
      } else if (typeof value === 'bigint' || typeof value === 'function') return false;
    }
    return (this.length += length) <= MAX_LENGTH;
  }

  private addLongString(length: number, uncounted: number): boolean {
    const long = (this.lengthOfLongStrings += length);
    return long < MIN_LONG_TOTAL || long * 2 < this.length + uncounted;
  }
}

/** The check runs getters, so they run again when the value is written. */
export function suitsBuiltIn(value: unknown): boolean {
  return IS_BUILT_IN_FAST && isObject(value) && new Scan().isPlain(value, 0);
}
