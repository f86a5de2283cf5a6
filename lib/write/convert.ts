// The steps that replace a value before it is written: `toJSON`, the replacer and unboxing, as in
// https://tc39.es/ecma262/#sec-serializejsonproperty, plus our own step for elements and nodes.
import { types } from '../base/host.js';
import { exactJsonOf, inheritedToJson } from './exact.js';
import type { ReplacerFunction } from './options.js';

export interface WriterConfig {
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

/** Minified JSON that is written unchanged. Users cannot create one. */
export class Verbatim {
  constructor(readonly json: string | Buffer) {}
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

function unbox(value: object): unknown {
  if (types.isStringObject(value)) return String(value);
  if (types.isNumberObject(value)) return +value;
  if (types.isBooleanObject(value)) return Boolean.prototype.valueOf.call(value);
  return types.isBigIntObject(value) ? BigInt.prototype.valueOf.call(value) : value;
}

function afterToJson(config: WriterConfig, value: unknown, key: string | number): unknown {
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON !== 'function' || (config.lossless && typeof value === 'bigint')) return value;
  return asExact(config, value, toJSON) ?? toJSON.call(value, String(key));
}

/** What to write for an element or a node. Returns `undefined` for any other value. */
function asExact(config: WriterConfig, value: unknown, toJSON: object): unknown {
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

/** Returns what to write for `holder[key]`, which the caller has already read as `value`. */
export function convert(
  config: WriterConfig,
  holder: unknown,
  key: string | number,
  value: unknown,
): unknown {
  const given = value;
  const kind = typeof value;
  if (kind === 'bigint' || kind === 'function' || (kind === 'object' && value !== null))
    value = afterToJson(config, value, key);
  if (config.replacer) value = afterReplacer(config.replacer, holder, key, value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if (value !== given) {
    // If `toJSON` or the replacer returns an element, the standard calls no second `toJSON`, and
    // would write `{}`.
    const toJSON = inheritedToJson(value);
    const exact = toJSON && asExact(config, value, toJSON);
    if (exact !== undefined) return exact;
  }
  if (isRawJSON?.(value)) return new Verbatim(value.rawJSON);
  return isBoxedPrimitive(value) ? unbox(value) : value;
}
