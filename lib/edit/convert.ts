// The type conversions of `JsonNode.convert`, and the loose equality that is built on them.
import type { Conversions } from '../../types/editing.js';
import { READ_DEFAULTS } from '../base/options.js';
import { compareNumbers, tagOf, type ValueRef } from '../document/compare.js';
import { exactInteger } from '../document/integers.js';
import { readOwned } from '../document/owned.js';
import { isContainer, isNumber, numberAt, stringAt, Tag, tagAt, typeOfTag } from '../tape/tape.js';
import { textOf } from '../text/utf8.js';
import { minifyValue } from '../write/layout.js';

type Target = keyof Conversions;

export const TARGETS: readonly Target[] = ['string', 'number', 'integer', 'bigint', 'boolean'];

/** The result for a number that is too large for the target type. */
export const OUT_OF_RANGE = Symbol('outOfRange');

/** Parses a string that contains a JSON number or boolean. Returns any other value unchanged. */
function parseString(ref: ValueRef): ValueRef {
  const text = tagOf(ref) === Tag.String ? stringAt(ref.document.tape, ref.index) : '';
  if (!/^(?:-?\d[\d.eE+-]*|true|false)$/.test(text)) return ref;
  const [document, failure] = readOwned(text, READ_DEFAULTS);
  return failure ? ref : { document, index: document.root };
}

function toText({ document, index }: ValueRef): string | undefined {
  const tag = tagAt(document.tape, index);
  if (tag === Tag.String) return stringAt(document.tape, index);
  if (isNumber(tag) && !Number.isFinite(numberAt(document.tape, index)))
    return document.textOf(index);
  return tag === Tag.Null ? undefined : textOf(minifyValue(document, index));
}

function toNumber(ref: ValueRef): number | undefined {
  const tag = tagOf(ref);
  if (isNumber(tag)) return numberAt(ref.document.tape, ref.index);
  return tag === Tag.True || tag === Tag.False ? Number(tag === Tag.True) : undefined;
}

/** Returns `undefined` if the value cannot be converted to that type. */
export function convert(
  given: ValueRef,
  to: Target,
): Conversions[Target] | typeof OUT_OF_RANGE | undefined {
  if (to === 'string') return toText(given);
  const ref = parseString(given);
  const number = toNumber(ref);
  if (to === 'number' || number === undefined) return number;
  if (Number.isNaN(number)) return undefined;
  if (to === 'boolean') return number !== 0;
  const whole = isNumber(tagOf(ref)) ? exactInteger(ref.document, ref.index, true) : BigInt(number);
  if (typeof whole !== 'bigint') return OUT_OF_RANGE;
  if (to === 'bigint') return whole;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : OUT_OF_RANGE;
}

/**
 * For values of different types: compares as booleans if either is one, else as numbers if either
 * is one, else as strings.
 */
export function looselyEqual(a: ValueRef, b: ValueRef): boolean {
  const types = [a, b].map((ref) => typeOfTag(tagOf(ref)));
  if (!types.includes('boolean') && types.includes('number')) {
    const [x, y] = [parseString(a), parseString(b)];
    return isNumber(tagOf(x)) && isNumber(tagOf(y)) && compareNumbers(x, y) === 0;
  }
  if (isContainer(tagOf(a)) && isContainer(tagOf(b))) return false;
  const to = types.includes('boolean') ? 'boolean' : 'string';
  const converted = convert(a, to);
  return converted !== undefined && converted === convert(b, to);
}
