import type { Built, NumberMode, ReadOptions } from '../../../types/options.js';
import { toError } from '../../base/errors.js';
import {
  resolveOptions,
  NO_REVIVER_RULES,
  PARSE_DEFAULTS,
  type ParseSettings,
} from '../../base/options.js';
import { allocateUnsafe } from '../../memory/allocate.js';
import { ReadStatus } from '../../reader/fault.js';
import { isComment, Token } from '../../reader/words.js';
import { MAX_CHUNK_BYTES, splitChunk, type Chunk } from '../../source/chunks.js';
import { WindowReader } from '../../source/window-reader.js';
import { Window } from '../../source/window.js';
import { checkInput } from '../../text/check-input.js';
import { ChunkDecoder } from '../../text/chunk-decoder.js';
import { tooLarge } from '../../text/input.js';
import { JS_STRING, START_OF_BYTES } from '../../text/origin.js';
import { ValueWriter } from './value-writer.js';

/** Takes small buffers from Node's Buffer pool, so that a short text needs no new `ArrayBuffer`. */
const NODE_POOL = { allocate: allocateUnsafe };

/**
 * Parses one document that arrives in chunks, such as a language model's tool arguments, and returns
 * the value so far after each chunk. The value grows in place. Invalid text is not repaired.
 */
export class PartialParser<N extends NumberMode = 'number'> {
  readonly #settings: ParseSettings;
  readonly #decoder: ChunkDecoder;
  readonly #writer: ValueWriter;
  readonly #window = new Window(NODE_POOL);
  #reading: WindowReader | undefined;
  /** The total length of the chunks so far, to check against `maxCapacity`. */
  #length = 0;
  #isBusy = false;
  #thrown: { error: unknown } | undefined;

  constructor(options?: ReadOptions & { numbers?: N | undefined }) {
    const settings = (this.#settings = resolveOptions(options, NO_REVIVER_RULES, PARSE_DEFAULTS));
    this.#decoder = new ChunkDecoder(settings, START_OF_BYTES);
    this.#writer = new ValueWriter(settings.numbers, settings.protoKeys === 'remove', (at) =>
      this.#reading!.locate(at),
    );
  }

  /**
   * Adds a chunk, which may end anywhere. Returns the value so far, or `undefined` if none has
   * begun.
   * @throws JsonSyntaxError as soon as the text can no longer become valid, and JsonError if a limit
   * is exceeded. Every later call throws the same error.
   */
  push(chunk: string | Uint8Array): Built<N, undefined> | undefined {
    this.#checkState();
    if (this.#window.final) throw new TypeError('This PartialParser has ended. Make a new one.');
    return this.#advance(checkInput(chunk, 'chunk'));
  }

  /**
   * Ends the input. Returns what `parse` would return for all the chunks together.
   * @throws JsonSyntaxError if the text is incomplete.
   */
  end(): Built<N, undefined> {
    this.#checkState();
    return this.#window.final ? (this.#writer.value as Built<N, undefined>) : this.#advance();
  }

  #checkState(): void {
    if (this.#thrown) throw this.#thrown.error;
    if (this.#isBusy) throw new TypeError('A numbers function cannot call its own PartialParser.');
  }

  #advance(chunk?: Chunk): Built<N, undefined> {
    this.#isBusy = true;
    try {
      this.#checkSize((this.#length += chunk?.length ?? 0));
      while (chunk !== undefined && chunk.length > MAX_CHUNK_BYTES) {
        const [first, rest] = splitChunk(chunk, MAX_CHUNK_BYTES);
        this.#read(first);
        chunk = rest;
      }
      this.#read(chunk);
    } catch (error) {
      this.#thrown = { error };
      throw error;
    } finally {
      this.#isBusy = false;
    }
    return this.#writer.value as Built<N, undefined>;
  }

  #checkSize(size: number): void {
    const { maxCapacity } = this.#settings;
    if (size > maxCapacity) throw toError(tooLarge(maxCapacity, START_OF_BYTES));
  }

  #read(chunk: Chunk | undefined): void {
    const window = this.#window;
    if (window.hasEncoding) window.add(this.#decoder, chunk);
    else if (!window.addFirst(this.#decoder, chunk)) return;
    if (window.origin.encoding === JS_STRING) this.#checkSize(window.base + window.end);
    const reading = (this.#reading ??= new WindowReader(window, this.#settings, this.#writer));
    const { reader } = reading;
    const { scanner } = reader;
    // `reading.read()` may wait for more input to improve an error's hint. `push` must throw now.
    reading.seek();
    if (reader.read() === ReadStatus.Fault) throw toError(reading.failure());
    const inStringValue = reader.inToken && scanner.token === Token.String && !reader.expectsKey;
    if (inStringValue) this.#writer.unfinishedString(scanner);
    // A key or a number is decoded only when complete, so its bytes must stay buffered.
    const needsToken = reader.inToken && !inStringValue && !isComment(scanner.token);
    reading.release(needsToken ? scanner.tokenStart : Infinity);
  }
}
