// Splits a union's object branches by a discriminator: a member that some declare as a constant.
import { admitsType, branchesInside, isCandidate, keysOf, toMember } from './branches.js';
import { constantsOf, listOf, typeOfValue, typesOf } from './keywords.js';
import { OUTRANKED, type Branch, type Part, type SchemaParts } from './schema-parts.js';

/** The branches that may still match, for each value of a discriminator. */
export interface Split {
  readonly key: string;
  /** `undefined` stands for a member that is missing. */
  readonly byValue: ReadonlyMap<unknown, Branch[]>;
  readonly otherwise: Branch[];
}

/** What one branch declares for a member. */
interface Member {
  /** Empty if the branch ignores the member. */
  readonly branches: readonly Branch[];
  /** The only values that the member accepts, or `undefined` if it is not limited to constants. */
  readonly constants: readonly unknown[] | undefined;
  readonly isRequired: boolean;
}

/** The decoder looks up a numeric discriminator as a number, even if the constant is a bigint. */
const asRead = (value: unknown): unknown => (typeof value === 'bigint' ? Number(value) : value);

function valuesOf({ keywords }: Part): unknown[] | undefined {
  const constants = constantsOf(keywords);
  if (constants.some((each) => typeOfValue(each) === 'object')) return undefined;
  if (constants.length > 0) return constants.map(asRead);
  const type = typesOf(keywords).join();
  return type === 'null' ? [null] : type === 'undefined' ? [undefined] : undefined;
}

function admits({ branches, isRequired }: Member, value: unknown): boolean {
  if (branches.length === 0 || (value === undefined && !isRequired)) return true;
  const types = typeof value === 'number' ? ['number', 'bigint'] : [typeOfValue(value)];
  return branches.some(
    (branch) =>
      admitsType(branch, ...types) &&
      branch.every((part) => valuesOf(part)?.includes(value) ?? true),
  );
}

const signatureOf = ({ constants }: Member): string | undefined =>
  constants
    ?.map((value) => `${typeof value} ${String(value)}`)
    .sort()
    .join('\n');

export class Discriminators {
  constructor(private readonly parts: SchemaParts) {}

  /** Splits by the key that separates the most branches and is not `used` yet, if there is one. */
  split(all: readonly Branch[], used: readonly string[]): Split | undefined {
    const branches = all.filter((branch) => admitsType(branch, 'object'));
    let best: { key: string; members: Member[]; score: number } | undefined;
    for (const key of new Set(branches.flat().flatMap(keysOf))) {
      if (used.includes(key)) continue;
      const members = branches.map((branch) => this.#member(branch, key));
      const score = new Set(members.map(signatureOf)).size;
      if (score > (best?.score ?? 1)) best = { key, members, score };
    }
    if (!best) return undefined;
    const { key, members } = best;
    const byValue = new Map<unknown, Branch[]>();
    for (const value of new Set([undefined, ...members.flatMap((each) => each.constants ?? [])])) {
      const matching = branches.filter((_, i) => admits(members[i], value));
      byValue.set(value, matching);
    }
    return { key, byValue, otherwise: branches.filter((_, i) => !members[i].constants) };
  }

  /**
   * Gives priority to the first branch that can match: marks as OUTRANKED each branch that declares
   * other constants than it does for one of the `used` discriminator keys.
   */
  markOutranked(branches: readonly Branch[], used: readonly string[]): readonly Branch[] {
    const candidates = branches.filter(isCandidate);
    const first = candidates.find((branch) => !branch.includes(OUTRANKED)) ?? candidates.at(0);
    if (!first) return branches;
    const differs = (branch: Branch, key: string): boolean => {
      const own = this.#member(first, key);
      return own.branches.length > 0 && signatureOf(own) !== signatureOf(this.#member(branch, key));
    };
    return branches.map((branch) =>
      used.some((key) => differs(branch, key)) ? [...branch, OUTRANKED] : branch,
    );
  }

  #member(branch: Branch, key: string): Member {
    const branches = branchesInside(this.parts, branch, toMember(key));
    const lists = branches.map((each) => each.map(valuesOf).find((values) => values));
    return {
      branches,
      constants: lists.length > 0 && lists.every((values) => values) ? lists.flat() : undefined,
      isRequired: branch.some(({ keywords }) => listOf(keywords.required).includes(key)),
    };
  }
}
