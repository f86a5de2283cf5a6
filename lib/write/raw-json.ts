import type { Input } from '../../types/values.js';
import { activeKernel } from '../addon/kernels.js';
import { outOfMemory, toError } from '../base/errors.js';
import {
  ownOptions,
  PARSE_DEFAULTS,
  READ_RULES,
  resolveOptions,
  type ParseSettings,
} from '../base/options.js';
import { readValidText, transientReader } from '../document/owned.js';
import { toOutput } from '../memory/buffers.js';
import { bytesToWalk, VALIDATE_ONLY, walkText } from '../parse/walk.js';
import { checkInput } from '../text/check-input.js';
import { START_OF_BYTES } from '../text/origin.js';
import { escapeSurrogates } from '../text/utf8.js';
import { registerExactJson } from './exact.js';
import { minifyText } from './layout.js';
import { valueForJson } from './to-json.js';

const RULES = { maxDepth: READ_RULES.maxDepth!, maxCapacity: READ_RULES.maxCapacity! };

/** The valid text of `input`, as UTF-8 of its own. */
function validCopyOf(input: string | Uint8Array, settings: ParseSettings): Buffer {
  if (input.length <= settings.maxCapacity) {
    // The copy is what is validated. `subarray` cannot be misled by a false `length`.
    const copy = toOutput(typeof input === 'string' ? bytesToWalk(input) : input.subarray(0));
    if (walkText(copy, settings, VALIDATE_ONLY) !== undefined) return copy;
  }
  const reader = transientReader(settings, input.length);
  const failure = reader.read(input);
  if (failure) throw toError(failure);
  return escapeSurrogates(toOutput(reader.document.source.subarray(0, reader.document.length)));
}

/** @internal The text of a `RawJson`, which must not be changed. `undefined` for any other object. */
export let storedTextOf: (value: object) => Buffer | undefined;

/** Valid JSON text that every writer copies as it is. `rawJson` makes it. */
export class RawJson {
  readonly #bytes: Buffer;
  readonly #settings: ParseSettings;

  /** @internal It validates, because `constructor` leads to it from any instance. */
  constructor(input: unknown, options: unknown) {
    this.#settings = resolveOptions<ParseSettings>(ownOptions(options), RULES, PARSE_DEFAULTS);
    this.#bytes = validCopyOf(checkInput(input), this.#settings);
  }

  /** For `JSON.stringify`, which gets the same as from an element of this text. */
  toJSON(key?: string): unknown {
    const document = readValidText(this.#bytes, START_OF_BYTES, this.#settings);
    return valueForJson(document, document.root, key);
  }

  static {
    storedTextOf = (value) => (#bytes in value ? value.#bytes : undefined);
    registerExactJson(this, (raw) => {
      const minified = minifyText(raw.#bytes, activeKernel());
      if (!minified) throw outOfMemory('no room to minify');
      return minified;
    });
  }
}

/**
 * Marks JSON that you already hold as text, such as a cache entry, to be written as it is. The text
 * is checked and copied, and no value is built. You may change the input afterwards.
 * @throws JsonSyntaxError for invalid text, and JsonError if a limit is exceeded, as `parse` does.
 */
export function rawJson(
  input: Input,
  options?: { maxDepth?: number | undefined; maxCapacity?: number | undefined },
): RawJson {
  return new RawJson(input, options);
}
