// The exact integer value of a number literal in any notation: `12`, `1.2e1` or `0xC`.
import { checkHeapFor, checkHeapForCopy } from '../memory/heap-guard.js';
import { integerFromSource, MAX_INTEGER_DIGITS } from '../reader/token-values.js';
import { integerAt, Tag, tagAt } from '../tape/tape.js';
import type { Document } from './document.js';

/**
 * The total number of digits that exponents may add to one document's bigints. The six bytes
 * `1e4095` expand to 4,096 digits, so without a limit a short text could fill the heap.
 */
export const MAX_ADDED_DIGITS = 1_000_000;
/** An exponent that adds no more digits than a 64-bit integer has is not counted. */
const MAX_UNCOUNTED_DIGITS = 20;
const HEAP_BYTES_PER_BIGINT = 24;

/** Why a number cannot be a bigint. `'exponents'` means that `MAX_ADDED_DIGITS` is exceeded. */
export type NoInteger = 'fraction' | 'huge' | 'exponents';

/** An integer as its significant digits, and the number of zeros that follow them. */
interface Decimal {
  readonly sign: string;
  readonly digits: string;
  readonly zeros: number;
}

const ZERO: Decimal = { sign: '', digits: '0', zeros: 0 };

/** Parses a number literal in linear time, whatever its exponent. `truncate` drops a fraction. */
export function decimalOf(source: string, truncate = false): Decimal | 'fraction' | 'huge' {
  const hexDigits = /^[+-]?0x(.*)/is.exec(source)?.[1];
  if (hexDigits) {
    if (hexDigits.length > MAX_INTEGER_DIGITS) return 'huge';
    const digits = String(integerFromSource(`0x${hexDigits}`));
    return { sign: source[0] === '-' ? '-' : '', digits, zeros: 0 };
  }
  const parts = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i.exec(source);
  if (!parts) return source.endsWith('NaN') ? 'fraction' : 'huge';
  const [, sign, whole, fraction, exponent = '0'] = parts;
  if (whole && fraction) checkHeapForCopy(source);
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return ZERO;
  let last = digits.length;
  while (digits[last - 1] === '0') last--;
  const zeros = Number(exponent) + whole.length - last;
  if (zeros < 0 && !truncate) return 'fraction';
  if (last + zeros <= first) return ZERO;
  if (last - first + zeros > MAX_INTEGER_DIGITS) return 'huge';
  return {
    sign,
    digits: digits.slice(first, last + Math.min(zeros, 0)),
    zeros: Math.max(zeros, 0),
  };
}

/** Negative, zero or positive, for two integers of the same sign. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  const width = Math.max(a.digits.length, b.digits.length);
  const [x, y] = [a.digits.padEnd(width, '0'), b.digits.padEnd(width, '0')];
  const bySize = a.digits.length + a.zeros - (b.digits.length + b.zeros) || +(x > y) - +(x < y);
  return a.sign === '-' ? -bySize : bySize;
}

/** Counts a number's added digits, once per number. False if they exceed `MAX_ADDED_DIGITS`. */
function mayAddDigits(document: Document, index: number, count: number): boolean {
  if (count <= MAX_UNCOUNTED_DIGITS) return true;
  const { exponents } = document.rootState;
  if (exponents.counted.has(index)) return true;
  if (exponents.addedDigits + count > MAX_ADDED_DIGITS) return false;
  exponents.addedDigits += count;
  exponents.counted.add(index);
  return true;
}

/** Returns the number as a bigint, or why it cannot be one. `truncate` drops a fraction. */
export function exactInteger(
  document: Document,
  index: number,
  truncate = false,
): bigint | NoInteger {
  const tag = tagAt(document.tape, index);
  if (tag === Tag.Int64 || tag === Tag.Uint64) return integerAt(document.tape, index);
  const source = document.textOf(index);
  const decimal = decimalOf(source, truncate);
  if (typeof decimal === 'string') return decimal;
  const { sign, digits, zeros } = decimal;
  const length = digits.length + zeros;
  if (/^[^x]*e/i.test(source) && !mayAddDigits(document, index, length - source.length))
    return 'exponents';
  checkHeapFor(document.length, HEAP_BYTES_PER_BIGINT + length / 2);
  return integerFromSource(sign + digits) * 10n ** BigInt(zeros);
}
