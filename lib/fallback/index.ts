// Implements the addon's interface in TypeScript, for where the addon cannot load. Where that
// interface lets a function bail out, the one here does, unless `JSON.parse` can do the work.
import type { Addon } from '../../types/addon.js';
import { ABI_VERSION, ArenaField, Status } from '../addon/protocol.js';
import { minify, prettify } from './layout.js';
import { decode, encode, measure } from './text.js';
import { bailOut, walk } from './walk.js';
import { write } from './write.js';

/** Always bails out, so that the careful reader parses the text, or each document of a batch. */
function parse(text: Uint8Array, arena: ArrayBuffer): void {
  const header = new Uint32Array(arena, 0, ArenaField.Consumed + 1);
  header[ArenaField.Status] = Status.Unusual;
  header[ArenaField.Consumed] = text.length;
}

/**
 * Forces a collection, which V8 runs when ArrayBuffers have grown by half of the heap limit. The
 * buffers are never written to, so they take no physical memory.
 */
function collectGarbage(heapLimitMib: number): void {
  const MIB_PER_BUFFER = 1 << 10;
  try {
    for (let left = heapLimitMib; left > 0; left -= MIB_PER_BUFFER)
      new ArrayBuffer(Math.min(left, MIB_PER_BUFFER) << 20);
    new ArrayBuffer(1 << 20);
  } catch {
    // V8 collects garbage before it fails an allocation, so the goal is met.
  }
}

export const fallback: Addon = {
  abiVersion: ABI_VERSION,
  kernels: [{ name: 'js', description: 'TypeScript alone, with no addon', supported: true }],
  simdjsonVersion: 'not loaded',
  parse,
  parseInBackground(text, arena, done) {
    parse(text, arena);
    done();
    return Status.Ok;
  },
  copyWithHelpers(from, to) {
    const size = Math.min(from.length, to.length);
    to.set(from.subarray(0, size));
    return size;
  },
  findRepeatedKey: () => Status.RepeatedKey,
  findDescendants: () => -1,
  preferHugePages() {},
  collectGarbage,
  // Turns off memory/pacing.ts: `JSON.parse` makes enough garbage by itself.
  externalMemory: () => 0,
  // These two are called only for tapes that `parse` wrote, and the fallback's `parse` writes none.
  spans: () => Status.Invalid,
  findStart: () => -1,
  program: (_arena, program) => bailOut(program),
  walk,
  write,
  minify,
  prettify,
  encode,
  encodeOneByte: encode,
  decode,
  measure,
};

export { reportMissingAddon, requireDelayLoadHook } from './missing-addon.js';
