// The inside of a decoder: what it wants, and who judges the result.
import type { StandardResult, StandardSchemaV1 } from '../../types/decoder.js';
import type { Result } from '../../types/failure.js';
import type { Document } from '../document/document.js';
import { copySubtree } from '../document/owned.js';
import { pointerTo } from '../document/pointer.js';
import { inOneGo } from '../host/slices.js';
import { isThenable } from '../host/thenable.js';
import { READ_RULES } from '../options/read.js';
import { resolveOptions, type Rules } from '../options/resolve.js';
import { hasCallbacks, PARSE_DEFAULTS, VALUE_RULES, type ParseSettings } from '../options/value.js';
import { attemptBuild } from '../value/build.js';
import type { Want } from '../value/walk.js';
import { wantsOfFields } from './fields.js';
import { Picking } from './from-tape.js';
import { handleOf, type Handle } from './handle.js';
import { wantsOfJsonSchema } from './json-schema.js';
import { mismatch } from './mismatch.js';
import { planOf } from './plan.js';
import { isStandardSchema, jsonSchemaOf } from './standard-schema.js';
import type { Wants } from './wants.js';

export type Verdict = StandardResult<unknown>;

export const DECODER_RULES: Rules<ParseSettings> = { ...READ_RULES, numbers: VALUE_RULES.numbers! };
const SCHEMA_DEFAULTS = { ...PARSE_DEFAULTS, fields: undefined as unknown };
const SCHEMA_RULES: Rules<typeof SCHEMA_DEFAULTS> = { ...DECODER_RULES, fields: (value) => value };

export class Decoding {
  readonly wants: Wants;
  readonly plan: Want;
  readonly settings: ParseSettings;
  readonly schema: StandardSchemaV1['~standard'] | undefined;

  constructor(source: unknown, options: unknown) {
    const isSchema = isStandardSchema(source);
    const { fields, ...settings } = resolveOptions<typeof SCHEMA_DEFAULTS>(
      options,
      isSchema ? SCHEMA_RULES : DECODER_RULES,
      SCHEMA_DEFAULTS,
    );
    this.settings = { ...PARSE_DEFAULTS, ...settings };
    this.schema = isSchema ? source['~standard'] : undefined;
    this.wants =
      isSchema && fields === undefined
        ? wantsOfJsonSchema(jsonSchemaOf(source))
        : wantsOfFields(isSchema ? fields : source, isSchema);
    this.plan = planOf(this.wants);
  }

  /** What is wanted of a value on a tape that no callback can take away. */
  pick(document: Document, index: number, above = '', settings = this.settings): Result<unknown> {
    return attemptBuild(settings, (guarded) =>
      inOneGo(new Picking(document, guarded, above).run(index, this.wants)),
    );
  }

  /** The schema's verdict, for a caller who cannot wait. */
  judgeNow(value: unknown): Verdict {
    const verdict = this.schema!.validate(value);
    if (!isThenable(verdict)) return verdict;
    verdict.then(undefined, () => {});
    throw new TypeError(
      "Expected a schema that answers at once, but it gave a promise: it is async, or its own code threw. Use the decoder's parseAsync().",
    );
  }

  /** Decodes a value of a borrowed document. The caller's code may end the loan meanwhile. */
  ofLoan(document: Document, index: number): Result<unknown> {
    const { generation } = document;
    const above = pointerTo(document, index);
    const copy = hasCallbacks(this.settings) ? copySubtree(document, index) : undefined;
    const picked = copy ? this.pick(copy, copy.root, above) : this.pick(document, index);
    if (!picked.ok || !this.schema) return picked;
    const verdict = this.judgeNow(picked.value);
    if (!verdict.issues) return { ok: true, value: verdict.value };
    const place = generation === document.generation ? { document, index } : undefined;
    return { ok: false, error: mismatch(verdict.issues, place, above) };
  }
}

export const decodings = new WeakMap<Handle, Decoding>();

/** The inside of a decoder, which is made anew for one of another copy of the library. */
export function decodingOf(decoder: unknown): Decoding | undefined {
  const handle = handleOf(decoder);
  if (handle === undefined) return undefined;
  let decoding = decodings.get(handle);
  if (!decoding) decodings.set(handle, (decoding = new Decoding(handle.source, handle.options)));
  return decoding;
}
