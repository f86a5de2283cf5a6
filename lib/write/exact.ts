// How an element or a node gives its minified JSON with no number rounded. The way hangs on its
// `toJSON`, which a writer has to read anyway, so no other object is probed for anything. The symbol
// is registered, so that every copy of the library knows the elements of every other.
const EXACT_JSON = Symbol.for('tapejson.exactJson');

interface Marked {
  [EXACT_JSON]?: (owner: unknown) => string;
}

export function giveExactJson<T extends { toJSON: object }>(
  kind: { prototype: T },
  exact: (owner: T) => string,
): void {
  Object.defineProperty(kind.prototype.toJSON, EXACT_JSON, { value: exact });
}

/** The exact JSON of the value that this `toJSON` was read from, if it is an element or a node. */
export function exactJsonOf(owner: unknown, toJSON: object): string | undefined {
  return (toJSON as Marked)[EXACT_JSON]?.(owner);
}
