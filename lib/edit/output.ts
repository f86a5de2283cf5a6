// Encodes a written document as its source was encoded, and writes it to a stream.
import type { Writable } from 'node:stream';
import type { OutputBuffer } from '../../types/values.js';
import { badArgument } from '../base/arguments.js';
import type { Document } from '../document/document.js';
import { allocateUnsafe } from '../memory/allocate.js';
import { escapeSurrogates, textOf } from '../text/utf8.js';

const CHUNK_BYTES = 1 << 16;
const BOM = '\ufeff';

/** Whether the encoding is UTF-16 or UTF-32. */
const isWide = (name: string): boolean => name !== 'utf-8' && /^utf-(?:16|32)/.test(name);

export interface SourceEncoding {
  readonly name: string;
  readonly hasBom: boolean;
}

/** Returns `undefined` to write UTF-8 with no BOM. A source in a legacy code page gets that too. */
export function sourceEncodingOf({ origin }: Document): SourceEncoding | undefined {
  const { name } = origin.encoding;
  // Only a BOM moves the offset without moving the line or the column.
  const hasBom =
    origin.offset > 0 && origin.offset <= 4 && origin.column === 1 && origin.line === 1;
  return hasBom || isWide(name) ? { name, hasBom } : undefined;
}

export function toText(written: Buffer, encoding: SourceEncoding | undefined): string {
  return (encoding?.hasBom ? BOM : '') + textOf(written);
}

function toUtf32(text: string): OutputBuffer {
  const bytes = allocateUnsafe(text.length * 4);
  let length = 0;
  for (const character of text) length = bytes.writeUInt32LE(character.codePointAt(0)!, length);
  return bytes.fill(0, length).subarray(0, length);
}

export function toBytes(written: OutputBuffer, encoding: SourceEncoding | undefined): OutputBuffer {
  const body = escapeSurrogates(written);
  if (!encoding) return body;
  if (!isWide(encoding.name)) return Buffer.concat([Buffer.from(BOM), body]);
  const text = toText(body, encoding);
  const isUtf32 = encoding.name.startsWith('utf-32');
  const bytes = isUtf32 ? toUtf32(text) : Buffer.from(text, 'utf16le');
  if (!encoding.name.endsWith('be')) return bytes;
  return isUtf32 ? bytes.swap32() : bytes.swap16();
}

/** Writes each chunk only after the previous one is flushed. The stream stays open. */
export function writeToStream(bytes: Buffer, stream: Writable): Promise<void> {
  if (typeof stream?.write !== 'function' || typeof stream.once !== 'function')
    throw badArgument('stream', 'a Writable', stream);
  return new Promise((resolve, reject) => {
    const closed = (): void =>
      reject(stream.errored ?? new Error('The stream closed before the document was written.'));
    stream.once('error', reject).once('close', closed);
    const writeFrom = (start: number): void => {
      if (start >= bytes.length)
        return resolve(void stream.off('error', reject).off('close', closed));
      stream.write(bytes.subarray(start, start + CHUNK_BYTES), (error) =>
        error ? reject(error) : writeFrom(start + CHUNK_BYTES),
      );
    };
    writeFrom(0);
  });
}
