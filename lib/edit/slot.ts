import type { Tree } from './tree.js';
import type { Trivia } from './trivia.js';

/** All that is written around a child's value, in this order. */
export interface Parts {
  /** Comments before it that are not its own, and stay when it goes. */
  detached: Trivia;
  lead: Trivia;
  /** A member's key as it is spelled, and what stands between that and the value. */
  key: string;
  colon: Trivia;
  beforeComma: Trivia;
  trail: Trivia;
  /** Lines behind it. In a source, only a root has any. */
  after: Trivia;
}

/** A place for a value: in a container, or at the root. */
export class Slot {
  tree: Tree | undefined = undefined;
  /** Set once the slot is no longer written straight from the source. */
  parts: Parts | undefined = undefined;
  /**
   * A new slot's value, and the parts that it shares with those added before it, until either is
   * needed.
   */
  text: string | undefined = undefined;
  model: Parts | undefined = undefined;
  name: string | undefined = undefined;
  removed = false;
  /** Where it last stood among the owner's children. It is checked before it is believed. */
  position: number;

  constructor(
    readonly owner: Tree | undefined,
    /** Its position and its value's tape index in the owner's source; -1 for a new slot. */
    readonly ordinal: number,
    readonly index: number,
  ) {
    this.position = ordinal;
  }
}
