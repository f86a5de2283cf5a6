// A decoder's internal state: its settings, its selection and plan, and its schema's validator.
import type { StandardSchemaV1 } from '../../../types/decoder.js';
import { load, type SchemaValidator } from '../loader.js';
import { resolveOptions, type Rules } from '../options/resolve.js';
import { NO_REVIVER_RULES, PARSE_DEFAULTS, type ParseSettings } from '../options/value.js';
import type { Plan } from '../walk/walk.js';
import { selectionOfFields } from './fields.js';
import { handleOf, type Handle } from './handle.js';
import { planOf } from './plan.js';
import { Accepts, EVERYTHING, reachableFrom, type Selection } from './selection.js';
import { isStandardSchema } from './standard-schema.js';

const SCHEMA_DEFAULTS = { ...PARSE_DEFAULTS, fields: undefined as unknown };
const SCHEMA_RULES: Rules<typeof SCHEMA_DEFAULTS> = {
  ...NO_REVIVER_RULES,
  fields: (value) => value,
};

interface Prepared {
  readonly selection: Selection;
  readonly plan: Plan;
  readonly validator: SchemaValidator | undefined;
  /** Whether the result is the same if the whole value is built, as `parse` builds it. */
  readonly mayBuildAll: boolean;
}

export class Decoding {
  readonly settings: ParseSettings;
  readonly #schema: StandardSchemaV1 | undefined;
  readonly #fields: Selection | undefined;
  #prepared: Prepared | undefined;

  constructor(source: unknown, options: unknown) {
    const isSchema = isStandardSchema(source);
    const { fields, ...settings } = resolveOptions<typeof SCHEMA_DEFAULTS>(
      options,
      isSchema ? SCHEMA_RULES : NO_REVIVER_RULES,
      SCHEMA_DEFAULTS,
    );
    this.settings = { ...PARSE_DEFAULTS, ...settings };
    this.#schema = isSchema ? source : undefined;
    if (!isSchema) this.#fields = selectionOfFields(source, false);
    else if (fields !== undefined) this.#fields = selectionOfFields(fields, true);
  }

  get hasSchema(): boolean {
    return this.#schema !== undefined;
  }

  /** Analyzes the schema on first use, which runs code such as `z.lazy`. Retried if that throws. */
  get prepared(): Prepared {
    return (this.#prepared ??= this.#prepare());
  }

  #prepare(): Prepared {
    const {
      selection: named,
      validator,
      strips,
    } = this.#schema
      ? load.schemas().prepareSchema(this.#schema, this.#fields)
      : { selection: this.#fields!, validator: undefined, strips: false };
    const all = reachableFrom(named);
    const onlySkips = all.every(({ accepts, cases }) => accepts === Accepts.Anything && !cases);
    const selection = onlySkips && all.every(({ rest }) => rest) ? EVERYTHING : named;
    return { selection, plan: planOf(selection), validator, mayBuildAll: strips && onlySkips };
  }
}

export const decodings = new WeakMap<Handle, Decoding>();

/** A decoder's internal state. It is rebuilt here if another copy of the library made the decoder. */
export function decodingOf(decoder: unknown): Decoding | undefined {
  const handle = handleOf(decoder);
  if (handle === undefined) return undefined;
  let decoding = decodings.get(handle);
  if (!decoding) decodings.set(handle, (decoding = new Decoding(handle.source, handle.options)));
  return decoding;
}
