// Lists the mistakes of a text, by reading on after each.
import type { Failure } from '../../types/failure.js';
import { isSpace } from './characters.js';
import { explain, type Locate } from './explain.js';
import type { Reader } from './reader.js';
import { recover } from './recovery.js';

const MOST_FAILURES = 100;
/** Counts the faults that are not listed too, so that no text can keep the recovery busy. */
const MOST_RECOVERIES = 300;

export class Mistakes {
  readonly failures: Failure[] = [];
  readonly #listed = new Set<number>();
  #tries = 0;
  /** A fault right where the last recovery ended shows a wrong guess, not a new mistake. */
  #resumedAt = -1;

  /** Notes the reader's fault. True if the reader has been set on behind it. */
  add(reader: Reader, locate: Locate): boolean {
    const { scanner } = reader;
    const fault = scanner.fault!;
    const { code, at } = fault;
    const isEcho = at === this.#resumedAt && /^EXPECTED|UNEXPECTED|CONTENT/.test(code);
    if (!isEcho && !this.#listed.has(at)) this.failures.push(explain(reader, locate));
    this.#listed.add(at);
    const isEnough = this.failures.length === MOST_FAILURES || ++this.#tries === MOST_RECOVERIES;
    if (isEnough || !recover(reader, { ...fault, at: at - scanner.base })) return false;
    scanner.fault = undefined;
    let { pos } = scanner;
    while (pos < scanner.end && isSpace(scanner.bytes[pos])) pos++;
    const wasGuess = !/COMMA$|_KEY$|RANGE/.test(code) || code.startsWith('EXPECTED');
    this.#resumedAt = wasGuess ? scanner.base + pos : -1;
    return scanner.final || pos < scanner.end;
  }
}
