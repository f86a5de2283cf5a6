// Runs a schema on a built value, and reports any bigint that it made from a rounded number.
import { isThenable, warnOnce } from '../../base/host.js';
import type { ValueRef } from '../../document/compare.js';
import { describePointer, splitPointer } from '../../document/pointer.js';
import { runToEnd } from '../../parse/from-tape/build.js';
import type { SchemaAnalysis, ValidationResult } from '../standard-schema.js';
import { Rounding, unsafeNumbersIn } from './rounding.js';

/** Finds the value on a tape. This may parse the text again, so it is called only when needed. */
type GetRef = () => ValueRef | undefined;
type MaybeAsync = ValidationResult | PromiseLike<ValidationResult>;

let hasWarned = false;

function warnOfRounding(pointer: string): void {
  hasWarned = true;
  warnOnce(
    'TAPEJSON_ROUNDED',
    `The integer at ${describePointer(pointer)} is past 2^53 and was rounded, because the decoder cannot see whether its schema wants a bigint there. ` +
      "Name it as 'bigint' in the decoder's fields, or pass numbers: 'bigint'. For valibot, wrap the schema in toStandardJsonSchema().",
  );
}

export function asyncSchemaError(cause?: unknown): TypeError {
  return new TypeError(
    "Expected a schema that answers at once, but it gave a promise: it is async. Use the decoder's parseAsync().",
    cause === undefined ? undefined : { cause },
  );
}

export class SchemaValidator {
  constructor(private readonly analysis: SchemaAnalysis) {}

  /** Throws a TypeError if the schema is async. */
  validateSync(value: unknown, getRef: GetRef): ValidationResult {
    const result = this.#validate(value, getRef, false);
    if (!isThenable(result)) return result;
    // The caller gets the TypeError, so a later rejection must not also crash the process.
    result.then(undefined, () => {});
    throw asyncSchemaError();
  }

  /** Returns the result or a promise of it. `getRef` is never called after this returns. */
  validateOrPromise(value: unknown, getRef: GetRef): MaybeAsync {
    return this.#validate(value, getRef, true);
  }

  /** The numbers in `value` that a `Rounding` must compare with the source, if there are any. */
  unsafeNumbersIn(value: unknown): Set<number> | undefined {
    const { conversions, isOpaque } = this.analysis;
    return conversions && !(isOpaque && hasWarned)
      ? unsafeNumbersIn(value, conversions)
      : undefined;
  }

  #validate(value: unknown, getRef: GetRef, canWait: boolean): MaybeAsync {
    const unsafe = this.unsafeNumbersIn(value);
    const ref = unsafe && getRef();
    return this.run(value, ref && runToEnd(new Rounding().read(ref, unsafe)), canWait);
  }

  /** Like `validateOrPromise`, for a caller that has looked for unsafe numbers itself. */
  run(value: unknown, rounding?: Rounding, canWait = true): MaybeAsync {
    const { validate, isOpaque } = this.analysis;
    if (!rounding) return validate(value, canWait);
    if (isOpaque && rounding.firstInteger !== undefined) warnOfRounding(rounding.firstInteger);
    return this.#checkResult(validate(value, canWait), rounding);
  }

  #checkResult(result: MaybeAsync, rounding: Rounding): MaybeAsync {
    if (isThenable(result))
      return Promise.resolve(result).then((late) => this.#checkResult(late, rounding));
    const pointer = result.issues ? undefined : rounding.sourceOfBigIntIn(result.value);
    if (pointer === undefined) return result;
    const { isOpaque, conversionError } = this.analysis;
    if (isOpaque) {
      warnOfRounding(pointer);
      return result;
    }
    const cause =
      conversionError === undefined ? '' : `. The schema has no JSON Schema: ${conversionError}`;
    const message = `This number is past 2^53, so it was rounded before the schema made a bigint of it. Declare a bigint as the input here, or name it as 'bigint' in the decoder's fields${cause}`;
    return { issues: [{ path: splitPointer(pointer) as string[], message }] };
  }
}
