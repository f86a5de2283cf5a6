// Gets the JSON Schema of a Standard Schema, marked with what JSON Schema itself cannot say. A bigint
// gets the type 'bigint'. Where the library's own code may read any member, it gets `READS_ALL`.
import type { StandardSchemaV1 } from '../../types/decoder.js';

type JsonSchema = Record<string, unknown>;

/** Like any keyword that is not known, this one asks for the whole value. */
const READS_ALL = 'x-reads-all';
/** What the schema describes is not what it is given, so not even its bigints count. */
export const DESCRIBES_OTHER = 'x-describes-other';

export function isStandardSchema(value: unknown): value is StandardSchemaV1 {
  return (
    typeof (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard']?.validate ===
    'function'
  );
}

interface ZodNode {
  readonly _zod: { readonly def: { type: string; values?: unknown[]; in?: ZodNode } };
}

/** Whether the first thing that gets the value is a function, as with `z.preprocess`. */
function beginsWithFunction({ _zod: { def } }: ZodNode): boolean {
  return def.type === 'transform' || (def.type === 'pipe' && beginsWithFunction(def.in!));
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: JsonSchema }): void {
  const { type, values } = zodSchema._zod.def;
  if (type === 'bigint') jsonSchema.type = 'bigint';
  if (type === 'literal' && values?.some((value) => typeof value === 'bigint')) {
    jsonSchema.type = values.map((value) => (value === null ? 'null' : typeof value));
  }
  // zod folds an intersection's objects into one that is not strict, unless they have another keyword.
  if (type === 'object') jsonSchema.$comment ??= '';
  // The function of a `catch` is shown the input.
  if (type === 'catch') jsonSchema[READS_ALL] = true;
  if (beginsWithFunction(zodSchema)) jsonSchema[DESCRIBES_OTHER] = true;
}

function markArkType(context: { base: JsonSchema; domain?: string; unit?: unknown }): JsonSchema {
  const isBigInt = context.domain === 'bigint' || typeof context.unit === 'bigint';
  return { ...context.base, ...(isBigInt ? { type: 'bigint' } : { [READS_ALL]: true }) };
}

interface ValibotNode {
  readonly type: string;
  readonly fallback?: unknown;
  readonly getter?: (input: unknown) => unknown;
}

function markValibot(context: {
  valibotSchema: ValibotNode;
  jsonSchema: JsonSchema;
}): JsonSchema | undefined {
  const { valibotSchema: node, jsonSchema } = context;
  if (node.type === 'bigint') return { type: 'bigint' };
  const readsAll =
    node.type === 'loose_object' || typeof node.fallback === 'function' || node.getter?.length;
  return readsAll ? { ...jsonSchema, [READS_ALL]: true } : undefined;
}

const OPTIONS_BY_VENDOR = new Map<string, object>([
  ['zod', { unrepresentable: 'any', override: markZod }],
  ['arktype', { fallback: markArkType }],
  ['valibot', { errorMode: 'ignore', overrideSchema: markValibot }],
]);

/** ArkType gives a morph the undeclared members too, and its JSON Schema shows no sign of one. */
function morphsAnObject(part: unknown, inMorph = false): boolean {
  if (typeof part !== 'object' || part === null)
    return inMorph && (part === 'object' || /^\$[a-z]\w*$/i.test(String(part)));
  return Object.values(part).some((inner) => morphsAnObject(inner, inMorph || 'morphs' in part));
}

/** `true`, which stands for any value, if the schema has none or cannot make one. */
export function jsonSchemaOf(schema: StandardSchemaV1): unknown {
  const standard: { vendor: string; jsonSchema?: { input(options: object): JsonSchema } } =
    schema['~standard'];
  const libraryOptions = OPTIONS_BY_VENDOR.get(standard.vendor);
  for (const target of ['draft-2020-12', 'draft-07']) {
    try {
      const found =
        standard.jsonSchema?.input({ target, ...(libraryOptions && { libraryOptions }) }) ?? true;
      const readsAll =
        standard.vendor === 'arktype' && morphsAnObject((schema as { json?: unknown }).json);
      return readsAll && found !== true ? { ...found, [READS_ALL]: true } : found;
    } catch {
      // The whole value serves any schema.
    }
  }
  return true;
}
