import type {
  Decoder,
  DecoderOptions,
  Fields,
  OutputOf,
  Picked,
  StandardSchemaV1,
} from '../../types/decoder.js';
import type { NumberMode } from '../../types/options.js';
import { slowPaths } from '../base/loader.js';
import { resolveOptions, NO_REVIVER_RULES, PARSE_DEFAULTS } from '../base/options.js';
import { orThrow, Refusal } from '../parse/from-input.js';
import { checkInput } from '../text/check-input.js';
import { Decoding, decodings, HANDLE, InputDecoder, type Handle } from './decoding.js';

function handleFor(source: unknown, rawOptions: object, decoding: Decoding): Handle {
  const options = Object.fromEntries(
    Object.entries(rawOptions).filter(([, value]) => value !== undefined),
  );
  const own = { ...options };
  delete own.fields;
  return {
    source,
    options,
    forBodies(defaults) {
      const settings = resolveOptions({ ...defaults, ...own }, NO_REVIVER_RULES, PARSE_DEFAULTS);
      const inputs = new InputDecoder(decoding, settings);
      const { decodeInput } = slowPaths();
      return (bytes) => decodeInput(inputs, bytes);
    },
  };
}

/**
 * Creates a decoder from a Standard Schema, such as one of zod, ArkType or valibot. The decoder
 * builds only the members that the schema can read, with an exact `bigint` where the schema
 * declares one, and returns the schema's output. The `fields` option selects more members, and
 * decides how the members that it names are built.
 *
 * Create the decoder once and reuse it. None of the schema's code runs before the first document.
 * @throws TypeError for invalid fields or options.
 */
export function decoder<S extends StandardSchemaV1>(
  schema: S,
  options?: DecoderOptions & { fields?: Fields | undefined },
): Decoder<OutputOf<S>>;
/**
 * Creates a decoder that returns what `parse` returns, but with only the members named in `fields`.
 * A value whose type does not match its field fails with INCORRECT_TYPE, except that a member or an
 * item may be `null`.
 * @throws TypeError for invalid fields, and for a JSON Schema or a TypeBox type.
 */
export function decoder<const F extends Fields, N extends NumberMode = 'number'>(
  fields: F,
  options?: DecoderOptions<N>,
): Decoder<Picked<F, N>>;
export function decoder(source: unknown, options?: object): Decoder<unknown> {
  const decoding = new Decoding(source, options);
  const inputs = new InputDecoder(decoding, decoding.settings);
  const handle = handleFor(source, options ?? {}, decoding);
  decodings.set(handle, decoding);
  const instance: Decoder<unknown> = {
    parse: (input) => orThrow(inputs.decode(checkInput(input))),
    tryParse(input) {
      const value = inputs.decode(checkInput(input));
      return value instanceof Refusal ? { ok: false, error: value.failure } : { ok: true, value };
    },
    async parseAsync(from, abort) {
      return await slowPaths().decodeSource(inputs, from, abort);
    },
  };
  return Object.defineProperty(instance, HANDLE, { value: handle });
}
