// The walk, implemented with `JSON.parse`. It handles whole values and NDJSON batches, and bails out
// if an option could change the result. Its program only pushes the parsed value.
import type { Strings } from '../../types/addon.js';
import { Framing, Status } from '../addon/protocol.js';
import { isShallow, tryJsonParse } from '../parse/json-parse.js';
import {
  codeOf,
  documentsOf,
  NUMBER_MODES,
  Op,
  PlanNode,
  ProgramField,
  Rare,
  WalkFlag,
} from '../parse/program/layout.js';
import { Char } from '../reader/characters.js';
import { bufferOf } from './text.js';

const { isUtf8 } = process.getBuiltinModule('node:buffer');

/** Below this length, no container can be larger than V8 allows. */
const MAX_TEXT_BYTES = 1 << 26;
/** The worst-case heap use of `JSON.parse` per byte, reached by objects with a single index key. */
const HEAP_PER_BYTE = 48;

/** Matches `__proto__`, `prototype`, or an escape that could spell one of their characters. */
const MAY_REACH_PROTOTYPE = /__proto__|prototype|\\u00[5-7]/;
const MAY_BE_UNSAFE = /\d{16}/;
const BLANK = /^[ \t\r]*$/;

/** Each program's header view. Creating a view costs more than parsing a short text. */
const headers = new WeakMap<ArrayBuffer, Uint32Array>();

function headerOf(program: ArrayBuffer): Uint32Array {
  let header = headers.get(program);
  if (header) return header;
  headers.set(program, (header = new Uint32Array(program, 0, ProgramField.Length)));
  header[ProgramField.Height] = 1;
  codeOf(program, header).set([(Rare.OwnString << 3) | Op.Rare, (Rare.End << 3) | Op.Rare]);
  return header;
}

export function bailOut(program: ArrayBuffer): undefined {
  headerOf(program)[ProgramField.Status] = Status.Unusual;
}

/** Decodes the bytes. Returns `undefined` if `JSON.parse` might not honour the header's options. */
function suitableText(bytes: Uint8Array, header: Uint32Array): string | undefined {
  const flags = header[ProgramField.Flags];
  const numbers = NUMBER_MODES[header[ProgramField.Numbers]];
  const maxBytes = Math.min(
    MAX_TEXT_BYTES,
    (header[ProgramField.HeapBudget] * 1024) / HEAP_PER_BYTE,
  );
  if (
    header[ProgramField.Root] !== PlanNode.Whole ||
    flags & WalkFlag.Strict ||
    numbers === 'string'
  )
    return undefined;
  if (bytes.length > maxBytes) return undefined;
  const text = bufferOf(bytes).toString();
  const differs =
    (text.includes('\ufffd') && !isUtf8(bytes)) ||
    (flags & WalkFlag.WatchProtoKeys && MAY_REACH_PROTOTYPE.test(text)) ||
    (numbers !== 'number' && MAY_BE_UNSAFE.test(text));
  return differs ? undefined : text;
}

/** Returns `undefined` to bail out. Without `bytes`, the depth check may have to encode the text. */
function valueOf(text: string, header: Uint32Array, bytes?: Uint8Array): unknown {
  const maxDepth = header[ProgramField.MaxDepth];
  if (!isShallow(text, maxDepth) && !nestsWithin(bytes ?? Buffer.from(text), maxDepth))
    return undefined;
  const value = tryJsonParse(text);
  const needsContainer = header[ProgramField.Flags] & WalkFlag.ContainerRoot;
  return needsContainer && Object(value) !== value ? undefined : value;
}

function rowsOf(text: string, size: number, program: ArrayBuffer): unknown[] | undefined {
  const header = headerOf(program);
  const offsets = documentsOf(program, header);
  const lines = text.split('\n');
  const rows: unknown[] = [];
  let start = 0;
  for (const line of lines) {
    const end = start + (size === text.length ? line.length : Buffer.byteLength(line));
    if (!BLANK.test(line)) {
      const row = valueOf(line, header);
      if (row === undefined || rows.length * 2 >= offsets.length) return undefined;
      offsets[rows.length * 2] = start;
      offsets[rows.push(row) * 2 - 1] = end;
    }
    start = end + 1;
  }
  header[ProgramField.Consumed] = size;
  header[ProgramField.LineBreaks] = lines.length - 1;
  return rows;
}

export function walk(bytes: Uint8Array, program: ArrayBuffer): Strings {
  const header = headerOf(program);
  const framing: Framing = header[ProgramField.Framing];
  const isSupported = framing === Framing.None || framing === Framing.Lines;
  const text = isSupported ? suitableText(bytes, header) : undefined;
  if (text === undefined) return bailOut(program);
  const value =
    framing === Framing.Lines ? rowsOf(text, bytes.length, program) : valueOf(text, header, bytes);
  if (value === undefined) return bailOut(program);
  header[ProgramField.Status] = Status.Ok;
  // The program pushes this "string" without looking at it, so it can be any value.
  return ['', value as string];
}

const TOP_BITS = 0x80808080 | 0;

/** Sets the top bit of each byte that is a quote. Only the first set bit is reliable. */
function quotesIn(four: number): number {
  const others = four ^ 0x22222222;
  return (others - 0x01010101) & ~others & TOP_BITS;
}

const firstByteOf = (bits: number): number => (31 - Math.clz32(bits & -bits)) >> 3;

/** The offset of the closing quote of the string that contains `at`, or `end`. */
function endOfString(bytes: Uint8Array, view: DataView, at: number, end: number): number {
  for (; ; at++) {
    for (; at + 8 <= end; at += 8) {
      const first = quotesIn(view.getInt32(at, true));
      const second = quotesIn(view.getInt32(at + 4, true));
      if ((first | second) === 0) continue;
      at += first !== 0 ? firstByteOf(first) : 4 + firstByteOf(second);
      break;
    }
    while (at < end && bytes[at] !== Char.Quote) at++;
    let before = at - 1;
    while (bytes[before] === Char.Backslash) before--;
    if (at >= end || (at - before) & 1) return at;
  }
}

/**
 * Whether the text nests at most `maxDepth` levels. For invalid JSON the result is arbitrary.
 * A byte-by-byte loop can take as long as `JSON.parse`, so this tests four bytes at once:
 * https://graphics.stanford.edu/~seander/bithacks.html#ZeroInWord
 */
function nestsWithin(bytes: Uint8Array, maxDepth: number): boolean {
  const end = bytes.length;
  const view = new DataView(bytes.buffer, bytes.byteOffset, end);
  for (let at = 0, depth = 0; at < end; at++) {
    for (; at + 4 <= end; at += 4) {
      // Outside strings, only brackets and letters have the bit 0x40.
      const four = view.getInt32(at, true);
      const found = ((four << 1) & TOP_BITS) | quotesIn(four);
      if (found === 0) continue;
      at += firstByteOf(found);
      break;
    }
    const byte = bytes[at];
    if (byte === Char.Quote) at = endOfString(bytes, view, at + 1, end);
    else if ((byte | 0x20) === Char.CloseBrace) depth--;
    else if ((byte | 0x20) === Char.OpenBrace && ++depth > maxDepth) return false;
  }
  return true;
}
