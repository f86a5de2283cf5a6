// Finds the values that `JSON.stringify` writes sooner than the addon does, even after this check:
// plain data whose strings are short. That takes V8 13.8: https://v8.dev/blog/json-stringify.
import { types } from '../base/host.js';
import type { WriterConfig } from './convert.js';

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
  private lengthOfLongStrings = 0;
  private readonly ancestors: object[] = [];

  constructor(private readonly indentLength: number) {}

  isPlain(value: unknown): boolean {
    if (typeof value === 'object') return value === null || this.isPlainContainer(value);
    if (typeof value !== 'string') return typeof value !== 'bigint' && typeof value !== 'function';
    this.length += value.length;
    if (value.length <= MAX_SHORT_LENGTH) return true;
    const long = (this.lengthOfLongStrings += value.length);
    return long < MIN_LONG_TOTAL || long * 2 < this.length;
  }

  /** Arrays and objects share no loop, since V8 learns for each loop which arrays it reads. */
  private isPlainContainer(value: object): boolean {
    const { ancestors } = this;
    if ((value as { toJSON?: unknown }).toJSON !== undefined) return false;
    for (let i = 0; i < ancestors.length; i++) if (ancestors[i] === value) return false;
    if (ancestors.push(value) > MAX_DEPTH) return false;
    const lengthPerValue = LENGTH_PER_VALUE + ancestors.length * this.indentLength;
    if (Array.isArray(value)) {
      if ((this.length += value.length * lengthPerValue) > MAX_LENGTH) return false;
      for (let i = 0; i < value.length; i++) if (!this.isPlain(value[i])) return false;
    } else {
      // Not `for…in`: one object with index keys, or with a deleted key, slows it down for good.
      const keys = Object.keys(value);
      if ((this.length += keys.length * lengthPerValue) > MAX_LENGTH) return false;
      if (keys.length === 0 && types.isBigIntObject(value)) return false;
      const members: unknown[] = Object.values(value);
      let length = 0;
      for (let i = 0; i < keys.length; i++) {
        const member = members[i];
        length += keys[i].length;
        // Most members are short strings, so those are handled inline.
        if (typeof member === 'string' && member.length <= MAX_SHORT_LENGTH)
          length += member.length;
        else if (!this.isPlain(member)) return false;
      }
      this.length += length;
    }
    ancestors.pop();
    return true;
  }
}

/** The check runs getters, so they run again when the value is written. */
export function suitsBuiltIn(value: unknown, config: WriterConfig): boolean {
  if (!IS_BUILT_IN_FAST || typeof value !== 'object' || config.expand || config.lossless)
    return false;
  const scan = new Scan(config.indent.length);
  return scan.isPlain(value) && scan.length <= MAX_LENGTH;
}
