// Reads a file or standard input in chunks, decompresses it, and shows progress.
import {
  closeSync,
  createReadStream,
  fstatSync,
  openSync,
  readSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ByteList } from '../memory/buffers.js';
import { decompressed } from '../source/inflate.js';
import { ioError } from '../text/file.js';
import { Progress } from './output.js';

/** Small enough that a chunk is still in the CPU cache when it is parsed. */
const CHUNK_BYTES = 1 << 18;

export function isRegularFile(file: string): boolean {
  try {
    return file !== '-' && statSync(file).isFile();
  } catch {
    return false;
  }
}

function* readFrom(descriptor: number): Generator<Buffer, undefined> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let at = 0, size; (size = readSync(descriptor, buffer, 0, CHUNK_BYTES, at)) > 0; at += size)
    yield buffer.subarray(0, size);
}

/** Opens a temporary file and unlinks it at once, so that even a crash leaves nothing on disk. */
function openSpool(): number {
  const path = join(tmpdir(), `tapejson-${process.getBuiltinModule('node:crypto').randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}

/** A chunk is valid only until the next is read, because the buffer is reused. */
export class Input {
  readonly name: string;
  readonly progress: Progress;
  /**
   * The start of the input, buffered by `readAhead`. The first `pass` yields it before the rest.
   */
  readonly head = new ByteList();
  #descriptor: number | undefined;
  #spool: number | undefined;
  #rest: AsyncGenerator<Buffer, undefined> | undefined;
  #passes = 0;

  constructor(private readonly file: string) {
    this.name = file === '-' ? '<stdin>' : file;
    this.progress = new Progress(this.name);
  }

  /** Buffers input in `head` until it has `maxBytes`. Returns true if the input ended first. */
  async readAhead(maxBytes: number): Promise<boolean> {
    this.#rest ??= this.#fromStart();
    while (this.head.length < maxBytes) {
      const { value } = await this.#rest.next();
      if (!value) return true;
      this.head.append(value);
    }
    return false;
  }

  /**
   * Yields the text from its start. Pass `again` if another pass will follow: a pipe is then copied
   * to a temporary file.
   */
  async *pass(again = false): AsyncGenerator<Buffer> {
    if (this.#passes++ > 0)
      return yield* this.#spool === undefined ? this.#fromStart() : readFrom(this.#spool);
    const copyToSpool = (chunk: Buffer): Buffer => {
      try {
        if (again && this.#descriptor === undefined)
          writeFileSync((this.#spool ??= openSpool()), chunk);
      } catch (error) {
        throw ioError(error, `${this.name} twice, by way of ${tmpdir()}`);
      }
      return chunk;
    };
    if (this.head.length > 0) yield copyToSpool(this.head.view());
    for await (const chunk of (this.#rest ??= this.#fromStart())) yield copyToSpool(chunk);
  }

  close(): void {
    this.progress.clear();
    for (const descriptor of [this.#descriptor, this.#spool])
      if (descriptor !== undefined) closeSync(descriptor);
  }

  async *#fromStart(): AsyncGenerator<Buffer, undefined> {
    const { file, name } = this;
    let rawChunks: Iterator<Buffer, undefined> | AsyncIterator<Buffer, undefined> | undefined;
    let [done, size] = [0, 0];
    const text = decompressed(async () => {
      const { value } = await rawChunks!.next();
      done += value?.length ?? 0;
      return value;
    }, name);
    try {
      // Special files, as in /proc, report a size of 0 and cannot be read at an offset.
      if (isRegularFile(file)) size = fstatSync((this.#descriptor ??= openSync(file, 'r'))).size;
      if (size > 0) rawChunks = readFrom(this.#descriptor!);
      else
        rawChunks = (file === '-' ? process.stdin : createReadStream(file))[Symbol.asyncIterator]();
      for await (const chunk of text) {
        yield chunk;
        this.progress.show(done, size);
      }
    } catch (error) {
      throw ioError(error, file === '-' ? 'standard input' : name);
    } finally {
      void rawChunks?.return?.();
    }
  }
}
