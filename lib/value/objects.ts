// Plain ways to give an object a member, with the result that JSON.parse has.

export type Members = Record<string, unknown>;

export function defineMember(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** An assignment would run an inherited setter, such as `__proto__`, or fail on a frozen member. */
export function setMember(object: Members, key: string, value: unknown): void {
  if (key in Object.prototype) defineMember(object, key, value);
  else object[key] = value;
}

/** An object in dictionary mode, on which any key can be assigned until `finishDictionary`. */
export function startDictionary(): Members {
  return Object.create(null) as Members;
}

export function finishDictionary(dictionary: Members): Members {
  return Object.setPrototypeOf(dictionary, Object.prototype) as Members;
}

/** Assignments by key turn a wider object into a dictionary, which is slow to read. */
export const WIDEST_BY_ASSIGNMENT = 16;

/** A fast object from `count` values at `at`, and as many keys behind them. */
export function objectOf(stack: unknown[], at: number, count: number): Members {
  const object = {};
  for (let i = 0; i < count; i++) {
    const key = stack[at + count + i] as string;
    if (i < WIDEST_BY_ASSIGNMENT) setMember(object, key, stack[at + i]);
    else defineMember(object, key, stack[at + i]);
  }
  return object;
}

/** The same in dictionary mode. */
export function dictionaryOf(stack: unknown[], at: number, count: number): Members {
  const dictionary = startDictionary();
  for (let i = at; i < at + count; i++) dictionary[stack[i + count] as string] = stack[i];
  return finishDictionary(dictionary);
}
