// Parses the paths of `atPath`, which select one value. Unlike JSONPath, the `$` is optional, and a
// dotted name may be digits or contain punctuation such as `-`.
import type { Failure } from '../../types/failure.js';
import { failureOf } from '../base/errors.js';
import { quote } from '../base/wording.js';
import { tokenIndex } from './pointer.js';

/**
 * One step of a path: the `key` that it selects in an object, and the `index` in an array. With a
 * key, a negative `index` means that there is none. Without a key, it counts from the end.
 */
export interface PathStep {
  readonly key: string | undefined;
  readonly index: number;
}

export const NO_INDEX = -1;

/** A pointer's token, or a dotted name: digits are a key in an object and an index in an array. */
export const stepOfToken = (key: string): PathStep => ({ key, index: tokenIndex(key) });

const USE_QUERY = 'query() takes the rest of JSONPath.';

const NAME = /[^\s.[\]'"*?()]+/y;
const INDEX = /\[\s*(0|-?[1-9]\d*)\s*\]/y;
const OPENING_QUOTE = /\[\s*(['"])/y;
const CLOSING_BRACKET = /\s*\]/y;

export function invalidPath(path: string, offset: number, reason: string, remedy = ''): Failure {
  const message = `${quote(path)} is no valid path: ${reason} at offset ${offset}.`;
  return { ...failureOf('INVALID_PATH', message, remedy), offset, line: 1, column: offset + 1 };
}

function matchAt(pattern: RegExp, path: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(path);
}

/** Parses `['…']` or `["…"]`, with JSON's escapes. Returns the name and the offset after `]`. */
function quotedName(path: string, at: number): [string, number] | undefined {
  const opening = matchAt(OPENING_QUOTE, path, at);
  if (!opening) return undefined;
  let json = '';
  for (at += opening[0].length; at < path.length && path[at] !== opening[1]; at++) {
    if (path[at] !== '\\') json += path[at] === '"' ? '\\"' : path[at];
    else json += path[++at] === "'" ? "'" : `\\${path[at]}`;
  }
  const closing = matchAt(CLOSING_BRACKET, path, at + 1);
  try {
    return closing ? [JSON.parse(`"${json}"`) as string, at + 1 + closing[0].length] : undefined;
  } catch {
    return undefined;
  }
}

/** Returns the path's steps, or INVALID_PATH. */
export function splitPath(path: string): PathStep[] | Failure {
  if (path === '') return invalidPath(path, 0, "expected '$' or a name");
  const steps: PathStep[] = [];
  let at = /^\$(?:[.[]|$)/.test(path) ? 1 : 0;
  while (at < path.length) {
    if (path[at] === '[') {
      const index = matchAt(INDEX, path, at);
      const name = index ? undefined : quotedName(path, at);
      if (index) steps.push({ key: undefined, index: Number(index[1]) });
      else if (name) steps.push({ key: name[0], index: NO_INDEX });
      else return invalidPath(path, at + 1, 'expected one index or one quoted name', USE_QUERY);
      at = name ? name[1] : at + index![0].length;
      continue;
    }
    if (path[at] === '.') at++;
    else if (at > 0) return invalidPath(path, at, "expected '.' or '['");
    const name = matchAt(NAME, path, at);
    if (!name) return invalidPath(path, at, 'expected a name', USE_QUERY);
    steps.push(stepOfToken(name[0]));
    at += name[0].length;
  }
  return steps;
}
