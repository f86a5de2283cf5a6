// Turns a JSON Schema into wants. Each node stands for the set of all the parts of the schema that may
// look at one value, so unions, intersections and recursion need no cases of their own.
import {
  isKeywords,
  listOf,
  NEEDS_ALL,
  SchemaParts,
  type Keywords,
  type Part,
} from './schema-parts.js';
import { EVERYTHING, Takes, Wants, type Cases } from './wants.js';

/** Past so many nodes, the rest is built whole. */
const MOST_NODES = 50_000;

const typesOf = ({ keywords }: Part): unknown[] => [keywords.type ?? []].flat();

/** An empty list counts as none: ArkType writes any object that way. */
function propertiesOf({ keywords: { properties } }: Part): Keywords | undefined {
  return isKeywords(properties) && Object.keys(properties).length > 0 ? properties : undefined;
}

const constantsOf = ({ keywords }: Part): readonly unknown[] =>
  'const' in keywords ? [keywords.const] : listOf(keywords.enum);

function takesNumbers(part: Part): boolean {
  const types = typesOf(part);
  if (types.length === 0) return constantsOf(part).some((value) => typeof value === 'number');
  return types.includes('number') || types.includes('integer');
}

function prefixOf({ keywords }: Part): readonly unknown[] {
  return listOf(keywords.prefixItems ?? keywords.items);
}

/** The schema for the members that a part does not name; `false` if it needs none of them. */
function restOf(part: Part): unknown {
  const { additionalProperties: rest, patternProperties, propertyNames } = part.keywords;
  // To refuse a member, the schema has to see it.
  if (rest === false || patternProperties || (propertyNames !== undefined && !rest)) return true;
  return (
    rest ??
    (part === NEEDS_ALL ||
      (typesOf(part).includes('object') && !propertiesOf(part) && !combines(part)))
  );
}

function combines({ keywords }: Part): boolean {
  return ['$ref', 'allOf', 'anyOf', 'oneOf'].some((name) => name in keywords);
}

function memberOf(part: Part, key: string): unknown {
  const properties = propertiesOf(part);
  if (properties && Object.hasOwn(properties, key))
    return properties[key] === false || properties[key];
  return restOf(part);
}

/** The schema for an item; `false` if the part has no say. */
function itemOf(part: Part, position: number): unknown {
  const { items, prefixItems, additionalItems } = part.keywords;
  const schema = prefixOf(part)[position] ?? (Array.isArray(items) ? additionalItems : items);
  if (schema !== undefined) return schema === false || schema;
  return (
    part === NEEDS_ALL ||
    !!items ||
    !!prefixItems ||
    (typesOf(part).includes('array') && !combines(part))
  );
}

class Derivation {
  readonly #schema: SchemaParts;
  readonly #ids = new Map<Part, number>();
  readonly #nodes = new Map<string, Wants>();
  readonly #partsOf = new Map<Wants, Part[]>();

  constructor(private readonly root: Keywords) {
    this.#schema = new SchemaParts(root);
  }

