// Fastify's `pick` option: a decoder per route that builds only what the body schema declares. It
// validates nothing, because Fastify does that afterwards.
import type { FastifyRequest } from 'fastify';
import { handleOf, type BodyDecoder } from '../decode/decoding.js';
import { PICK } from '../decode/standard-schema.js';
import { decoder } from '../index.js';
import type { BodyParser } from './body-parser.js';
import { mediaTypeOf } from './headers.js';

export interface BodySchema {
  readonly $id?: unknown;
  /** A schema for each content type. */
  readonly content?: Record<string, { schema: BodySchema }>;
  /** Present if the schema comes from a type provider's library, such as zod or ArkType. */
  readonly '~standard'?: object;
}

/** Combines the route's schemas, and the shared schemas that they may `$ref`, into one JSON Schema. */
function bundled(body: BodySchema, shared: Record<string, unknown>): object {
  const schemas = body.content ? Object.values(body.content).map(({ schema }) => schema) : [body];
  // With its own `$id`, each schema's `#/…` references still resolve against that schema.
  const anyOf = schemas.map((schema, i) => ({ ...schema, $id: schema.$id ?? `body:${i}` }));
  return { anyOf, $defs: [...Object.values(shared), ...anyOf] };
}

/** Fastify does not validate a content type that `content` omits, so such a body is built whole. */
export function hasSchemaFor(request: FastifyRequest, { content }: BodySchema): boolean {
  return !content || Object.hasOwn(content, mediaTypeOf(request.raw) ?? '');
}

export function pickerFor(
  { server }: FastifyRequest,
  body: BodySchema,
  parser: BodyParser,
): BodyDecoder {
  const jsonSchema = { input: () => bundled(body, server.getSchemas()) };
  const validate = (value: unknown): { value: unknown } => ({ value });
  const schema = {
    '~standard': { version: 1 as const, vendor: 'tapejson', validate },
    [PICK]: body['~standard'] ? body : { '~standard': { vendor: 'fastify', jsonSchema } },
  };
  return parser.decodeWith(handleOf(decoder(schema))!);
}
