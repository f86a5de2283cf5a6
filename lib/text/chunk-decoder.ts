// The streaming form of `toText`: converts chunks to UTF-8, even if they split a character.
import { NO_BYTES } from '../memory/allocate.js';
import {
  createDecoder,
  transcode,
  detectEncoding,
  mayBeUndecided,
  type Decoder,
  type Detected,
} from './decoders.js';
import { encodeText } from './encode.js';
import { BYTE_ORDER_MARK, checkDetected, type TextSettings } from './input.js';
import { JS_STRING, UTF8, type Origin } from './origin.js';
import { isHighSurrogate } from './utf8.js';

/** The scratch buffer does not grow for a string of more UTF-16 units than this. */
const MAX_SCRATCH_UNITS = 1 << 18;

export class ChunkDecoder {
  /** Where the text starts, after any BOM. `undefined` until the encoding has been detected. */
  origin: Origin | undefined;
  #head: Uint8Array = NO_BYTES;
  #decoder: Decoder | undefined;
  /** A high surrogate at the end of the last string, held back until its other half arrives. */
  #pendingSurrogate = '';
  #scratch: Buffer = NO_BYTES;

  constructor(
    private readonly settings: TextSettings,
    readonly start: Origin,
    /** For a range of a file: the encoding detected at the start of the file. */
    known?: string,
  ) {
    if (known !== undefined) this.#setEncoding({ name: known, bomLength: 0 });
  }

  /** Whether the next chunk can bypass `decode`, if it is bytes or an ASCII string. */
  get isPassThrough(): boolean {
    return (
      this.origin !== undefined && this.#decoder === undefined && this.#pendingSurrogate === ''
    );
  }

  /** While the encoding is undecided: the first byte, if it is ASCII in every possible encoding. */
  get firstAscii(): number | undefined {
    const first = this.#head.at(0);
    return first && first < 0x80 && this.settings.encoding === undefined ? first : undefined;
  }

  /**
   * Returns the chunk as UTF-8, valid until the next call. Throws for an encoding that `strict`
   * forbids. If a source mixes strings and bytes, the bytes must be UTF-8, and the first chunk's
   * type decides whether offsets count bytes or UTF-16 units.
   */
  decode(chunk: Uint8Array | string, final: boolean): Uint8Array {
    if (chunk.length === 0 && !final) return NO_BYTES;
    if (typeof chunk !== 'string') {
      if (this.#pendingSurrogate !== '') chunk = Buffer.concat([this.#encode('', true), chunk]);
      return this.#bytes(chunk, final);
    }
    if (this.#decoder) {
      throw new TypeError(
        `Expected bytes in ${this.#decoder.encoding.name}, but the source gave a string.`,
      );
    }
    if (this.origin === undefined && this.#head.length === 0) {
      const bomLength = chunk.charCodeAt(0) === BYTE_ORDER_MARK ? 1 : 0;
      if (bomLength) checkDetected({ name: 'utf-8', bomLength }, this.settings, this.start);
      this.origin = this.start.afterBom(JS_STRING, bomLength);
      chunk = chunk.slice(bomLength);
    }
    return this.#bytes(this.#encode(chunk, final), final);
  }

  #encode(chunk: string, final: boolean): Uint8Array {
    const text = this.#pendingSurrogate + chunk;
    const end =
      !final && isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.length - 1 : text.length;
    this.#pendingSurrogate = text.slice(end);
    if (end <= MAX_SCRATCH_UNITS && end * 3 > this.#scratch.length)
      this.#scratch = Buffer.allocUnsafe(end * 4);
    return encodeText(text.slice(0, end), this.#scratch);
  }

  #bytes(chunk: Uint8Array, final: boolean): Uint8Array {
    if (this.origin === undefined) {
      if (this.#head.length > 0) chunk = Buffer.concat([this.#head, chunk]);
      if (!final && mayBeUndecided(chunk)) {
        this.#head = Buffer.from(chunk);
        return NO_BYTES;
      }
      const detected = detectEncoding(chunk, this.settings.encoding);
      this.#setEncoding(detected);
      chunk = chunk.subarray(detected.bomLength);
    }
    return this.#decoder ? transcode(this.#decoder, chunk, final) : chunk;
  }

  #setEncoding(detected: Detected): void {
    checkDetected(detected, this.settings, this.start);
    if (detected.name !== 'utf-8') this.#decoder = createDecoder(detected.name);
    this.origin = this.start.afterBom(this.#decoder?.encoding ?? UTF8, detected.bomLength);
  }
}
