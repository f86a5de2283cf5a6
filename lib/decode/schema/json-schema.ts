// Turns JSON Schema keywords into a selection. Each selection stands for all the branches that may
// apply to one value, so unions, intersections and recursion need no special cases.
import { ALL_CONVERTED, EVERYTHING, Accepts, reachableFrom, Selection } from '../selection.js';
import {
  admitsType,
  branchesInside,
  declares,
  isCandidate,
  keysOf,
  prefixOf,
  TO_REST,
  toItem,
  toMember,
  type ChildStep,
} from './branches.js';
import { Discriminators } from './discriminators.js';
import { CONVERTS, IS_SEEN, isKeywords, listOf, propertiesOf, type Keywords } from './keywords.js';
import { OUTRANKED, SchemaParts, type Branch, type Part } from './schema-parts.js';

/** Once this many selections exist, any further value is built whole. */
const MAX_SELECTIONS = 50_000;
/** Each additional discriminator of an object can multiply the number of its selections. */
const MAX_DISCRIMINATORS = 3;

/** How a library treats its schemas. */
export interface Rules {
  /** Whether the keywords name every member that the schema can read. If not, none is skipped. */
  readonly maySkip?: boolean;
  /** Whether an object schema accepts an array too, and reads its items as members. */
  readonly objectsMatchArrays?: boolean;
  /**
   * Whether the validator will turn bigints back into numbers for each branch of a union that does
   * not declare them (restore-numbers.ts).
   */
  readonly restoresNumbers?: boolean;
}

/** A selection whose children are still to be filled in, and the branches that it stands for. */
interface Unfilled {
  readonly selection: Selection;
  readonly branches: readonly Branch[];
  /** The discriminator keys that have already narrowed the union down to these branches. */
  readonly used: readonly string[];
  /** Whether no member may be skipped, at any depth. */
  readonly keepsAll: boolean;
}

function looksInside(part: Part): boolean {
  const { additionalProperties, patternProperties, items } = part.keywords;
  return (
    !!propertiesOf(part.keywords) ||
    prefixOf(part).length > 0 ||
    [additionalProperties, patternProperties, items].some(isKeywords)
  );
}

/** A cache key that is equal for branches with the same parts. */
const nameOf = (branch: Branch): string =>
  branch
    .map(({ id }) => id)
    .sort()
    .join();

const declaresBigInt = (branch: Branch): boolean => declares(branch, 'bigint');

/** Whether the branch accepts a number, and so conflicts with a branch that declares a bigint. */
const acceptsNumber = (branch: Branch): boolean =>
  declares(branch, 'number') || (!declaresBigInt(branch) && admitsType(branch, 'number'));

const converts = (branch: Branch): boolean =>
  branch.some(({ keywords }) => keywords[CONVERTS]) &&
  (declaresBigInt(branch) || admitsType(branch, 'number', 'object', 'array'));

export class SelectionBuilder {
  /** Whether the schema's code converts any value: see `Selection.isConverted`. */
  hasConversions = false;
  readonly #parts: SchemaParts;
  readonly #discriminators: Discriminators;
  readonly #selections = new Map<string, Selection>();
  readonly #unfilled = new Set<Unfilled>();
  /** The selections for which one branch declares a bigint and another accepts a number. */
  readonly #conflicts = new Set<Selection>();

  constructor(
    private readonly root: Keywords,
    private readonly rules: Rules,
  ) {
    this.#parts = new SchemaParts(root);
    this.#discriminators = new Discriminators(this.#parts);
  }

