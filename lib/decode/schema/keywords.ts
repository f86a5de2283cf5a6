// The intermediate form for every library's schemas: JSON Schema, plus a few `x-` keywords and the
// types 'bigint' and 'undefined'. Unlike real JSON Schema, the objects may form cycles.

export type Keywords = Readonly<Record<string, unknown>>;

/** The schema's code may read any member. Like any unknown keyword, this selects the whole value. */
export const READS_ALL = 'x-reads-all';
/**
 * Code of the application can see the value, for example to word a message, so nothing in it is
 * skipped. Unlike READS_ALL, this has no bearing on which integers become bigints.
 */
export const IS_SEEN = 'x-is-seen';
/** The schema is of an unknown kind, or modified. Its code may reach any part of the document. */
export const IS_FOREIGN = 'x-is-foreign';
/** The schema's code transforms the value, and may turn a number in it into a bigint. */
export const CONVERTS = 'x-converts';

/** A schema that cannot be inspected. */
export const OPAQUE: Keywords = { [CONVERTS]: true };
/** The last branch of a union for `.catch()` and the like: code that replaces an invalid value. */
export const FALLBACK: Keywords = { [CONVERTS]: true };
export const MISSING: Keywords = { type: 'undefined' };

export const wordSet = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** Keywords that we interpret, or that read no member. Any other keyword may read every member. */
export const KNOWN_KEYWORDS = wordSet(
  `$schema $id $anchor $comment $defs definitions $ref allOf anyOf oneOf discriminator id title
  description default example examples deprecated readOnly writeOnly errorMessage type nullable
  const enum format pattern minLength maxLength contentEncoding contentMediaType minimum maximum
  exclusiveMinimum exclusiveMaximum multipleOf properties required propertyNames additionalProperties items
  prefixItems additionalItems minItems maxItems ${CONVERTS} ${IS_SEEN} ${IS_FOREIGN}`,
);

const COMBINERS = ['$ref', 'allOf', 'anyOf', 'oneOf'];
const DESCRIBERS = [...COMBINERS, 'type', 'properties', 'items', 'prefixItems', 'const', 'enum'];
const JSON_TYPES = wordSet('object array string number integer boolean null');

export function isKeywords(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Whether this is a function that may read its arguments. `length` would miss a parameter that has a
 * default, and a bound function shows no parameters.
 */
export function mayReadArguments(code: unknown): boolean {
  if (typeof code !== 'function') return false;
  const source = String(code);
  const hasNone = /^(?:async\s*)?(?:function\s*\w*\s*)?\(\)/.test(source);
  return !hasNone || /\barguments\b|\[native code\]/.test(source);
}

export const listOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export const typesOf = ({ type }: Keywords): readonly unknown[] =>
  Array.isArray(type) ? type : type === undefined ? [] : [type];

export const typeOfValue = (value: unknown): string => (value === null ? 'null' : typeof value);

export const constantsOf = (keywords: Keywords): readonly unknown[] =>
  'const' in keywords ? [keywords.const] : listOf(keywords.enum);

export const oneOfConstants = (values: readonly unknown[]): Keywords => ({
  enum: values,
  type: values.map(typeOfValue),
});

/** Empty `properties` count as none, because ArkType describes "any object" that way. */
export function propertiesOf({ properties }: Keywords): Keywords | undefined {
  return isKeywords(properties) && Object.keys(properties).length > 0 ? properties : undefined;
}

export const combines = (keywords: Keywords): boolean =>
  COMBINERS.some((name) => keywords[name] !== undefined);

/** Whether the schema accepts any value unchanged, or may read members that it does not name. */
export function needsAll(keywords: Keywords): boolean {
  return (
    DESCRIBERS.every((name) => keywords[name] === undefined) ||
    Object.keys(keywords).some((name) => !KNOWN_KEYWORDS.has(name)) ||
    constantsOf(keywords).some((value) => typeOfValue(value) === 'object')
  );
}

export function looksLikeJsonSchema(value: Keywords): boolean {
  if (typeof value.$schema === 'string' && value.$schema.includes('json-schema.org')) return true;
  const hasType = typesOf(value).some((type) => JSON_TYPES.has(type as string));
  if (hasType && isKeywords(value.properties)) return true;
  if (value.type !== undefined && !hasType) return false;
  // `id` is a keyword of draft 4, but far more often the name of a member.
  return (
    DESCRIBERS.some((name) => name in value) &&
    Object.keys(value).every((name) => name !== 'id' && KNOWN_KEYWORDS.has(name)) &&
    (hasType || !('items' in value))
  );
}

/** A lazy schema that returns a new schema on every call never ends, so the traversal is capped. */
const MAX_SCHEMAS = 50_000;
const MAX_DEPTH = 256;

/** Returns the keywords object for an inner schema. It is filled in later, which allows cycles. */
export type Refer<Schema> = (inner: Schema) => Keywords;
type Describe<Schema> = (schema: Schema, refer: Refer<Schema>) => Keywords;

/** The keywords of `root` and of every schema it reaches, with no recursion. Past the caps, OPAQUE. */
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

const firstAnswers = new WeakMap<object, object>();

/** An object schema's members as they were first read. A getter may return a new schema each time. */
export function firstMembers<Members extends object>(members: Members): Members {
  if (!firstAnswers.has(members)) firstAnswers.set(members, { ...members });
  return firstAnswers.get(members) as Members;
}

/** Keywords for an object. `rest` describes undeclared members, or is `undefined` to strip them. */
export function objectOf<Schema>(
  members: Readonly<Record<string, Schema>>,
  refer: Refer<Schema>,
  rest: Keywords | boolean | undefined,
): Keywords {
  // A getter may return a schema that reads other members next time.
  const entries = Object.entries(firstMembers(members)).map(([key, member]) =>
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
