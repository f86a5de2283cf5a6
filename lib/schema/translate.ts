// Translates a library's graph of schema objects into keywords, with no recursion.
import { IS_SEEN, OPAQUE, type Keywords } from './keywords.js';

/** A lazy schema that returns a new schema on every call never ends, so the traversal is capped. */
const MAX_SCHEMAS = 50_000;
const MAX_DEPTH = 256;

/** Returns the keywords object for an inner schema. It is filled in later, which allows cycles. */
export type Refer<Schema> = (inner: Schema) => Keywords;
type Describe<Schema> = (schema: Schema, refer: Refer<Schema>) => Keywords;

/** Returns the keywords of `root` and of every schema it reaches. Those past the caps are OPAQUE. */
export function translate<Schema>(root: Schema, describe: Describe<Schema>): Map<Schema, Keywords> {
  const all = new Map<Schema, Keywords>([[root, {}]]);
  for (let level = [root], depth = 0; level.length > 0; depth++) {
    const next: Schema[] = [];
    const refer = (inner: Schema): Keywords => {
      if (!all.has(inner) && all.size < MAX_SCHEMAS && depth < MAX_DEPTH) {
        all.set(inner, {});
        next.push(inner);
      }
      return all.get(inner) ?? OPAQUE;
    };
    for (const schema of level) Object.assign(all.get(schema)!, describe(schema, refer));
    level = next;
  }
  return all;
}

/** Keywords for an object. `rest` describes undeclared members, or is `undefined` to strip them. */
export function objectOf<Schema>(
  members: Readonly<Record<string, Schema>>,
  refer: Refer<Schema>,
  rest: Keywords | boolean | undefined,
): Keywords {
  // A getter may return a schema that reads other members next time.
  const entries = Object.entries(members).map(([key, member]) =>
    'value' in Object.getOwnPropertyDescriptor(members, key)!
      ? [key, refer(member)]
      : [key, { allOf: [refer(member)], [IS_SEEN]: true }],
  );
  return {
    type: 'object',
    properties: Object.fromEntries(entries),
    // All are listed: an optional member's own keywords accept the type 'undefined'.
    required: Object.keys(members),
    additionalProperties: rest,
  };
}
