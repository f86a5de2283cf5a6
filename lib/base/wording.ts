// Formats input and arguments for messages: truncated, and with no terminal control characters.

/** Not a literal, for which V8 would load Unicode's tables as soon as the package loads. */
const UNPRINTABLE = String.raw`[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]`;
export const MAX_QUOTE_LENGTH = 60;

export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

/** Replaces control and formatting characters by escapes. */
export function printable(text: string): string {
  return text.replace(new RegExp(UNPRINTABLE, 'gu'), (character) => {
    const point = character.codePointAt(0)!;
    return point > 0xffff ? `\\u{${hex(point, 5)}}` : `\\u${hex(point, 4)}`;
  });
}

export function shorten(text: string, maxLength = MAX_QUOTE_LENGTH): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

export function quote(text: string): string {
  return printable(JSON.stringify(shorten(text)));
}

/** Groups digits without `Intl`, which is slow to start. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function withArticle(type: string): string {
  if (type === 'null' || type === 'undefined') return type;
  return /^[aeio]/i.test(type) ? `an ${type}` : `a ${type}`;
}

export function describeValue(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number' || typeof value === 'boolean' || value === null)
    return String(value);
  if (typeof value !== 'object') return withArticle(typeof value);
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  return withArticle(tag === 'Object' || tag === 'Array' ? tag.toLowerCase() : tag);
}
