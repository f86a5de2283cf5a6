// A serializer's output: the tokens that are not yet written, and the bytes that the addon has made
// of earlier ones.
import { activeKernel } from '../addon/kernels.js';
import { addon } from '../addon/load.js';
import { KEYS_OFFSET, TokenField, TokenLimit, TOKENS_OFFSET } from '../addon/tokens.js';
import { outOfMemory } from '../base/errors.js';
import { allocateOutput } from '../memory/allocate.js';
import { ByteList } from '../memory/buffers.js';
import { KeyTable } from './key-table.js';

/** The tokens are written once they pass either limit, while they are still in the CPU's cache. */
export const MAX_WORDS = 1 << 12;
export const MAX_TEXT_LENGTH = 1 << 15;
/** Room for what one step of the serializer, and a stream after it, can add past `MAX_WORDS`. */
const SPARE_WORDS = 32;

const MAX_IDLE = 3;
const MAX_IDLE_BYTES = 1 << 22;
const idle: Output[] = [];

export class Output {
  private readonly memory = allocateOutput(TOKENS_OFFSET + (MAX_WORDS + SPARE_WORDS) * 4).buffer;
  private readonly header = new Uint32Array(this.memory, 0, TokenField.Length);
  readonly keys = new KeyTable(Buffer.from(this.memory, KEYS_OFFSET));
  readonly words = new Int32Array(this.memory, TOKENS_OFFSET);
  readonly doubles = new Float64Array(this.memory, TOKENS_OFFSET);
  readonly bigints = new BigInt64Array(this.memory, TOKENS_OFFSET);
  /** How many words the tokens take, and their strings. */
  wordCount = 0;
  text = '';
  readonly bytes = new ByteList();

  /** Each serializer has its own, since a getter or a `toJSON` may start another. */
  static take(): Output {
    return idle.pop() ?? new Output();
  }

  release(): void {
    this.wordCount = this.bytes.length = 0;
    this.text = '';
    if (idle.length < MAX_IDLE && this.bytes.bytes.length <= MAX_IDLE_BYTES) idle.push(this);
  }

  /** Roughly the size of all the output so far. */
  get size(): number {
    return this.bytes.length + this.text.length + this.wordCount * 4;
  }

  get isFull(): boolean {
    return this.wordCount >= MAX_WORDS || this.text.length >= MAX_TEXT_LENGTH;
  }

  /** These three need no check: there is room for what one child adds to a list that is not full. */
  add(first: number, payload: number): void {
    const { words, wordCount } = this;
    words[wordCount] = first;
    words[wordCount + 1] = payload;
    this.wordCount = wordCount + 2;
  }

  addText(first: number, text: string): void {
    this.add(first, text.length);
    this.text += text;
  }

  addDouble(first: number, value: number): void {
    this.words[this.wordCount] = first;
    this.doubles[(this.wordCount >> 1) + 1] = value;
    this.wordCount += 4;
  }

  /** Turns the tokens into bytes, and returns all the bytes so far. */
  writeTokens(): ByteList {
    const { header, bytes, wordCount, text } = this;
    if (wordCount === 0) return bytes;
    bytes.reserve(
      (wordCount / 2) * TokenLimit.BytesPerToken + text.length * TokenLimit.BytesPerUnit,
    );
    header[TokenField.Kernel] = activeKernel();
    header[TokenField.Words] = wordCount;
    header[TokenField.Offset] = bytes.length;
    const end = addon.write(this.memory, text, bytes.bytes);
    if (end < 0) throw outOfMemory('no room to write a string');
    bytes.length = end;
    this.wordCount = 0;
    this.text = '';
    this.keys.clearIfFull();
    return bytes;
  }
}
