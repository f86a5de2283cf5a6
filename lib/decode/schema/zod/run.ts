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
  withDefinition,
  type Payload,
  type ZodSchema,
} from './definitions.js';
import { isOwnType } from './keywords.js';

type Outcome =
  | { readonly success: true; readonly data: unknown }
  | { readonly success: false; readonly error: { readonly issues: readonly StandardIssue[] } };

interface Parsers {
  safeParse(value: unknown): Outcome;
  safeParseAsync(value: unknown): Promise<Outcome>;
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

/** Whether `safeParse` stands for `validate`. Zod's core classes lack it, and `validate` may be replaced. */
export function validatesBySafeParse(root: ZodSchema): boolean {
  const validateOf = ({ '~standard': props }: ZodSchema): string => String(props.validate);
  // From 4.6, zod adds a method to a schema at its first use, which a frozen schema refuses.
  const has = (name: string): boolean =>
    Object.isExtensible(root) ? name in root : Object.hasOwn(root, name);
  if (!has('safeParse') || !has('safeParseAsync')) return false;
  return root._zod
    ? validateOf(root) === validateOf(withDefinition(root, { checks: [] }))
    : validateOf(root).includes('~validate');
}

function hideIssues(payload: Payload): Payload {
  for (const issue of payload.issues) issue.toJSON = Boolean;
  return payload;
}

/**
 * From 4.0 to 4.5, zod stringifies all issues into its error's message. That copies a long key once
 * for each issue under it, so a small body could fill the heap. The schema returned here only runs
 * `schema`, and then hides its issues from `JSON.stringify`.
 */
function withoutLongMessage(schema: ZodSchema): ZodSchema {
  const outer = withDefinition(schema, { checks: [] });
  outer._zod!.run = (payload, context) => {
    const result = schema._zod!.run(payload, context);
    return result instanceof Promise ? result.then(hideIssues) : hideIssues(result);
  };
  return outer;
}

function toResult(outcome: Outcome): ValidationResult {
  if (outcome.success) return { value: outcome.data };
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
  const hasLongMessage = root._zod && root._zod.version.minor < 6 && isUnmodified(root);
  const schema = (hasLongMessage ? withoutLongMessage(runnable) : runnable) as unknown as Parsers;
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