  run(): Wants {
    const root = this.#nodeFor(this.#schema.collect(this.root, this.root, new Set()));
    // The loop also meets the nodes that it makes.
    for (const [wants, parts] of this.#partsOf) this.#fill(wants, parts);
    return root ?? EVERYTHING;
  }

  #nodeFor(found: Set<Part>): Wants | undefined {
    if (found.size === 0) return undefined;
    const parts = [...found];
    for (const part of parts) if (!this.#ids.has(part)) this.#ids.set(part, this.#ids.size);
    const name = parts
      .map((part) => this.#ids.get(part))
      .sort()
      .join();
    let wants = this.#nodes.get(name);
    if (wants) return wants;
    const types = parts.flatMap(typesOf);
    const isPlain = !types.includes('bigint') && parts.every((part) => !looksInside(part));
    if (isPlain || this.#nodes.size >= MOST_NODES) return EVERYTHING;
    this.#nodes.set(name, (wants = new Wants(Takes.Anything)));
    this.#partsOf.set(wants, parts);
    if (types.includes('bigint'))
      wants.takes |= parts.some(takesNumbers) ? Takes.AsBigIntIfUnsafe : Takes.AsBigInt;
    return wants;
  }

  #inside(parts: readonly Part[], schemaOf: (part: Part) => unknown): Set<Part> {
    const found = new Set<Part>();
    for (const part of parts) this.#schema.collect(schemaOf(part), part.base, found);
    return found;
  }

  #fill(wants: Wants, parts: readonly Part[]): void {
    const inside = (schemaOf: (part: Part) => unknown): Wants | undefined =>
      this.#nodeFor(this.#inside(parts, schemaOf));
    // A value of another type than the schema's is built whole.
    wants.rest = inside(restOf) ?? (parts.some(propertiesOf) ? undefined : EVERYTHING);
    wants.items = inside((part) => itemOf(part, Infinity)) ?? EVERYTHING;
    const length = Math.max(...parts.map((part) => prefixOf(part).length));
    wants.prefix = Array.from(
      { length },
      (_, i) => inside((part) => itemOf(part, i)) ?? EVERYTHING,
    );
    for (const part of parts) {
      for (const key of [
        ...Object.keys(propertiesOf(part) ?? {}),
        ...listOf(part.keywords.required).map(String),
      ])
        if (!wants.members.has(key))
          wants.members.set(key, inside((each) => memberOf(each, key)) ?? EVERYTHING);
    }
    if (parts.length > 1 && parts.some(propertiesOf) && this.#isTorn(parts))
      wants.cases = this.#casesOf(parts);
  }

  /** Whether somewhere inside these parts, one has a bigint where another may have a number. */
  #isTorn(parts: readonly Part[], seen = new Set<Wants>()): boolean {
    const keys = new Set(parts.flatMap((part) => Object.keys(propertiesOf(part) ?? {})));
    const steps = [...keys].map((key) => (part: Part) => memberOf(part, key));
    const length = Math.max(...parts.map((part) => prefixOf(part).length));
    for (let i = 0; i <= length; i++) steps.push((part) => itemOf(part, i));
    return [...steps, restOf].some((step) => {
      const found = this.#inside(parts, step);
      const wants = found.size > 1 ? this.#nodeFor(found) : undefined;
      if (!wants || wants === EVERYTHING || seen.has(wants) || seen.size > 200) return false;
      return (
        (wants.takes & Takes.AsBigIntIfUnsafe) !== 0 ||
        ((wants.takes & Takes.AsBigInt) !== 0 && found.has(NEEDS_ALL)) ||
        this.#isTorn([...found], seen.add(wants))
      );
    });
  }

  /** Tells the objects of a union apart by a member that is a constant of its own in each. */
  #casesOf(parts: readonly Part[]): Cases | undefined {
    const tagsOf = (part: Part, key: string): unknown[] => {
      const found = this.#inside([part], (each) => memberOf(each, key));
      return found.has(NEEDS_ALL) ? [] : [...found].flatMap(constantsOf);
    };
    for (const key of new Set(parts.flatMap((part) => Object.keys(propertiesOf(part) ?? {})))) {
      const constants = parts.map((part) => tagsOf(part, key));
      const byValue = new Map<unknown, Wants>();
      for (const value of new Set(constants.flat())) {
        const left = parts.filter(
          (_, i) => constants[i].length === 0 || constants[i].includes(value),
        );
        if (left.length < parts.length) byValue.set(value, this.#nodeFor(new Set(left))!);
      }
      if (byValue.size > 0) return { key, byValue };
    }
    return undefined;
  }
}

function looksInside(part: Part): boolean {
  const { additionalProperties, items } = part.keywords;
  return (
    !!propertiesOf(part) ||
    prefixOf(part).length > 0 ||
    isKeywords(additionalProperties) ||
    isKeywords(items)
  );
}

export function wantsOfJsonSchema(schema: unknown): Wants {
  return isKeywords(schema) ? new Derivation(schema).run() : EVERYTHING;
}
