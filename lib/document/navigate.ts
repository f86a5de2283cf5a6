// Looks up values in a document by key, index, JSON Pointer or path.
import type { Failure } from '../../types/failure.js';
import { accessFailure } from '../base/errors.js';
import { withCommas, quote, withArticle } from '../base/wording.js';
import { findItem, findMember, NOT_FOUND, sizeOf } from '../tape/children.js';
import { Tag, tagAt, typeOfTag } from '../tape/tape.js';
import type { Document } from './document.js';
import {
  describeValueAt,
  joinPointer,
  leadingZero,
  pointerTo,
  splitPointer,
  tokenIndex,
} from './pointer.js';
import { splitPath, type PathStep } from './simple-path.js';

/** INCORRECT_TYPE for the value at `index`. `rest` is the part of the pointer not yet followed. */
export function wrongType(document: Document, index: number, expected: string, rest = ''): Failure {
  const found = withArticle(typeOfTag(tagAt(document.tape, index)));
  const message = `Expected ${expected} at ${describeValueAt(document, index)} but found ${found}.`;
  return accessFailure('INCORRECT_TYPE', message, pointerTo(document, index) + rest);
}

/** The failure for a missing child `key`. `steps` is the rest of the path, starting with `key`. */
export function noChild(
  document: Document,
  index: number,
  key: string | number,
  steps: readonly (string | number)[] = [key],
): Failure {
  const rest = joinPointer(steps);
  const isKey = typeof key === 'string';
  if (tagAt(document.tape, index) !== (isKey ? Tag.Object : Tag.Array)) {
    return wrongType(document, index, isKey ? 'an object' : 'an array', rest);
  }
  const pointer = pointerTo(document, index) + rest;
  if (isKey) {
    const message = `The object at ${describeValueAt(document, index)} has no key ${quote(key)}.`;
    return accessFailure('NO_SUCH_FIELD', message, pointer);
  }
  const size = withCommas(sizeOf(document, index));
  const message = `The array at ${describeValueAt(document, index)} has no index ${key}: its size is ${size}.`;
  return accessFailure('INDEX_OUT_OF_BOUNDS', message, pointer);
}

/** The tape index of a member or an item, or `NOT_FOUND`. */
export function findChild(document: Document, index: number, key: string | number): number {
  const tag = tagAt(document.tape, index);
  if (typeof key === 'string')
    return tag === Tag.Object ? findMember(document, index, key) : NOT_FOUND;
  return tag === Tag.Array ? findItem(document, index, key) : NOT_FOUND;
}

export function followPointer(
  document: Document,
  index: number,
  pointer: string,
): number | Failure {
  const tokens = splitPointer(pointer);
  if (!Array.isArray(tokens)) return tokens;
  for (let i = 0; i < tokens.length; i++) {
    let key: string | number = tokens[i];
    if (tagAt(document.tape, index) === Tag.Array) {
      const failure = leadingZero(pointer, key);
      if (failure) return failure;
      const position = key === '-' ? sizeOf(document, index) : tokenIndex(key);
      if (position >= 0) key = position;
    }
    const child = findChild(document, index, key);
    if (child === NOT_FOUND) return noChild(document, index, key, tokens.slice(i));
    index = child;
  }
  return index;
}

const keyOrIndex = (step: PathStep): string | number => step.key ?? step.index;

export function followPath(document: Document, index: number, path: string): number | Failure {
  const steps = splitPath(path);
  if (!Array.isArray(steps)) return steps;
  for (const [i, step] of steps.entries()) {
    const isItem = step.index >= 0 && tagAt(document.tape, index) === Tag.Array;
    const key = isItem ? step.index : keyOrIndex(step);
    const child = findChild(document, index, key);
    if (child === NOT_FOUND) return noChild(document, index, key, steps.slice(i).map(keyOrIndex));
    index = child;
  }
  return index;
}

/** Whether `protoKeys: 'remove'` leaves out the member with this key and value. */
export function isRemoved(document: Document, key: string, value: number): boolean {
  if (document.settings.protoKeys !== 'remove') return false;
  if (key !== 'constructor') return key === '__proto__';
  return findChild(document, value, 'prototype') !== NOT_FOUND;
}
