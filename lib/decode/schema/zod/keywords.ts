// Translates a zod schema into the keywords for its input. Zod's own converter would call defaults,
// and older releases have none.
import {
  CONVERTS,
  FALLBACK,
  IS_FOREIGN,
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
import {
  customChecksOf,
  definitionOf,
  isUnmodified,
  isZodSchema,
  shapeOf,
  targetOf,
  typeOf,
  type ZodSchema,
} from './definitions.js';

const SCALARS = wordSet('string number bigint boolean null undefined');
const WRAPPERS = wordSet('nonoptional readonly success promise branded');
/** No JSON value has one of these types, unless it is coerced. */
const NOT_JSON = wordSet('never nan date symbol map set file function');

function constantsOf(schema: ZodSchema): readonly unknown[] {
  const { entries, values, value } = definitionOf(schema);
  if (!entries && !values) return [value];
  if (Array.isArray(values)) return values;
  // A numeric enum of TypeScript also maps each value back to its name.
  const byName = (entries ?? values) as Readonly<Record<string, unknown>>;
  return Object.values(byName).filter((each) => typeof byName[String(each)] !== 'number');
}

function describeObject(schema: ZodSchema, refer: Refer<ZodSchema>): Keywords {
  const { catchall, unknownKeys } = definitionOf(schema);
  if (catchall && typeOf(catchall) !== 'never')
    return objectOf(shapeOf(schema), refer, refer(catchall));
  // Every object of zod 3 has a catch-all, and `never` there means none.
  const strips = unknownKeys ? unknownKeys === 'strip' : !catchall;
  return objectOf(shapeOf(schema), refer, strips ? undefined : unknownKeys === 'passthrough');
}

function describeRecord(schema: ZodSchema, refer: Refer<ZodSchema>): Keywords {
  const { keyType, valueType, mode } = definitionOf(schema);
  const values = refer(valueType);
  if (mode !== 'loose') return { type: 'object', additionalProperties: values };
  // A loose record keeps a member as it is if the key does not match.
  if (!['enum', 'literal'].includes(typeOf(keyType)))
    return { type: 'object', additionalProperties: { anyOf: [true, values] } };
  const members = constantsOf(keyType).map((key) => [String(key), values]);
  return { type: 'object', properties: Object.fromEntries(members), additionalProperties: true };
}

function describePipe(schema: ZodSchema, refer: Refer<ZodSchema>): Keywords {
  const { in: first, out, transform } = definitionOf(schema);
  const passesOn =
    ['any', 'unknown'].includes(typeOf(first)) && customChecksOf(first).length === 0 && !transform;
  return passesOn
    ? { allOf: [refer(first), refer(out)] }
    : { allOf: [refer(first)], [CONVERTS]: true };
}

/** Returns `undefined` for a custom type that is not part of zod. */
function describeType(schema: ZodSchema, refer: Refer<ZodSchema>): Keywords | undefined {
  const def = definitionOf(schema);
  const type = typeOf(schema);
  // A fraction is built as a number, which zod may then coerce to a bigint.
  if (def.coerce && type === 'bigint') return { type, [CONVERTS]: true };
  if (def.coerce) return type === 'number' ? { anyOf: [{ type }, true] } : {};
  if (SCALARS.has(type)) return { type };
  if (NOT_JSON.has(type)) return { type: 'never' };
  if (WRAPPERS.has(type)) return { allOf: [refer(def.innerType ?? (def.type as ZodSchema))] };
  switch (type) {
    case 'any':
    case 'unknown':
    case 'custom':
      return {};
    case 'void':
      return MISSING;
    case 'template_literal':
      return { type: 'string' };
    case 'literal':
    case 'enum':
      return oneOfConstants(constantsOf(schema));
    case 'object':
      return describeObject(schema, refer);
    case 'record':
      return describeRecord(schema, refer);
    case 'array':
      return { type, items: refer(def.element ?? (def.type as ZodSchema)) };
    case 'tuple': {
      const prefixItems = def.items.map(refer);
      return { type: 'array', prefixItems, items: def.rest ? refer(def.rest) : false };
    }
    case 'union':
      return { anyOf: def.options.map(refer) };
    case 'intersection':
      return { allOf: [refer(def.left), refer(def.right)] };
    case 'optional':
    case 'default':
    case 'prefault':
      return { anyOf: [refer(def.innerType!), MISSING] };
    case 'nullable':
      return { anyOf: [refer(def.innerType!), { type: 'null' }] };
    case 'catch':
      return { anyOf: [refer(def.innerType!), FALLBACK] };
    case 'lazy':
      return { allOf: [refer(targetOf(schema))] };
    case 'pipe':
      return describePipe(schema, refer);
    case 'refinement':
    case 'transformed':
      return { allOf: [refer(def.schema)], [CONVERTS]: type === 'transformed' };
    case 'transform':
    case 'preprocess':
      return OPAQUE;
    default:
      return undefined;
  }
}

export const isOwnType = (schema: ZodSchema): boolean =>
  describeType(schema, () => OPAQUE) !== undefined;

/** Whether code of the application may get the schema's input, and not only its result. */
function isSeen(schema: ZodSchema): boolean {
  const { error, errorMap, checks = [] } = definitionOf(schema);
  // Zod 3 calls a lazy getter for each value, and makes an `errorMap` of its own for most wrappers.
  if (!schema._zod)
    return (
      typeOf(schema) === 'lazy' ||
      (!!errorMap && !/invalid_type_error/.test(`${errorMap as string}`))
    );
  const config = (globalThis as { __zod_globalConfig?: { customError?: unknown } })
    .__zod_globalConfig;
  return (
    [error, config?.customError, ...checks.map(({ _zod }) => _zod.def.error)].some(
      mayReadArguments,
    ) ||
    // With `when`, a check also runs on a value that failed, which is still the input.
    customChecksOf(schema).some(({ _zod }) => _zod.def.when)
  );
}

/** The keywords of `root`, and of each inner schema that receives untransformed input. */
export function zodKeywords(root: ZodSchema): Map<ZodSchema, Keywords> {
  return translate(root, (schema, refer) => {
    const own = isZodSchema(schema) && describeType(schema, refer);
    if (!own) return { ...OPAQUE, [IS_FOREIGN]: true };
    const overwrites = customChecksOf(schema).some(({ _zod }) => _zod.def.check === 'overwrite');
    return {
      ...own,
      ...(overwrites && { [CONVERTS]: true }),
      [IS_SEEN]: isSeen(schema),
      [IS_FOREIGN]: !isUnmodified(schema),
    };
  });
}
