import { badArgument } from '../failure/arguments.js';
import { quote } from '../failure/wording.js';

/** Checks one option, and gives the setting for it. */
export type Rule<T> = (value: unknown, name: string) => T;

/** The options that a function takes, each with its rule. */
export type Rules<T> = { readonly [K in keyof T]?: Rule<T[K]> };

/** The defaults, overridden by the checked options. Each option is read once. */
export function resolveOptions<T extends object>(
  options: unknown,
  rules: Rules<T>,
  defaults: T,
): T {
  if (options === undefined) return defaults;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw badArgument('options', 'an object', options);
  }
  const settings = { ...defaults };
  for (const name in options) {
    if (!Object.hasOwn(options, name) && name in Object.prototype) continue;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(', ');
      throw new TypeError(`Unknown option ${quote(name)}. The options here are: ${known}.`);
    }
    const value = (options as Record<string, unknown>)[name];
    if (value !== undefined) settings[name as keyof T] = rules[name as keyof T]!(value, name);
  }
  return settings;
}
