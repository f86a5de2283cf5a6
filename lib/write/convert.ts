// The steps that replace a value before it is written: `toJSON`, the replacer and unboxing, as in
// https://tc39.es/ecma262/#sec-serializejsonproperty, plus our own step for exact JSON.
import { types } from '../base/host.js';
import { toOutput } from '../memory/buffers.js';
import { Char, isLineBreak } from '../reader/characters.js';
import { encodeText } from '../text/encode.js';
import { textOf } from '../text/utf8.js';
import { exactJsonOf, inheritedToJson } from './exact.js';
import { indentText } from './layout.js';
import type { ReplacerFunction } from './options.js';
import { storedTextOf } from './raw-json.js';

export interface WriterConfig {
  /** `lines` is NDJSON. It and `bytes` must be true UTF-8, where a string may have a lone surrogate. */
  readonly target: 'string' | 'bytes' | 'lines';
  /** One level of indentation. */
  readonly indent: string;
  readonly sortKeys: boolean;
  readonly replacer: ReplacerFunction | undefined;
  /** The only keys to write, from a replacer that is an array. */
  readonly keys: readonly string[] | undefined;
  /** Throw for a value that `JSON.stringify` would omit or write as `null`. */
  readonly lossless: boolean;
  /** Parses an element's or a node's JSON, for options that must see inside it, like a replacer. */
  readonly expand: ((json: string | Buffer) => unknown) | undefined;
}

/** JSON that is written unchanged. Users cannot create one. */
export class Verbatim {
  constructor(readonly json: string | Buffer) {}

  /** With an `indent`, `json` must be minified. `line` is the line break before the value's last line. */
  laidOut(indent: string, line: string): string | Buffer {
    const { json } = this;
    if (indent === '') return json;
    if (typeof json !== 'string') return toOutput(indentText(json, indent, line));
    return /^[[{]/.test(json) ? textOf(indentText(encodeText(json), indent, line)) : json;
  }
}

/** A number in an element whose text a JS number would not reproduce, such as `1.50`. */
export class SpelledNumber extends Verbatim {
  override valueOf(): number | bigint {
    const text = this.json as string;
    return /^-?[1-9]\d{0,4095}$/.test(text) ? BigInt(text) : Number(text);
  }
}

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => value is { rawJSON: string } };
const { isBoxedPrimitive } = types;

/* eslint-disable no-restricted-globals, @typescript-eslint/unbound-method */
export const RealDate = Date;
const {
  toJSON: dateToJson,
  toISOString,
  valueOf,
  [Symbol.toPrimitive]: toPrimitive,
} = Date.prototype;
/** A program may have replaced these before the library loaded. */
const areDateMethodsBuiltIn = [dateToJson, toISOString, valueOf, toPrimitive].every((method) =>
  /^function (?:toJSON|toISOString|valueOf|\[Symbol.toPrimitive])\(\) \{\s*\[native code]/.test(
    String(method),
  ),
);
/* eslint-enable no-restricted-globals, @typescript-eslint/unbound-method */

/** Whether the object's `toJSON` would only format its time, which the addon does far sooner. */
export function isPlainDate(value: object, toJSON: unknown): boolean {
  const date = value as Date;
  return (
    toJSON === dateToJson &&
    areDateMethodsBuiltIn &&
    date[Symbol.toPrimitive] === toPrimitive &&
    date.valueOf === valueOf &&
    date.toISOString === toISOString
  );
}

export const timeOf = (date: object): number => valueOf.call(date);

function unbox(value: object): unknown {
  if (types.isStringObject(value)) return String(value);
  if (types.isNumberObject(value)) return +value;
  if (types.isBooleanObject(value)) return Boolean.prototype.valueOf.call(value);
  return types.isBigIntObject(value) ? BigInt.prototype.valueOf.call(value) : value;
}

function afterToJson(
  config: WriterConfig,
  value: unknown,
  key: string | number,
  toJSON: unknown,
): unknown {
  if (typeof toJSON !== 'function' || (config.lossless && typeof value === 'bigint')) return value;
  return asExact(config, value, toJSON) ?? toJSON.call(value, String(key));
}

/** In valid JSON, a line break can stand only between tokens. */
function withoutLineBreaks(json: Buffer): Buffer {
  const hasAny = json.includes(Char.LineFeed) || json.includes(Char.Return);
  return hasAny ? (json.filter((byte) => !isLineBreak(byte)) as Buffer) : json;
}

/** What to write for an element, a node or a `RawJson`. Returns `undefined` for any other value. */
function asExact(config: WriterConfig, value: unknown, toJSON: object): unknown {
  const keepsLayout = config.indent === '' && !config.expand && !config.lossless;
  const stored = keepsLayout && typeof value === 'object' && storedTextOf(value!);
  if (stored) return new Verbatim(config.target === 'lines' ? withoutLineBreaks(stored) : stored);
  const json = exactJsonOf(value, toJSON);
  if (json === undefined) return undefined;
  if (!config.expand) return new Verbatim(json);
  const expanded = config.expand(json) ?? NULL;
  if (config.replacer) hideSpellings(expanded);
  return expanded;
}

const spellings = new WeakMap<object, Map<string, SpelledNumber>>();

/**
 * Swaps each `SpelledNumber` for a plain number or bigint, which is what a replacer should see.
 * `afterReplacer` restores the original if the replacer returns the value unchanged.
 */
function hideSpellings(root: unknown): void {
  const pending = root instanceof Verbatim ? [] : [root];
  for (const holder of pending) {
    if (typeof holder !== 'object' || holder === null) continue;
    for (const [key, member] of Object.entries(holder)) {
      if (member instanceof SpelledNumber) {
        const byKey = spellings.get(holder) ?? new Map<string, SpelledNumber>();
        spellings.set(holder, byKey.set(key, member));
        Object.defineProperty(holder, key, { value: member.valueOf() });
      } else if (typeof member === 'object') pending.push(member);
    }
  }
}

/** Represents an element that is `null`, which the `??` in `afterToJson` would otherwise skip. */
const NULL = new Verbatim('null');

function afterReplacer(
  replacer: ReplacerFunction,
  holder: unknown,
  key: string | number,
  value: unknown,
): unknown {
  const shown = value === NULL ? null : value instanceof SpelledNumber ? value.valueOf() : value;
  const result = replacer.call(holder, String(key), shown);
  if (value instanceof Verbatim) return Object.is(result, shown) ? value : result;
  const spelled = spellings.get(holder as object)?.get(String(key));
  return spelled && Object.is(result, spelled.valueOf()) ? spelled : result;
}

/** Returns what to write for `holder[key]`, given its `value` and that value's `toJSON`. */
export function convert(
  config: WriterConfig,
  holder: unknown,
  key: string | number,
  given: unknown,
  toJSON: unknown,
): unknown {
  let value = afterToJson(config, given, key, toJSON);
  if (config.replacer) value = afterReplacer(config.replacer, holder, key, value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if (value !== given) {
    // If `toJSON` or the replacer returns an element, the standard calls no second `toJSON`, and
    // would write `{}`.
    const second = inheritedToJson(value);
    const exact = second && asExact(config, value, second);
    if (exact !== undefined) return exact;
  }
  if (isRawJSON?.(value))
    return new Verbatim(config.target === 'string' ? value.rawJSON : value.rawJSON.toWellFormed());
  return isBoxedPrimitive(value) ? unbox(value) : value;
}
