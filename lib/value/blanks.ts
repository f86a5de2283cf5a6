/** Up to this length, there is a template of each length: a whole copy is the quickest. */
const SHORT = 8;

/**
 * Makes arrays of one kind, to be filled. `new Array(n)` would be holey, and pushing leaves spare
 * room. A literal is neither, but after one large document V8 may put all its arrays straight into
 * the old generation, which measured twice as slow.
 */
export class Blanks<T> {
  private readonly short: T[][];

  /** `template` has one item, which decides how V8 stores them all. */
  constructor(private template: T[]) {
    this.short = Array.from({ length: SHORT + 1 }, (_, length) => this.cut(length));
  }

  make(length: number): T[] {
    return length <= SHORT ? this.short[length].slice() : this.cut(length);
  }

  private cut(length: number): T[] {
    while (this.template.length < length) this.template = this.template.concat(this.template);
    return this.template.slice(0, length);
  }
}
