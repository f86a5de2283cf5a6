// Builds objects without generated code, with the same result as `JSON.parse`. For V8's fast and
// dictionary modes, see https://v8.dev/blog/fast-properties
import { checkHeapForCopy } from '../../memory/heap-guard.js';

export type Members = Record<string, unknown>;

/** Whether `protoKeys: 'remove'` leaves out this member. `isRemoved` asks the same of a tape. */
export function reachesPrototype(key: string, value: unknown): boolean {
  if (key !== 'constructor') return key === '__proto__';
  return typeof value === 'object' && value !== null && Object.hasOwn(value, 'prototype');
}

/** Whether V8 stores this key as an array index, and not as a named property. */
export function isIndex(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && /^(?:0|[1-9]\d{0,7})$/.test(key);
}

/** Describes a property like the one that assignment creates. */
export function dataProperty(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true };
}

/** V8 stores an index below this in a flat array, however sparse that array is. */
const FLAT_INDEX_LIMIT = 4096;
/** In an object with this many members, the flat array's size hardly matters. */
const SPARSE_MEMBER_LIMIT = 1024;
const MAX_ARRAY_INDEX = 2 ** 32 - 2;

/**
 * Call this before adding a key to an object of about `size` members. With plain assignment,
 * `{"999":1}` takes 12 KB. Briefly setting the highest index makes V8 use a hash table for good.
 */
function prepareForKey(object: Members, key: string, size: number): void {
  // V8 copies a new string to make it a property name.
  checkHeapForCopy(key);
  if (!(key.charCodeAt(0) <= 0x39)) return;
  const index = Number(key);
  const isSparse = index > size + 8 && index < FLAT_INDEX_LIMIT && size < SPARSE_MEMBER_LIMIT;
  if (!isSparse || MAX_ARRAY_INDEX in object) return;
  object[MAX_ARRAY_INDEX] = null;
  delete object[MAX_ARRAY_INDEX];
}

/** Assigning an inherited key could run a setter (`__proto__`) or fail on a frozen prototype. */
export function setMember(object: Members, key: string, value: unknown, size: number): void {
  prepareForKey(object, key, size);
  if (key in Object.prototype) Object.defineProperty(object, key, dataProperty(value));
  else object[key] = value;
}

/** A dictionary-mode object with no prototype until `finishDictionary`, so any key is safe. */
export function startDictionary(): Members {
  return Object.create(null) as Members;
}

export function setInDictionary(
  dictionary: Members,
  key: string,
  value: unknown,
  size: number,
): void {
  prepareForKey(dictionary, key, size);
  dictionary[key] = value;
}

export function finishDictionary(dictionary: Members): Members {
  return Object.setPrototypeOf(dictionary, Object.prototype) as Members;
}

/** After more `object[key] = value` additions than this, V8 switches to slow dictionary mode. */
export const MAX_ASSIGNED_KEYS = 16;

/** A fast-mode object from `count` values at `at`, followed by their keys. */
export function objectOf(stack: unknown[], at: number, count: number): Members {
  const object = {};
  for (let i = 0; i < count; i++) {
    const key = stack[at + count + i] as string;
    if (i < MAX_ASSIGNED_KEYS) setMember(object, key, stack[at + i], count);
    else {
      prepareForKey(object, key, count);
      Object.defineProperty(object, key, dataProperty(stack[at + i]));
    }
  }
  return object;
}

/** Like `objectOf`, in dictionary mode. */
export function dictionaryOf(stack: unknown[], at: number, count: number): Members {
  const dictionary = startDictionary();
  for (let i = at; i < at + count; i++)
    setInDictionary(dictionary, stack[i + count] as string, stack[i], count);
  return finishDictionary(dictionary);
}
