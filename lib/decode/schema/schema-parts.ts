// Expands `$ref`, `allOf`, `anyOf` and `oneOf` into a list of alternatives (branches), each a list of
// schema objects (parts) that all apply: disjunctive normal form. Nothing is validated here.
import { splitPointer } from '../../document/pointer.js';
import { FALLBACK, isKeywords, listOf, needsAll, type Keywords } from './keywords.js';

/** One schema object, and the schema that its `$ref`s resolve against. */
export interface Part {
  readonly id: number;
  readonly keywords: Keywords;
  readonly base: Keywords;
}

/** One alternative of a union: all of these parts apply to the value. */
export type Branch = readonly Part[];

const marker = (id: number): Part => ({ id, keywords: {}, base: {} });

/** Stands for a schema that may read any of the value, so that all of it must be built. */
export const NEEDS_ALL = marker(-1);
/** Marks a branch that cannot match, and reads the value only to report an issue. */
export const CANNOT_MATCH = marker(-2);
/** Marks a branch that replaces a refused value, as `.catch()` does. */
export const FALLS_BACK = marker(-3);
/**
 * Marks a branch that may still match, but has no say in which numbers become bigints, because a
 * discriminator prefers an earlier branch. See `markOutranked` in discriminators.ts.
 */
export const OUTRANKED = marker(-4);

/** An intersection of unions with more branches than this is treated as one branch. */
const MAX_BRANCHES = 1024;

/** The branches for a value that must match both `left` and `right`: their cross product. */
export function intersect(left: readonly Branch[], right: readonly Branch[]): Branch[] {
  if (left.length > 1 && right.length > 1 && left.length * right.length > MAX_BRANCHES)
    return [[...new Set([...left, ...right].flat())].filter((part) => part.id >= NEEDS_ALL.id)];
  return left.flatMap((a) => right.map((b) => [...new Set([...a, ...b])]));
}

function decoded(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

/** Resolves `id` against a base `$id` that has a path. Returns `undefined` if that fails. */
function fullId(id: string, base: unknown): string | undefined {
  if (typeof base !== 'string' || !base.includes('/') || id.includes('://')) return id;
  const { URL } = process.getBuiltinModule('node:url');
  return URL.canParse(id, base) ? new URL(id, base).href : undefined;
}

/** A schema with its own `$id` is the base for the references inside it. */
const baseOf = (schema: Keywords, outer: Keywords): Keywords =>
  typeof schema.$id === 'string' && !schema.$id.startsWith('#') ? schema : outer;

export class SchemaParts {
  #count = 0;
  readonly #parts = new Map<Keywords, Map<Keywords, Part>>();
  readonly #branches = new Map<Part, readonly Branch[]>();
  /** The schemas that a `$ref` can name, by `$id`. */
  readonly #byId = new Map<unknown, Keywords>();

  constructor(root: Keywords) {
    const lists = [root.$defs, root.definitions].map((list) =>
      Object.values((list ?? {}) as Keywords),
    );
    for (const each of [root, ...lists.flat()])
      if (isKeywords(each) && typeof each.$id === 'string')
        this.#byId.set(each.$id.replace(/#$/, ''), each);
  }

  /** Returns a schema's branches in order, with references expanded. An array is treated as a union. */
  branchesOf(schema: unknown, base: Keywords): readonly Branch[] {
    if (Array.isArray(schema) && schema.length > 0)
      return [...new Set(schema.flatMap((each) => this.branchesOf(each, base)))];
    if (schema === false) return [[NEEDS_ALL, CANNOT_MATCH]];
    if (!isKeywords(schema)) return [[NEEDS_ALL]];
    const part = this.partOf(schema, base);
    let branches = this.#branches.get(part);
    if (branches) return branches;
    // A placeholder that ends the recursion if the schema is one of its own branches.
    this.#branches.set(part, [[NEEDS_ALL]]);
    branches = [needsAll(schema) ? [part, NEEDS_ALL] : [part]];
    if (schema === FALLBACK) branches = intersect(branches, [[FALLS_BACK]]);
    if (schema.$ref !== undefined)
      branches = intersect(branches, this.branchesOf(...this.resolve(schema.$ref, part.base)));
    for (const each of [...listOf(schema.allOf), schema.anyOf, schema.oneOf])
      if (each !== undefined) branches = intersect(branches, this.branchesOf(each, part.base));
    this.#branches.set(part, branches);
    return branches;
  }

  partOf(keywords: Keywords, outerBase: Keywords): Part {
    const base = baseOf(keywords, outerBase);
    let ofBase = this.#parts.get(base);
    if (!ofBase) this.#parts.set(base, (ofBase = new Map<Keywords, Part>()));
    let part = ofBase.get(keywords);
    if (!part) ofBase.set(keywords, (part = { id: this.#count++, keywords, base }));
    return part;
  }

  /** Resolves a `$ref`. The schema is `undefined` if the target cannot be found. */
  resolve(reference: unknown, from: Keywords): [schema: unknown, base: Keywords] {
    if (typeof reference !== 'string') return [undefined, from];
    const [id, ...fragment] = reference.split('#');
    let base = id === '' ? from : this.#byId.get(fullId(id, from.$id));
    const tokens = splitPointer(decoded(fragment.join('#')));
    if (!base || !Array.isArray(tokens)) return [undefined, from];
    let at: unknown = base;
    for (const token of tokens) {
      if (Object(at) !== at || !Object.hasOwn(at as object, token)) return [undefined, from];
      base = baseOf(at as Keywords, base);
      at = (at as Keywords)[token];
    }
    return [at, base];
  }
}
