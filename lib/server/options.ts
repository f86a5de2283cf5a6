// Validates the options that all server entries share.
import { badArgument } from '../base/arguments.js';

const SIZE = /^\+?(\d+(?:\.\d+)?) *([kmgtp]?b)?$/;
const UNITS = ['b', 'kb', 'mb', 'gb', 'tb', 'pb'];

export function checkOptions<T>(options: T | null | undefined): Partial<T> {
  if (options !== undefined && options !== null && Object(options) !== options)
    throw badArgument('options', 'an object', options);
  return options ?? {};
}

export function limitInBytes(limit: unknown): number | undefined {
  if (limit === undefined || limit === null) return undefined;
  if (typeof limit === 'number' && limit >= 0) return Math.floor(limit);
  const size = typeof limit === 'string' && SIZE.exec(limit.toLowerCase());
  if (!size) throw badArgument('limit', "a number of bytes, or a size such as '2mb'", limit);
  return Math.floor(Number(size[1]) * 1024 ** UNITS.indexOf(size[2] ?? 'b'));
}
