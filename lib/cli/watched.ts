// Wraps an input to flush results between chunks, and to keep the recent bytes for error excerpts.
import type { Failure } from '../../types/failure.js';
import { ByteList } from '../memory/buffers.js';
import { detectEncoding } from '../text/decoders.js';
import { excerptOfBytes, hasLocation, CONTEXT_LENGTH } from '../text/excerpt.js';
import type { Input } from './input.js';
import { report } from './output.js';
import type { Results } from './results.js';

const HISTORY_BYTES = 1 << 22;

export class TrackedInput {
  /** The input from offset `#start` on. When `#newer` is full, it replaces `#older`. */
  #older = new ByteList();
  #newer = new ByteList();
  #start = 0;
  /** The input's first bytes, from which the encoding is detected. */
  #head: Buffer = Buffer.alloc(0);

  constructor(
    private readonly input: Input,
    private readonly results: Results,
  ) {}

  /** Flushing before each read applies backpressure, and shows results while the input is idle. */
  async *chunks(again = false): AsyncGenerator<Buffer> {
    this.#start = this.#older.length = this.#newer.length = 0;
    for await (const chunk of this.input.pass(again)) {
      this.#remember(chunk);
      yield chunk;
      await this.results.flush();
    }
  }

  report(failure: Failure): void {
    this.input.progress.clear();
    report(this.input.name, failure, hasLocation(failure) ? this.#excerpt(failure) : undefined);
  }

  #remember(chunk: Buffer): void {
    if (this.#head.length < 4) this.#head = Buffer.concat([this.#head, chunk.subarray(0, 4)]);
    if (this.#newer.length >= HISTORY_BYTES) {
      this.#start += this.#older.length;
      [this.#older, this.#newer] = [this.#newer, this.#older];
      this.#newer.length = 0;
    }
    this.#newer.append(chunk);
  }

  #excerpt(failure: Failure): string | undefined {
    const from = Math.max(0, failure.offset! - CONTEXT_LENGTH);
    if (from < this.#start) return undefined;
    let at = this.#start;
    const parts = [this.#older, this.#newer].map((part) => {
      const start = from - at;
      at += part.length;
      return part.view().subarray(Math.max(0, start), Math.max(0, start + 2 * CONTEXT_LENGTH));
    });
    const { name } = detectEncoding(this.#head, this.results.request.read.encoding);
    return excerptOfBytes(failure, Buffer.concat(parts), from, name);
  }
}
