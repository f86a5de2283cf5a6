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
