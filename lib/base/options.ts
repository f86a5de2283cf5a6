// Checks options against their rules, and has the rules for reading and for building values.
import type { Result } from '../../types/failure.js';
import type { NumberMode, Reviver, Syntax } from '../../types/options.js';
import {
  badArgument,
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkString,
} from './arguments.js';
import { attempt, toFailure } from './errors.js';
import { quote } from './wording.js';

/** Validates one option, and returns its setting. */
type Rule<T> = (value: unknown, name: string) => T;

/** The options that a function takes, each with its rule. */
export type Rules<T> = { readonly [K in keyof T]?: Rule<T[K]> };

const READ_OPTION =
  /^(?:maxCapacity|maxDepth|syntax|strict|containerRoot|duplicateKeys|protoKeys|encoding)$/;

/** Option names and values, alternating. */
type Entries = readonly unknown[];

/** A one-entry cache: callers repeat options, and checking them costs as much as a small parse. */
let last = { rules: {}, defaults: {}, entries: [] as Entries, settings: {} };

function matchesLastCall(entries: Entries): boolean {
  const before = last.entries;
  if (entries.length !== before.length) return false;
  for (let i = 0; i < entries.length; i++) if (!Object.is(entries[i], before[i])) return false;
  return true;
}

/** A hint for an option that was given to the wrong function, such as `syntax` to `value()`. */
function misplacedOptionHint(name: string, rules: object): string {
  if (/^(?:numbers|reviver|decoder)$/.test(name) && 'syntax' in rules && !('numbers' in rules))
    return " It goes where values are built: to a stream's values() or batches(), or to value().";
  if (READ_OPTION.test(name) && 'numbers' in rules)
    return ' It goes to the function that reads the input.';
  return '';
}

function check<T extends object>(entries: Entries, rules: Rules<T>, defaults: T): T {
  const settings = { ...defaults };
  for (let i = 0; i < entries.length; i += 2) {
    const name = entries[i] as keyof T & string;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(', ');
      throw new TypeError(
        `Unknown option ${quote(name)}.${misplacedOptionHint(name, rules)} The options here are: ${known}.`,
      );
    }
    if (entries[i + 1] !== undefined) settings[name] = rules[name]!(entries[i + 1], name);
  }
  return settings;
}

/**
 * Returns the defaults, overridden by the validated options. Reads each option once. The result may
 * be cached, and must not be modified.
 */
export function resolveOptions<T extends object>(
  options: unknown,
  rules: Rules<T>,
  defaults: T,
): Readonly<T> {
  if (options === undefined) return defaults;
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw badArgument('options', 'an object', options);
  const entries: unknown[] = [];
  let arePrimitives = true;
  for (const name in options) {
    if (!Object.prototype.hasOwnProperty.call(options, name) && name in Object.prototype) continue;
    const value = (options as Record<string, unknown>)[name];
    arePrimitives &&= typeof value !== 'object' && typeof value !== 'function';
    entries.push(name, value);
  }
  if (rules === last.rules && defaults === last.defaults && matchesLastCall(entries))
    return last.settings as T;
  const settings = check(entries, rules, defaults);
  // Caching a callback or a signal would keep it alive.
  if (arePrimitives) last = { rules, defaults, entries, settings };
  return settings;
}

/**
 * `JSON.parse` and `JSON.stringify` ignore an unusable second argument, so `lines.map(JSON.parse)`
 * works. This library rejects one, except in two cases.
 *
 * Returns the second argument, or `undefined` if it is an array index from `map` and the like, or
 * the headers that axios passes to `transformResponse` and `transformRequest`.
 */
export function ownOptions(second: unknown): unknown {
  const isForeign =
    typeof second === 'number'
      ? Number.isInteger(second) && second >= 0
      : (second as { [Symbol.toStringTag]?: unknown } | null | undefined)?.[Symbol.toStringTag] ===
        'AxiosHeaders';
  return isForeign ? undefined : second;
}

/** The maximum size of a document, since offsets have 32 bits. */
export const MAX_BYTES = 2 ** 32 - 1;

