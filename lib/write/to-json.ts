// `toJSON` for elements and nodes, which keeps `JSON.stringify` from rounding their numbers.
import { warnOnce } from '../base/host.js';
import { VALUE_DEFAULTS } from '../base/options.js';
import type { Document } from '../document/document.js';
import { describePointer, pointerTo } from '../document/pointer.js';
import { buildValue, buildWith } from '../parse/from-tape/build.js';
import { ValueFactory } from '../parse/from-tape/values.js';
import { isNumber, numberAt, skip, step, Tag, tagAt } from '../tape/tape.js';
import { textOf } from '../text/utf8.js';
import { minifyValue } from './layout.js';

const { rawJSON } = JSON as { rawJSON?: (text: string) => object };

/** Any decimal of at most this many digits round-trips through a double, unless it is subnormal. */
const MAX_EXACT_DIGITS = 15;
const MIN_NORMAL = 2 ** -1022;

function significantDigits(text: string): string {
  const digits = text.replace(/[eE].*|\D/g, '');
  const start = digits.search(/[1-9]/);
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return start < 0 ? '' : digits.slice(start, end);
}

/** Whether the entry is a number whose digits `JSON.stringify` would change. */
function wouldRound(document: Document, index: number): boolean {
  const tag = tagAt(document.tape, index);
  if (!isNumber(tag)) return false;
  const value = numberAt(document.tape, index);
  if (tag !== Tag.Double)
    return !Number.isSafeInteger(value) && document.textOf(index) !== String(value);
  const isShort = document.endOf(index) - document.startOf(index) <= MAX_EXACT_DIGITS;
  if (isShort && Number.isFinite(value) && Math.abs(value) >= MIN_NORMAL) return false;
  const [source, written] = [document.textOf(index), String(value)];
  return source !== written && significantDigits(source) !== significantDigits(written);
}

/** The tape index of the first number that would be rounded, or -1. */
function firstRounded(document: Document, index: number): number {
  const { tape } = document;
  for (let at = index, end = skip(tape, index); at < end; at = step(tape, at))
    if (wouldRound(document, at)) return at;
  return -1;
}

let hasWarned = false;

function warnOfRounding(document: Document, index: number): void {
  hasWarned = true;
  warnOnce(
    'TAPEJSON_ROUNDED',
    `JSON.stringify has rounded the number at ${describePointer(pointerTo(document, index))} of an element or a node, because this Node has no JSON.rawJSON. ` +
      "Pass tapejson's stringify(element) instead, or use Node 22 or later.",
    'TAPEJSON_ROUNDED by JSON.stringify',
  );
}

/**
 * The result of `toJSON(key)`. A string `key` means that `JSON.stringify` is calling, so each number
 * that it would round becomes a `JSON.rawJSON`. Other numbers stay numbers, for a replacer to use.
 */
export function valueForJson(document: Document, index: number, key: unknown): unknown {
  const rounded =
    typeof key === 'string' && (rawJSON || !hasWarned) ? firstRounded(document, index) : -1;
  if (rounded >= 0 && !rawJSON) warnOfRounding(document, rounded);
  if (rounded < 0 || !rawJSON) return buildValue(document, index, VALUE_DEFAULTS);
  const plain = new ValueFactory(document, 'number');
  return buildWith(document, index, {
    open: (at) => plain.open(at),
    scalar: (at) =>
      wouldRound(document, at) ? rawJSON(textOf(minifyValue(document, at))) : plain.scalar(at),
  });
}
