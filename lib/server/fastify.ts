// `tapejson/fastify`: a plugin that installs a content type parser, with Fastify's limits and errors.
import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify';
import type { Decoder } from '../../types/decoder.js';
import type { FastifyOptions, Verify } from '../../types/server.js';
import { checkBoolean, checkFunction } from '../base/arguments.js';
import { PICK } from '../decode/standard-schema.js';
import { decoder } from '../index.js';
import { lengthOf } from '../memory/allocate.js';
import { BodyParser, checkOptions, limitInBytes } from './body-parser.js';
import { asError, parseFailed, ReviverError } from './errors.js';
import { hasNoRouteLimit, routeOf } from './fastify-internals.js';
import { addIssuesToReplies, replyWithStringify } from './fastify-replies.js';
import { Registration } from './fastify-scopes.js';
import { codingOf, contentLengthOf, JSON_TYPE, mediaTypeOf, toFastifyType } from './headers.js';
import { skipNestParser } from './nest.js';
import { collect, joinChunks, Upload, type Body } from './receive.js';
import { verifyBody } from './verify.js';

type Options = FastifyOptions & { verify?: Verify<FastifyRequest> | undefined };
type Done = (error: Error | null, body?: unknown) => void;

/** Computed once per route, at its first request. */
interface Route {
  readonly limit: number;
  readonly parserFor: (request: FastifyRequest) => BodyParser;
}

interface BodySchema {
  readonly $id?: unknown;
  /** A schema for each content type. */
  readonly content?: Record<string, { schema: BodySchema }>;
  /** Present if the schema comes from a type provider's library, such as zod or ArkType. */
  readonly '~standard'?: object;
}

const OWN_OPTIONS = 'limit lazy pick type rawBody replies verify required replace'.split(' ');

/**
 * Returns Fastify's own error with the original as its `cause`. An error with `issues` or a 5xx
 * status is returned as ours instead.
 */
function toFastifyError(thrown: unknown): Error {
  const { FST_ERR_CTP_BODY_TOO_LARGE: TooLarge, FST_ERR_CTP_INVALID_JSON_BODY: Invalid } =
    errorCodes;
  const ours = parseFailed(thrown);
  // Early releases of Fastify 5 have no such error code, and pass on the parser's error.
  if (Invalid === undefined || ours.issues || ours.statusCode >= 500) return ours;
  const cause = thrown instanceof ReviverError ? thrown.cause : thrown;
  return Object.assign(ours.statusCode === 413 ? new TooLarge() : new Invalid(), { cause });
}

function toReadingError(error: Error & { type?: string }): Error {
  if (error.type === 'entity.too.large') return new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
  if (error.type === 'request.size.invalid')
    return new errorCodes.FST_ERR_CTP_INVALID_CONTENT_LENGTH();
  if (error.type !== 'request.aborted') return error;
  // The error of a preParsing hook's stream keeps its own status.
  const cause: (Error & { statusCode?: number }) | undefined =
    error.cause === undefined ? undefined : asError(error.cause);
  return cause ? Object.assign(cause, { statusCode: Math.max(cause.statusCode ?? 0, 400) }) : error;
}

/** Fastify does not validate a content type that `content` omits, so such a body is built whole. */
function hasSchemaFor(request: FastifyRequest, { content }: BodySchema): boolean {
  return !content || Object.hasOwn(content, mediaTypeOf(request.raw) ?? '');
}

/** Combines the route's schemas, and the shared schemas that they may `$ref`, into one JSON Schema. */
function bundled(body: BodySchema, shared: Record<string, unknown>): object {
  const schemas = body.content ? Object.values(body.content).map(({ schema }) => schema) : [body];
  // With its own `$id`, each schema's `#/…` references still resolve against that schema.
  const anyOf = schemas.map((schema, i) => ({ ...schema, $id: schema.$id ?? `body:${i}` }));
  return { anyOf, $defs: [...Object.values(shared), ...anyOf] };
}

/** For `pick`: builds only what the body schema declares. Fastify validates that afterwards. */
function pickerFor({ server }: FastifyRequest, body: BodySchema): Decoder<unknown> {
  const jsonSchema = { input: () => bundled(body, server.getSchemas()) };
  const validate = (value: unknown): { value: unknown } => ({ value });
  const schema = {
    '~standard': { version: 1 as const, vendor: 'tapejson', validate },
    [PICK]: body['~standard'] ? body : { '~standard': { vendor: 'fastify', jsonSchema } },
  };
  return decoder(schema);
}

