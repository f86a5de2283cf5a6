import type { Origin } from './origin.js';

const STRIDE = 1024;

/** Finds places in a whole text in any order, at a cost that does not grow with the text. */
export class Locator {
  /** The origin of each stride reached so far, and the offset at which it begins. */
  readonly #origins: Origin[];
  readonly #offsets = [0];

  constructor(start: Origin) {
    this.#origins = [start];
  }

  locate(bytes: Uint8Array, offset: number): Origin {
    // A stride begins up to three bytes late, at the start of a character.
    const stride = Math.floor(Math.max(0, offset - 3) / STRIDE);
    for (let last = this.#origins.length - 1; last < stride; last++) {
      let next = (last + 1) * STRIDE;
      for (const most = next + 3; next < most && (bytes[next] & 0xc0) === 0x80;) next++;
      this.#origins.push(this.#origins[last].advance(bytes, this.#offsets[last], next));
      this.#offsets.push(next);
    }
    return this.#origins[stride].advance(bytes, this.#offsets[stride], offset);
  }
}
