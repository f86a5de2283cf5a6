// Recognizes a Standard Schema, and declares the result of analyzing one.
import type { StandardResult, StandardSchemaV1 } from '../../types/decoder.js';
import type { Selection } from './selection.js';

/**
 * Fastify's `pick` puts a route's schema under this key. The decoder then builds what that schema
 * reads, but does not run it.
 */
export const PICK = Symbol.for('tapejson.pick');

export type ValidationResult = StandardResult<unknown>;

/** Runs the schema. Without `canWait`, a returned promise only tells that the schema is async. */
export type Validate = (
  value: unknown,
  canWait: boolean,
) => ValidationResult | PromiseLike<ValidationResult>;

/** Converts a schema to JSON Schema, as Standard JSON Schema defines. */
export type Converter = (libraryOptions?: object) => unknown;

export interface SchemaAnalysis {
  readonly selection: Selection;
  readonly validate: Validate;
  /** Selects the values that the schema's code may convert to a bigint, if there are any. */
  readonly conversions?: Selection | undefined;
  /** Whether the result is the same if the members that `selection` skips are built too. */
  readonly strips?: boolean | undefined;
  /** Whether the schema offers no means of inspecting its structure. */
  readonly isOpaque?: boolean;
  /** The error message, if the schema's library failed to convert it to JSON Schema. */
  readonly conversionError?: string;
}

export function isStandardSchema(value: unknown): value is StandardSchemaV1 {
  return (
    typeof (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard']?.validate ===
    'function'
  );
}
