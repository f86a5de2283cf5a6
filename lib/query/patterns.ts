// Compiles the I-Regexp (RFC 9485) patterns of match() and search() for RE2, which matches in
// linear time.
import type { RE2JS } from 're2js';
import { JsonError } from '../base/errors.js';
import { quote } from '../base/wording.js';

const MAX_PATTERN_LENGTH = 2000;
/** Matching time grows with the text's length times the pattern's instruction count. */
const MAX_INSTRUCTIONS = 5000;

const ESCAPE = String.raw`\\[()*+.?[\\\]^{|}nrt-]`;
const CATEGORY = String.raw`\\[pP]\{(?:L[lmotu]?|M[cen]?|N[dlo]?|P[cdefios]?|Z[lps]?|S[ckmo]?|C[cfno]?)\}`;
const CLASS_CHARACTER = String.raw`(?:[^\-[\\\]]|${ESCAPE})`;
const CLASS_ITEM = `(?:${CLASS_CHARACTER}(?:-${CLASS_CHARACTER})?|${CATEGORY})`;
const CLASS = String.raw`\[\^?(?:-|${CLASS_ITEM})${CLASS_ITEM}*-?\]`;
const ATOM = String.raw`${ESCAPE}|${CATEGORY}|${CLASS}|[^(*+?[\\\]{|}]`;

let piece: RegExp | undefined;

/** Returns the pattern in RE2's syntax, or `undefined` if it is not a valid I-Regexp. */
function translate(pattern: string): string | undefined {
  piece ??= new RegExp(String.raw`(${ATOM})([*+?]|\{\d+(?:,\d*)?\})?|[(|]`, 'uy');
  let translated = '';
  let open = 0;
  for (piece.lastIndex = 0; piece.lastIndex < pattern.length;) {
    const found = piece.exec(pattern);
    if (!found) return undefined;
    const [whole, atom = whole, quantifier = ''] = found;
    open += atom === '(' ? 1 : atom === ')' ? -1 : 0;
    if (open < 0) return undefined;
    translated +=
      (atom === '.' ? '[^\\n\\r]' : atom === '(' ? '(?:' : atom) +
      quantifier.replace(/(?<!\d)0+(?=\d)/g, '');
  }
  return open === 0 ? translated : undefined;
}

function tooLarge(pattern: string): JsonError {
  return new JsonError({
    code: 'CAPACITY',
    message: `The pattern ${quote(pattern)} is too long, or repeats too often.`,
  });
}

/** Returns `undefined` for an invalid pattern, which matches nothing. */
export const compilePattern = cached((pattern): RE2JS | undefined => {
  if (pattern.length > MAX_PATTERN_LENGTH) throw tooLarge(pattern);
  const translated = translate(pattern);
  if (translated === undefined) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const engine = (require('re2js') as { RE2JS: typeof RE2JS }).RE2JS;
  let compiled: RE2JS;
  try {
    compiled = engine.compile(translated);
  } catch (error) {
    // A reversed range, `{2,1}` or `[b-a]`, is invalid. Any other error is one of RE2's limits.
    const isReversed = [...pattern.matchAll(/\{(\d+),(\d+)\}/g)].some(
      ([, min, max]) => Number(min) > Number(max),
    );
    if (isReversed || /class range/.test(String(error))) return undefined;
    throw tooLarge(pattern);
  }
  if (compiled.programSize() > MAX_INSTRUCTIONS) throw tooLarge(pattern);
  return compiled;
});

const MAX_ENTRIES = 256;
const MAX_KEY_LENGTH = 1024;

/** Memoizes `make` for short texts. When the cache is full, the oldest entry is evicted. */
export function cached<T>(make: (text: string) => T): (text: string) => T {
  const entries = new Map<string, T>();
  return (text) => {
    const known = entries.get(text);
    if (known !== undefined || entries.has(text)) return known as T;
    const made = make(text);
    if (text.length > MAX_KEY_LENGTH) return made;
    if (entries.size === MAX_ENTRIES) entries.delete(entries.keys().next().value!);
    entries.set(text, made);
    return made;
  };
}
