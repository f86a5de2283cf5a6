// Matches content types in Express's notation: `application/*+json`, `+json`, or a file extension.
import { badArgument } from '../base/arguments.js';
import { types } from '../base/host.js';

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
