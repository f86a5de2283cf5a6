import type { OnErrorOptions } from '../../types/options.js';
import { badArgument, checkChoice } from '../base/arguments.js';
import { READ_DEFAULTS, READ_RULES, type Rules } from '../base/options.js';

export type OnError = NonNullable<OnErrorOptions['onError']>;

export interface ManySettings {
  readonly format: 'lines' | 'concatenated' | 'sequence';
  readonly onError: OnError;
}

export interface AbortSettings {
  readonly signal: AbortSignal | undefined;
}

/** The default `maxCapacity` for each document of a stream or of `parseMany`. */
export const DEFAULT_DOCUMENT_CAPACITY = 256 * 2 ** 20;

export const MANY_DEFAULTS: ManySettings = { format: 'lines', onError: 'yield' };

const ON_ERROR_RULES: Rules<Pick<ManySettings, 'onError'>> = {
  onError: (value, name) =>
    typeof value === 'function'
      ? (value as OnError)
      : checkChoice(value, name, ['yield', 'throw'] as const),
};

export const MANY_RULES: Rules<ManySettings> = {
  format: (value, name) => checkChoice(value, name, ['lines', 'concatenated', 'sequence']),
  ...ON_ERROR_RULES,
};

export const ABORT_DEFAULTS: AbortSettings = { signal: undefined };

export const ABORT_RULES: Rules<AbortSettings> = {
  signal(value, name) {
    const signal = value as Partial<AbortSignal> | null;
    if (typeof signal?.throwIfAborted !== 'function')
      throw badArgument(name, 'an AbortSignal', value);
    return value as AbortSignal;
  },
};

export const STREAM_DEFAULTS = {
  ...READ_DEFAULTS,
  ...ABORT_DEFAULTS,
  ...MANY_DEFAULTS,
  maxCapacity: DEFAULT_DOCUMENT_CAPACITY,
};

/** The options that every stream takes. Some streams add `format`. */
export const STREAM_RULES = { ...READ_RULES, ...ABORT_RULES, ...ON_ERROR_RULES };

export const ASYNC_READ_DEFAULTS = { ...READ_DEFAULTS, ...ABORT_DEFAULTS };
export const ASYNC_READ_RULES = { ...READ_RULES, ...ABORT_RULES };
