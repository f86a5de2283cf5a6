/** No text that is held here has this character but as an escape. */
const SEPARATOR = '\0';
const TEXTS_PER_BLOCK = 512;

/** The most characters of a child, with its key and its indentation, so that a block is a string. */
export const LONGEST_APPENDED = 1 << 12;

/**
 * Children that were added at a container's end, one like the other, and not looked at since. They
 * are held as a few long strings: with an object for each, the collector took most of the time.
 */
export class Appended<Model> {
  size = 0;
  /** The keys in order, for an object. */
  readonly names = new Set<string>();
  private readonly blocks: string[] = [];
  private recent: string[] = [];

  constructor(readonly model: Model) {}

  /** `text` is plain JSON. */
  add(name: string | undefined, text: string): void {
    if (name !== undefined) this.names.add(name);
    this.size++;
    if (this.recent.push(text) === TEXTS_PER_BLOCK) this.close();
  }

  /** Calls `visit` with the children, a block at a time. `names` is empty for an array. */
  forEachBlock(visit: (texts: string[], names: string[]) => void): void {
    this.close();
    const names = [...this.names];
    let done = 0;
    for (const block of this.blocks) {
      const texts = block.split(SEPARATOR);
      visit(texts, names.slice(done, (done += texts.length)));
    }
  }

  private close(): void {
    if (this.recent.length > 0) this.blocks.push(this.recent.join(SEPARATOR));
    this.recent = [];
  }
}
