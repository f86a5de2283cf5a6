// Minifies and indents JSON text. The results may be scratch memory: use them at once.
import { addon } from '../addon/load.js';
import { JsonError, outOfMemory, toError } from '../base/errors.js';
import { MAX_BYTES, type ReadSettings } from '../base/options.js';
import type { Document } from '../document/document.js';
import { scratchBytes } from '../memory/pool.js';
import { PlainWriter } from '../reader/plain-writer.js';
import { readCarefully } from '../reader/whole-text.js';
import { encodeText } from '../text/encode.js';
import type { Origin } from '../text/origin.js';

/** Removes the white space outside strings. Returns `undefined` if a string is unterminated. */
export function minifyText(bytes: Uint8Array, kernel: number): Buffer | undefined {
  const out = scratchBytes(0, bytes.length);
  const size = addon.minify(bytes, kernel, out);
  return size < 0 ? undefined : out.subarray(0, size);
}

/** Minified plain JSON from a text in any dialect. */
export function toPlainJson(
  bytes: Uint8Array,
  origin: Origin,
  settings: ReadSettings,
  keepNaN = false,
): Buffer {
  const writer = new PlainWriter(keepNaN ? undefined : (at) => origin.advance(bytes, 0, at));
  const failure = readCarefully(bytes, origin, settings, writer);
  if (failure) throw toError(failure);
  return writer.out.view();
}

/** Minified plain JSON for the part of a document's source from `start` to `end`. */
export function minifySource(document: Document, start: number, end: number): Buffer {
  const bytes = document.source.subarray(start, end);
  if (document.careful && document.settings.syntax !== 'json') {
    const settings = { ...document.settings, containerRoot: false };
    return toPlainJson(bytes, document.locate(start), settings);
  }
  const minified = minifyText(bytes, document.kernel);
  if (!minified) throw outOfMemory('no room to minify');
  return minified;
}

export function minifyValue(document: Document, index: number): Buffer {
  return minifySource(document, document.startOf(index), document.endOf(index));
}

/** Indents minified JSON like `JSON.stringify`. `line` is a line break plus the outer margin. */
export function indentText(minified: Buffer, indent: string, line = '\n'): Buffer {
  if (indent === '') return minified;
  const unit = encodeText(indent, Buffer.allocUnsafe(indent.length * 3));
  const margin = encodeText(line, Buffer.allocUnsafe(line.length * 3));
  let out = scratchBytes(1, Math.min(minified.length * 2, MAX_BYTES));
  const size = addon.prettify(minified, unit, margin, out);
  if (size > MAX_BYTES) {
    const message = 'The indented text would be larger than 4 GiB.';
    throw new JsonError({ code: 'CAPACITY', message });
  }
  if (size > out.length) addon.prettify(minified, unit, margin, (out = scratchBytes(1, size)));
  return out.subarray(0, size);
}
