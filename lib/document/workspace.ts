// The memory of a parse off the event loop. Fresh memory for each measured several times the parse
// itself, in page faults and collections, so one that is done with goes to the next call.
import { activeKernel } from '../native/kernels.js';
import type { ReadSettings } from '../options/read.js';
import { Memory } from '../tape/memory.js';
import { allocateBytes, NO_BYTES } from '../text/buffers.js';
import { DocumentReader } from './read.js';

/** From here on an input is rare, and room to spare would be dear. */
const LARGE = 1 << 23;
const HEADROOM = 1.25;

/** They are held weakly, so the collector takes them as it would take garbage. */
const idle: WeakRef<Workspace>[] = [];

export class Workspace {
  readonly #memory = new Memory(true);
  #room = NO_BYTES;

  /** One that no other call uses; `undefined` for an input too large to have one. */
  static take(length: number): Workspace | undefined {
    if (length >= LARGE) return undefined;
    let workspace: Workspace | undefined;
    while (!workspace && idle.length > 0) workspace = idle.pop()!.deref();
    workspace ??= new Workspace();
    workspace.#memory.expect(length);
    return workspace;
  }

  reader(settings: ReadSettings): DocumentReader {
    return new DocumentReader(this.#memory, settings, activeKernel());
  }

  /** A padded copy, which lasts until `leave`. */
  copy(bytes: Uint8Array): Buffer {
    const { length } = bytes;
    if (length > this.#room.length) this.#room = allocateBytes(Math.ceil(length * HEADROOM));
    this.#room.set(bytes);
    return this.#room.subarray(0, length);
  }

  /** Call this only once no other thread can be at work in it: not after an abort. */
  leave(): void {
    idle.push(new WeakRef(this));
  }
}
