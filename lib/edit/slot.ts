import type { Tree } from './tree.js';
import { NO_TRIVIA, type Trivia } from './trivia.js';

/** The text around a child's value, in output order. A key precedes `colon`, and the value follows it. */
export interface Parts {
  /** Earlier comments that the child does not own. They stay when the child is removed. */
  detached: Trivia;
  /** The white space and the child's own comments before it. */
  lead: Trivia;
  colon: Trivia;
  beforeComma: Trivia;
  /** The comments after the comma, on the value's line. */
  trail: Trivia;
  /** The lines after the value. In parsed text, only a root has any. */
  after: Trivia;
}

export const NO_PARTS: Readonly<Parts> = {
  detached: NO_TRIVIA,
  lead: NO_TRIVIA,
  colon: NO_TRIVIA,
  beforeComma: NO_TRIVIA,
  trail: NO_TRIVIA,
  after: NO_TRIVIA,
};

/** Holds one child of a container, or a root. */
export class Slot {
  tree: Tree | undefined = undefined;
  /** While this is unset, the writer can copy the child straight from the source. */
  parts: Parts | undefined = undefined;
  /** A new value's text. `tree` overrides it, once that exists. */
  text: string | undefined = undefined;
  /** A new child's layout, shared with siblings to save memory. `parts` overrides it. */
  template: Parts | undefined = undefined;
  name: string | undefined = undefined;
  removed = false;
  /** Whether the value, or anything in it, differs from the source. */
  isChanged = false;
  /** The last known index in `owner.slots`. It may be stale, so check it before use. */
  position = -1;
  /** The tape index of the source's previous value. Unset while `owner` is sparse. */
  previous = -1;

  constructor(
    readonly owner: Tree | undefined,
    /** The value's tape index, or -1 for a new child. */
    readonly index: number,
  ) {}
}
