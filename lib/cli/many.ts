// Runs a command on each document of an input, as it streams by.
import { createReadStream, statSync } from 'node:fs';
import type { Failure } from '../../types/failure.js';
import { toFailure } from '../failure/errors.js';
import { streamMany } from '../streams.js';
import { detectEncoding } from '../text/detect.js';
import { excerptOfBytes, hasPlace, REACH } from '../text/excerpt.js';
import { ioError } from '../text/file.js';
import type { Request } from './arguments.js';
import { displayName, select } from './documents.js';
import { report, write } from './output.js';
import { Progress } from './progress.js';

/** So much of the input is remembered, to show the line of a failure. */
const REMEMBERED = 1 << 22;

class RecentInput {
  #chunks: Buffer[] = [];
  #start = 0;
  #head: Buffer = Buffer.alloc(0);
  end = 0;

  add(chunk: Buffer): void {
    if (this.#head.length < 4) this.#head = Buffer.concat([this.#head, chunk.subarray(0, 4)]);
    while (
      this.#chunks.length > 0 &&
      this.end - this.#start - this.#chunks[0].length > REMEMBERED
    ) {
      this.#start += this.#chunks.shift()!.length;
    }
    this.#chunks.push(chunk);
    this.end += chunk.length;
  }

  excerpt(failure: Failure, encoding: string | undefined): string | undefined {
    const from = Math.max(0, (failure.offset ?? 0) - REACH);
    if (!hasPlace(failure) || from < this.#start) return undefined;
    let at = this.#start;
    const parts = this.#chunks.map((chunk) => {
      const start = from - at;
      at += chunk.length;
      return chunk.subarray(Math.max(0, start), Math.max(0, start + 2 * REACH));
    });
    return excerptOfBytes(
      failure,
      Buffer.concat(parts),
      from,
      detectEncoding(this.#head, encoding).name,
    );
  }
}

export async function runOnMany(file: string, request: Request): Promise<void> {
  const name = displayName(file);
  const recent = new RecentInput();
  let progress: Progress | undefined;
  let output = '';
  const flush = (): Promise<void> => {
    const text = output;
    output = '';
    if (text && process.stdout.isTTY) progress?.clear();
    return write(text);
  };
  const fail = (failure: Failure): void => {
    progress?.clear();
    report(name, failure, recent.excerpt(failure, request.read.encoding));
  };

  // Writing before each read gives backpressure, and holds no output back while the input waits.
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      progress = new Progress(name, file === '-' ? 0 : statSync(file).size);
      for await (const chunk of file === '-'
        ? process.stdin
        : createReadStream(file, { highWaterMark: 1 << 20 })) {
        recent.add(chunk as Buffer);
        yield chunk as Buffer;
        await flush();
        progress.show(recent.end);
      }
    } catch (error) {
      throw ioError(error, name);
    }
  }

  try {
    await streamMany(chunks(), { ...request.read, format: request.format, onError: fail }).forEach(
      (element) => {
        if (request.command === 'validate') return;
        try {
          output += select(element, request);
        } catch (error) {
          fail({ ...element.location, ...toFailure(error) });
        }
      },
    );
  } catch (error) {
    fail(toFailure(error));
  }
  await flush();
  progress?.clear();
}
