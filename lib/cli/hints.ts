// Suggests a command that works, for a path that `get`, `query` or `--where` has rejected.
import { printable } from '../base/wording.js';
import { parsePath } from '../query/path-parser.js';

const STRING = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
/** A run of characters up to white space, or to any punctuation of a path or a filter. */
const WORD = String.raw`(?:(?!&&)[^\s.[\]()*?,|=!<>"])+`;
/** A name may contain spaces if it ends its segment, unlike the `a in` of `@.a in ['x']`. */
const NAME = String.raw`${WORD}(?: \w(?:${WORD})?)+(?=[.[]|$)|${WORD}`;
/** What jq has and JSONPath omits: the pipe of `.a | .b`, and the `?` of `.a?`. */
const JQ_ONLY = String.raw`\.?\s*\|\s*(?=\.)|(?<=[^\s[,])\?`;
/** The first group matches literals, so that the dots and brackets in them are left alone. */
const TOKEN = String.raw`(${STRING}|\d+\.\d+)|(\.\.?)(?:(${STRING})|(${NAME})|(?=\[))|(\[\s*\])|${JQ_ONLY}`;

function isValid(path: string): boolean {
  try {
    return Boolean(parsePath(path));
  } catch {
    return false;
  }
}

/** Rewrites jq's syntax, and dotted names that need brackets. `undefined` if that is not enough. */
function toJsonPath(path: string): string | undefined {
  const rewrite = (digitsMayBeKey: boolean): string =>
    path.replace(new RegExp(TOKEN, 'g'), (token, ...groups: (string | undefined)[]) => {
      const [literal, dots, quoted, name, emptyBrackets] = groups;
      if (literal || (name && isValid(`$.${name}`))) return token;
      if (emptyBrackets) return '[*]';
      const prefix = dots === '..' ? dots : '';
      if (!name) return quoted ? `${prefix}[${quoted}]` : prefix;
      const key = `'${name.replace(/['\\]/g, '\\$&')}'`;
      if (!/^(?:0|[1-9]\d{0,14})$/.test(name)) return `${prefix}[${key}]`;
      return `${prefix}[${digitsMayBeKey ? `${name},${key}` : name}]`;
    });
  // As in `get`, `.0` means an index or a key: `[0,'0']`. A comparison allows only one selector.
  return [rewrite(true), rewrite(false)].find(isValid);
}

/** Quotes for a POSIX shell. Double quotes are easier to read around `'`, but would expand `!`. */
function shellQuote(word: string): string {
  if (/^[\w./-]+$/.test(word)) return word;
  if (word.includes("'") && !word.includes('!')) return `"${word.replace(/["$\\`]/g, '\\$&')}"`;
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** The " Try: …" sentence, or '' if a control character would be escaped and break the command. */
function hint(words: string[]): string {
  const text = words.map(shellQuote).join(' ');
  return printable(text) === text ? ` Try: ${text}` : '';
}

/** A sentence to append to the error, or ''. `otherArgs` are the user's options and files. */
export function queryHint(path: string, otherArgs: string[]): string {
  // Plain words get no `$`, since they are more likely a file name in place of a missing path.
  const root = /^[.[]/.test(path) ? '$' : /^[^$/].*[[*]/.test(path) ? '$.' : '';
  const fixed = toJsonPath(path === '.' ? '$' : root + path);
  return fixed ? hint(['tapejson', 'query', fixed, ...otherArgs]) : '';
}

export function filterHint(filter: string): string {
  const fixed = toJsonPath(`$[?${filter}]`);
  return fixed ? hint(['--where', fixed.slice('$[?'.length, -1)]) : '';
}
