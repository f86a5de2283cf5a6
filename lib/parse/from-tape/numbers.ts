import type { NumberMode } from '../../../types/options.js';
import { toError } from '../../base/errors.js';
import type { Document } from '../../document/document.js';
import { decimalOf, exactInteger } from '../../document/integers.js';
import { checkHeapFor } from '../../memory/heap-guard.js';
import type { Locate } from '../../reader/explain.js';
import type { Scanner } from '../../reader/scanner.js';
import {
  integerFromSource,
  tokenLength,
  tokenNumber,
  tokenSource,
} from '../../reader/token-values.js';
import { Token } from '../../reader/words.js';
import { integerAt, numberAt, Tag, tagAt } from '../../tape/tape.js';
import { failureAt } from '../../text/input.js';
import type { Origin } from '../../text/origin.js';

function tooManyDigits(location: Origin): Error {
  const cause = 'An integer of more than 4,096 digits, too long for a bigint, begins';
  const remedy = "Pass numbers: 'string' to get its text.";
  return toError(failureAt('NUMBER_OUT_OF_RANGE', cause, location, remedy));
}

/** A number as `numbers: 'bigint'` builds it. */
function exactNumber(document: Document, index: number): number | bigint {
  const { tape } = document;
  const tag = tagAt(tape, index);
  const value = numberAt(tape, index);
  if (tag === Tag.Double || Number.isSafeInteger(value)) return value;
  if (tag !== Tag.BigInteger) return integerAt(tape, index);
  const exact = exactInteger(document, index);
  if (typeof exact === 'bigint') return exact;
  throw tooManyDigits(document.locate(document.startOf(index)));
}

/** A number's source text. `HeapGuard` counts only tape words, so the text is checked here. */
function sourceOf(document: Document, index: number): string {
  checkHeapFor(document.length, document.endOf(index) - document.startOf(index));
  return document.textOf(index);
}

/** A number as `numbers: 'bigintString'` builds it. */
function numberOrText(document: Document, index: number): number | string {
  const { tape } = document;
  const value = numberAt(tape, index);
  if (tagAt(tape, index) === Tag.Double || Number.isSafeInteger(value)) return value;
  // On simdjson's tape the text is plain JSON, where an integer has only one spelling.
  if (!document.careful) return String(integerAt(tape, index));
  const text = sourceOf(document, index);
  return /^-?\d+$/.test(text) ? text : String(exactNumber(document, index));
}

export function buildNumber(document: Document, index: number, mode: NumberMode): unknown {
  if (mode === 'number') return numberAt(document.tape, index);
  if (mode === 'bigint') return exactNumber(document, index);
  if (mode === 'bigintString') return numberOrText(document, index);
  const text = sourceOf(document, index);
  return mode === 'string' ? text : mode(text);
}

/** Like `buildNumber`, for the token that the scanner has just read. */
export function numberOfToken(scanner: Scanner, mode: NumberMode, locate: Locate): unknown {
  checkHeapFor(scanner.base + scanner.pos, tokenLength(scanner));
  if (mode === 'string') return tokenSource(scanner);
  if (typeof mode === 'function') return mode(tokenSource(scanner));
  const value = tokenNumber(scanner);
  const isInteger = scanner.token === Token.Integer || scanner.token === Token.Hex;
  if (mode === 'number' || !isInteger || Number.isSafeInteger(value)) return value;
  const text = tokenSource(scanner);
  if (mode === 'bigintString' && /^-?\d+$/.test(text)) return text;
  if (decimalOf(text) === 'huge') throw tooManyDigits(locate(scanner.tokenStart));
  const exact = integerFromSource(text);
  return mode === 'bigint' ? exact : String(exact);
}