/** `ReadOptions`, checked and with the defaults filled in. */
export interface ReadSettings {
  readonly maxCapacity: number;
  readonly maxDepth: number;
  readonly syntax: Syntax;
  readonly strict: boolean;
  readonly containerRoot: boolean;
  readonly duplicateKeys: 'last' | 'error';
  readonly protoKeys: 'keep' | 'remove' | 'error';
  readonly encoding: string | undefined;
}

export const MAX_DEPTH = 100_000;

export const READ_DEFAULTS: ReadSettings = {
  maxCapacity: MAX_BYTES,
  maxDepth: 1024,
  syntax: 'json',
  strict: false,
  containerRoot: false,
  duplicateKeys: 'last',
  protoKeys: 'keep',
  encoding: undefined,
};

export const READ_RULES: Rules<ReadSettings> = {
  maxCapacity: (value, name) => checkInteger(value, name, 0, MAX_BYTES),
  maxDepth: (value, name) => checkInteger(value, name, 0, MAX_DEPTH),
  syntax: (value, name) => checkChoice(value, name, ['json', 'jsonc', 'json5', 'relaxed']),
  strict: checkBoolean,
  containerRoot: checkBoolean,
  duplicateKeys: (value, name) => checkChoice(value, name, ['last', 'error']),
  protoKeys: (value, name) => checkChoice(value, name, ['keep', 'remove', 'error']),
  encoding: (value, name) => encodingName(checkString(value, name), name),
};

/** The canonical name for an `encoding` option. */
export function encodingName(label: string, option: string): string {
  if (/^utf-32[lb]e$/i.test(label)) return label.toLowerCase();
  try {
    return new (process.getBuiltinModule('node:util').TextDecoder)(label).encoding;
  } catch {
    throw badArgument(option, "a TextDecoder label, such as 'windows-1252'", label, RangeError);
  }
}

/** `ValueOptions`, checked and with the defaults filled in. */
export interface ValueSettings {
  readonly numbers: NumberMode;
  readonly reviver: Reviver | undefined;
}

export type ParseSettings = ReadSettings & ValueSettings;

export const VALUE_DEFAULTS: ValueSettings = { numbers: 'number', reviver: undefined };

export const VALUE_RULES: Rules<ValueSettings> = {
  numbers: (value, name) =>
    typeof value === 'function'
      ? (value as NumberMode)
      : checkChoice(value, name, ['number', 'bigint', 'bigintString', 'string'] as const),
  reviver: (value, name) => checkFunction(value as Reviver, name),
};

export const PARSE_DEFAULTS: ParseSettings = { ...READ_DEFAULTS, ...VALUE_DEFAULTS };
export const PARSE_RULES: Rules<ParseSettings> = { ...READ_RULES, ...VALUE_RULES };
export const NO_REVIVER_RULES: Rules<ParseSettings> = {
  ...READ_RULES,
  numbers: VALUE_RULES.numbers!,
};

/** Whether building runs the user's code, which may re-enter the library. */
export function hasCallbacks(settings: ValueSettings): boolean {
  return settings.reviver !== undefined || typeof settings.numbers === 'function';
}

/** Like `attempt`, but rethrows whatever a callback throws, even if it is one of our errors. */
export function attemptBuild<S extends ValueSettings, T>(
  settings: S,
  build: (settings: S) => T,
): Result<T> {
  if (!hasCallbacks(settings)) return attempt(() => build(settings));
  let inCallback = false;
  const watched = <F>(callback: F): F =>
    typeof callback !== 'function'
      ? callback
      : (function (this: unknown, ...parameters: unknown[]): unknown {
          inCallback = true;
          const result: unknown = callback.apply(this, parameters);
          inCallback = false;
          return result;
        } as F);
  const [numbers, reviver] = [watched(settings.numbers), watched(settings.reviver)];
  try {
    return { ok: true, value: build({ ...settings, numbers, reviver }) };
  } catch (error) {
    if (inCallback) throw error;
    return { ok: false, error: toFailure(error) };
  }
}
