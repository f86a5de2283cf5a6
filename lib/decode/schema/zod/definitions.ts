// The definitions inside zod's schemas: `_def` in zod 3, and `_zod.def` in zod 4 and zod/mini.
import type { StandardSchemaV1 } from '../../../../types/decoder.js';
import type { Converter } from '../../standard-schema.js';
import { wordSet } from '../keywords.js';

/** A check of zod 4. */
export interface Check {
  readonly _zod: {
    readonly def: { readonly check?: string; readonly when?: unknown; readonly error?: unknown };
  };
}

/** Each type of schema has only some of these members. */
interface Definition {
  /** In zod 4, the type's name. In zod 3, the inner schema of an array, a promise or a brand. */
  readonly type: string | ZodSchema;
  /** This member and the next six exist only in zod 3. */
  readonly typeName?: string;
  readonly errorMap?: unknown;
  readonly optionsMap?: ReadonlyMap<unknown, ZodSchema>;
  readonly effect: { readonly type: 'refinement' | 'transform' | 'preprocess' };
  readonly schema: ZodSchema;
  readonly unknownKeys?: 'strip' | 'strict' | 'passthrough';
  readonly value: unknown;
  readonly values: readonly unknown[];
  readonly entries?: Readonly<Record<string, unknown>>;
  readonly coerce?: boolean;
  readonly checks?: readonly Check[];
  readonly error?: unknown;
  readonly transform?: unknown;
  readonly shape: Shape | (() => Shape);
  readonly catchall?: ZodSchema;
  readonly getter: () => ZodSchema;
  readonly element?: ZodSchema;
  readonly items: readonly ZodSchema[];
  readonly rest?: ZodSchema | null;
  readonly keyType: ZodSchema;
  readonly valueType: ZodSchema;
  readonly mode?: string;
  readonly options: readonly ZodSchema[];
  readonly discriminator?: string;
  readonly unionFallback?: boolean;
  readonly left: ZodSchema;
  readonly right: ZodSchema;
  readonly in: ZodSchema;
  readonly out: ZodSchema;
  readonly innerType?: ZodSchema;
}

export interface Payload {
  value: unknown;
  readonly issues: { toJSON?: unknown }[];
}

type Run = (payload: Payload, context: unknown) => Payload | Promise<Payload>;

interface Internals {
  readonly def: Definition;
  readonly version: { readonly minor: number };
  readonly constr: new (definition: object) => ZodSchema;
  /** The names of the schema's class and of those that it extends. */
  readonly traits: ReadonlySet<string>;
  /** `run` is `parse` with the checks. In a compiled schema it has `__originalRun`. */
  run: Run & { readonly __originalRun?: Run };
  readonly parse: Run;
  /** The compiled code, which has `definite` if zod generated it. */
  readonly bag: { readonly validator?: { readonly definite?: boolean } };
  readonly innerType: ZodSchema;
}

export interface ZodSchema extends StandardSchemaV1 {
  readonly _zod?: Internals;
  readonly _def?: Definition;
  _parse?(input: object): unknown;
}

type Shape = Readonly<Record<string, ZodSchema>>;

/** The checks of zod 4 that neither await a function nor change the value. */
const PLAIN_CHECKS = wordSet(
  `less_than greater_than multiple_of number_format bigint_format max_size min_size size_equals
  max_length min_length length_equals string_format mime_type describe meta`,
);

const ZOD_4_NAMES = new Map([
  ['discriminatedunion', 'union'],
  ['nativeenum', 'enum'],
  ['pipeline', 'pipe'],
]);

/** The classes of zod 4 whose name differs from their `type`, apart from those of the scalars. */
const OTHER_CLASSES = wordSet(
  'discriminatedunion xor codec preprocess exactoptional templateliteral',
);

/** The first answer of each getter, which may return a new schema on every call. */
const shapes = new WeakMap<ZodSchema, Shape>();
const targets = new WeakMap<ZodSchema, ZodSchema>();

export function isZodSchema(value: unknown): value is ZodSchema {
  if (typeof value !== 'object' || value === null) return false;
  const { _zod, _def } = value as ZodSchema;
  return _zod
    ? typeof _zod.def?.type === 'string'
    : !!_def && typeof (value as ZodSchema)._parse === 'function';
}

export const definitionOf = (schema: ZodSchema): Definition => schema._zod?.def ?? schema._def!;

