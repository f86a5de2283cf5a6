// How an element or a node gives its minified JSON with no number rounded. The way hangs on its
// `toJSON`, which a writer has to read anyway, so no other object is probed for anything. The symbol
// is registered, so that every copy of the library knows the elements of every other.
import { toOutput } from '../text/buffers.js';
import { escapeSurrogates, textOf } from '../text/utf8.js';

const EXACT_JSON = Symbol.for('tapejson.exactJson');

/** From here on the JSON is given as UTF-8, since it may be too long for a string. */
const LONGEST_AS_STRING = 1 << 24;

interface Marked {
  [EXACT_JSON]?: (owner: unknown) => string | Buffer;
}

/** `minify` gives WTF-8, which has to last only until the library is next called. */
export function giveExactJson<T extends { toJSON: object }>(
  kind: { prototype: T },
  minify: (owner: T) => Buffer,
): void {
  const exact = (owner: T): string | Buffer => {
    const json = escapeSurrogates(minify(owner));
    return json.length > LONGEST_AS_STRING ? toOutput(json) : textOf(json);
  };
  Object.defineProperty(kind.prototype.toJSON, EXACT_JSON, { value: exact });
}

/** The exact JSON of the value that this `toJSON` was read from, if it is an element or a node. */
export function exactJsonOf(owner: unknown, toJSON: object): string | Buffer | undefined {
  return (toJSON as Marked)[EXACT_JSON]?.(owner);
}
