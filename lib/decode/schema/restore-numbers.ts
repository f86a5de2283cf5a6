// A value is built once, with a bigint wherever one branch of a union declares it. Before another
// branch validates that value, this turns the bigints that it does not declare back into numbers.
import { EVERYTHING, Accepts, selectionInside, type Selection } from '../selection.js';
import type { SelectionBuilder } from './json-schema.js';
import type { Keywords } from './keywords.js';

/** Returns the value as one option of a union should see it. */
export type Restorer = (value: unknown) => unknown;

const ANY_BIGINT = Accepts.AsBigInt | Accepts.AsBigIntIfUnsafe;

/**
 * Replaces with a number each safe bigint that `union` selects and `branch` does not. Containers are
 * copied on write. The recursion is no deeper than the schema library's own.
 */
export function restoreNumbers(value: unknown, union: Selection, branch: Selection): unknown {
  if (union === EVERYTHING || union === branch) return value;
  if (typeof value === 'bigint') {
    const isForOthers = union.accepts & ANY_BIGINT;
    const isOwn = branch.accepts & ANY_BIGINT;
    return isForOthers && !isOwn && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  const isArray = Array.isArray(value);
  let copy: object | undefined;
  for (const [key, child] of isArray ? value.entries() : Object.entries(value)) {
    const [ofUnion, ofBranch] = [selectionInside(union, key), selectionInside(branch, key)];
    if (!ofUnion || !ofBranch) continue;
    const restored = restoreNumbers(child, ofUnion, ofBranch);
    if (restored === child) continue;
    copy ??= isArray ? [...(value as unknown[])] : { ...value };
    Reflect.set(copy, key, restored);
  }
  return copy ?? value;
}

/** One restorer for each option of a union, or `undefined` if the options agree on every bigint. */
export function restorersOf<Schema>(
  union: Schema,
  options: readonly Schema[],
  keywords: ReadonlyMap<Schema, Keywords>,
  builder: SelectionBuilder,
): Restorer[] | undefined {
  const own = keywords.get(union)!;
  const ofUnion = builder.selectionOf(own);
  if (!builder.hasBigIntConflict(ofUnion)) return undefined;
  return options.map((option) => {
    const ofOption = builder.selectionOf(keywords.get(option) ?? own);
    return (value) => restoreNumbers(value, ofUnion, ofOption);
  });
}

/**
 * Whether one branch of a union declares a bigint where another accepts a number. False if the
 * `fields` option asks for a bigint at such a place, since every branch must then get the bigint.
 */
export function needsRestoring(
  builder: SelectionBuilder,
  root: Selection,
  rootFields: Selection | undefined,
): boolean {
  const seen = new Map<Selection, Set<Selection>>();
  const pending: [Selection | undefined, Selection | undefined][] = [[root, rootFields]];
  // `pending` grows during the loop.
  for (const [declared, fields] of pending) {
    if (!declared || !fields || seen.get(fields)?.has(declared)) continue;
    seen.set(fields, (seen.get(fields) ?? new Set<Selection>()).add(declared));
    if (fields.accepts & Accepts.AsBigInt && builder.hasBigIntConflict(declared)) return false;
    for (const [key, member] of fields.members)
      pending.push([selectionInside(declared, key), member]);
    for (const item of [...declared.prefix, declared.items]) pending.push([item, fields.items]);
  }
  return builder.hasBigIntConflict(root);
}