  /** The selection for the root schema, or for a schema inside it. */
  selectionOf(schema = this.root): Selection {
    const branches = this.#parts.branchesOf(schema, this.root);
    const selection = this.#selectionFor(branches, !this.rules.maySkip) ?? EVERYTHING;
    while (this.#unfilled.size > 0) {
      // `#unfilled` grows during the loop.
      for (const source of this.#unfilled) this.#fill(source);
      const filled = [...this.#unfilled];
      this.#unfilled.clear();
      const unions = filled.filter(
        (each) => each.branches.length > 1 && this.hasBigIntConflict(each.selection),
      );
      for (const source of unions) this.#addCases(source);
    }
    return selection;
  }

  /** Whether, anywhere in this value, one branch declares a bigint where another accepts a number. */
  hasBigIntConflict(root: Selection): boolean {
    return (
      this.#conflicts.size > 0 && reachableFrom(root).some((each) => this.#conflicts.has(each))
    );
  }

  #selectionFor(
    given: readonly Branch[],
    keepsAll: boolean,
    used: readonly string[] = [],
  ): Selection | undefined {
    if (given.length === 0) return undefined;
    const byName = new Map(given.map((branch) => [nameOf(branch), branch]));
    keepsAll ||= given.some((branch) => branch.some(({ keywords }) => keywords[IS_SEEN]));
    const name = JSON.stringify([keepsAll, used, ...byName.keys()]);
    let selection = this.#selections.get(name);
    if (selection) return selection;
    const branches = [...byName.values()];
    const isFull = this.#selections.size >= MAX_SELECTIONS;
    const isConverted = isFull || branches.some(converts);
    this.hasConversions ||= isConverted;
    if (isFull || !branches.some((branch) => declaresBigInt(branch) || branch.some(looksInside)))
      return isConverted ? ALL_CONVERTED : EVERYTHING;
    const candidates = branches.filter(isCandidate);
    selection = new Selection(Accepts.Anything | this.#bigIntRule(candidates));
    this.#selections.set(name, selection);
    selection.isConverted = isConverted;
    if (candidates.some(declaresBigInt) && candidates.some(acceptsNumber))
      this.#conflicts.add(selection);
    this.#unfilled.add({ selection, branches, used, keepsAll });
    return selection;
  }

  /** Which integers become bigints: all, none, or where the branches disagree only the unsafe ones. */
  #bigIntRule(candidates: readonly Branch[]): number {
    const leading = candidates.filter((branch) => !branch.includes(OUTRANKED));
    const deciding = leading.length > 0 ? leading : candidates;
    const first = deciding.findIndex(declaresBigInt);
    if (first < 0) return 0;
    // A later branch that accepts any value is no conflict if its number will be restored.
    const conflicts = (branch: Branch, i: number): boolean =>
      this.rules.restoresNumbers && i > first ? declares(branch, 'number') : acceptsNumber(branch);
    return deciding.some(conflicts) ? Accepts.AsBigIntIfUnsafe : Accepts.AsBigInt;
  }

  #fill({ selection, branches, used, keepsAll }: Unfilled): void {
    const marked = this.#discriminators.markOutranked(branches, used);
    const keepsItems =
      keepsAll ||
      (!!this.rules.objectsMatchArrays && branches.some((each) => declares(each, 'object')));
    const inside = (step: ChildStep): Selection | undefined =>
      this.#selectionFor(
        marked.flatMap((branch) => branchesInside(this.#parts, branch, step)),
        step.type === 'array' ? keepsItems : keepsAll,
      );
    const parts = [...new Set(branches.flat())];
    const named = parts.flatMap(keysOf);
    // A value of a type that the schema does not expect is built whole, for the schema to report.
    selection.rest = inside(TO_REST) ?? (named.length > 0 && !keepsAll ? undefined : EVERYTHING);
    selection.items = inside(toItem(Infinity)) ?? EVERYTHING;
    const length = Math.max(...parts.map((part) => prefixOf(part).length));
    selection.prefix = Array.from({ length }, (_, i) => inside(toItem(i)) ?? EVERYTHING);
    const required = parts.flatMap(({ keywords }) => listOf(keywords.required).map(String));
    for (const key of new Set([...named, ...required]))
      selection.members.set(key, inside(toMember(key)) ?? EVERYTHING);
  }

  #addCases({ selection, branches, used, keepsAll }: Unfilled): void {
    if (used.length >= MAX_DISCRIMINATORS || this.#selections.size >= MAX_SELECTIONS / 2) return;
    const split = this.#discriminators.split(branches, used);
    if (!split) return;
    const keys = [...used, split.key];
    const byValue = new Map<unknown, Selection>();
    for (const [value, left] of split.byValue)
      if (left.length > 0) byValue.set(value, this.#selectionFor(left, keepsAll, keys)!);
    const otherwise = this.#selectionFor(split.otherwise, keepsAll, keys);
    selection.cases = { key: split.key, byValue, otherwise };
  }
}
