// Keeps a socket's dead Buffers from causing full garbage collections.
//
// V8 frees a Buffer's memory when it collects the Buffer. It runs a cheap scavenge only when the
// young generation is full (https://v8.dev/blog/trash-talk), and a full collection once external
// memory has grown by 64 MB. `JSON.parse` makes enough garbage for the scavenge to come first. A
// decoder makes almost none, and with a large heap the full collections cost more than it saved.
//
// Node-API cannot request a scavenge. So while external memory keeps growing, and only then, this
// module fills the young generation with short-lived arrays.
import { addon } from '../addon/load.js';

const BYTES_BETWEEN_CHECKS = 1 << 18;
/** No garbage is made until external memory has grown by this much. */
const INITIAL_THRESHOLD_BYTES = 16 << 20;
/** Garbage made per new external byte = (growth past the threshold) / RAMP_BYTES. */
const RAMP_BYTES = 4 << 20;
const MAX_GARBAGE_PER_CHECK = 1 << 22;
/** Enough to force a scavenge. If memory has still not fallen, the Buffers are alive: back off. */
const MAX_FUTILE_GARBAGE = 96 << 20;
/** About half of the longest array that V8's optimized code allocates inline. */
const ARRAY_LENGTH = 1 << 13;
const ARRAY_BYTES = ARRAY_LENGTH * 8;

let untilCheck = BYTES_BETWEEN_CHECKS;
let threshold = INITIAL_THRESHOLD_BYTES;
/** External memory at the last check. Growth counts from `base`, reset at a fall or back-off. */
let previous = Infinity;
let base = 0;
let garbageSinceBase = 0;
/** Storing each array keeps the optimizer from removing its allocation. */
const sink: { array?: unknown[] } = {};

function check(): void {
  untilCheck = BYTES_BETWEEN_CHECKS;
  const external = addon.externalMemory();
  const added = external - previous;
  previous = external;
  if (added < 0 || garbageSinceBase > MAX_FUTILE_GARBAGE) {
    threshold = added < 0 ? INITIAL_THRESHOLD_BYTES : threshold * 2;
    base = external;
    garbageSinceBase = 0;
    return;
  }
  const excess = external - base - threshold;
  const garbage = Math.min((added * excess) / RAMP_BYTES, MAX_GARBAGE_PER_CHECK);
  for (let made = 0; made < garbage; made += ARRAY_BYTES) {
    sink.array = new Array<unknown>(ARRAY_LENGTH);
    garbageSinceBase += ARRAY_BYTES;
  }
}

/** Call this for each text that is parsed. */
export function paceCollections(length: number): void {
  if ((untilCheck -= length) < 0) check();
}
