// Creates arrays as `JSON.parse` does: packed (https://v8.dev/blog/elements-kinds), and with no
// spare capacity. `new Array(n)` is holey, and `push` over-allocates. A literal avoids both, but V8
// may pretenure it (see shape.ts), which measured twice as slow. So these copy a template.

/** Each length up to this has its own template, because a full `slice()` is fastest. */
const MAX_EXACT_LENGTH = 8;
/** A longer array is concatenated from copies of the template. Must be a power of two. */
const MAX_TEMPLATE_LENGTH = 1 << 14;

/** Creates arrays of one elements kind, for the caller to fill. */
class ArrayFactory<T> {
  private readonly exact: T[][];

  /** `template` has one item, which decides the elements kind. */
  constructor(private template: T[]) {
    this.exact = Array.from({ length: MAX_EXACT_LENGTH + 1 }, (_, n) => this.fromTemplate(n));
  }

  make(length: number): T[] {
    return length <= MAX_EXACT_LENGTH ? this.exact[length].slice() : this.fromTemplate(length);
  }

  private fromTemplate(length: number): T[] {
    while (this.template.length < length && this.template.length < MAX_TEMPLATE_LENGTH)
      this.template = this.template.concat(this.template);
    const { template } = this;
    if (length <= template.length) return template.slice(0, length);
    const copies = Array<T[]>(Math.floor(length / MAX_TEMPLATE_LENGTH)).fill(template);
    return template.slice(0, length % MAX_TEMPLATE_LENGTH).concat(...copies);
  }
}

const anyItems = new ArrayFactory<unknown>([null]);
const doubleItems = new ArrayFactory([0.5]);
const integerItems = new ArrayFactory([0]);

/** Optimized code allocates a rest array inline, and V8 never pretenures it. */
const listOf = <T>(...items: T[]): T[] => items;

/**
 * A stack for `height` values, plus spare slots: a maker is passed up to 50% more values than its
 * shape has keys (see `callerFor` in shape.ts), and those reads must stay in bounds.
 */
export function newStack(height: number): unknown[] {
  return height <= 8
    ? listOf(null, null, null, null, null, null, null, null, null, null, null, null)
    : anyItems.make(height + Math.min(height >> 1, 64) + 2);
}

export function arrayOf(stack: unknown[], at: number, count: number): unknown[] {
  if (count === 0) return [];
  return count === 1 ? listOf(stack[at]) : stack.slice(at, at + count);
}

// The next two are separate on purpose: each store site then sees only one elements kind.
export function doubleArray(numbers: Float64Array, at: number, count: number): number[] {
  const items = doubleItems.make(count);
  for (let i = 0; i < count; i++) items[i] = numbers[at + i];
  return items;
}

export function integerArray(numbers: Float64Array, at: number, count: number): number[] {
  if (count === 2) return listOf(numbers[at] | 0, numbers[at + 1] | 0);
  if (count === 3) return listOf(numbers[at] | 0, numbers[at + 1] | 0, numbers[at + 2] | 0);
  const items = integerItems.make(count);
  for (let i = 0; i < count; i++) items[i] = numbers[at + i] | 0;
  return items;
}
