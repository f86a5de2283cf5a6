// Turns the reader's fault into a failure, with a message, a location and a hint.
import type { Failure } from '../../types/failure.js';
import { hex, printable, quote, shorten, withCommas } from '../base/wording.js';
import { failureAt } from '../text/input.js';
import type { Origin } from '../text/origin.js';
import { readCodePoint } from '../text/utf8.js';
import type { Fault } from './fault.js';
import { endsInsideCharacter, hintFor } from './hints.js';
import type { Reader } from './reader.js';

/** Converts a UTF-8 offset in the reader's text to a location in the caller's input. */
export type Locate = (at: number) => Origin;

function describeFound(reader: Reader, at: number): string {
  const { bytes, base, end } = reader.scanner;
  if (at - base >= end) return 'the end of the input';
  const point = readCodePoint(bytes, at - base, end);
  if (point < 0) return describeByte(reader, at);
  const character = String.fromCodePoint(point);
  if (point === 0x20) return 'a space';
  if (printable(character) !== character || /\s/.test(character)) return `U+${hex(point, 4)}`;
  return character === "'" ? `"'"` : `'${character}'`;
}

function describe(fault: Fault, reader: Reader, locate: Locate, location: Origin): string {
  const found = (): string => describeFound(reader, fault.at);
  const beganAt = (at: number): string => {
    const { line, column } = locate(at);
    return `that began at line ${line}, column ${column}`;
  };
  const unclosed = (token: string): string =>
    `The ${token} ${beganAt(reader.scanner.tokenStart)} is never closed: the input is cut off`;
  const subject = fault.subject ?? '';
  switch (fault.code) {
    case 'EMPTY':
      return fault.at === 0
        ? 'The input is empty: expected a value'
        : 'The input is empty but for white space or comments: expected a value';
    case 'UNEXPECTED_END':
      if (reader.openings.length === 0) return 'The input ends in the middle of a value,';
      return `The input ends inside the ${reader.inObject ? 'object' : 'array'} ${beganAt(reader.openings.at(-1)!)}: it is cut off`;
    case 'EXPECTED_VALUE':
      return `Expected a value but found ${found()}`;
    case 'EXPECTED_KEY':
      return `Expected a key${reader.scanner.json5 ? '' : ' in double quotes'} but found ${found()}`;
    case 'EXPECTED_COLON':
      return `Expected ':' after the key but found ${found()}`;
    case 'EXPECTED_COMMA':
      return `Expected ',' or '${reader.inObject ? '}' : ']'}' but found ${found()}`;
    case 'TRAILING_COMMA':
      return 'JSON allows no trailing comma, but one stands';
    case 'TRAILING_CONTENT':
      return `Expected nothing after the document but found ${found()}`;
    case 'INVALID_LITERAL':
      return `Expected true, false or null, but ${found()} does not fit`;
    case 'INVALID_NUMBER':
      return `A number cannot go on with ${found()}`;
    case 'NUMBER_OUT_OF_RANGE':
      return `The number ${shorten(subject)} fits neither a double nor a 64-bit integer,`;
    case 'UNCLOSED_STRING':
      return unclosed('string');
    case 'CONTROL_CHARACTER':
      return `A string holds the unescaped control character ${found()}`;
    case 'INVALID_ESCAPE':
      return `An escape cannot go on with ${found()}`;
    case 'INVALID_UNICODE_ESCAPE':
      return reader.expectsKey
        ? `A \\u escape in a key is not valid with ${found()}`
        : `A \\u escape needs four hexadecimal digits but found ${found()}`;
    case 'LONE_SURROGATE':
      return 'A string holds half of a surrogate pair';
    case 'INVALID_ENCODING':
      if (endsInsideCharacter(reader, fault))
        return 'The input ends inside a character: it is cut off';
      return location.encoding.name === 'utf-8'
        ? `Found ${describeByte(reader, fault.at)}, which begins no valid UTF-8 character,`
        : `Found bytes that are not valid ${location.encoding.name.toUpperCase()}`;
    case 'COMMENT_NOT_ALLOWED':
      return 'JSON allows no comment, but one begins';
    case 'UNCLOSED_COMMENT':
      return unclosed('comment');
    case 'BAD_ROOT':
      return `Expected an object or an array as the root but found ${found()}`;
    case 'DUPLICATE_KEY':
      return `The key ${quote(subject)} is repeated`;
    case 'FORBIDDEN_KEY':
      return `Found the key ${quote(subject)}, which could be used to change a prototype,`;
    case 'DEPTH':
      return `Containers are nested more than ${withCommas(reader.settings.maxDepth)} deep`;
  }
}

function describeByte(reader: Reader, at: number): string {
  return `the byte 0x${hex(reader.scanner.bytes[at - reader.scanner.base], 2)}`;
}

/** The failure for the fault at which the reader has stopped. */
export function explain(reader: Reader, locate: Locate): Failure {
  const fault = reader.scanner.fault!;
  const location = locate(fault.at);
  const cause = describe(fault, reader, locate, location);
  return failureAt(fault.code, cause, location, hintFor(fault, reader, location));
}
