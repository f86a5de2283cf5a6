// Reads the headers that describe a body.
import type { IncomingMessage } from 'node:http';
import { tryParse } from '../parse/parse.js';

export type HasHeaders = Pick<IncomingMessage, 'headers'>;

export const JSON_TYPE = 'application/json';

export function mediaTypeOf({ headers }: HasHeaders): string | undefined {
  const type = headers['content-type'];
  return type === JSON_TYPE ? type : type?.split(';', 1)[0].trim().toLowerCase();
}

export function codingOf({ headers }: HasHeaders): string {
  return headers['content-encoding']?.toLowerCase() || 'identity';
}

export function charsetOf({ headers }: HasHeaders): string | undefined {
  const type = headers['content-type'];
  if (!type?.includes(';')) return undefined;
  if (type === `${JSON_TYPE}; charset=utf-8`) return 'utf-8';
  const parameters = type.matchAll(/;\s*([^\s;="]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;"]*))/g);
  for (const [, name, quoted, bare] of parameters) {
    if (name.toLowerCase() === 'charset') return (quoted ?? bare).toLowerCase() || undefined;
  }
  return undefined;
}

/** Maps a charset to the `encoding` option: `undefined` to auto-detect UTF, `null` if unsupported. */
export function encodingFor(charset: string): string | undefined | null {
  if (/^utf-?(?:8|16|32)$/.test(charset)) return undefined;
  try {
    tryParse('', { encoding: charset });
    return charset;
  } catch {
    return null;
  }
}
