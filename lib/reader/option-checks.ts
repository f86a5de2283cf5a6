// The checks that options add to the grammar: `duplicateKeys`, `protoKeys`, and `strict` numbers.
import type { ReadSettings } from '../base/options.js';
import { checkHeapFor } from '../memory/heap-guard.js';
import type { Fault } from './fault.js';
import type { Scanner } from './scanner.js';
import { tokenInteger64, tokenNumber, tokenSource, tokenText } from './token-values.js';
import { Token } from './words.js';

/** A V8 `Set` holds at most 2^24 items, so an object with more keys uses several sets. */
const MAX_KEYS_PER_SET = 2 ** 23;
/**
 * V8 hashes a string of over 16,383 characters by its length alone, which would make a `Set` of such
 * keys quadratic. So long keys are stored as digests, padded so as to equal no shorter key.
 * https://github.com/v8/v8/blob/main/src/strings/string-hasher-inl.h
 */
const MIN_DIGESTED_LENGTH = 16_000;

/** Estimated heap bytes for a key's string header and its entry in a set. */
const HEAP_PER_KEY = 64;

class KeySet {
  readonly #sets = [new Set<string>()];

  /** Returns false for a duplicate. `at`, the key's offset, tells the heap guard the text size. */
  add(key: string, at: number): boolean {
    if (key.length >= MIN_DIGESTED_LENGTH) {
      const { createHash } = process.getBuiltinModule('node:crypto');
      key = createHash('sha256').update(key, 'utf16le').digest('hex').padEnd(MIN_DIGESTED_LENGTH);
    }
    if (this.#sets.some((set) => set.has(key))) return false;
    if (this.#sets[0].size === MAX_KEYS_PER_SET) this.#sets.unshift(new Set());
    checkHeapFor(at, HEAP_PER_KEY + key.length * 2, this.#sets[0].size * HEAP_PER_KEY);
    this.#sets[0].add(key);
    return true;
  }
}

interface Container {
  keys: KeySet | undefined;
  /** If this container is the value of a `constructor` key, that key's offset; otherwise -1. */
  readonly constructorAt: number;
}

export class OptionChecks {
  readonly #containers: Container[] = [];
  #constructorAt = -1;
  /** Whether keys are checked. If so, a stream must keep each key buffered until it ends. */
  readonly readsKeys: boolean;

  constructor(private readonly settings: ReadSettings) {
    this.readsKeys = settings.duplicateKeys === 'error' || settings.protoKeys === 'error';
  }

  static isNeeded(settings: ReadSettings): boolean {
    return settings.strict || settings.duplicateKeys === 'error' || settings.protoKeys === 'error';
  }

  /** The offsets of `constructor` keys that may still be reported as FORBIDDEN_KEY. */
  reportableOffsets(): number[] {
    return [...this.#containers.map((container) => container.constructorAt), this.#constructorAt];
  }

  open(): void {
    this.#containers.push({ keys: undefined, constructorAt: this.#constructorAt });
    this.#constructorAt = -1;
  }

  close(): void {
    this.#containers.pop();
    this.#constructorAt = -1;
  }

  key(scanner: Scanner): Fault | undefined {
    if (!this.readsKeys) return undefined;
    const key = tokenText(scanner);
    const at = scanner.tokenStart;
    const object = this.#containers[this.#containers.length - 1];
    if (this.settings.protoKeys === 'error') {
      this.#constructorAt = key === 'constructor' ? at : -1;
      if (key === '__proto__') return { code: 'FORBIDDEN_KEY', at, subject: key };
      if (key === 'prototype' && object.constructorAt >= 0) {
        return { code: 'FORBIDDEN_KEY', at: object.constructorAt, subject: 'constructor' };
      }
    }
    if (this.settings.duplicateKeys === 'error' && !(object.keys ??= new KeySet()).add(key, at)) {
      return { code: 'DUPLICATE_KEY', at, subject: key };
    }
    return undefined;
  }

  scalar(scanner: Scanner): Fault | undefined {
    const { token } = scanner;
    if (!this.settings.strict || token < Token.Integer || token > Token.Hex) return undefined;
    const value = tokenNumber(scanner);
    const inRange =
      token === Token.Float
        ? Number.isFinite(value)
        : Number.isSafeInteger(value) || tokenInteger64(scanner, value) !== undefined;
    if (inRange) return undefined;
    return { code: 'NUMBER_OUT_OF_RANGE', at: scanner.tokenStart, subject: tokenSource(scanner) };
  }
}
