// Reads a JSON Schema for one thing only: which parts of it may look at a value. It validates nothing.
import { splitPointer } from '../document/pointer.js';
import { DESCRIBES_OTHER } from './standard-schema.js';

export type Keywords = Readonly<Record<string, unknown>>;

/** A schema object, and the document that its references start from. */
export interface Part {
  readonly keywords: Keywords;
  readonly base: Keywords;
}

/** Stands for a schema that needs the whole value. */
export const NEEDS_ALL: Part = { keywords: {}, base: {} };

/** These look at no member, or are read here. Any other keyword may look at all of them. */
const UNDERSTOOD = new Set(
  `$schema $id $anchor $comment $defs definitions $ref allOf anyOf oneOf discriminator id title
  description default example examples deprecated readOnly writeOnly errorMessage type nullable
  const enum format pattern minLength maxLength contentEncoding contentMediaType minimum maximum
  exclusiveMinimum exclusiveMaximum multipleOf properties required propertyNames additionalProperties items
  prefixItems additionalItems minItems maxItems`.split(/\s+/),
);

export function isKeywords(value: unknown): value is Keywords {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const listOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

function needsAll(keywords: Keywords): boolean {
  return (
    Object.keys(keywords).some((name) => !UNDERSTOOD.has(name)) ||
    [keywords.const, ...listOf(keywords.enum)].some(
      (value) => typeof value === 'object' && value !== null,
    )
  );
}

function decoded(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

/** Under an id with a path, a reference is relative to that. `undefined` if it cannot be worked out. */
function fullId(id: string, base: unknown): string | undefined {
  if (typeof base !== 'string' || !base.includes('/') || id.includes('://')) return id;
  const { URL } = process.getBuiltinModule('node:url');
  return URL.canParse(id, base) ? new URL(id, base).href : undefined;
}

export class SchemaParts {
  readonly #parts = new Map<Keywords, Map<Keywords, Part>>();
  /** The documents that a reference can name. */
  readonly #byId = new Map<unknown, Keywords>();

  constructor(root: Keywords) {
    const lists = [root.$defs, root.definitions].map((list) =>
      Object.values((list ?? {}) as Keywords),
    );
    for (const each of [root, ...lists.flat()])
      if (isKeywords(each) && typeof each.$id === 'string')
        this.#byId.set(each.$id.replace(/#$/, ''), each);
  }

  /** Adds the parts of a schema to a set: itself, and all that it refers to or combines. */
  collect(schema: unknown, base: Keywords, found: Set<Part>): Set<Part> {
    if (schema === false) return found;
    if (!isKeywords(schema) || schema[DESCRIBES_OTHER]) return found.add(NEEDS_ALL);
    if (typeof schema.$id === 'string' && !schema.$id.startsWith('#')) base = schema;
    const part = this.#partOf(schema, base);
    if (found.has(part)) return found;
    found.add(part);
    const inner = [schema.allOf, schema.anyOf, schema.oneOf].flatMap(listOf);
    const saysNothing =
      schema.type === undefined &&
      schema.$ref === undefined &&
      inner.length === 0 &&
      !['properties', 'items', 'prefixItems', 'const', 'enum'].some((name) => name in schema);
    if (saysNothing || needsAll(schema)) found.add(NEEDS_ALL);
    if (schema.$ref !== undefined) this.collect(...this.#resolve(schema.$ref, base), found);
    for (const each of inner) this.collect(each, base, found);
    return found;
  }

  #partOf(keywords: Keywords, base: Keywords): Part {
    let ofBase = this.#parts.get(base);
    if (!ofBase) this.#parts.set(base, (ofBase = new Map<Keywords, Part>()));
    let part = ofBase.get(keywords);
    if (!part) ofBase.set(keywords, (part = { keywords, base }));
    return part;
  }

  /** The schema is `undefined` where it cannot be found. */
  #resolve(reference: unknown, from: Keywords): [schema: unknown, base: Keywords] {
    if (typeof reference !== 'string') return [undefined, from];
    const [id, ...fragment] = reference.split('#');
    const base = id === '' ? from : this.#byId.get(fullId(id, from.$id));
    const tokens = splitPointer(decoded(fragment.join('#')));
    if (!base || !Array.isArray(tokens)) return [undefined, from];
    const step = (at: unknown, token: string): unknown =>
      Object(at) === at && Object.hasOwn(at as object, token) ? (at as Keywords)[token] : undefined;
    return [tokens.reduce(step, base), base];
  }
}
