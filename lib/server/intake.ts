// Gathers a body's chunks, and holds them to a limit and to the length that was announced.
import type { Body } from './chunks.js';
import { bodyTooLarge, refusal } from './errors.js';

/** Tiny chunks cost far more memory than their bytes, so they are joined in groups of this many. */
const CHUNKS_PER_GROUP = 256;

export const notReadable = (): Error =>
  refusal(500, 'stream.not.readable', 'stream is not readable');

/** Each check gives the refusal, if there is one. */
export class Intake {
  private readonly groups: Buffer[] = [];
  private readonly chunks: Buffer[] = [];
  private received = 0;

  /** It takes up to `most` bytes, and a refusal names `limit`. `length` may be `NaN`. */
  constructor(
    private readonly length: number,
    private readonly limit: number,
    private readonly most: number,
  ) {}

  get body(): Body {
    return this.groups.length === 0 ? this.chunks : [...this.groups, ...this.chunks];
  }

  begin(): Error | undefined {
    const { length } = this;
    return length > this.most ? bodyTooLarge(this.limit, { expected: length, length }) : undefined;
  }

  /** `encoded` is how many bytes were sent so far, where something has decoded them on the way. */
  add(chunk: Buffer, encoded = 0): Error | undefined {
    const received = (this.received += chunk.length);
    if (Math.max(received, encoded) > this.most) return bodyTooLarge(this.limit, { received });
    if (this.chunks.push(chunk) === CHUNKS_PER_GROUP)
      this.groups.push(Buffer.concat(this.chunks.splice(0)));
    return undefined;
  }

  end(encoded = 0): Error | undefined {
    const { length, received } = this;
    if (Number.isNaN(length) || (encoded || received) === length) return undefined;
    return refusal(400, 'request.size.invalid', 'request size did not match content length', {
      expected: length,
      length,
      received,
    });
  }

  aborted(cause: unknown): Error {
    const { length, received } = this;
    return refusal(400, 'request.aborted', 'request aborted', {
      code: 'ECONNABORTED',
      expected: length,
      length,
      received,
      cause,
    });
  }
}
