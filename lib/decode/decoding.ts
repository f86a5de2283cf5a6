// A decoder's internal state: its settings, its selection and plan, and its schema's validator.
import type { StandardSchemaV1 } from '../../types/decoder.js';
import { slowPaths, type SchemaValidator } from '../base/loader.js';
import {
  NO_REVIVER_RULES,
  PARSE_DEFAULTS,
  resolveOptions,
  type ParseSettings,
  type Rules,
} from '../base/options.js';
import { fastPath, orRefusal, Refusal } from '../parse/from-input.js';
import {
  bytesToWalk,
  canUseWalk,
  hasSkippedMuch,
  walkText,
  WHOLE_VALUE,
  type Plan,
} from '../parse/walk.js';
import { selectionOfFields } from './fields.js';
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
      ? slowPaths().prepareSchema(this.#schema, this.#fields)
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

// Each decoder carries a handle to its internals. The symbol is in the global registry, so that
// other copies of the library recognize the decoder too.

export const HANDLE = Symbol.for('tapejson.decoder');

/** Returns a body's value or throws. For a large body or an async schema it returns a promise. */
export type BodyDecoder = (bytes: Uint8Array) => unknown;

export interface Handle {
  /** The arguments of `decoder()`, from which another copy of the library can rebuild it. */
  readonly source: unknown;
  readonly options: object;
  /** Returns a function that decodes request bodies. The decoder's options override `defaults`. */
  forBodies(defaults: object): BodyDecoder;
}

export function handleOf(value: unknown): Handle | undefined {
  return typeof value === 'object' && value !== null && HANDLE in value
    ? (value[HANDLE] as Handle)
    : undefined;
}

/**
 * A plan that skips next to nothing takes a fifth longer than building the whole value. After this
 * many such documents in a row, a decoder builds the whole value if that gives the same result. It
 * then tries the plan again at this interval.
 */
const FULL_DOCUMENTS = 16;

/**
 * Decodes one whole input, by the fast path where it can. The settings are the decoder's own, or those
 * merged with a server entry's defaults.
 */
export class InputDecoder {
  readonly usesWalk: boolean;
  /** How many documents have come since the plan last skipped much of one. */
  #fullDocuments = 0;

  constructor(
    readonly decoding: Decoding,
    readonly settings: ParseSettings,
  ) {
    this.usesWalk = canUseWalk(settings);
  }

  /** Returns the value, validated by the schema if there is one, or a `Refusal`. */
  decode(input: string | Uint8Array): unknown {
    const { validator } = this.decoding.prepared;
    const value = this.pick(input);
    if (validator === undefined || value instanceof Refusal) return value;
    const result = validator.validateSync(value, () =>
      slowPaths().reparseForLocations(input, this.settings),
    );
    if (!result.issues) return result.value;
    const { mismatch, reparseForLocations } = slowPaths();
    return new Refusal(mismatch(result.issues, reparseForLocations(input, this.settings)));
  }

  /** Returns the selected parts of the input, before validation by the schema, or a `Refusal`. */
  pick(input: string | Uint8Array): unknown {
    const value = this.walk(input);
    return value === undefined ? orRefusal(slowPaths().readAndPick(this, input)) : value;
  }

  /** The fast path of `pick`. Returns `undefined` to bail out. */
  walk(input: string | Uint8Array): unknown {
    if (!this.usesWalk || input.length > this.settings.maxCapacity) return undefined;
    const { plan, mayBuildAll } = this.decoding.prepared;
    const count = mayBuildAll ? this.#fullDocuments++ : 0;
    if (plan === WHOLE_VALUE || (count > FULL_DOCUMENTS && count % FULL_DOCUMENTS !== 0))
      return fastPath(input, this.settings);
    const bytes = typeof input === 'string' ? bytesToWalk(input) : input;
    const value = walkText(bytes, this.settings, plan);
    if (mayBuildAll && (value === undefined || hasSkippedMuch())) this.#fullDocuments = 0;
    return value;
  }
}