/**
 * A Fastify plugin that parses JSON bodies in the scope that registers it. `limit` replaces the
 * server's `bodyLimit`, and a route's `bodyLimit` overrides both. With `lazy`, a route that has a
 * body schema still gets a plain value, so that Fastify can validate it.
 */
// eslint-disable-next-line @typescript-eslint/require-await
async function tapejson(fastify: FastifyInstance, options: Options): Promise<void> {
  const {
    limit,
    lazy = false,
    pick = false,
    replies = false,
    required = false,
    replace = false,
    rawBody,
    type = JSON_TYPE,
    verify,
    ...rest
  } = checkOptions(options);
  for (const registerOption of ['prefix', 'logLevel', 'logSerializers'])
    Reflect.deleteProperty(rest, registerOption);
  const eager = {
    optionNames: OWN_OPTIONS,
    lazy: false,
    reviverMayRefuse: true,
    toError: toFastifyError,
  };
  const parser = new BodyParser(rest, { ...eager, lazy: checkBoolean(lazy, 'lazy') });
  const eagerParser = lazy ? new BodyParser(rest, eager) : parser;
  const bodyLimit = limitInBytes(limit);
  const contentTypes = [type].flat().map(toFastifyType);
  // Fastify's built-in `application/json` parser wins over any pattern, so replace it by name.
  if (contentTypes.some((each) => typeof each !== 'string' && JSON_TYPE.search(each) >= 0))
    contentTypes.push(JSON_TYPE);
  let keepsRaw = checkBoolean(rawBody ?? false, 'rawBody');
  if (verify !== undefined) checkFunction(verify, 'verify');
  if (checkBoolean(pick, 'pick') && (rest.decoder || rest.reviver))
    throw new TypeError('pick builds the body, so it cannot go with a decoder or a reviver.');
  const registration = new Registration(fastify, {
    types: [...new Set(contentTypes)],
    verify,
    required: checkBoolean(required, 'required'),
    replace: checkBoolean(replace, 'replace'),
  });

  const routes = new WeakMap<object, Route>();

  function prepareRoute(request: FastifyRequest): Route {
    const { bodyLimit: routeLimit, schema } = request.routeOptions;
    const isDefault = routeLimit === fastify.initialConfig.bodyLimit && hasNoRouteLimit(request);
    const route = {
      limit: isDefault ? (bodyLimit ?? routeLimit) : routeLimit,
      parserFor: chooseParser(request, schema?.body as BodySchema | undefined),
    };
    routes.set(routeOf(request), route);
    return route;
  }

  function chooseParser(first: FastifyRequest, schema: BodySchema | undefined): Route['parserFor'] {
    if (!pick || !schema) return () => (schema === undefined ? parser : eagerParser);
    const picker = new BodyParser({ ...rest, decoder: pickerFor(first, schema) }, eager);
    return (request) => (hasSchemaFor(request, schema) ? picker : eagerParser);
  }

  function parse(request: FastifyRequest, route: Route, body: Body, done: Done): void {
    registration.accept(request);
    let value: unknown;
    try {
      if (keepsRaw) Object.assign(request, { rawBody: (body = [joinChunks(body)])[0] });
      value = route.parserFor(request).parse(body);
    } catch (error) {
      return done(error as Error);
    }
    if (value instanceof Promise) value.then((result) => done(null, result), done);
    else done(null, value);
  }

  // Fastify's own body reader copies even a single chunk, which cost as much as parsing it.
  registration.install((request, payload, done) => {
    const route = routes.get(routeOf(request)) ?? prepareRoute(request);
    const { limit } = route;
    // A preParsing hook may already have decompressed the body without removing the header.
    const upload = new Upload(contentLengthOf(request), limit, limit, codingOf(request), true);
    collect(payload, upload, (error, body) => {
      if (error) return done(toReadingError(error));
      if (lengthOf(body) === 0) return done(new errorCodes.FST_ERR_CTP_EMPTY_JSON_BODY());
      const { checks } = registration;
      if (checks.length === 0) return parse(request, route, body, done);
      verifyBody(request, body, checks).then((bytes) => parse(request, route, bytes, done), done);
    });
  });
  if (checkBoolean(replies, 'replies')) replyWithStringify(fastify);
  if (rest.decoder) addIssuesToReplies(fastify);
  skipNestParser(fastify, () => (keepsRaw = rawBody ?? true));
}

// `skip-override` stops Fastify from wrapping the plugin in a scope of its own.
Object.assign(tapejson, {
  [Symbol.for('skip-override')]: true,
  [Symbol.for('fastify.display-name')]: 'tapejson',
});

/** For `require`, the module is the plugin, and so is its `default`. */
tapejson.default = tapejson;

export = tapejson;