/** The type's name in zod 4. An effect of zod 3 is 'refinement', 'transformed' or 'preprocess'. */
export function typeOf(schema: ZodSchema): string {
  const { type, typeName = '', effect } = definitionOf(schema);
  if (schema._zod) return type as string;
  if (typeName === 'ZodEffects') return effect.type === 'transform' ? 'transformed' : effect.type;
  const name = typeName.replace(/^Zod/, '').toLowerCase();
  return ZOD_4_NAMES.get(name) ?? name;
}

/** Whether zod's own code runs the schema: it is of no subclass, and no method was replaced. */
export function isUnmodified(schema: ZodSchema): boolean {
  const prototype = Object.getPrototypeOf(schema) as object;
  // The classes of zod 3 extend ZodType, which extends nothing.
  if (!schema._zod)
    return (
      !Object.hasOwn(schema, '_parse') &&
      Object.hasOwn(Object.getPrototypeOf(prototype) as object, '_parseSync')
    );
  const { constr, traits, def, run, parse, bag } = schema._zod;
  const name = /^\$?Zod(?:Mini)?(\w+)$/.exec([...traits][0])?.[1].toLowerCase();
  if (prototype !== constr.prototype || name === undefined) return false;
  if (name !== def.type && !OTHER_CLASSES.has(name) && childrenOf(schema).length > 0) return false;
  if (run.__originalRun) return !bag.validator || 'definite' in bag.validator;
  return run === parse || String(run).includes('._zod.parse(');
}

/** A new schema of the same class, with `members` in its definition. No getter is called. */
export function withDefinition(schema: ZodSchema, members: object): ZodSchema {
  const { getOwnPropertyDescriptors: describe } = Object;
  const definition = { ...describe(definitionOf(schema)), ...describe(members) };
  const Class = schema._zod?.constr ?? (schema.constructor as Internals['constr']);
  return new Class(Object.defineProperties({}, definition));
}

/** The checks that call a function of the application. */
export const customChecksOf = (schema: ZodSchema): Check[] =>
  schema._zod?.def.checks?.filter(({ _zod }) => !PLAIN_CHECKS.has(_zod.def.check!)) ?? [];

export function shapeOf(object: ZodSchema): Shape {
  if (!shapes.has(object)) {
    const { shape } = definitionOf(object);
    shapes.set(object, typeof shape === 'function' ? shape() : shape);
  }
  return shapes.get(object)!;
}

export function targetOf(lazy: ZodSchema): ZodSchema {
  if (!targets.has(lazy)) {
    // Zod 4 keeps one answer as `innerType`, but never recovers if the getter throws in there.
    const answer = definitionOf(lazy).getter();
    targets.set(lazy, lazy._zod?.innerType ?? answer);
  }
  return targets.get(lazy)!;
}

/**
 * The definition's members that hold a schema or a list of them. Getters are skipped, because the
 * one for a default value would run the application's code.
 */
export function holdersOf(schema: ZodSchema): [string, ZodSchema | ZodSchema[]][] {
  if (typeOf(schema) === 'lazy') return [];
  return Object.entries(Object.getOwnPropertyDescriptors(definitionOf(schema)))
    .map(([name, { value }]): [string, ZodSchema | ZodSchema[]] => [name, value as ZodSchema])
    .filter(([name, value]) => name !== 'checks' && [value].flat().some(isZodSchema));
}

export function childrenOf(schema: ZodSchema): ZodSchema[] {
  const type = typeOf(schema);
  const children = holdersOf(schema).flatMap(([, value]) => value);
  if (type === 'lazy') children.push(targetOf(schema));
  if (type === 'object') children.push(...Object.values(shapeOf(schema)));
  return children.filter(isZodSchema);
}

/** Recovers the schema from a wrapper that exposes only zod's converter, through its `override` hook. */
export function unwrapZodSchema(convert: Converter): ZodSchema | undefined {
  let root: ZodSchema | undefined;
  convert({
    unrepresentable: 'any',
    // Metadata can make the converter fail, and has no bearing on what is valid.
    metadata: new WeakMap(),
    override(each: { zodSchema: ZodSchema; jsonSchema: { default?: unknown }; path: unknown[] }) {
      if (each.path.length === 0) root = each.zodSchema;
      // The converter also fails if a default holds a bigint.
      delete each.jsonSchema.default;
    },
  });
  return root;
}
