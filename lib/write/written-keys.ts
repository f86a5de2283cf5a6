// Keys as they are written, with all the punctuation around them in one piece. Each piece that is
// added to a text costs about as much as a short string does.
import { quote } from './quote.js';

const MOST_KEYS = 2048;
const LONGEST_KEY = 64;

/** What stands before a key. */
export const enum After {
  Nothing = 0,
  Comma = 2,
  /** The quote that closes the last member's string, and a comma. */
  QuoteAndComma = 4,
}

export class WrittenKey {
  /** The key that came next last time, which spares a look-up. */
  next: WrittenKey = this;
  readonly quoted: string;
  readonly #pieces: string[] = ['', '', '', '', '', ''];

  constructor(readonly key: string) {
    this.quoted = quote(key);
  }

  /** The key and its colon; with `opensString`, a quote too. */
  piece(after: After, opensString: boolean): string {
    // Joining gives a flat string, which is quicker to copy each time.
    return (this.#pieces[after + (opensString ? 1 : 0)] ||= [
      after === After.Nothing ? '' : after === After.Comma ? ',' : '",',
      this.quoted,
      opensString ? ':"' : ':',
    ].join(''));
  }
}

const known = new Map<string, WrittenKey>();
let last = new WrittenKey('');

export function writtenKey(key: string): WrittenKey {
  if (last.next.key === key) return (last = last.next);
  if (key.length > LONGEST_KEY) return new WrittenKey(key);
  let found = known.get(key);
  if (!found) {
    if (known.size === MOST_KEYS) known.clear();
    known.set(key, (found = new WrittenKey(key)));
  }
  last.next = found;
  return (last = found);
}
