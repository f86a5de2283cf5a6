// The typed getters. Each gives its value, or the failure that stands in its place.
import type { Failure } from '../../types/failure.js';
import { failureOf } from '../failure/errors.js';
import { shorten } from '../failure/wording.js';
import { integerFromSource, MAX_INTEGER_DIGITS } from '../reader/token-values.js';
import { sizeOf } from '../tape/children.js';
import { endOf, integerAt, isNumber, numberAt, step, stringAt, Tag, tagAt } from '../tape/tape.js';
import { allocateOutput } from '../text/buffers.js';
import type { Document } from './document.js';
import { wrongType } from './navigate.js';
import { describePointer, pointerTo } from './pointer.js';

function refuseNumber(
  document: Document,
  index: number,
  code: Failure['code'],
  problem: string,
  remedy?: string,
): Failure {
  const pointer = pointerTo(document, index);
  const reason = `The number ${shorten(document.textOf(index), 40)} at ${describePointer(pointer)} ${problem}.`;
  return { ...failureOf(code, reason, remedy), pointer };
}

export function stringOf(document: Document, index: number): string | Failure {
  const { tape } = document;
  return tagAt(tape, index) === Tag.String
    ? stringAt(tape, index)
    : wrongType(document, index, 'a string');
}

export function booleanOf(document: Document, index: number): boolean | Failure {
  const tag = tagAt(document.tape, index);
  return tag === Tag.True || tag === Tag.False
    ? tag === Tag.True
    : wrongType(document, index, 'a boolean');
}

export function numberOf(document: Document, index: number): number | Failure {
  const { tape } = document;
  return isNumber(tagAt(tape, index))
    ? numberAt(tape, index)
    : wrongType(document, index, 'a number');
}

/** The exact value of any number literal, or why there is none. `truncate` drops a fraction. */
export function exactInteger(source: string, truncate = false): bigint | 'fraction' | 'huge' {
  const hexDigits = /^[+-]?0x(.*)/is.exec(source)?.[1];
  if (hexDigits) return hexDigits.length > MAX_INTEGER_DIGITS ? 'huge' : integerFromSource(source);
  const parts = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i.exec(source);
  if (!parts) return source.endsWith('NaN') ? 'fraction' : 'huge';
  const [, sign, whole, fraction, exponent = '0'] = parts;
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return 0n;
  let last = digits.length;
  while (digits[last - 1] === '0') last--;
  const zeros = Number(exponent) + whole.length - last;
  if (zeros < 0 && !truncate) return 'fraction';
  if (last + zeros <= first) return 0n;
  if (last - first + zeros > MAX_INTEGER_DIGITS) return 'huge';
  return integerFromSource(
    sign + digits.slice(first, last + Math.min(zeros, 0)) + '0'.repeat(Math.max(zeros, 0)),
  );
}

export function bigIntOf(document: Document, index: number): bigint | Failure {
  const tag = tagAt(document.tape, index);
  if (tag === Tag.Int64 || tag === Tag.Uint64) return integerAt(document.tape, index);
  if (!isNumber(tag)) return wrongType(document, index, 'an integer');
  const exact = exactInteger(document.textOf(index));
  if (exact === 'fraction')
    return refuseNumber(document, index, 'INCORRECT_TYPE', 'is not an integer');
  if (exact !== 'huge') return exact;
  return refuseNumber(document, index, 'NUMBER_OUT_OF_RANGE', 'has more than 4,096 digits');
}

export function integerOf(document: Document, index: number): number | Failure {
  const tag = tagAt(document.tape, index);
  if (!isNumber(tag)) return wrongType(document, index, 'an integer');
  // Only the source tells 1.0 from 1.00000000000000000001.
  const exact = tag === Tag.Double ? bigIntOf(document, index) : undefined;
  if (typeof exact === 'object') return exact;
  const value = numberAt(document.tape, index);
  if (Number.isSafeInteger(value)) return value;
  return refuseNumber(
    document,
    index,
    'NUMBER_OUT_OF_RANGE',
    'is beyond 2^53 - 1',
    'asBigInt() reads it exactly.',
  );
}

export function float64ArrayOf(document: Document, array: number): Float64Array | Failure {
  const { tape } = document;
  if (tagAt(tape, array) !== Tag.Array) return wrongType(document, array, 'an array');
  const numbers = new Float64Array(allocateOutput(0, sizeOf(document, array) * 8).buffer);
  for (let n = 0, i = array + 1, end = endOf(tape, array); i < end; i = step(tape, i)) {
    if (!isNumber(tagAt(tape, i))) return wrongType(document, i, 'a number');
    numbers[n++] = numberAt(tape, i);
  }
  return numbers;
}
