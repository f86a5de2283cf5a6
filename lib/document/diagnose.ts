import type { Failure, Result, FailureInit } from '../../types/failure.js';
import type { IgnoredArgument, ReadOptions } from '../../types/options.js';
import type { Input, JsonType } from '../../types/values.js';
import { badArgument, checkString } from '../base/arguments.js';
import { toFailure } from '../base/errors.js';
import {
  ownOptions,
  READ_DEFAULTS,
  READ_RULES,
  resolveOptions,
  type ReadSettings,
} from '../base/options.js';
import { printable } from '../base/wording.js';
import { isSpace } from '../reader/characters.js';
import { explain, type Locate } from '../reader/explain.js';
import { ReadStatus } from '../reader/fault.js';
import { Reader } from '../reader/reader.js';
import { recover } from '../reader/recovery.js';
import { tagAt, typeOfTag } from '../tape/tape.js';
import { checkInput } from '../text/check-input.js';
import { excerpt, hasLocation } from '../text/excerpt.js';
import { toText, type Text } from '../text/input.js';
import { JS_STRING, Locator } from '../text/origin.js';
import { transientReader } from './owned.js';

function listFailures({ bytes, origin }: Text, settings: ReadSettings): Failure[] {
  const reader = new Reader(settings, origin.encoding === JS_STRING);
  const locator = new Locator(origin);
  const mistakes = new FailureCollector();
  reader.load(bytes);
  while (
    reader.read() === ReadStatus.Fault &&
    mistakes.add(reader, (at) => locator.locate(bytes, at))
  );
  return mistakes.failures;
}

/**
 * Lists up to 100 errors in a text, by recovering after each one. Returns `[]` for valid text. The
 * first entry is the failure that `parse` and the other functions report.
 */
export function diagnose(input: Input, options?: ReadOptions | IgnoredArgument): Failure[] {
  const settings = resolveOptions(ownOptions(options), READ_RULES, READ_DEFAULTS);
  const checked = checkInput(input);
  const first = transientReader(settings, checked.length).read(checked);
  if (!first) return [];
  try {
    const text = toText(checked, settings);
    const failures = listFailures(text, settings);
    return failures.length > 0 ? failures : [first];
  } catch (error) {
    return [toFailure(error)];
  }
}

/**
 * Formats a failure as its message, then the input's line with a caret under the error. A long line
 * is truncated, and control characters are escaped. For a legacy code page, pass `encoding` again.
 */
export function formatFailure(
  failure: FailureInit,
  input: Input,
  options?: Pick<ReadOptions, 'encoding'>,
): string {
  if (Object(failure) !== failure) throw badArgument('failure', 'a Failure', failure);
  const message = printable(checkString(failure.message, 'failure.message'));
  const text = checkInput(input);
  const { encoding } = resolveOptions(options, READ_RULES, READ_DEFAULTS);
  return hasLocation(failure) ? `${message}\n${excerpt(failure, text, encoding)}` : message;
}

// Collects all the syntax errors of a text, by resuming the reader after each one.

const MAX_FAILURES = 100;
/** Bounds the time spent in recovery. Faults that are left out of `failures` count too. */
const MAX_RECOVERIES = 300;

export class FailureCollector {
  readonly failures: Failure[] = [];
  readonly #listed = new Set<number>();
  #tries = 0;
  /** Where the last recovery resumed on a guess, or -1. A fault there suggests a wrong guess. */
  #resumedAt = -1;

  /** Records the reader's fault and tries to recover. Returns whether reading can continue. */
  add(reader: Reader, locate: Locate): boolean {
    const { scanner } = reader;
    const fault = scanner.fault!;
    const { code, at } = fault;
    const isFollowOn = at === this.#resumedAt && /^EXPECTED|UNEXPECTED|CONTENT/.test(code);
    if (!isFollowOn && !this.#listed.has(at)) this.failures.push(explain(reader, locate));
    this.#listed.add(at);
    const isAtLimit = this.failures.length === MAX_FAILURES || ++this.#tries === MAX_RECOVERIES;
    if (isAtLimit || !recover(reader, { ...fault, at: at - scanner.base })) return false;
    scanner.fault = undefined;
    let { pos } = scanner;
    while (pos < scanner.end && isSpace(scanner.bytes[pos])) pos++;
    const wasGuess = !/COMMA$|_KEY$|RANGE/.test(code) || code.startsWith('EXPECTED');
    this.#resumedAt = wasGuess ? scanner.base + pos : -1;
    return scanner.final || pos < scanner.end;
  }
}

/** Validates the input without building any values. On success, `value` is the root's type. */
export function validate(input: Input, options?: ReadOptions | IgnoredArgument): Result<JsonType> {
  const settings = resolveOptions(ownOptions(options), READ_RULES, READ_DEFAULTS);
  const text = checkInput(input);
  const reader = transientReader(settings, text.length);
  const error = reader.read(text);
  if (error) return { ok: false, error };
  return { ok: true, value: typeOfTag(tagAt(reader.document.tape, reader.document.root)) };
}
