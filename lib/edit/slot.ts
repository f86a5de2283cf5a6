// How a container that is being edited stores its children.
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

/** Separates the texts in a block. JSON text can contain NUL only as an escape. */
const SEPARATOR = '\0';
const TEXTS_PER_BLOCK = 512;

/**
 * The limit for one child's text, key and indentation, so that a written block fits in a string.
 */
export const MAX_APPENDED_LENGTH = 1 << 12;

/**
 * Children that were appended to a container with the same layout, and not accessed since. They are
 * stored as a few long strings: with an object for each, garbage collection took most of the time.
 */
export class Appended {
  size = 0;
  /** The keys in order, for an object. */
  readonly names = new Set<string>();
  private readonly blocks: string[] = [];
  private recent: string[] = [];

  constructor(readonly template: Parts) {}

  /** `text` must be plain JSON. */
  add(name: string | undefined, text: string): void {
    if (name !== undefined) this.names.add(name);
    this.size++;
    if (this.recent.push(text) === TEXTS_PER_BLOCK) this.endBlock();
  }

  /** Calls `visit` with the children, a block at a time. `names` is empty for an array. */
  forEachBlock(visit: (texts: string[], names: string[]) => void): void {
    this.endBlock();
    const names = [...this.names];
    let done = 0;
    for (const block of this.blocks) {
      const texts = block.split(SEPARATOR);
      visit(texts, names.slice(done, (done += texts.length)));
    }
  }

  private endBlock(): void {
    if (this.recent.length > 0) this.blocks.push(this.recent.join(SEPARATOR));
    this.recent = [];
  }
}
