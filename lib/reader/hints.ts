// Guesses the likely cause of a syntax error from the bytes around it, and suggests a fix.
import { asBuffer } from '../memory/buffers.js';
import { failureWording as wording } from '../text/input.js';
import type { Origin } from '../text/origin.js';
import { NoCodePoint, readCodePoint } from '../text/utf8.js';
import { Expect, type Fault, type FaultCode } from './fault.js';
import type { Reader } from './reader.js';
import type { Scanner } from './scanner.js';

interface FaultContext {
  readonly code: FaultCode;
  /** The word or the single character that starts at the fault, and the text before the fault. */
  readonly found: string;
  readonly before: string;
  /** Up to six bytes from the fault on, as Latin-1, for matching file signatures. */
  readonly bytes: string;
  /** The whole unquoted word around the fault, including the part before it. */
  readonly word: string;
  readonly atRoot: boolean;
  readonly json5: boolean;
  readonly location: Origin;
}

type HintRule = (context: FaultContext) => string | false;

/** How many bytes before a fault the hints read. A stream must keep that many buffered. */
export const CONTEXT_BYTES = 80;
const MAX_WORD_BYTES = 24;
const WORD = /^[\w.+`~-]*/;

const syntax = (name: string): string => wording.option('syntax', name);
const orPass = (name: string): string => `or pass ${syntax(name)}.`;

const defaultHints = (): Partial<Record<FaultCode, string>> => ({
  COMMENT_NOT_ALLOWED: `Remove it, ${orPass('jsonc')}`,
  TRAILING_COMMA: `Remove it, ${orPass('jsonc')}`,
  EMPTY: 'Check that the file or the body was written in full.',
  UNEXPECTED_END: 'Check that it was written or received in full.',
  UNCLOSED_STRING: 'Check for a missing quote, and that the input arrived in full.',
  UNCLOSED_COMMENT: 'Close it with */.',
  NUMBER_OUT_OF_RANGE: "Turn strict off to read it; numbers: 'bigint' then keeps an integer exact.",
  LONE_SURROGATE: 'Turn strict off to keep it.',
  DUPLICATE_KEY: "Remove one, or pass duplicateKeys: 'last'.",
  FORBIDDEN_KEY: "Pass protoKeys: 'remove' to leave it out, or 'keep' to make it an own property.",
  BAD_ROOT: 'Turn containerRoot off to read any value.',
  DEPTH: `Raise ${wording.maxDepth} if such nesting is expected.`,
  CONTROL_CHARACTER: 'Write it as an escape, such as \\t or \\u0000.',
  INVALID_ESCAPE: 'Write \\\\ for a backslash.',
});

const STRING_HINTS: readonly HintRule[] = [
  ({ code, found, location }) =>
    code === 'CONTROL_CHARACTER' &&
    /^[\r\n]/.test(found) &&
    `A line break inside a string must be written as \\n; or the closing quote is missing${location.crBreaks ? '' : ' on this line'}.`,
  ({ code, before }) =>
    code.endsWith('ESCAPE') &&
    /(?:[A-Za-z]:|["']\.{0,2}|["']\\\\[\w.-]+|%)\\[^"']*$/.test(before) &&
    !/["']\\u?\w{0,3}$/.test(before) &&
    'This looks like a Windows path with single backslashes: write each as \\\\, or use /.',
  ({ code, found, json5 }) =>
    code === 'INVALID_ESCAPE' &&
    !json5 &&
    /^(?:['\r\n]|x[\da-f]{2})/i.test(found) &&
    `JSON has no such escape: write \\\\ for a backslash, ${orPass('json5')}`,
];

/** For NDJSON, which is the only format where CR does not end a line (`crBreaks` is false). */
const NDJSON_HINTS: readonly HintRule[] = [
  ({ code, before }) =>
    code === 'TRAILING_CONTENT' &&
    /\r\s*$/.test(before) &&
    `The lines end in CR alone, but only LF ends a line: convert them, or ${wording.passConcatenated}.`,
  ({ code, found }) =>
    code === 'TRAILING_CONTENT' &&
    /^(?:[[{"\d:,-]|true|false|null)/.test(found) &&
    `A line must hold exactly one document. For documents in any other layout, ${wording.passConcatenated}.`,
  ({ code, found, atRoot }) =>
    (code === 'UNEXPECTED_END' || (atRoot && /^[\]}]/.test(found))) &&
    `A line must hold one whole document. If documents go on over several lines, ${wording.passConcatenated}.`,
];

const HINTS: readonly HintRule[] = [
  ({ atRoot, found }) =>
    atRoot &&
    found === '\x1f' &&
    'These are gzip bytes: decompress them first, with zlib.gunzip or gunzip.',
  ({ atRoot, bytes }) =>
    atRoot &&
    bytes.startsWith('(\xb5/\xfd') &&
    'These are zstd bytes: decompress them first, with zlib.zstdDecompress or unzstd.',
  ({ found }) =>
    found === '\x1e' &&
    `This is a record separator, as in a JSON text sequence (RFC 7464): ${wording.passSequence}.`,
  ({ atRoot, bytes, location }) =>
    atRoot &&
    (/^(?:data|event|id|retry):/.test(bytes) || (bytes[0] === ':' && location.column === 1)) &&
    'This looks like server-sent events: read them with streamEvents.',
  ({ atRoot, found }) => atRoot && found === 'PK' && 'This is a ZIP archive: unpack it first.',
  ({ code, location }) =>
    code === 'INVALID_ENCODING' &&
    (location.encoding.name === 'utf-8'
      ? `If the text is in a legacy code page, name it, such as ${wording.option('encoding', 'windows-1252')}; or save it as UTF-8.`
      : 'Check the encoding, and that the input is not cut off.'),
  ({ atRoot, found }) =>
    atRoot &&
    found.startsWith('<') &&
    'This looks like an HTML page or XML, not JSON: check the URL and the status of the response.',
  ({ found }) =>
    /^(?:```|~~~)/.test(found) &&
    'This is a Markdown code fence: remove the fence lines around the JSON.',
  ({ found }) =>
    /^[“”„‘’«»]/.test(found) &&
    'This is a curly quote, as word processors write them: use a straight ".',
  ({ found }) =>
    /^[\u00a0\u202f\u2007]/.test(found) &&
    `This is a no-break space: use a plain space, ${orPass('json5')}`,
  ({ found }) =>
    found === '\ufeff' &&
    'This is a byte-order mark, which may only stand at the very start: remove it.',
  ({ found }) =>
    /^(?:[\u2000-\u200b\u2028\u2029\u2060\u3000])/.test(found) &&
    'This is an invisible character: remove it.',
  ({ found }) =>
    found.startsWith('\0') &&
    'This is a zero byte: the input may be binary, padded, or in mixed encodings.',
  ({ found }) => found.startsWith('\x1a') && 'This is a DOS end-of-file mark (Ctrl-Z): remove it.',
  ({ found }) =>
    found.startsWith('#') &&
    `A comment cannot begin with #: remove it, or use // and pass ${syntax('jsonc')}.`,
  ({ code, found, json5 }) =>
    !json5 &&
    /VALUE|KEY/.test(code) &&
    found.startsWith("'") &&
    `JSON has no single quotes: use double quotes, ${orPass('json5')}`,
  ({ code, found }) =>
    code === 'EXPECTED_KEY' &&
    /^-?\d/.test(found) &&
    `This is a bare number as a key: put it in double quotes, ${orPass('relaxed')}`,
  ({ code, found, json5 }) =>
    code === 'EXPECTED_KEY' &&
    !json5 &&
    /^[$_\p{L}]/u.test(found) &&
    `This is a bare key: put it in double quotes, ${orPass('json5')}`,
  ({ word, json5 }) =>
    !json5 &&
    /^[+-]?(?:NaN|Infinity)$/.test(word) &&
    `JSON has no ${word}: write null or a string, ${orPass('json5')}`,
  ({ word }) =>
    /^[+-]?(?:nan|inf)$/i.test(word) &&
    `JSON has no ${word}: write null, or NaN or Infinity with ${syntax('json5')}.`,
  ({ word }) =>
    word === 'undefined' && 'JSON has no undefined: write null, or leave the member out.',
  ({ word }) =>
    /^(?:True|False|None)$/.test(word) &&
    `This is Python's ${word}: write ${word === 'None' ? 'null' : word.toLowerCase()}, as json.dumps does.`,
  ({ word }) =>
    /^(?:true|false|null)$/i.test(word) &&
    /[A-Z]/.test(word) &&
    `Write ${word.toLowerCase()} in lower case.`,
  ({ code, word }) =>
    code === 'INVALID_NUMBER' &&
    /^-?0\d/.test(word) &&
    'Remove the leading zero, or make it a string.',
  ({ code, word, json5 }) =>
    !json5 &&
    /VALUE|NUMBER/.test(code) &&
    /^(?:\+\d[\d.]*|[+-]?(?:\.\d+|\d+\.|0x[\da-f]+))$/i.test(word) &&
    `Write it as a plain decimal number, ${orPass('json5')}`,
  ({ code, found, location }) =>
    code === 'TRAILING_CONTENT' &&
    /^(?:[[{"\d-]|true|false|null)/.test(found) &&
    (location.column === 1
      ? `This looks like several documents, one a line (NDJSON): ${wording.readLines}.`
      : `For several documents in a row, ${wording.readConcatenated}.`),
  ({ code, found }) =>
    code === 'EXPECTED_COMMA' && /^["[{]/.test(found) && 'A comma may be missing before it.',
  ({ code, found, before }) =>
    code === 'EXPECTED_COMMA' &&
    before.endsWith('"') &&
    /^\p{L}/u.test(found) &&
    'A quote inside a string must be written as \\".',
];

function wordAt({ bytes, base, end }: Scanner, at: number): string {
  const stop = Math.min(end, at - base + MAX_WORD_BYTES);
  const text = asBuffer(bytes).toString('utf8', Math.max(0, at - base), stop);
  return WORD.exec(text)![0] || ([...text][0] ?? '');
}

/**
 * Whether to wait for more input before choosing a hint, because the word at the fault, or a zstd
 * signature, may continue in the next chunk.
 */
export function hintNeedsMoreInput({ scanner, expect }: Reader): boolean {
  const { at } = scanner.fault!;
  const left = scanner.base + scanner.end - at;
  if (scanner.final || left >= MAX_WORD_BYTES) return false;
  const found = wordAt(scanner, at);
  const mayBeZstd = left < 4 && expect === Expect.Root && found === '(';
  return mayBeZstd || WORD.exec(found)![0].length === left;
}

/** Whether the fault is a multi-byte character that the end of the input has truncated. */
export function endsInsideCharacter({ scanner }: Reader, { code, at }: Fault): boolean {
  const { bytes, base, end } = scanner;
  return code === 'INVALID_ENCODING' && readCodePoint(bytes, at - base, end) === NoCodePoint.Cut;
}

/** The hint for a fault: its likely cause and a fix. Empty if there is none. */
export function hintFor(fault: Fault, reader: Reader, location: Origin): string {
  const defaults = defaultHints();
  if (endsInsideCharacter(reader, fault)) return defaults.UNEXPECTED_END!;
  const { code } = fault;
  const { scanner } = reader;
  const pos = Math.max(0, fault.at - scanner.base);
  const found = wordAt(scanner, fault.at);
  const before = asBuffer(scanner.bytes).toString('utf8', Math.max(0, pos - CONTEXT_BYTES), pos);
  const word = /[\w.+-]*$/.exec(before.slice(-MAX_WORD_BYTES))![0] + WORD.exec(found)![0];
  const context = {
    code,
    found,
    before,
    bytes: asBuffer(scanner.bytes).toString('latin1', pos, Math.min(scanner.end, pos + 6)),
    word,
    atRoot: reader.expect === Expect.Root,
    json5: scanner.json5,
    location,
  };
  const candidates = /STRING|ESCAPE|CONTROL/.test(code)
    ? STRING_HINTS
    : [...(location.crBreaks ? [] : NDJSON_HINTS), ...(defaults[code] === undefined ? HINTS : [])];
  for (const rule of candidates) {
    const hint = rule(context);
    if (hint) return hint;
  }
  return defaults[code] ?? '';
}
