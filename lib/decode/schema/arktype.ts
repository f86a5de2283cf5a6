// ArkType support: gets keywords from its JSON Schema converter, adds what JSON Schema cannot
// express, and restores numbers for a union's catch-all branch (see restore-numbers.ts).
import type { StandardIssue, StandardSchemaV1 } from '../../../types/decoder.js';
import { selectionInside, type Selection } from '../selection.js';
import type { Converter, Validate, ValidationResult } from '../standard-schema.js';
import {
  constantsOf,
  isKeywords,
  propertiesOf,
  READS_ALL,
  wordSet,
  type Keywords,
} from './keywords.js';
import { restoreNumbers } from './restore-numbers.js';

interface ArkType extends StandardSchemaV1 {
  /** The type as plain data, with a name such as `$ark.fn` for each function or cyclic type. */
  readonly json?: unknown;
  /** The type of its input, which has no defaults. */
  readonly in?: ArkType;
}

/** What the converter passes to `fallback` for a constraint that JSON Schema cannot express. */
interface Unrepresentable {
  readonly base: Keywords;
  readonly domain?: string;
  readonly unit?: unknown;
  /** The items that follow a tuple's rest element, such as `b` in `[...a[], b]`. */
  readonly elements?: readonly Keywords[];
}

function fallback({ base, domain, unit, elements }: Unrepresentable): Keywords {
  if (domain === 'bigint' || typeof unit === 'bigint') return { ...base, type: 'bigint' };
  const items = elements && { items: { anyOf: [base.items ?? true, ...elements] } };
  return { ...base, ...items, [READS_ALL]: true };
}

/** The members of a type's `json` that hold data of the application, and not a further type. */
const DATA = wordSet('key default unit rule flags description examples');
/** The other members that only constrain a value, or lead to the types inside it. */
const CONSTRAINTS = wordSet(
  `domain proto branches ordered required optional value undeclared index signature sequence prefix
  optionals defaultables variadic postfix minVariadicLength min max exclusive divisor pattern
  minLength maxLength exactLength meta format keyword title deprecated message expected problem
  numberAllowsNaN`,
);

function isPlain(json: unknown): boolean {
  // A name stands for a function, a cyclic type, or a JSON Schema that replaces the real one.
  if (typeof json === 'string') return !json.startsWith('$');
  if (Array.isArray(json)) return json.every(isPlain);
  if (!isKeywords(json)) return true;
  // The converter leaves out some of the constraints on a key.
  if ('signature' in json && json.signature !== 'string') return false;
  return Object.entries(json).every(
    ([name, inner]) => DATA.has(name) || (CONSTRAINTS.has(name) && isPlain(inner)),
  );
}

/** Whether the type has no code at all: any `narrow` or morph can read the document's root. */
export const isPlainArkType = (type: ArkType): boolean =>
  typeof type === 'function' &&
  (type as ArkType).json !== undefined &&
  isPlain((type as ArkType).json);

/** `json` shows a morph as a `$` name. A cyclic type may hide a morph, but has such a name itself. */
export const mayHaveMorphs = ({ json }: ArkType): boolean =>
  json === undefined || JSON.stringify(json).includes('"$');

const constantsIn = (branch: unknown): number =>
  Object.values((isKeywords(branch) && propertiesOf(branch)) || {}).filter(
    (member) => isKeywords(member) && constantsOf(member).length > 0,
  ).length;

/** ArkType does not keep the order of a union, so the branch with the most constants goes first. */
function withCatchAllsLast(part: unknown): unknown {
  if (Array.isArray(part)) return part.map(withCatchAllsLast);
  if (!isKeywords(part)) return part;
  const copy = Object.fromEntries(
    Object.entries(part).map(([name, inner]) => [name, withCatchAllsLast(inner)]),
  );
  if (Array.isArray(copy.anyOf)) copy.anyOf.sort((a, b) => constantsIn(b) - constantsIn(a));
  return copy;
}

export function arkTypeKeywords(schema: ArkType, converterOf: (of: ArkType) => Converter): unknown {
  // The converter would call the function of each default.
  const hasDefaults = /"default(?:ables)?":/.test(JSON.stringify(schema.json ?? null));
  return withCatchAllsLast(converterOf((hasDefaults && schema.in) || schema)({ fallback }));
}

/**
 * For each issue, finds the innermost object on its path whose union has a catch-all: a branch that
 * accepts any discriminator value. Maps those objects to their unions' selections.
 */
function unionsAround(
  issues: readonly StandardIssue[],
  root: unknown,
  rootSelection: Selection,
): Map<object, Selection> {
  const unions = new Map<object, Selection>();
  for (const { path = [] } of issues) {
    let [value, selection]: [unknown, Selection | undefined] = [root, rootSelection];
    let innermost: [object, Selection] | undefined;
    for (let i = 0; selection && typeof value === 'object' && value !== null; i++) {
      if (selection.cases?.otherwise && !Array.isArray(value)) innermost = [value, selection];
      const key = path[i] as string | number;
      if (i === path.length || !Object.hasOwn(value, key)) break;
      [value, selection] = [value[key as never], selectionInside(selection, key)];
    }
    if (innermost) unions.set(...innermost);
  }
  return unions;
}

/**
 * ArkType compiles a union into one function, so each branch cannot get its own input. Instead, an
 * invalid value is validated again, with numbers in place of bigints that the catch-alls do not
 * declare.
 */
export function retryingWithNumbers(props: ArkType['~standard'], selection: Selection): Validate {
  return (value) => {
    // ArkType has no async schemas.
    const result = props.validate(value) as ValidationResult;
    if (!result.issues) return result;
    let hasChanged = false;
    for (const [object, union] of unionsAround(result.issues, value, selection)) {
      const restored = restoreNumbers(object, union, union.cases!.otherwise!);
      hasChanged ||= restored !== object;
      Object.assign(object, restored);
    }
    const second = hasChanged ? (props.validate(value) as ValidationResult) : result;
    return second.issues ? result : second;
  };
}
