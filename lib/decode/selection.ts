// A selection says which parts of a value a decoder builds. Fields and schemas both become a graph
// of selections.

/** The JSON types that a selection accepts, and how it builds them. Must match native/walk/plan.h. */
export const enum Accepts {
  Null = 1,
  Boolean = 2,
  Number = 4,
  String = 8,
  Array = 16,
  Object = 32,
  Anything = 63,
  AsBigInt = 64,
  /** Builds an integer as a bigint only if it is outside the safe range. */
  AsBigIntIfUnsafe = 128,
  /** A value whose type is not accepted is built as its source text, instead of failing. */
  AsRaw = 256,
  /**
   * Set only in a plan: just the named members are selected, and all their keys match `PLAIN_NAME`
   * in plan.ts. The walk can then skip most other keys by their size alone.
   */
  OnlyPlainNames = 512,
}

/** A discriminated union: the value of the member `key` chooses the object's selection. */
interface Cases {
  readonly key: string;
  /** The key `undefined` is for an object that lacks the member. */
  readonly byValue: ReadonlyMap<unknown, Selection>;
  /** For any value that is not listed. */
  readonly otherwise: Selection | undefined;
}

export class Selection {
  /** For an object: the named members. `rest` is for all others, and `undefined` skips them. */
  readonly members = new Map<string, Selection>();
  rest: Selection | undefined = undefined;
  /** For an array: the first items, as in a tuple. `items` is for all later ones. */
  prefix: Selection[] = [];
  items: Selection = this;
  cases: Cases | undefined = undefined;
  /** Whether the schema's code receives this value, and may convert any number in it to a bigint. */
  isConverted = false;

  constructor(public accepts: number) {}
}

/** Selects the whole value, as `parse` builds it. */
export const EVERYTHING = new Selection(Accepts.Anything);
EVERYTHING.rest = EVERYTHING;

/** Selects a value of the accepted types, with everything inside it. */
export function selectAllOf(accepts: number): Selection {
  const selection = new Selection(accepts);
  selection.rest = selection.items = EVERYTHING;
  return selection;
}

/** Like `EVERYTHING`, but decode/schema/rounding.ts checks it for bigints made from rounded numbers. */
export const ALL_CONVERTED = selectAllOf(Accepts.Anything);
ALL_CONVERTED.isConverted = true;

/** The selection for a container's child, or `undefined` for a member that is skipped. */
export function selectionInside(selection: Selection, key: string | number): Selection | undefined {
  return typeof key === 'number'
    ? (selection.prefix[key] ?? selection.items)
    : (selection.members.get(key) ?? selection.rest);
}

/** `root`, and every selection inside it. */
export function reachableFrom(root: Selection): Selection[] {
  const found = new Set([root]);
  // `found` grows during the loop.
  for (const { rest, items, prefix, members } of found)
    for (const inner of [rest, items, ...prefix, ...members.values()]) if (inner) found.add(inner);
  return [...found];
}
