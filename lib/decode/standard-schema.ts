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
  readonly _zod: {
    readonly def: { type: string; values?: unknown[]; in?: ZodNode; mode?: string };
  };
}

/** Whether the first thing that gets the value is a function, as with `z.preprocess`. */
function beginsWithFunction({ _zod: { def } }: ZodNode): boolean {
  return def.type === 'transform' || (def.type === 'pipe' && beginsWithFunction(def.in!));
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: JsonSchema }): void {
  const { type, values, mode } = zodSchema._zod.def;
  if (type === 'bigint') jsonSchema.type = 'bigint';
  if (type === 'literal' && values?.some((value) => typeof value === 'bigint')) {
    jsonSchema.type = values.map((value) => (value === null ? 'null' : typeof value));
  }
  // zod folds an intersection's objects into one that is not strict, unless they have another keyword.
  if (type === 'object') jsonSchema.$comment ??= '';
  // The function of a `catch` is shown the input.
  if (type === 'catch') jsonSchema[READS_ALL] = true;
  // zod gives up on the whole schema if a default holds a bigint.
  delete jsonSchema.default;
  // A loose record keeps the members that its value's schema is not for.
  if (beginsWithFunction(zodSchema) || mode === 'loose') jsonSchema[DESCRIBES_OTHER] = true;
}

function markArkType(context: { base: JsonSchema; domain?: string; unit?: unknown }): JsonSchema {
  const isBigInt = context.domain === 'bigint' || typeof context.unit === 'bigint';
  return { ...context.base, ...(isBigInt ? { type: 'bigint' } : { [READS_ALL]: true }) };
}

interface ValibotNode {
  readonly type: string;
  readonly fallback?: unknown;
  readonly getter?: (input: unknown) => unknown;
  readonly literal?: unknown;
  readonly options?: readonly unknown[];
  readonly wrapped?: ValibotNode;
  readonly item?: ValibotNode;
  readonly entries?: Readonly<Record<string, ValibotNode>>;
}

/** For what valibot's converter leaves empty: all of the value, with the bigints that it declares. */
function bigIntsOf({ type, literal, options, wrapped, item, entries }: ValibotNode): JsonSchema {
  if (wrapped) return bigIntsOf(wrapped);
  const constants = type === 'picklist' ? options! : [literal];
  if (type === 'bigint') return { type };
  if (constants.some((each) => typeof each === 'bigint'))
    return { type: constants.map((each) => typeof each) };
  const members = Object.entries(entries ?? {}).map(([key, node]) => [key, bigIntsOf(node)]);
  return {
    [READS_ALL]: true,
    properties: Object.fromEntries(members),
    ...(item && { items: bigIntsOf(item) }),
  };
}

function markValibot(context: {
  valibotSchema: ValibotNode;
  jsonSchema: JsonSchema;
}): JsonSchema | undefined {
  const { valibotSchema: node, jsonSchema } = context;
  if (/^(?:bigint$|non_)/.test(node.type)) return bigIntsOf(node);
  if (/^(?:literal|picklist)$/.test(node.type))
    return bigIntsOf(node).type ? bigIntsOf(node) : undefined;
  // A function's `length` does not count a parameter that has a default.
  const getterReads = node.getter && !/^\(\)\s*=>/.test(String(node.getter));
  const readsAll =
    node.type === 'loose_object' || typeof node.fallback === 'function' || getterReads;
  return readsAll ? { ...jsonSchema, [READS_ALL]: true } : undefined;
}

/** zod copies `.meta()` over the JSON Schema, though it has no bearing on what is valid. */
const NO_METADATA = new WeakMap();

const OPTIONS_BY_VENDOR = new Map<string, object>([
  ['zod', { unrepresentable: 'any', override: markZod, metadata: NO_METADATA }],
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
