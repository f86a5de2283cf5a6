// Decoders for every encoding but UTF-8. Undecodable bytes become a lone surrogate, which the
// careful reader rejects in byte input. That way the failure has a location, and is reported in
// order with any syntax errors.
import { NO_BYTES } from '../memory/allocate.js';
import { ByteList } from '../memory/buffers.js';
import { encodeText } from './encode.js';
import type { Encoding } from './origin.js';
import { codePointSize, Extent, isSurrogate, readCodePoint } from './utf8.js';

const { TextDecoder } = process.getBuiltinModule('node:util');

export interface Decoder {
  readonly encoding: Encoding;
  /** Decodes the next bytes. An incomplete character is buffered, unless `final` is set. */
  decode(bytes: Uint8Array, final: boolean): string;
}

const UNDECODABLE = '\ud800';
const PIECE_BYTES = 1 << 16;
const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis'];

/** In these encodings, some Node releases decode an unmapped lead byte as a C1 control. */
const WITHOUT_CONTROLS = ['big5', 'euc-jp', 'euc-kr'];
const CONTROLS = /[\x80-\x9f]/g;

/** Bytes 0x80 to 0x9F of windows-1252, which some releases of Node decode as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function unicodeDecoder(name: string, unit: 2 | 4): Decoder {
  const count = unit === 2 ? Extent.Units : Extent.CodePoints;
  let buffered: Uint8Array = NO_BYTES;
  return {
    encoding: { name, width: (extent) => extent[count] * unit },
    decode(bytes, final) {
      const all = Buffer.concat([buffered, bytes]);
      let end = all.length - (all.length % unit);
      const highByte = all[name === 'utf-16le' ? end - 1 : end - 2];
      if (unit === 2 && !final && (highByte & 0xfc) === 0xd8) end -= 2;
      buffered = all.subarray(end);
      const whole = all.subarray(0, end);
      if (name === 'utf-16be') whole.swap16();
      if (name === 'utf-32be') whole.swap32();
      const text = unit === 2 ? whole.toString('utf16le') : fromUtf32(whole);
      return final && buffered.length > 0 ? text + UNDECODABLE : text;
    },
  };
}

function fromUtf32(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const point = bytes.readUInt32LE(at);
    text += point > 0x10ffff || isSurrogate(point) ? UNDECODABLE : String.fromCodePoint(point);
  }
  return text;
}

const widthTables = new Map<string, Uint8Array>();

/** The encoded size of each BMP character, found by decoding all one- and two-byte sequences. */
function widthsOf(name: string): Uint8Array {
  let widths = widthTables.get(name);
  if (widths) return widths;
  widths = new Uint8Array(0x10000).fill(name === 'euc-jp' ? 3 : name === 'gb18030' ? 4 : 2);
  const decoder = new TextDecoder(name);
  const learn = (...bytes: number[]): void => {
    const text = decoder.decode(Uint8Array.from(bytes));
    if (text.length === 1) widths[text.charCodeAt(0)] = bytes.length;
  };
  for (let lead = 0x81; lead < 0xff; lead++) {
    for (let tail = 0x40; tail < 0xff; tail++) learn(lead, tail);
  }
  for (let byte = 0; byte < 0x100; byte++) learn(byte);
  widths[UNDECODABLE.charCodeAt(0)] = 1;
  widthTables.set(name, widths);
  return widths;
}

function multiByteWidth(name: string): Encoding['width'] {
  return (extent, bytes, start, end) => {
    if (extent[Extent.CodePoints] === end - start) return end - start;
    const widths = widthsOf(name);
    let width = 0;
    for (let at = start; at < end;) {
      const point = Math.max(0, readCodePoint(bytes, at, end));
      width += point <= 0xffff ? widths[point] : name === 'gb18030' ? 4 : 2;
      at += codePointSize(point);
    }
    return width;
  };
}

function legacyDecoder(name: string): Decoder {
  const decoder = new TextDecoder(name);
  const width: Encoding['width'] = MULTI_BYTE.includes(name)
    ? multiByteWidth(name)
    : (extent) => extent[Extent.CodePoints];
  return {
    encoding: { name, width },
    decode(bytes, final) {
      const text = decoder.decode(bytes, { stream: !final }).replaceAll('\ufffd', UNDECODABLE);
      if (WITHOUT_CONTROLS.includes(name)) return text.replace(CONTROLS, UNDECODABLE);
      if (name !== 'windows-1252') return text;
      return text.replace(CONTROLS, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]);
    },
  };
}

export function createDecoder(name: string): Decoder {
  if (name.startsWith('utf-16')) return unicodeDecoder(name, 2);
  return name.startsWith('utf-32') ? unicodeDecoder(name, 4) : legacyDecoder(name);
}

/** Converts to UTF-8 in pieces, to stay far below V8's maximum string length. */
export function transcode(decoder: Decoder, bytes: Uint8Array, final: boolean): Buffer {
  const out = new ByteList();
  let start = 0;
  do {
    const piece = bytes.subarray(start, (start += PIECE_BYTES));
    out.append(encodeText(decoder.decode(piece, final && start >= bytes.length)));
  } while (start < bytes.length);
  return out.view();
}

// Detects UTF-8, UTF-16 and UTF-32 from a text's first four bytes.

export interface Detected {
  name: string;
  /** The length of the BOM, or 0. */
  bomLength: number;
}

const BOMS: readonly (readonly [string, ...number[]])[] = [
  ['utf-8', 0xef, 0xbb, 0xbf],
  ['utf-32le', 0xff, 0xfe, 0, 0],
  ['utf-32be', 0, 0, 0xfe, 0xff],
  ['utf-16le', 0xff, 0xfe],
  ['utf-16be', 0xfe, 0xff],
];

/** True if the first two bytes rule out a BOM, UTF-16 and UTF-32. */
export function startsLikeUtf8WithoutBom(bytes: Uint8Array): boolean {
  return bytes.length > 1 && bytes[0] !== 0 && bytes[0] < 0xef && bytes[1] !== 0;
}

/**
 * JSON begins with an ASCII character, so the zero bytes around it reveal the encoding. Adapted
 * from https://www.rfc-editor.org/rfc/rfc4627#section-3
 */
function detectByZeroBytes(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (bytes.length < 2 || bytes.length === 3) return 'utf-8';
  if (a === 0 && b === 0 && c === 0 && d !== 0) return 'utf-32be';
  if (a !== 0 && b === 0 && c === 0 && d === 0) return 'utf-32le';
  // The second character is ASCII too, except after a quote, or after `{` with an unquoted key.
  const looksLikeUtf16 = (first: number, high: number): boolean =>
    first > 0 &&
    first < 0x80 &&
    (bytes.length === 2 || high === 0 || `"'{`.includes(String.fromCharCode(first)));
  if (a === 0 && looksLikeUtf16(b, c)) return 'utf-16be';
  return b === 0 && looksLikeUtf16(a, d) ? 'utf-16le' : 'utf-8';
}

/** Whether more bytes could change what `detectEncoding` finds. */
export function mayBeUndecided(bytes: Uint8Array): boolean {
  return bytes.length < 4 && !startsLikeUtf8WithoutBom(bytes);
}

/** A BOM takes priority, then the encoding that the caller named, then the zero bytes. */
export function detectEncoding(bytes: Uint8Array, named: string | undefined): Detected {
  for (const [name, ...bom] of BOMS) {
    if (bom.every((byte, i) => bytes[i] === byte)) return { name, bomLength: bom.length };
  }
  return { name: named ?? detectByZeroBytes(bytes), bomLength: 0 };
}
