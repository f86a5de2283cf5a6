// Keeps large integers exact through a serializer that knows only JS numbers, such as the one that
// Fastify compiles from a response schema. The serializer gets a random safe integer as a placeholder
// for each, and the placeholders in its output are then replaced with the real digits.
import { types } from '../base/host.js';
import type { JsonElement } from '../index.js';

/** `isPlain` gives up at this depth, because the value may have a cycle. */
const MAX_DEPTH = 32;
/** Every integer from 2^52 up to 2^53 is safe and has 16 digits. */
const MIN_PLACEHOLDER = 2 ** 52;

/** Every copy of the library marks the `toJSON` of its elements and nodes: see write/exact.ts. */
function isElementOrNode(value: object): value is Pick<JsonElement, 'value'> {
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' && Symbol.for('tapejson.exactJson') in toJSON;
}

/** True only if the value contains no bigint, element or node, and so needs no placeholders. */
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
    if (isElementOrNode(value)) return this.view(value.value({ numbers: 'bigint' }));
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
