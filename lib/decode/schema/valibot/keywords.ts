// Translates a valibot schema into keywords. Its own converter would call defaults and hide pipes.
import {
  CONVERTS,
  FALLBACK,
  IS_SEEN,
  mayReadArguments,
  MISSING,
  oneOfConstants,
  OPAQUE,
  wordSet,
  objectOf,
  translate,
  type Keywords,
  type Refer,
} from '../keywords.js';
import { firstTargets, isBuiltIn, runsAsMade, type Valibot } from './definitions.js';

const SCALARS = wordSet('string number bigint boolean null undefined never date');
const KEEPS_VALUE = wordSet('brand flavor readonly');
/** These also run on a value that failed, which is still the input. */
const CHECKS_ANY_VALUE = wordSet('raw_check partial_check');

/** Whether a step of a pipe may get the input. Only a validation runs after an issue. */
const seesInput = (step: Valibot): boolean =>
  step.kind === 'validation' &&
  (CHECKS_ANY_VALUE.has(step.type) || !isBuiltIn(step) || mayReadArguments(step.message));

function describePipe([first, ...others]: readonly Valibot[], refer: Refer<Valibot>): Keywords {
  const steps = others.filter(({ kind, type }) => kind !== 'metadata' && !KEEPS_VALUE.has(type));
  const allOf = [refer(first)];
  // After `unknown`, the next step is the first to look at the value.
  if (!first.pipe && (first.type === 'unknown' || first.type === 'any')) {
    if (steps[0]?.kind === 'schema') allOf.push(refer(steps.shift()!));
    else if (steps[0]?.type === 'to_bigint') allOf.push({ type: 'bigint' });
  }
  return {
    allOf,
    [CONVERTS]: steps.some(({ kind }) => kind !== 'validation'),
    [IS_SEEN]: steps.some(seesInput),
  };
}

function describeLazy(schema: Valibot, refer: Refer<Valibot>): Keywords {
  const { getter } = schema;
  const mayReadInput = mayReadArguments(getter);
  let target: Valibot;
  try {
    target = firstTargets.get(schema) ?? getter(undefined);
  } catch (error) {
    // A getter that reads its input may throw for `undefined`. Any other error is a real one.
    if (mayReadInput) return OPAQUE;
    throw error;
  }
  if (target instanceof Promise) {
    target.catch(() => {});
    return OPAQUE;
  }
  if (!mayReadInput) firstTargets.set(schema, target);
  // Valibot calls the getter for each value, so the next schema may read other members.
  return { allOf: [refer(target)], [IS_SEEN]: true, [CONVERTS]: mayReadInput };
}

function describeType(schema: Valibot, refer: Refer<Valibot>): Keywords {
  const { type } = schema;
  const rest = schema.rest ? refer(schema.rest) : type.startsWith('loose_');
  if (SCALARS.has(type)) return { type };
  switch (type) {
    case 'any':
    case 'unknown':
    case 'custom':
      return {};
    case 'literal':
      return oneOfConstants([schema.literal]);
    case 'enum':
    case 'picklist':
      return oneOfConstants(schema.options);
    case 'object':
      return objectOf(schema.entries, refer, undefined);
    case 'loose_object':
    case 'strict_object':
    case 'object_with_rest':
      return objectOf(schema.entries, refer, rest);
    case 'record':
      return { type: 'object', additionalProperties: refer(schema.value) };
    case 'array':
      return { type, items: refer(schema.item) };
    case 'tuple':
    case 'loose_tuple':
    case 'strict_tuple':
    case 'tuple_with_rest':
      return { type: 'array', prefixItems: schema.items.map(refer), items: rest };
    case 'union':
    case 'variant':
      return { anyOf: schema.options.map(refer) };
    case 'intersect':
      return { allOf: schema.options.map(refer) };
    case 'optional':
    case 'exact_optional':
    case 'undefinedable':
      return { anyOf: [refer(schema.wrapped), MISSING] };
    case 'nullable':
      return { anyOf: [refer(schema.wrapped), { type: 'null' }] };
    case 'nullish':
      return { anyOf: [refer(schema.wrapped), { type: 'null' }, MISSING] };
    case 'non_nullable':
    case 'non_nullish':
    case 'non_optional':
      return { allOf: [refer(schema.wrapped)] };
    case 'lazy':
      return describeLazy(schema, refer);
    default:
      return OPAQUE;
  }
}

/** The keywords of `root`, and of each inner schema that receives untransformed input. */
export function valibotKeywords(root: Valibot): Map<Valibot, Keywords> {
  return translate(root, (schema, refer) => {
    const own = {
      ...(mayReadArguments(schema.message) && { [IS_SEEN]: true }),
      ...(schema.pipe ? describePipe(schema.pipe, refer) : describeType(schema, refer)),
      // Valibot passes a schema nothing but its own value.
      ...(!(isBuiltIn(schema) && runsAsMade(schema)) && { [IS_SEEN]: true }),
    };
    const replaces =
      typeof schema.fallback === 'function' || ('fallback' in schema && !schema.entries);
    return replaces ? { anyOf: [own, FALLBACK] } : own;
  });
}
