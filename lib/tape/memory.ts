import { failureOf, JsonError } from '../base/errors.js';
import { withCommas } from '../base/wording.js';
import { PADDING } from '../memory/allocate.js';
import { isSmallUse, shouldShrink } from '../memory/shrink.js';
import { Arena, arenaSize, EMPTY_ARENA, MAX_WORDS, regionsFor, type Regions } from './arena.js';

const HEADROOM = 1.25;

export function tapeTooLarge(): JsonError {
  const reason = 'The parsed document is too large for 32-bit offsets.';
  return new JsonError(failureOf('CAPACITY', reason, 'Read it in parts, with streamArray.'));
}

/** Owns an arena, and decides when it grows and when it shrinks. */
export class Memory {
  arena = EMPTY_ARENA;
  /** The length of the largest document that the arena was sized for. */
  capacity = 0;
  #reserved = 0;
  #smallUses = 0;

  constructor(
    /** Whether more documents will follow, so that growing should add headroom. */
    readonly reused: boolean,
    readonly maxCapacity = Infinity,
    readonly maxMemory = Infinity,
  ) {}

  get usage(): number {
    return this.arena === EMPTY_ARENA ? 0 : this.arena.memory.byteLength;
  }

  /** Called before each document. Frees an arena that one unusually large document has grown. */
  expect(length: number): void {
    const { capacity } = this;
    if (capacity <= this.#reserved || !isSmallUse(capacity, length)) this.#smallUses = 0;
    else if (shouldShrink(capacity, length, this.#smallUses++)) this.reserve(this.#reserved);
  }

  /** Sizes the arena for any document of up to `capacity` bytes, as far as `maxMemory` allows. */
  reserve(capacity: number): Arena {
    this.release();
    if (capacity === 0) return this.arena;
    // At worst, every byte is a structural character.
    let structurals = Math.min(capacity, MAX_WORDS - 8);
    const regions = (): Regions => regionsFor(capacity, structurals, false);
    while (structurals > 0 && arenaSize(regions()) > this.maxMemory)
      structurals = Math.floor(structurals * 0.95);
    this.arena = this.#allocate(regions());
    this.capacity = this.#reserved = capacity;
    return this.arena;
  }

  /** The arena for a parse on another thread, which must not write to the shared `EMPTY_ARENA`. */
  ownArena(): Arena {
    if (this.arena === EMPTY_ARENA) this.arena = new Arena(EMPTY_ARENA.regions);
    return this.arena;
  }

  release(): void {
    this.arena = EMPTY_ARENA;
    this.capacity = this.#reserved = this.#smallUses = 0;
  }

  /** Grows the arena to fit the text that the last parse found too large for it. */
  growToFit(): Arena {
    const { length, structurals, inPlace } = this.arena;
    return this.grow(regionsFor(length, structurals, inPlace), length);
  }

  /** Replaces the arena by one with at least the needed regions, for a document of `length`. */
  grow(needed: Regions, length: number): Arena {
    const generous = this.reused ? this.#withHeadroom(needed) : needed;
    const regions =
      arenaSize(generous) <= this.maxMemory && generous.tape / 8 <= MAX_WORDS ? generous : needed;
    this.arena = this.#allocate(regions);
    this.capacity = Math.max(length, regions.source - PADDING);
    return this.arena;
  }

  #withHeadroom(needed: Regions): Regions {
    const held = this.arena.regions;
    const size = (region: keyof Regions): number =>
      needed[region] <= held[region] ? held[region] : Math.ceil(needed[region] * HEADROOM);
    return {
      tape: size('tape'),
      strings: size('strings'),
      source: Math.max(needed.source, Math.min(size('source'), this.maxCapacity + PADDING)),
    };
  }

  #allocate(regions: Regions): Arena {
    const size = arenaSize(regions);
    if (size > this.maxMemory) {
      const reason = `The document needs ${withCommas(size)} bytes, which is past the limit.`;
      const remedy = `maxMemory is ${withCommas(this.maxMemory)}.`;
      throw new JsonError(failureOf('OUT_OF_MEMORY', reason, remedy));
    }
    if (regions.tape / 8 > MAX_WORDS) throw tapeTooLarge();
    return new Arena(regions);
  }
}
