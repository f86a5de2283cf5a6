import { parseArgs } from 'node:util';
import type { ReadOptions, Syntax } from '../../types/options.js';
import { encodingName, resolveOptions } from '../base/options.js';
import { quote } from '../base/wording.js';
import { Parser } from '../parser.js';
import type { ManySettings } from '../source/options.js';
import { INDENT_DEFAULTS, INDENT_RULES } from '../write/options.js';
import {
  onlyWhere,
  extractionOfGet,
  extractionOfQuery,
  WHOLE_DOCUMENT,
  type Extraction,
} from './extraction.js';
import { queryHint } from './hints.js';

export const HELP = `Usage: tapejson <command> [options] [file...]

Commands:
  validate        List what is wrong; print nothing for valid input
  minify          Write JSON with no white space
  pretty          Write indented JSON
  get PATH        Write the value at /users/0/name, or at .users[0].name
  query PATH      Write each value that a JSONPath selects, one a line
  info            Show the kernels and the versions
  build           Compile the native addon where tapejson is installed

With no file, or for -, standard input is read. Numbers pass through unchanged.
Gzip and zstd are inflated. The endings .jsonc, .json5, .ndjson and .jsonl choose the format.

To filter the rows of a log:  tapejson minify --where '@.level == "error"' log.jsonl.gz

Options:
  --lines           Each line is a document (NDJSON); streams, and reads on after a bad line
  --concatenated    Documents follow each other in any layout; streams, and stops at a bad one
  --sequence        Each document follows a record separator (RFC 7464)
  --where FILTER    Keep the documents for which a JSONPath filter holds
  --syntax NAME     json (the default), jsonc, json5 or relaxed
  --encoding LABEL  A legacy code page, such as windows-1252
  --indent N|tab    The indent; default 2 for pretty, and none for the rest
  -c, --compact     No indent
  -r, --raw         Write a string that is found without quotes or escapes
  -S, --sort-keys   Write the members of objects in the order of their keys
  --keep-comments   For pretty: keep the comments of one document
  --strict          Refuse lone surrogates, huge numbers, byte-order marks, UTF-16 and UTF-32
  --max-depth N     How deeply containers may nest; default 1024
  -h, --help        Show this text
  --version         Show the version

A terminal gets colour, unless NO_COLOR is set.
Exit status: 0 for success, 1 for input that is bad or unreadable, 2 for bad usage.
`;

const COMMANDS = ['validate', 'minify', 'pretty', 'get', 'query', 'info'] as const;

/** The command line, parsed and validated. */
export interface Request {
  readonly command: (typeof COMMANDS)[number] | 'help' | 'version';
  readonly extraction: Extraction;
  readonly files: readonly string[];
  readonly read: ReadOptions;
  readonly indent: string;
  readonly raw: boolean;
  readonly sortKeys: boolean;
  readonly keepsComments: boolean;
  /** How the input is split into documents; `undefined` for a single document. */
  readonly format: ManySettings['format'] | undefined;
}

function wholeNumber(text: string, flag: string): number {
  if (!/^\d+$/.test(text))
    throw new Error(`Expected a whole number after ${flag}, but got ${quote(text)}.`);
  return Number(text);
}

/** Removes the path from the front of `positionals`, if the command takes one. */
function extractionOf(command: string, positionals: string[], args: string[]): Extraction {
  if (command !== 'get' && command !== 'query') return WHOLE_DOCUMENT;
  const path = positionals.shift();
  const expected = command === 'get' ? 'JSON Pointer or a path' : 'JSONPath';
  if (path === undefined) throw new Error(`${command} needs a ${expected}.`);
  try {
    return (command === 'get' ? extractionOfGet : extractionOfQuery)(path);
  } catch (cause) {
    const [commandAt, pathAt] = tokensOf(args).filter(({ kind }) => kind === 'positional');
    const otherArgs = args.filter((_, i) => i !== commandAt.index && i !== pathAt.index);
    throw new Error((cause as Error).message + queryHint(path, otherArgs), { cause });
  }
}

const FORMATS = ['lines', 'concatenated', 'sequence'] as const;

const OPTIONS = {
  syntax: { type: 'string' },
  encoding: { type: 'string' },
  indent: { type: 'string' },
  lines: { type: 'boolean' },
  concatenated: { type: 'boolean' },
  sequence: { type: 'boolean' },
  where: { type: 'string' },
  compact: { type: 'boolean', short: 'c' },
  raw: { type: 'boolean', short: 'r', default: false },
  'sort-keys': { type: 'boolean', short: 'S', default: false },
  'keep-comments': { type: 'boolean', default: false },
  strict: { type: 'boolean' },
  'max-depth': { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

const tokensOf = (args: string[]) =>
  parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens;

/** Runs before the strict `parseArgs`, whose own messages are long. */
function checkOptions(args: string[]): void {
  for (const token of tokensOf(args)) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(OPTIONS, token.name))
      throw new Error(`Unknown option ${quote(token.rawName)}.`);
    const needsValue = OPTIONS[token.name as keyof typeof OPTIONS].type === 'string';
    if (needsValue !== (token.value !== undefined))
      throw new Error(`${token.rawName} ${needsValue ? 'needs a' : 'takes no'} value.`);
  }
}

/** Any error that this throws is a usage error. */
export function parseRequest(args: string[]): Request {
  checkOptions(args);
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  const name = positionals.shift();
  const command = values.help
    ? 'help'
    : values.version
      ? 'version'
      : COMMANDS.find((each) => each === name);
  if (!command)
    throw new Error(
      name === undefined ? 'A command is needed.' : `Unknown command ${quote(name)}.`,
    );
  const [format, second] = FORMATS.filter((each) => values[each]);
  if (second) throw new Error(`Choose one of --${format} and --${second}.`);
  const { where, 'sort-keys': sortKeys, 'keep-comments': keepsComments } = values;
  if (values.compact && values.indent !== undefined)
    throw new Error('Choose one of --compact and --indent.');
  if (where !== undefined && command === 'validate')
    throw new Error('--where needs a command that writes.');
  if (keepsComments && (command !== 'pretty' || format))
    throw new Error('--keep-comments is for pretty, on one document.');
  const encoding =
    values.encoding === undefined ? undefined : encodingName(values.encoding, '--encoding');
  const { strict, raw, 'max-depth': depth } = values;
  const indent = values.indent ?? (command === 'pretty' && !values.compact ? '2' : '0');
  const maxDepth = depth === undefined ? undefined : wholeNumber(depth, '--max-depth');
  const read = { syntax: values.syntax as Syntax | undefined, encoding, strict, maxDepth };
  // Creating a Parser validates the options, so a bad value is a usage error.
  new Parser(read).release();
  const extraction = extractionOf(command, positionals, args);
  const files = positionals.length > 0 ? positionals : ['-'];
  const layout = { indent: indent === 'tab' ? '\t' : wholeNumber(indent, '--indent') };
  return {
    command,
    extraction: where === undefined ? extraction : onlyWhere(where, extraction),
    files,
    read,
    raw,
    sortKeys,
    keepsComments,
    format,
    indent: resolveOptions(layout, INDENT_RULES, INDENT_DEFAULTS).indent,
  };
}
