// Finds where lines begin in a file, in any encoding, without reading what comes before.
import { closeSync, openSync, readSync, type PathLike } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { ioError } from '../text/file.js';

const BLOCK = 1 << 16;

const LINE_FEEDS: Record<string, number[]> = {
  'utf-16le': [10, 0],
  'utf-16be': [0, 10],
  'utf-32le': [10, 0, 0, 0],
  'utf-32be': [0, 0, 0, 10],
};

export function lineFeedOf(encoding: string): Buffer {
  return Buffer.from(LINE_FEEDS[encoding] ?? [10]);
}

/** The next line feed in bytes that begin with a whole unit, or -1. */
function findLineFeed(bytes: Buffer, lineFeed: Buffer, from: number): number {
  if (lineFeed.length === 1) return bytes.indexOf(10, from);
  let at = bytes.indexOf(lineFeed, from);
  while (at > 0 && at % lineFeed.length !== 0) at = bytes.indexOf(lineFeed, at + 1);
  return at;
}

/** Where the first line at or after `position` begins; `Infinity` if none does. */
export async function findLineStart(
  file: FileHandle,
  position: number,
  lineFeed: Buffer,
): Promise<number> {
  if (position === 0 || position === Infinity) return position;
  const block = Buffer.allocUnsafe(BLOCK);
  const unit = lineFeed.length;
  for (let start = Math.ceil(position / unit) * unit - unit; ; start += BLOCK) {
    const { bytesRead } = await file.read(block, 0, BLOCK, start);
    const at = findLineFeed(block.subarray(0, bytesRead), lineFeed, 0);
    if (at >= 0) return start + at + unit;
    if (bytesRead < BLOCK) return Infinity;
  }
}

/** A function that counts the lines before `end`, once, when it is first called. */
export function lineCounter(
  path: PathLike,
  name: string,
  end: number,
  lineFeed: Buffer,
): () => number {
  let lines: number | undefined;
  const count = (descriptor: number): number => {
    const block = Buffer.allocUnsafe(BLOCK * 16);
    let found = 0;
    for (let start = 0; start < end; start += block.length) {
      const bytes = block.subarray(
        0,
        readSync(descriptor, block, 0, Math.min(block.length, end - start), start),
      );
      for (
        let at = findLineFeed(bytes, lineFeed, 0);
        at >= 0;
        at = findLineFeed(bytes, lineFeed, at + 1)
      )
        found++;
    }
    return found;
  };
  return () => {
    if (lines !== undefined) return lines;
    let descriptor: number | undefined;
    try {
      return (lines = count((descriptor = openSync(path, 'r'))));
    } catch (error) {
      throw ioError(error, name);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  };
}
