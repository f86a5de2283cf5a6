import { JsonError } from '../base/errors.js';
import { MAX_BYTES } from '../base/options.js';
import { allocateBytes, NO_BYTES } from '../memory/allocate.js';
import { shouldShrink } from '../memory/shrink.js';
import type { ChunkDecoder } from '../text/chunk-decoder.js';
import { START_OF_BYTES, UTF8, type Origin } from '../text/origin.js';
import type { Chunk } from './chunks.js';

/** Up to this length, copying a string's ASCII in JS measured faster than a native call. */
const MAX_JS_COPY_LENGTH = 64;

/** The buffered part of a stream, converted to UTF-8: `bytes[start..end)`. */
export class Window {
  bytes: Buffer = NO_BYTES;
  start = 0;
  end = 0;
  /** The offset of `bytes[0]` in the stream's whole UTF-8 text. */
  base = 0;
  /** The location of `bytes[start]` in the original input. */
  origin: Origin = START_OF_BYTES;
  /** Whether the encoding has been detected. Until then, `origin` is a placeholder. */
  hasEncoding = false;
  /** Whether the input has ended. */
  final = false;
  #memory = NO_BYTES.buffer;
  #byteOffset = 0;

  /** With `pooled`, buffers come from that allocator, and last until the caller releases it. */
  constructor(private readonly pooled?: { allocate(size: number): Buffer }) {}

  /** Whether all bytes so far have been read, and more may come. */
  get isDrained(): boolean {
    return this.start === this.end && !this.final;
  }

  /** Appends a chunk; `undefined` ends the input. This may move the buffered bytes. */
  add(decoder: ChunkDecoder, chunk: Chunk | undefined, final = chunk === undefined): void {
    if (chunk !== undefined && !final && decoder.isPassThrough) {
      if (typeof chunk === 'string' ? this.#addAscii(chunk) : this.#addBytes(chunk)) return;
    }
    const text = decoder.decode(chunk ?? NO_BYTES, final);
    this.final = final;
    if (!this.hasEncoding && decoder.origin) {
      this.hasEncoding = true;
      this.origin = decoder.origin;
    }
    const needed = this.end - this.start + text.length;
    const isOversized = shouldShrink(this.bytes.length, needed);
    if (isOversized || this.end + text.length > this.bytes.length) this.#move(needed);
    this.bytes.set(text, this.end);
    this.end += text.length;
  }

  /**
   * Use in place of `add` until the encoding is known, which can take four bytes. An ASCII first
   * byte is made readable at once, and the next call writes it again. Returns whether there is
   * anything to read.
   */
  addFirst(decoder: ChunkDecoder, chunk: Chunk | undefined): boolean {
    this.end = 0;
    this.add(decoder, chunk);
    const first = this.hasEncoding ? undefined : decoder.firstAscii;
    if (first === undefined) return this.hasEncoding;
    this.#move(1);
    this.bytes[this.end++] = first;
    return true;
  }

  /** A faster `dropTo`, for when the dropped bytes are known to be `lines` complete lines. */
  dropLines(position: number, lines: number): void {
    const { origin, start } = this;
    const isUtf8 = origin.encoding === UTF8;
    this.dropTo(position, isUtf8 ? origin.afterLines(position - start, lines) : undefined);
  }

  /** Drops the bytes before `position`. */
  dropTo(position: number, origin = this.originAt(position)): void {
    this.origin = origin;
    this.start = position;
  }

  /** Like `bytes.subarray`, which is slower because it looks up the ArrayBuffer in each call. */
  view(start: number, end: number): Uint8Array {
    return new Uint8Array(this.#memory, this.#byteOffset + start, end - start);
  }

  /** Lets go of the buffer. The window must not be read again. */
  free(): void {
    this.#setBytes(NO_BYTES);
  }

  originAt(position: number): Origin {
    return this.origin.advance(this.bytes, this.start, position);
  }

  /** The two fast paths of `add`. They bail out if the window has to move. */
  #addBytes(chunk: Uint8Array): boolean {
    const end = this.end + chunk.length;
    if (end > this.bytes.length || shouldShrink(this.bytes.length, end - this.start)) return false;
    this.bytes.set(chunk, this.end);
    this.end = end;
    return true;
  }

  #addAscii(text: string): boolean {
    const { bytes, end } = this;
    if (text.length > MAX_JS_COPY_LENGTH || end + text.length > bytes.length) return false;
    let all = 0;
    for (let i = 0; i < text.length; i++) all |= bytes[end + i] = text.charCodeAt(i);
    if (all < 0x80) this.end += text.length;
    return all < 0x80;
  }

  #setBytes(bytes: Buffer): void {
    this.bytes = bytes;
    this.#memory = bytes.buffer;
    this.#byteOffset = bytes.byteOffset;
  }

  #move(needed: number): void {
    if (needed > MAX_BYTES)
      throw new JsonError({ code: 'CAPACITY', message: 'The text is larger than 4 GiB.' });
    // Reuse the buffer only if a third of it will be free, so that moves stay rare.
    const canReuse = needed * 1.5 <= this.bytes.length && !shouldShrink(this.bytes.length, needed);
    const size = this.end === 0 ? needed : Math.min(needed * 2 + 1024, MAX_BYTES);
    const bytes = canReuse ? this.bytes : (this.pooled?.allocate(size) ?? allocateBytes(size));
    this.bytes.copy(bytes, 0, this.start, this.end);
    this.#setBytes(bytes);
    this.base += this.start;
    this.end -= this.start;
    this.start = 0;
  }
}
