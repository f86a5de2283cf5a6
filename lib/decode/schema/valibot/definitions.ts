// The members of valibot's schemas, and how to tell that valibot's own code runs one.
import type { StandardSchemaV1 } from '../../../../types/decoder.js';
import type { Converter } from '../../standard-schema.js';

/** The value and its issues, which valibot passes to each schema and action. */
export interface Dataset {
  readonly value: unknown;
  readonly issues?: unknown;
}

export type Config = Readonly<{ abortEarly?: boolean; abortPipeEarly?: boolean }>;
export type Run = (dataset: Dataset, config: Config) => Dataset | Promise<Dataset>;

/** A schema or an action. Each type has only some of these members. */
export interface Valibot extends StandardSchemaV1 {
  readonly '~run': Run;
  /** The factory that made this schema, such as `v.union`. */
  readonly reference: (...parameters: unknown[]) => Valibot;
  readonly async: boolean;
  readonly kind: string;
  readonly type: string;
  readonly message?: unknown;
  readonly pipe?: readonly Valibot[];
  readonly fallback?: unknown;
  readonly getter: (input: unknown) => Valibot;
  readonly literal: unknown;
  readonly options: readonly Valibot[];
  readonly entries: Readonly<Record<string, Valibot>>;
  readonly items: readonly Valibot[];
  readonly item: Valibot;
  readonly rest?: Valibot;
  readonly value: Valibot;
  readonly wrapped: Valibot;
}

/** What each `v.lazy` getter returned when it was analyzed, unless it may read its input. */
export const firstTargets = new WeakMap<Valibot, Valibot>();

/**
 * Whether `~run` is the one that the schema's factory gives, judged by its source text. A wrapper,
 * such as `v.fallback` or `v.config`, keeps every member of its schema but that one.
 */
export function runsAsMade(schema: Valibot): boolean {
  const source = String(schema['~run']);
  // A pipe has the factory of its first schema.
  if (schema.pipe) return source.includes('metadata');
  try {
    return source === String(schema.reference([], [])['~run']);
  } catch {
    return false;
  }
}

/** Whether the factory is valibot's, judged by its name: `strictObject` for 'strict_object'. */
export function isBuiltIn({ reference, type }: Valibot): boolean {
  const name = reference?.name.replace(/(?:Async)?_?(?:\$?\d+)?$/, '');
  return name?.toLowerCase() === type.replaceAll('_', '');
}

/**
 * Recovers the schema that `toStandardJsonSchema` wraps and hides. Its converter first converts
 * `definitions`, and then looks up the root in `referenceMap`, so we hook that map's `get`.
 */
export function unwrapValibotSchema(convert: Converter): Valibot | undefined {
  let root: Valibot | undefined;
  convert({
    errorMode: 'ignore',
    definitions: { root: { type: 'any' } },
    overrideSchema({ referenceMap }: { referenceMap: Map<Valibot, string> }): void {
      referenceMap.get = (schema) => {
        root = schema;
        return 'root';
      };
    },
  });
  return root;
}
