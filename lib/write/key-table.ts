// Gives each recurring key a slot with its ready-made JSON, so that a token needs only the slot's id.
import { TokenLimit } from '../addon/tokens.js';

/** Printable ASCII with no need of an escape, and short enough for a slot. */
const FITS_A_SLOT = /^[ !#-[\]-~]{0,60}$/;
/** The name of an empty slot. It fits none, and so can match only under the id 0. */
const NO_KEY = '"';
/** Only one in this many new keys is added, so that the keys of maps seldom take a slot. */
const MISSES_PER_ADDITION = 4;

export class KeyTable {
  private readonly names = Array.from({ length: TokenLimit.Keys }, () => NO_KEY);
  private readonly ids = new Map<string, number>();
  /** For each context, the last two keys that occurred in it. A right guess saves a look-up. */
  private readonly guesses = new Uint16Array(TokenLimit.Keys * 4);
  private misses = 0;

  constructor(private readonly slots: Buffer) {}

  /**
   * Returns 0 for a key that has no slot. The `context` of an object's first key is twice the id of
   * the key above it, plus one. That of any other is twice the id of the key before it.
   */
  idOf(key: string, context: number): number {
    const id = this.guesses[context * 2];
    return this.names[id] === key ? id : this.find(key, context * 2);
  }

  /** Call only while no token refers to a slot. */
  clearIfFull(): void {
    if (this.ids.size < TokenLimit.Keys - 1) return;
    this.ids.clear();
    this.names.fill(NO_KEY);
    this.guesses.fill(0);
  }

  private find(key: string, at: number): number {
    const { guesses } = this;
    const second = guesses[at + 1];
    const id = this.names[second] === key ? second : (this.ids.get(key) ?? this.add(key));
    guesses[at + 1] = guesses[at];
    return (guesses[at] = id);
  }

  private add(key: string): number {
    const id = this.ids.size + 1;
    this.misses = (this.misses + 1) % MISSES_PER_ADDITION;
    if (this.misses > 0 || id === TokenLimit.Keys || !FITS_A_SLOT.test(key)) return 0;
    const slot = id * TokenLimit.KeyBytes;
    this.slots[slot + TokenLimit.KeyBytes - 1] = this.slots.write(`"${key}":`, slot, 'latin1');
    this.ids.set((this.names[id] = key), id);
    return id;
  }
}
