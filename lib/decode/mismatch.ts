// Turns a schema's issues into a failure, with a pointer for each and the location of the first.
import type { StandardIssue } from '../../types/decoder.js';
import type { Failure } from '../../types/failure.js';
import { failureOf, withSchemaIssues } from '../base/errors.js';
import { withCommas, printable, shorten } from '../base/wording.js';
import type { ValueRef } from '../document/compare.js';
import { findChild } from '../document/navigate.js';
import { describePointer, joinPointer, tokenIndex } from '../document/pointer.js';
import { NOT_FOUND } from '../tape/children.js';
import { Tag, tagAt } from '../tape/tape.js';
import { failureAt } from '../text/input.js';
import type { Origin } from '../text/origin.js';

const MAX_MESSAGE_LENGTH = 200;
/** A pointer this short is built by itself, which is quicker than adding it to the trie. */
const MAX_UNSHARED_LENGTH = 32;

function tokensOf({ path }: StandardIssue): string[] {
  return [...(path ?? [])].map((step) =>
    String(typeof step === 'object' && step !== null ? step.key : step),
  );
}

/**
 * Builds pointers in a trie, so that all issues under one long key share its text. This relies on V8
 * concatenating without a copy: `ConsString` in
 * https://github.com/v8/v8/blob/main/src/objects/string.h
 */
class PointerTrie {
  #children: Map<string, PointerTrie> | undefined;

  constructor(private readonly pointer: string) {}

  static pointerOf(node: PointerTrie, tokens: string[]): string {
    const length = tokens.reduce((sum, token) => sum + token.length + 1, 0);
    if (length <= MAX_UNSHARED_LENGTH) return node.pointer + joinPointer(tokens);
    const last = tokens.splice(-1);
    for (const token of tokens) {
      let child = (node.#children ??= new Map<string, PointerTrie>()).get(token);
      if (!child)
        node.#children.set(token, (child = new PointerTrie(node.pointer + joinPointer([token]))));
      node = child;
    }
    return node.pointer + joinPointer(last);
  }
}

/** The location of the value at `tokens` or, if it is missing, of its nearest ancestor. */
function locate({ document, index }: ValueRef, tokens: readonly string[]): Origin {
  for (const token of tokens) {
    const isItem = tagAt(document.tape, index) === Tag.Array && tokenIndex(token) >= 0;
    const child = findChild(document, index, isItem ? Number(token) : token);
    if (child === NOT_FOUND) break;
    index = child;
  }
  return document.locate(document.startOf(index));
}

/** `ref` is the validated value on its tape, if still available, and `basePointer` is its pointer. */
export function mismatch(
  given: readonly StandardIssue[],
  ref: ValueRef | undefined,
  basePointer = '',
): Failure {
  const root = new PointerTrie(basePointer);
  const issues = Array.from(given, (issue) => ({
    pointer: PointerTrie.pointerOf(root, tokensOf(issue)),
    message: String(issue.message),
  }));
  const { pointer, message } = issues[0] ?? { pointer: basePointer, message: 'no reason given' };
  const more = issues.length > 1 ? `; and ${withCommas(issues.length - 1)} more` : '';
  const cause = `The schema refuses the value at ${describePointer(pointer)} (${printable(shorten(message, MAX_MESSAGE_LENGTH))}${more})`;
  const failure = ref
    ? failureAt('SCHEMA_MISMATCH', cause, locate(ref, given[0] ? tokensOf(given[0]) : []))
    : failureOf('SCHEMA_MISMATCH', `${cause}.`);
  return withSchemaIssues({ ...failure, pointer, issues }, Array.from(given));
}
