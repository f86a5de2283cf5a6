import { badArgument, checkBoolean, checkInteger } from '../base/arguments.js';
import { types } from '../base/host.js';
import type { Rules } from '../base/options.js';

/** `JSON.stringify` truncates an indent to this many characters. */
export const MAX_INDENT_LENGTH = 10;

export const INDENT_DEFAULTS = { indent: '  ' };

export const INDENT_RULES: Rules<typeof INDENT_DEFAULTS> = {
  indent(value, name) {
    if (typeof value === 'string') return value.slice(0, MAX_INDENT_LENGTH);
    if (typeof value !== 'number') throw badArgument(name, 'a number or a string', value);
    return ' '.repeat(Math.min(checkInteger(value, name, 0), MAX_INDENT_LENGTH));
  },
};

/** `StringifyOptions`, checked and with the defaults filled in. */
export interface WriteSettings {
  readonly indent: string;
  readonly sortKeys: boolean;
  readonly replacer: ReplacerFunction | readonly string[] | undefined;
}

export const WRITE_DEFAULTS: WriteSettings = { indent: '', sortKeys: false, replacer: undefined };

const isKey = (item: unknown): boolean =>
  typeof item === 'string' ||
  typeof item === 'number' ||
  types.isStringObject(item) ||
  types.isNumberObject(item);

/** Normalizes a replacer like `JSON.stringify`, which ignores anything but a function or an array. */
export function readReplacer(replacer: unknown): WriteSettings['replacer'] {
  if (typeof replacer === 'function') return replacer as ReplacerFunction;
  return Array.isArray(replacer) ? [...new Set(replacer.filter(isKey).map(String))] : undefined;
}

/** Converts a `space` argument to an indent, like `JSON.stringify`. */
export function readSpace(space: unknown): string {
  if (typeof space === 'string' || types.isStringObject(space))
    return String(space).slice(0, MAX_INDENT_LENGTH);
  const isNumber = typeof space === 'number' || types.isNumberObject(space);
  return isNumber ? ' '.repeat(Math.min(Math.max(Number(space), 0), MAX_INDENT_LENGTH)) : '';
}

export const WRITE_RULES: Rules<WriteSettings> = {
  ...INDENT_RULES,
  sortKeys: checkBoolean,
  replacer(value, name) {
    const replacer = readReplacer(value);
    if (!replacer && value !== null) throw badArgument(name, 'a function or a list of keys', value);
    return replacer;
  },
};

export type ReplacerFunction = (this: unknown, key: string, value: unknown) => unknown;
