// Decides when to give up a buffer that grew for one unusually large input.

const MAX_ALWAYS_KEPT_BYTES = 1 << 18;
/** A buffer of at least this size is given up at its first small use. */
const MIN_EAGER_BYTES = 1 << 24;
/** Any other is given up after this many small uses in a row. */
const MAX_SMALL_USES = 8;

export const isSmallUse = (capacity: number, needed: number): boolean =>
  capacity > MAX_ALWAYS_KEPT_BYTES && needed < capacity / 8;

/** `smallUses` counts the small uses in a row just before this one. */
export function shouldShrink(capacity: number, needed: number, smallUses = 0): boolean {
  const isDue = capacity >= MIN_EAGER_BYTES || smallUses + 1 >= MAX_SMALL_USES;
  return isDue && isSmallUse(capacity, needed);
}
