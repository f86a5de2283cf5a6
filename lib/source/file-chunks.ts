import type { PathLike } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { allocateBytes } from '../memory/allocate.js';
import { ChunkDecoder } from '../text/chunk-decoder.js';
import { compressionOf, unreadable } from '../text/compression.js';
import { detectEncoding, type Detected } from '../text/decoders.js';
import { fileName, ioError } from '../text/file.js';
import { checkDetected, type TextSettings } from '../text/input.js';
import { Origin, UTF8 } from '../text/origin.js';
import { MAX_CHUNK_BYTES, type Chunks } from './chunks.js';
import { decompressed } from './inflate.js';

const fs = process.getBuiltinModule('node:fs');
const { closeSync, openSync, readSync } = fs;

/** Selects the lines that begin in bytes `[start, end)`. `encoding` is the user's option, if any. */
interface LineRange {
  readonly start: number;
  readonly end: number;
  readonly encoding: string | undefined;
}

const WHOLE_FILE: LineRange = { start: 0, end: Infinity, encoding: undefined };

/** Reads a file one chunk ahead, alternating between two buffers. The first `read` opens the file. */
export class FileChunks implements Chunks {
  isLocal = false;
  readonly #name: string;
  readonly #text: AsyncGenerator<Buffer, undefined> | undefined;
  #opening: Promise<FileHandle> | undefined;
  #readAhead: Promise<Buffer> | undefined;
  #buffers: Buffer[] = [];
  #start = 0;
  #position = 0;
  #end = Infinity;
  #detected: Detected | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly path: PathLike,
    private readonly range = WHOLE_FILE,
  ) {
    this.#name = fileName(path);
    if (range.start === 0 && range.end === Infinity)
      this.#text = decompressed(() => this.#readRaw(), this.#name);
  }

  read(): Promise<Buffer | undefined> {
    return this.#text?.next().then(({ value }) => value) ?? this.#readRaw();
  }

  async #readRaw(): Promise<Buffer | undefined> {
    try {
      const file = await (this.#opening ??= fs.promises.open(this.path, 'r'));
      if (this.#buffers.length === 0) await this.#prepare(file);
      const chunk = await (this.#readAhead ?? this.#readNext(file));
      this.#readAhead =
        this.isLocal && chunk.length > 0 && !this.#closing ? this.#readNext(file) : undefined;
      // Avoids an unhandled rejection. The next `read`, if there is one, reports the error.
      this.#readAhead?.catch(() => {});
      return chunk.length > 0 ? chunk : undefined;
    } catch (error) {
      throw ioError(error, this.#name);
    }
  }

  close(): Promise<void> {
    this.#text?.return(undefined).catch(() => {});
    this.#closing ??= (this.#opening ?? Promise.resolve())
      .then((file) => file?.close())
      .catch(() => {});
    // Closing a pipe blocks until its writer acts, so only a regular file's close is awaited.
    return this.isLocal ? this.#closing : Promise.resolve();
  }

  decoder(settings: TextSettings, crBreaks: boolean): ChunkDecoder {
    const beginning = new Origin(UTF8, this.#name, crBreaks);
    if (this.#start === 0 || this.#start >= this.#end) return new ChunkDecoder(settings, beginning);
    const detected = this.#detected!;
    checkDetected(detected, settings, beginning);
    let lines: number | undefined;
    const linesBefore = (): number =>
      (lines ??= countLines(this.path, this.#name, this.#start, lineFeedOf(detected.name)));
    const start = new Origin(UTF8, this.#name, crBreaks, this.#start, 1, 1, false, linesBefore);
    return new ChunkDecoder(settings, start, detected.name);
  }

  async #prepare(file: FileHandle): Promise<void> {
    const stats = await file.stat();
    this.isLocal = stats.isFile();
    const size = stats.size > 0 ? Math.min(stats.size, MAX_CHUNK_BYTES) : MAX_CHUNK_BYTES;
    this.#buffers = [allocateBytes(size), allocateBytes(size)];
    const { start, end, encoding } = this.range;
    if (start === 0 && end === Infinity) return;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(4), 0, 4, 0);
    const kind = compressionOf(buffer);
    if (kind) {
      const why = `start and end cannot take a part of it, as ${kind} data is read only from its beginning`;
      throw unreadable(this.#name, why);
    }
    this.#detected = detectEncoding(buffer.subarray(0, bytesRead), encoding);
    const lineFeed = lineFeedOf(this.#detected.name);
    this.#position = this.#start = await findLineStart(file, start, lineFeed);
    this.#end = await findLineStart(file, end, lineFeed);
  }

  async #readNext(file: FileHandle): Promise<Buffer> {
    const buffer = this.#buffers.reverse()[0];
    if (this.#position >= this.#end) return buffer.subarray(0, 0);
    const length = Math.min(buffer.length, this.#end - this.#position);
    const { bytesRead } = await file.read(buffer, 0, length, this.isLocal ? this.#position : null);
    this.#position += bytesRead;
    return buffer.subarray(0, bytesRead);
  }
}

// Finds where lines begin in a file, in any encoding, without reading what comes before.

const BLOCK_BYTES = 1 << 16;

const LINE_FEEDS: Record<string, number[]> = {
  'utf-16le': [10, 0],
  'utf-16be': [0, 10],
  'utf-32le': [10, 0, 0, 0],
  'utf-32be': [0, 0, 0, 10],
};

function lineFeedOf(encoding: string): Buffer {
  return Buffer.from(LINE_FEEDS[encoding] ?? [10]);
}

/** The next line feed that starts on a code unit boundary, or -1. `bytes` must start on one. */
function findLineFeed(bytes: Buffer, lineFeed: Buffer, from: number): number {
  if (lineFeed.length === 1) return bytes.indexOf(10, from);
  let at = bytes.indexOf(lineFeed, from);
  while (at > 0 && at % lineFeed.length !== 0) at = bytes.indexOf(lineFeed, at + 1);
  return at;
}

/** Where the first line at or after `position` begins; `Infinity` if none does. */
async function findLineStart(
  file: FileHandle,
  position: number,
  lineFeed: Buffer,
): Promise<number> {
  if (position === 0 || position === Infinity) return position;
  const block = Buffer.allocUnsafe(BLOCK_BYTES);
  const unit = lineFeed.length;
  for (let start = Math.ceil(position / unit) * unit - unit; ; start += BLOCK_BYTES) {
    const { bytesRead } = await file.read(block, 0, BLOCK_BYTES, start);
    const at = findLineFeed(block.subarray(0, bytesRead), lineFeed, 0);
    if (at >= 0) return start + at + unit;
    if (bytesRead < BLOCK_BYTES) return Infinity;
  }
}

/** Counts the line feeds in the file's first `end` bytes, with blocking reads. */
function countLines(path: PathLike, name: string, end: number, lineFeed: Buffer): number {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const block = Buffer.allocUnsafe(BLOCK_BYTES * 16);
    let lines = 0;
    for (let start = 0; start < end; start += block.length) {
      const size = readSync(descriptor, block, 0, Math.min(block.length, end - start), start);
      const bytes = block.subarray(0, size);
      for (let at = -1; (at = findLineFeed(bytes, lineFeed, at + 1)) >= 0;) lines++;
    }
    return lines;
  } catch (error) {
    throw ioError(error, name);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
