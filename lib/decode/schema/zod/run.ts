// Runs a zod schema by `safeParse` or `safeParseAsync`. Zod's Standard Schema `validate` will not do:
// after a promise or a throw it starts over, which calls each function twice and drops the promise.
import type { StandardIssue } from '../../../../types/decoder.js';
import type { Validate, ValidationResult } from '../../standard-schema.js';
import { OPAQUE, wordSet, translate } from '../keywords.js';
import { asyncSchemaError } from '../validator.js';
import {
  childrenOf,
  customChecksOf,
  definitionOf,
  isUnmodified,
  typeOf,
  type ZodSchema,
} from './definitions.js';
import { isOwnType } from './keywords.js';

type Outcome =
  | { readonly success: true; readonly data: unknown }
  | { readonly success: false; readonly error: { readonly issues: readonly StandardIssue[] } };

interface Parsers {
  safeParse(value: unknown): Outcome;
  safeParseAsync(value: unknown): Promise<Outcome>;
  /** Missing in zod/mini. */
  catch?(replace: (context: { error: { issues: StandardIssue[] } }) => unknown): Parsers;
  check(check: object): Parsers;
}

/** These types await a promise, which a function of the application may return. */
const AWAITING = wordSet('custom transform refinement transformed preprocess promise');
/** Zod 3 and 4 give this error no code and no name. */
const MET_A_PROMISE = /encountered .*during synchronous parse|synchronous parse encountered/i;

const mayAwait = (schema: ZodSchema): boolean =>
  AWAITING.has(typeOf(schema)) ||
  definitionOf(schema).transform !== undefined ||
  customChecksOf(schema).some(({ _zod }) => _zod.def.check !== 'overwrite') ||
  !(isOwnType(schema) && isUnmodified(schema));

/** Only a call tells whether a function returns a promise, so any function counts. */
function mayBeAsync(root: ZodSchema): boolean {
  const reached = translate(root, (schema, refer) => ({
    mayAwait: childrenOf(schema).map(refer).includes(OPAQUE) || mayAwait(schema),
  }));
  return [...reached.values()].some((each) => each.mayAwait);
}

class Refused {
  constructor(readonly issues: readonly StandardIssue[]) {}
}

/**
 * From 4.0 to 4.5, zod stringifies all issues into its error's message. That copies a long key once
 * for each issue under it, so a small body could fill the heap. `catch` gets the issues with no
 * error. Zod/mini has no such method, so there a last check hides the issues from `JSON.stringify`.
 */
function withoutLongMessage(schema: Parsers): Parsers {
  if (schema.catch) return schema.catch(({ error }) => new Refused(error.issues));
  const check = ({ issues }: { issues: { toJSON?: unknown }[] }): void => {
    for (const issue of issues) issue.toJSON = Boolean;
  };
  return schema.check({
    _zod: { check, def: { check: 'custom', when: () => true }, onattach: [] },
  });
}

function toResult(outcome: Outcome): ValidationResult {
  if (outcome.success)
    return outcome.data instanceof Refused ? outcome.data : { value: outcome.data };
  const { issues } = outcome.error;
  for (const issue of issues as unknown as Record<string, unknown>[]) {
    // Zod 3 passes an async `preprocess`'s promise on to the schema, as if it were the value.
    if (issue.code === 'invalid_type' && issue.received === 'promise') throw asyncSchemaError();
    if (issue.toJSON === Boolean) delete issue.toJSON;
  }
  return { issues };
}

/** `root` is the application's schema, and `runnable` is that or its copy from union-views.ts. */
export function zodValidator(root: ZodSchema, runnable: ZodSchema): Validate {
  let schema = runnable as unknown as Parsers;
  if (root._zod && root._zod.version.minor < 6 && isUnmodified(root))
    schema = withoutLongMessage(schema);
  let isAsync = mayBeAsync(root);
  return (value, canWait) => {
    if (!(canWait && isAsync)) {
      try {
        return toResult(schema.safeParse(value));
      } catch (error) {
        if (!MET_A_PROMISE.test(String((error as Error | null)?.message))) throw error;
        if (!canWait) throw asyncSchemaError(error);
        // A lazy getter of zod 3 has since returned an async schema.
        isAsync = true;
      }
    }
    return schema.safeParseAsync(value).then(toResult);
  };
}
