// Reads the headers that describe a body, and matches its content type.
import type { IncomingMessage } from 'node:http';
import type { BodyError } from '../../types/server.js';
import { badArgument } from '../base/arguments.js';
import { types } from '../base/host.js';
import { encodingName } from '../base/options.js';
import { bodyMissing, unsupportedType } from './errors.js';

export type HasHeaders = Pick<IncomingMessage, 'headers'>;

export const JSON_TYPE = 'application/json';

export function mediaTypeOf({ headers }: HasHeaders): string | undefined {
  const type = headers['content-type'];
  return type === JSON_TYPE ? type : type?.split(';', 1)[0].trim().toLowerCase();
}

export const contentLengthOf = ({ headers }: HasHeaders): number =>
  Number(headers['content-length']);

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
    return encodingName(charset, 'charset');
  } catch {
    return null;
  }
}

/** An HTTP/2 request can have a body without any header for it, so its `stream` is checked too. */
type RequestHead = Pick<IncomingMessage, 'headers' | 'method'> & {
  stream?: { endAfterHeaders: boolean };
};

export function announcesBody({ headers, stream }: RequestHead): boolean {
  if (headers['transfer-encoding'] !== undefined) return true;
  const length = headers['content-length'];
  return length === undefined ? stream?.endAfterHeaders === false : Number(length) !== 0;
}

export function needsBody({ method }: RequestHead): boolean {
  return method === 'POST' || method === 'PUT' || method === 'PATCH';
}

/**
 * The error under `required` for a content type that the entry does not handle. `undefined` if the
 * request has no body and its method needs none.
 */
export function otherTypeError(request: RequestHead): BodyError | undefined {
  if (announcesBody(request)) return unsupportedType(mediaTypeOf(request) ?? '');
  return needsBody(request) ? bodyMissing() : undefined;
}

// Types are in Express's notation: `application/*+json`, `+json`, or a file extension.

interface TypeIs {
  is(type: string, patterns: readonly string[]): string | false;
  normalize(pattern: string): string | false;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports
const typeIs = (): TypeIs => require('type-is') as TypeIs;

const isPlainType = (type: string): boolean => /^[^*/+][^*/]*\/[^*/]+$/.test(type);

/** Returns a predicate for a media type. `type-is` is loaded only if a pattern needs it. */
export function typeMatcher(patterns: readonly string[]): (type: string | undefined) => boolean {
  const plain = patterns.filter(isPlainType).map((type) => type.toLowerCase());
  const library = plain.length < patterns.length ? typeIs() : undefined;
  return (type) => type !== undefined && (plain.includes(type) || !!library?.is(type, patterns));
}

/** Converts a type or a pattern to the form that `addContentTypeParser` accepts. */
export function toFastifyType(type: unknown): string | RegExp {
  if (types.isRegExp(type)) return type;
  const full = typeof type === 'string' && (isPlainType(type) ? type : typeIs().normalize(type));
  if (!full) throw badArgument('type', 'a content type, a pattern for one, or a RegExp', type);
  if (isPlainType(full)) return full.toLowerCase();
  const pattern = full.replace(/[^\w*/-]/g, '\\$&').replaceAll('*', '[^/;]+');
  return new RegExp(`^${pattern}(?:;|$)`, 'i');
}
