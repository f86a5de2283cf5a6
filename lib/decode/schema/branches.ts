// Queries on a branch (schema-parts.ts): the types it accepts, and the branches for its children.
import {
  combines,
  constantsOf,
  isKeywords,
  listOf,
  propertiesOf,
  typeOfValue,
  typesOf,
} from './keywords.js';
import {
  FALLS_BACK,
  intersect,
  NEEDS_ALL,
  CANNOT_MATCH,
  type Branch,
  type Part,
  type SchemaParts,
} from './schema-parts.js';

/**
 * Leads from a container's schema to a child's. `schemaOf` returns `undefined` if that schema
 * object says nothing about the child.
 */
export interface ChildStep {
  readonly type: 'object' | 'array';
  readonly schemaOf: (part: Part) => unknown;
}

export const prefixOf = ({ keywords }: Part): readonly unknown[] =>
  listOf(keywords.prefixItems ?? keywords.items);

export const keysOf = ({ keywords }: Part): string[] => Object.keys(propertiesOf(keywords) ?? {});

const isOnly = ({ keywords }: Part, type: string): boolean =>
  typesOf(keywords).includes(type) && !combines(keywords);

function findRest(part: Part): unknown {
  const { additionalProperties: rest, patternProperties, propertyNames } = part.keywords;
  // Keys are not matched against patterns, so any of these schemas may apply.
  if (isKeywords(patternProperties)) return [rest ?? true, ...Object.values(patternProperties)];
  if (rest !== undefined) return rest;
  const isOpen = isOnly(part, 'object') && !propertiesOf(part.keywords);
  return isOpen || part === NEEDS_ALL || propertyNames !== undefined || undefined;
}

/** Caches `findRest`, which a wide union would call for every pair of part and key. */
const rests = new WeakMap<Part, unknown>();

function restOf(part: Part): unknown {
  if (!rests.has(part)) rests.set(part, findRest(part));
  return rests.get(part);
}

/** Goes from an object's schema to the schema of the members that `properties` does not list. */
export const TO_REST: ChildStep = { type: 'object', schemaOf: restOf };

export const toMember = (key: string): ChildStep => ({
  type: 'object',
  schemaOf(part) {
    const { properties } = part.keywords;
    return isKeywords(properties) && Object.hasOwn(properties, key)
      ? properties[key]
      : restOf(part);
  },
});

export const toItem = (position: number): ChildStep => ({
  type: 'array',
  schemaOf(part) {
    const { items, prefixItems, additionalItems } = part.keywords;
    const schema = prefixOf(part)[position] ?? (Array.isArray(items) ? additionalItems : items);
    const isOpen = part === NEEDS_ALL || !!items || !!prefixItems || isOnly(part, 'array');
    return schema ?? (isOpen || undefined);
  },
});

/** The types that a part accepts, with 'integer' as 'number'. An empty list means any type. */
function acceptedTypes({ keywords }: Part): unknown[] {
  const types = typesOf(keywords);
  if (types.length === 0) return constantsOf(keywords).map(typeOfValue);
  return types.map((type) => (type === 'integer' ? 'number' : type));
}

export const declares = (branch: Branch, type: string): boolean =>
  branch.some((part) => acceptedTypes(part).includes(type));

/** Whether the branch may accept a value of one of these types. */
export function admitsType(branch: Branch, ...types: string[]): boolean {
  return branch.every((part) => {
    const accepted = acceptedTypes(part);
    return (
      part !== CANNOT_MATCH &&
      (accepted.length === 0 || types.some((type) => accepted.includes(type)))
    );
  });
}

/** Only a branch that can match by itself affects whether a number is built as a bigint. */
export const isCandidate = (branch: Branch): boolean =>
  !branch.includes(CANNOT_MATCH) && !branch.includes(FALLS_BACK);

/**
 * The branches for a child's value, or none if `branch` ignores the child. They inherit its
 * CANNOT_MATCH, FALLS_BACK and OUTRANKED markers.
 */
export function branchesInside(
  parts: SchemaParts,
  branch: Branch,
  step: ChildStep,
): readonly Branch[] {
  const schemas = branch.map(step.schemaOf);
  if (schemas.every((schema) => schema === undefined)) return [];
  // In zod, one side of an intersection does not refuse a member that the other side declares.
  const isDeclared = schemas.some(isKeywords);
  const markers = branch.filter((part) => part.id < NEEDS_ALL.id);
  if (!admitsType(branch, step.type)) markers.push(CANNOT_MATCH);
  let inside: readonly Branch[] | undefined;
  for (const [i, schema] of schemas.entries()) {
    if (schema === undefined) continue;
    const own = parts.branchesOf((isDeclared && schema === false) || schema, branch[i].base);
    inside = intersect(inside ?? [markers], own);
  }
  return inside ?? [];
}
