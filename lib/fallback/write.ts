// The addon's `write`, by `JSON.stringify` on each token.
import {
  KEYS_OFFSET,
  TokenBits,
  TokenField,
  TokenKind,
  TokenLimit,
  TOKENS_OFFSET,
} from '../addon/tokens.js';
import { encode } from './text.js';

const LITERALS = ['null', 'false', 'true', '{', '}', '[', ']', '"', '\n', ''];

/* eslint-disable no-restricted-globals, @typescript-eslint/unbound-method */
const [RealDate, toISOString] = [Date, Date.prototype.toISOString];
/* eslint-enable no-restricted-globals, @typescript-eslint/unbound-method */

const writeDate = (time: number): string =>
  Number.isNaN(time) ? 'null' : `"${toISOString.call(new RealDate(time))}"`;

function writeString(kind: TokenKind, text: string): string {
  if (kind === TokenKind.Text) return text;
  const quoted = JSON.stringify(text);
  return kind === TokenKind.Escaped
    ? quoted.slice(1, -1)
    : kind === TokenKind.Key
      ? `${quoted}:`
      : quoted;
}

export function write(memory: ArrayBuffer, text: string, out: Uint8Array): number {
  const header = new Uint32Array(memory, 0, TokenField.Length);
  const words = new Int32Array(memory, TOKENS_OFFSET, header[TokenField.Words]);
  const doubles = new Float64Array(memory, TOKENS_OFFSET);
  const bigints = new BigInt64Array(memory, TOKENS_OFFSET);
  const slots = Buffer.from(memory, KEYS_OFFSET);
  const keys: string[] = [];
  let json = '';
  for (let at = 0, start = 0; at < words.length; at += 2) {
    const [first, payload] = [words[at], words[at + 1]];
    const [kind, id] = [first & TokenBits.KindMask, first >> TokenBits.KeyShift];
    const slot = id * TokenLimit.KeyBytes;
    keys[id] ??= slots.toString('latin1', slot, slot + slots[slot + TokenLimit.KeyBytes - 1]);
    json += (first & TokenBits.Comma ? ',' : '') + keys[id] + (first & TokenBits.Space ? ' ' : '');
    if (kind === TokenKind.Integer) json += payload;
    else if (kind === TokenKind.Literal) json += LITERALS[payload];
    else if (kind === TokenKind.Double) json += JSON.stringify(doubles[(at += 2) / 2]);
    else if (kind === TokenKind.Date) json += writeDate(doubles[(at += 2) / 2]);
    else if (kind === TokenKind.Int64) json += bigints[(at += 2) / 2];
    else json += writeString(kind, text.slice(start, (start += payload)));
  }
  const offset = header[TokenField.Offset];
  return offset + encode(json, out.subarray(offset));
}
