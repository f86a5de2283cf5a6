// The rules of RFC 7464 for the text between two record separators.
import type { Failure } from '../../types/failure.js';
import type { Document } from '../document/document.js';
import { Char, isSpace } from '../reader/characters.js';
import { failureAt } from '../text/input.js';
import type { Origin } from '../text/origin.js';

export const RECORD_SEPARATOR = 0x1e;

export function textBeforeRecords(origin: Origin): Failure {
  const remedy = "If the documents have none, pass format: 'lines' or 'concatenated'.";
  return failureAt(
    'EXPECTED_VALUE',
    'Expected a record separator (0x1E) before the text',
    origin,
    remedy,
  );
}

/** A valid number or literal with no white space or comment behind it may be the start of a longer one. */
export function cutOffRecord(
  record: Buffer,
  document: Document,
  origin: Origin,
): Failure | undefined {
  const last = record[record.length - 1];
  if (
    isSpace(last) ||
    [Char.CloseBrace, Char.CloseBracket, Char.Quote, Char.Apostrophe].includes(last) ||
    document.endOf(document.root) < record.length
  )
    return undefined;
  const cause = 'A record may be cut off, as no line feed follows its value,';
  return failureAt('UNEXPECTED_END', cause, origin.advance(record, 0, record.length));
}
