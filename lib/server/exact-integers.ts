// Keeps large integers exact through a serializer that knows only JS numbers, such as the one that
// Fastify compiles from a response schema. The serializer gets a random safe integer as a placeholder
// for each, and the placeholders in its output are then replaced with the real digits.
import { types } from '../base/host.js';
import { MAX_DEPTH as MAX_PARSE_DEPTH } from '../base/options.js';
import { parse, type JsonElement } from '../index.js';
import { exactJsonOf } from '../write/exact.js';
import { hasExactJson } from './reply-body.js';

/** `isPlain` gives up at this depth, because the value may have a cycle. */
const MAX_DEPTH = 32;
/** Every integer from 2^52 up to 2^53 is safe and has 16 digits. */
const MIN_PLACEHOLDER = 2 ** 52;

/** The value of an element or a node, or of a `rawJson`, which has only its text. */
function exactValueOf(owner: { toJSON: object } & Partial<Pick<JsonElement, 'value'>>): unknown {
  if (owner.value) return owner.value({ numbers: 'bigint' });
  return parse(exactJsonOf(owner, owner.toJSON)!, { numbers: 'bigint', maxDepth: MAX_PARSE_DEPTH });
}

/** True only if the value contains no bigint, element, node or `rawJson`, and so needs no placeholders. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null)
    return typeof value !== 'bigint' && typeof value !== 'function';
  if (depth === MAX_DEPTH) return false;
  if (Array.isArray(value)) return value.every((item) => isPlain(item, depth + 1));
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null) return types.isDate(value);
  for (const key in value)
    if (!isPlain((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}

class Placeholders {
  /** The digits that each placeholder stands for. */
  readonly #digits = new Map<string, string>();
  #next = MIN_PLACEHOLDER + Math.floor(Math.random() * (MIN_PLACEHOLDER / 2));

  /** Returns the value with placeholders. Objects are proxied, so unread members cost nothing. */
  view(value: unknown): unknown {
    if (typeof value === 'bigint') return this.#numberFor(value);
    if (typeof value !== 'object' || value === null || types.isDate(value)) return value;
    if (hasExactJson(value)) return this.view(exactValueOf(value));
    if (Array.isArray(value)) return value.map((item) => this.view(item));
    if (types.isBoxedPrimitive(value) || 'rawJSON' in value) return value;
    // A proxy may not change the members of a frozen target, so the target is an empty object.
    return new Proxy(
      {},
      {
        get: (_, key) => this.#memberOf(value, key),
        has: (_, key) => key in value,
        ownKeys: () => Reflect.ownKeys(value),
        getPrototypeOf: () => Reflect.getPrototypeOf(value),
        getOwnPropertyDescriptor(_, key) {
          const found = Reflect.getOwnPropertyDescriptor(value, key);
          return found && { ...found, configurable: true };
        },
      },
    );
  }

  restore(text: string): string {
    if (this.#digits.size === 0) return text;
    return text.replace(/\d{16,}/g, (digits) => this.#digits.get(digits) ?? digits);
  }

  #memberOf(owner: object, key: string | symbol): unknown {
    const member: unknown = Reflect.get(owner, key);
    if (typeof member !== 'function') return this.view(member);
    if (key === 'constructor') return member;
    return (...parameters: unknown[]) => this.view(member.apply(owner, parameters));
  }

  #numberFor(integer: bigint): number {
    if (Number.isSafeInteger(Number(integer))) return Number(integer);
    this.#digits.set(String(++this.#next), String(integer < 0n ? -integer : integer));
    return integer < 0n ? -this.#next : this.#next;
  }
}

export function serializeExactly(serialize: (value: unknown) => string, value: unknown): string {
  if (isPlain(value, 0)) return serialize(value);
  const placeholders = new Placeholders();
  return placeholders.restore(serialize(placeholders.view(value)));
}
