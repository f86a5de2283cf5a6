// The typed getters of an element. Each returns its value or a failure.
import type { Failure } from '../../types/failure.js';
import { failureOf } from '../base/errors.js';
import { withCommas, shorten } from '../base/wording.js';
import { allocateOutput } from '../memory/allocate.js';
import { sizeOf } from '../tape/children.js';
import { endOf, isNumber, numberAt, step, stringAt, Tag, tagAt } from '../tape/tape.js';
import type { Document } from './document.js';
import { decimalOf, exactInteger, MAX_ADDED_DIGITS, type NoInteger } from './integers.js';
import { wrongType } from './navigate.js';
import { describeValueAt, pointerTo } from './pointer.js';

function numberFailure(
  document: Document,
  index: number,
  code: Failure['code'],
  problem: string,
  remedy?: string,
): Failure {
  const pointer = pointerTo(document, index);
  const reason = `The number ${shorten(document.textOf(index), 40)} at ${describeValueAt(document, index)} ${problem}.`;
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

/** The failure for a number that cannot be a bigint. */
export function notAnInteger(document: Document, index: number, why: NoInteger): Failure {
  if (why === 'fraction')
    return numberFailure(document, index, 'INCORRECT_TYPE', 'is not an integer');
  if (why === 'huge')
    return numberFailure(document, index, 'NUMBER_OUT_OF_RANGE', 'has more than 4,096 digits');
  const problem = `is past the ${withCommas(MAX_ADDED_DIGITS)} digits that exponents may add to a document's integers`;
  return numberFailure(document, index, 'NUMBER_OUT_OF_RANGE', problem, 'Read it as text.');
}

export function bigIntOf(document: Document, index: number): bigint | Failure {
  if (!isNumber(tagAt(document.tape, index))) return wrongType(document, index, 'an integer');
  const exact = exactInteger(document, index);
  return typeof exact === 'bigint' ? exact : notAnInteger(document, index, exact);
}

export function integerOf(document: Document, index: number): number | Failure {
  const tag = tagAt(document.tape, index);
  if (!isNumber(tag)) return wrongType(document, index, 'an integer');
  // 1.0 and 1.00000000000000000001 are the same double, so check the source text.
  const exact = tag === Tag.Double ? decimalOf(document.textOf(index)) : undefined;
  if (typeof exact === 'string') return notAnInteger(document, index, exact);
  const value = numberAt(document.tape, index);
  if (Number.isSafeInteger(value)) return value;
  const remedy = 'asBigInt() reads it exactly.';
  return numberFailure(document, index, 'NUMBER_OUT_OF_RANGE', 'is beyond 2^53 - 1', remedy);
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
