// JSON Pointer (RFC 6901): its syntax, and the pointer of a tape entry.
import type { Failure } from '../../types/failure.js';
import { accessFailure } from '../base/errors.js';
import { MAX_QUOTE_LENGTH, quote } from '../base/wording.js';
import { checkHeapForCopy } from '../memory/heap-guard.js';
import { findChildAround } from '../tape/children.js';
import { skip, stringAt, Tag, tagAt } from '../tape/tape.js';
import type { Ancestor, Document } from './document.js';

function escapeToken(token: string | number): string {
  if (typeof token === 'number') return String(token);
  // A pointer is a rope, and reading it copies the token.
  checkHeapForCopy(token, '~', 1);
  if (!/[~/]/.test(token)) return token;
  const withoutTildes = token.replaceAll('~', '~0');
  checkHeapForCopy(withoutTildes, '/', 1);
  return withoutTildes.replaceAll('/', '~1');
}

export function joinPointer(tokens: readonly (string | number)[]): string {
  let pointer = '';
  for (const token of tokens) pointer += `/${escapeToken(token)}`;
  return pointer;
}

function invalidPointer(pointer: string, reason: string): Failure {
  const message = `${quote(pointer)} is no valid JSON Pointer: ${reason}.`;
  return accessFailure('INVALID_POINTER', message, pointer);
}

/** Returns the pointer's unescaped tokens, or INVALID_POINTER. */
export function splitPointer(pointer: string): string[] | Failure {
  if (pointer === '') return [];
  if (pointer[0] !== '/') return invalidPointer(pointer, "it must be empty or begin with '/'");
  // Split first and slice after: V8 caches the result of `split` for a string literal, but not for
  // a substring. See Runtime_StringSplit in
  // https://github.com/v8/v8/blob/main/src/runtime/runtime-regexp.cc
  const tokens = pointer.split('/').slice(1);
  if (!pointer.includes('~')) return tokens;
  if (/~(?![01])/.test(pointer)) return invalidPointer(pointer, "'~' must be followed by 0 or 1");
  return tokens.map((token) => token.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** INVALID_POINTER if `token`, used as an array index, has a leading zero. */
export function leadingZero(pointer: string, token: string): Failure | undefined {
  return /^0\d+$/.test(token)
    ? invalidPointer(pointer, 'an array index has no leading zero')
    : undefined;
}

/** The array index that a token spells, or -1 if it is not an index. */
export function tokenIndex(token: string): number {
  return /^(?:0|[1-9]\d*)$/.test(token) ? Number(token) : -1;
}

/**
 * The values from the root down to `target`. The last path is cached, so siblings share their
 * parent's pointer string. Otherwise a long key would be copied for every value under it.
 */
function pathTo(document: Document, target: number): Ancestor[] {
  const { tape } = document;
  const { path } = document.rootState;
  let last = path[path.length - 1];
  while (path.length > 1 && (target < last.index || target >= skip(tape, last.index)))
    last = path[--path.length - 1];
  while (last.index !== target) {
    const [position, index] = findChildAround(document, last.index, target);
    const token = tagAt(tape, last.index) === Tag.Object ? stringAt(tape, index - 1) : position;
    path.push((last = { index, pointer: `${last.pointer}/${escapeToken(token)}` }));
  }
  return path;
}

/** The pointer from the document's root to a value. */
export function pointerTo(document: Document, target: number): string {
  return pathTo(document, target).at(-1)!.pointer;
}

/**
 * Names a value in a message. A message truncates a long pointer, so this uses the first ancestor's
 * pointer that is over the limit: the text is the same, and the string is shorter.
 */
export function describeValueAt(document: Document, target: number): string {
  const shown = pathTo(document, target).find(
    ({ index, pointer }) => index === target || pointer.length > MAX_QUOTE_LENGTH,
  )!;
  return describePointer(shown.pointer);
}

/** Names the value at `pointer` in a message. */
export function describePointer(pointer: string): string {
  return pointer === '' ? 'the root' : quote(pointer);
}
