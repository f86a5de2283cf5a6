// The entry to schema/. At a decoder's first document, its Standard Schema is analyzed in these
// steps:
// 1. zod/, valibot/, arktype.ts or the library's own converter turns it into keywords (keywords.ts).
// 2. json-schema.ts derives the selection from those, and add-fields.ts merges the `fields` option
//    in. A member is skipped only where the library, the kind of schema and its code are all known.
// 3. validator.ts then runs the schema on each built value. restore-numbers.ts handles unions that
//    mix bigints and numbers, and rounding.ts catches bigints made from rounded numbers.
import type { StandardSchemaV1 } from '../../../types/decoder.js';
import { ALL_CONVERTED, EVERYTHING, type Selection } from '../selection.js';
import { PICK, type Converter, type SchemaAnalysis, type Validate } from '../standard-schema.js';
import { addFields } from './add-fields.js';
import { mayReadElsewhere } from './ajv.js';
import { arkTypeKeywords, isPlainArkType, mayHaveMorphs, retryingWithNumbers } from './arktype.js';
import { SelectionBuilder, type Rules } from './json-schema.js';
import { IS_FOREIGN, isKeywords } from './keywords.js';
import { needsRestoring } from './restore-numbers.js';
import { withUnionViews } from './union-views.js';
import { unwrapValibotSchema } from './valibot/definitions.js';
import { valibotKeywords } from './valibot/keywords.js';
import { VALIBOT_UNIONS, validatorOfCopy } from './valibot/unions.js';
import { SchemaValidator } from './validator.js';
import { isZodSchema, unwrapZodSchema, type ZodSchema } from './zod/definitions.js';
import { zodKeywords } from './zod/keywords.js';
import { validatesBySafeParse, zodValidator } from './zod/run.js';
import { ZOD_UNIONS } from './zod/unions.js';

type Props = StandardSchemaV1['~standard'] & {
  readonly jsonSchema?: { input(options: object): unknown } | undefined;
};

/** The schema's library cannot convert it to JSON Schema. The whole value is then built. */
class NoJsonSchema extends Error {}

function converterOf({ '~standard': props }: { '~standard': Props }): Converter {
  return (libraryOptions) => {
    const causes: unknown[] = [];
    for (const target of ['draft-2020-12', 'draft-07']) {
      try {
        return props.jsonSchema?.input({ target, ...(libraryOptions && { libraryOptions }) });
      } catch (cause) {
        causes.push(cause);
      }
    }
    throw new NoJsonSchema(String(causes[0]));
  };
}

interface Description extends Rules {
  readonly keywords: unknown;
  /** Whether the keywords mark every value that the schema's code converts. */
  readonly marksConversions?: boolean;
  /** Whether the library leaves the members that a schema does not declare out of its result. */
  readonly strips?: boolean;
  /**
   * Makes a validator to use in place of the schema's `validate`. It is given a `builder` if it must
   * restore numbers for a union's later branches (restore-numbers.ts).
   */
  readonly validator?: (builder: SelectionBuilder | undefined) => Validate | undefined;
}

function describeZod(root: ZodSchema): Description {
  const all = zodKeywords(root);
  // An unknown `validate` must be the one to run, so the schema only tells of its bigints.
  if (!validatesBySafeParse(root)) return { keywords: all.get(root), marksConversions: true };
  return {
    keywords: all.get(root),
    maySkip: ![...all.values()].some((keywords) => keywords[IS_FOREIGN]),
    restoresNumbers: true,
    marksConversions: true,
    strips: true,
    validator: (builder) =>
      zodValidator(root, builder ? withUnionViews(root, all, builder, ZOD_UNIONS) : root),
  };
}

function describeValibot({ '~standard': props }: StandardSchemaV1): Description {
  const root = unwrapValibotSchema(converterOf({ '~standard': props }));
  if (!root) return { keywords: undefined };
  const all = valibotKeywords(root);
  // Older releases make a new `validate` each time, so the source text is compared.
  const runsRoot = String(props.validate) === String(root['~standard'].validate);
  return {
    keywords: all.get(root),
    maySkip: runsRoot,
    objectsMatchArrays: true,
    marksConversions: true,
    strips: true,
    validator(builder) {
      const copy = builder && runsRoot ? withUnionViews(root, all, builder, VALIBOT_UNIONS) : root;
      return copy === root ? undefined : validatorOfCopy(copy, all.keys());
    },
  };
}

function describe(schema: StandardSchemaV1): Description {
  if (isZodSchema(schema)) return describeZod(schema);
  const props = schema['~standard'];
  const convert = converterOf(schema);
  switch (props.vendor) {
    case 'valibot':
      return describeValibot(schema);
    case 'arktype':
      return {
        keywords: arkTypeKeywords(schema, converterOf),
        maySkip: isPlainArkType(schema),
        objectsMatchArrays: true,
        marksConversions: !mayHaveMorphs(schema),
        validator: (builder) => builder && retryingWithNumbers(props, builder.selectionOf()),
      };
    case 'zod': {
      // A wrapper's `validate` is unknown code, so the schema inside it only tells of its bigints.
      const root = unwrapZodSchema(convert);
      return { keywords: root && zodKeywords(root).get(root), marksConversions: !!root };
    }
    // This stands for a route's JSON Schema, which Ajv validates later.
    case 'fastify': {
      const keywords = convert();
      return { keywords, maySkip: !mayReadElsewhere(keywords), marksConversions: true };
    }
    default:
      return { keywords: convert() };
  }
}

function analyze(given: StandardSchemaV1, fields: Selection | undefined): SchemaAnalysis {
  const schema = (given as { [PICK]?: StandardSchemaV1 })[PICK] ?? given;
  const isPick = schema !== given;
  const validate: Validate = (value) => props.validate(value);
  const props = given['~standard'];
  const whole = { selection: EVERYTHING, validate, conversions: ALL_CONVERTED };
  // `pick` converts nothing, so it must not get the rounding warning of `isOpaque`.
  if (!isZodSchema(schema) && !('jsonSchema' in schema['~standard']))
    return { ...whole, isOpaque: !isPick };
  try {
    const { keywords, marksConversions, strips, validator, ...rules } = describe(schema);
    const root = isKeywords(keywords) ? keywords : {};
    let builder = new SelectionBuilder(root, rules);
    const restores = !isPick && needsRestoring(builder, builder.selectionOf(), fields);
    if (rules.restoresNumbers && !restores && (fields || isPick))
      builder = new SelectionBuilder(root, { ...rules, restoresNumbers: false });
    const selection = builder.selectionOf();
    const marked = builder.hasConversions ? selection : undefined;
    return {
      selection,
      validate: (!isPick && validator?.(restores ? builder : undefined)) || validate,
      conversions: marksConversions ? marked : ALL_CONVERTED,
      strips: strips && !isPick,
    };
  } catch (error) {
    if (!(error instanceof NoJsonSchema)) throw error;
    return { ...whole, conversionError: error.message };
  }
}

/** Calls the schema's lazy getters, as in `z.lazy`, and rethrows what they throw. */
export function prepareSchema(
  schema: StandardSchemaV1,
  fields: Selection | undefined,
): { selection: Selection; validator: SchemaValidator; strips: boolean } {
  const analysis = analyze(schema, fields);
  const selection = fields ? addFields(analysis.selection, fields) : analysis.selection;
  return { selection, validator: new SchemaValidator(analysis), strips: !!analysis.strips };
}
