import { parseArgs } from 'node:util';
import type { ReadOptions, Syntax } from '../../types/options.js';
import { splitPointer } from '../document/pointer.js';
import { quote } from '../failure/wording.js';
import { parseDocument, Parser } from '../parser.js';
import { encodingName } from '../text/decoders.js';

export const HELP = `Usage: tapejson <command> [options] [file...]

Commands:
  validate        List what is wrong; print nothing for valid input
  minify          Write JSON with no white space
  pretty          Write indented JSON
  get POINTER     Write the value at a JSON Pointer, such as /users/0/name
  query PATH      Write each value that a JSONPath selects, one a line
  info            Show the kernels and the versions

With no file, or for -, standard input is read. Numbers pass through unchanged.

Options:
  --lines           Each line is a document (NDJSON); streams, and reads on after a bad line
  --concatenated    Documents follow each other in any layout; streams, and stops at a bad one
  --syntax NAME     json (the default), jsonc, json5 or relaxed
  --encoding LABEL  A legacy code page, such as windows-1252
  --indent N|tab    The indent; default 2 for pretty, and none for the rest
  --raw             Write a string that is found without quotes or escapes
  --strict          Refuse lone surrogates, huge numbers, byte-order marks, UTF-16 and UTF-32
  --max-depth N     How deeply containers may nest; default 1024
  -h, --help        Show this text
  --version         Show the version

Exit status: 0 for success, 1 for input that is bad or unreadable, 2 for bad usage.
`;

const COMMANDS = ['validate', 'minify', 'pretty', 'get', 'query', 'info'] as const;

export class UsageError extends Error {}

export interface Request {
  readonly command: (typeof COMMANDS)[number] | 'help' | 'version';
  /** The pointer of `get`, or the path of `query`. */
  readonly selector: string;
  readonly files: readonly string[];
  readonly read: ReadOptions;
  readonly indent: number | string;
  readonly raw: boolean;
  /** How the input holds many documents, if it does. */
  readonly format: 'lines' | 'concatenated' | undefined;
}

function wholeNumber(text: string, flag: string): number {
  if (!/^\d+$/.test(text))
    throw new Error(`Expected a whole number behind ${flag}, but got ${quote(text)}.`);
  return Number(text);
}

function checkSelector(command: string, selector: string | undefined): string {
  if (selector === undefined)
    throw new Error(`${command} needs a ${command === 'get' ? 'JSON Pointer' : 'JSONPath'}.`);
  const tokens = command === 'get' ? splitPointer(selector) : parseDocument('0').query(selector);
  if (!Array.isArray(tokens)) throw new Error(tokens.message);
  return selector;
}

function readRequest(args: string[]): Request {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      syntax: { type: 'string' },
      encoding: { type: 'string' },
      indent: { type: 'string' },
      lines: { type: 'boolean', default: false },
      concatenated: { type: 'boolean', default: false },
      raw: { type: 'boolean', default: false },
      strict: { type: 'boolean' },
      'max-depth': { type: 'string' },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean' },
    },
  });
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
  if (values.lines && values.concatenated)
    throw new Error('Choose one of --lines and --concatenated.');
  const encoding =
    values.encoding === undefined ? undefined : encodingName(values.encoding, '--encoding');
  const { strict, raw, 'max-depth': depth, indent = command === 'pretty' ? '2' : '0' } = values;
  const maxDepth = depth === undefined ? undefined : wholeNumber(depth, '--max-depth');
  const read = { syntax: values.syntax as Syntax | undefined, encoding, strict, maxDepth };
  // The library checks the values.
  new Parser(read).release();
  const selector =
    command === 'get' || command === 'query' ? checkSelector(command, positionals.shift()) : '';
  const files = positionals.length > 0 ? positionals : ['-'];
  return {
    command,
    selector,
    files,
    read,
    raw,
    format: values.lines ? 'lines' : values.concatenated ? 'concatenated' : undefined,
    indent: indent === 'tab' ? '\t' : wholeNumber(indent, '--indent'),
  };
}

export function parseRequest(args: string[]): Request {
  try {
    return readRequest(args);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}
