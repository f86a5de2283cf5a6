import type { Syntax } from '../../types/options.js';
import { checkBoolean, checkChoice, checkInteger, checkString } from '../failure/arguments.js';
import { MAX_BYTES } from '../text/buffers.js';
import { encodingName } from '../text/decoders.js';
import type { Rules } from './resolve.js';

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
