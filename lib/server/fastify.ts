// `tapejson/fastify`. A body becomes `request.body` in these steps (files are in server/):
// 1. Fastify calls the content type parser installed below. fastify-scopes.ts enforces `required`.
// 2. `collect` (receive.ts) reads the chunks, and size-guard.ts enforces the route's limit.
// 3. `inflateAndVerify` decompresses them (inflate.ts) and runs the scope's checks (verify.ts).
// 4. `parseBody` calls body-parser.ts, with a per-route decoder under `pick` (route-picks.ts).
// 5. `toFastifyError` and `toReadingError` turn failures into Fastify's own errors.
import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify';
import type { FastifyOptions, Verify } from '../../types/server.js';
import { checkBoolean, checkFunction } from '../base/arguments.js';
import { lengthOf } from '../memory/allocate.js';
import { BodyParser, parseChunks } from './body-parser.js';
import { joinChunks, type Body } from './chunks.js';
import { asError, parseFailed } from './errors.js';
import { hasNoRouteLimit, routeOf } from './fastify-internals.js';
import { addIssuesToReplies, replyWithStringify } from './fastify-replies.js';
import { Registration } from './fastify-scopes.js';
import { codingOf, JSON_TYPE } from './headers.js';
import { canInflate, inflateIfNeeded } from './inflate.js';
import { toFastifyType } from './media-types.js';
import { skipNestParser } from './nest.js';
import { checkOptions, limitInBytes } from './options.js';
import { collect } from './receive.js';
import { hasSchemaFor, pickerFor, type BodySchema } from './route-picks.js';
import { runVerify } from './verify.js';

import '../index.js';

type Options = FastifyOptions & { verify?: Verify<FastifyRequest> | undefined };
type Done = (error: Error | null, body?: unknown) => void;

/** Computed once per route, at its first request. */
interface Route {
  readonly limit: number;
  readonly parse: (request: FastifyRequest, body: Body) => unknown;
}

const OWN_OPTIONS = 'limit lazy pick type rawBody replies verify required replace'.split(' ');

/**
 * Returns Fastify's own error with the original as its `cause`. An error with `issues` or a 5xx
 * status is returned as ours instead.
 */
function toFastifyError(cause: unknown, parser: BodyParser): Error {
  const { FST_ERR_CTP_BODY_TOO_LARGE: TooLarge, FST_ERR_CTP_INVALID_JSON_BODY: Invalid } =
    errorCodes;
  const ours = parseFailed(cause, parser.decodes);
  // Early releases of Fastify 5 have no such error code, and pass on the parser's error.
  if (Invalid === undefined || ours.issues || ours.statusCode >= 500) return ours;
  return Object.assign(ours.statusCode === 413 ? new TooLarge() : new Invalid(), { cause });
}

function toReadingError(error: Error & { type?: string }): Error {
  if (error.type === 'entity.too.large') return new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
  if (error.type === 'request.size.invalid')
    return new errorCodes.FST_ERR_CTP_INVALID_CONTENT_LENGTH();
  // The error of a preParsing hook's stream keeps its own status.
  const cause: (Error & { statusCode?: number }) | undefined =
    error.cause === undefined ? undefined : asError(error.cause);
  return cause ? Object.assign(cause, { statusCode: Math.max(cause.statusCode ?? 0, 400) }) : error;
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
  const parser = new BodyParser(rest, OWN_OPTIONS, checkBoolean(lazy, 'lazy'));
  const eagerParser = lazy ? new BodyParser(rest, OWN_OPTIONS, false) : parser;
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
      parse: parserFor(request, schema?.body as BodySchema | undefined),
    };
    routes.set(routeOf(request), route);
    return route;
  }

  function parserFor(first: FastifyRequest, schema: BodySchema | undefined): Route['parse'] {
    if (schema === undefined) return (_, body) => parser.parse(body);
    const picker = pick && schema ? pickerFor(first, schema, parser) : undefined;
    return (request, body) =>
      picker && hasSchemaFor(request, schema) ? parseChunks(picker, body) : eagerParser.parse(body);
  }

  async function inflateAndVerify(
    request: FastifyRequest,
    route: Route,
    received: Body,
  ): Promise<Body> {
    const coding = codingOf(request);
    // A preParsing hook may already have decompressed the body without removing the header.
    const inflated = canInflate(coding)
      ? await inflateIfNeeded(coding, received, route.limit).catch((error: Error) => {
          throw toReadingError(error);
        })
      : received;
    if (lengthOf(inflated) === 0) throw new errorCodes.FST_ERR_CTP_EMPTY_JSON_BODY();
    if (registration.checks.length === 0) return inflated;
    const bytes = joinChunks(inflated);
    for (const check of registration.checks) await runVerify(check, request, bytes);
    return [bytes];
  }

  function onBody(request: FastifyRequest, route: Route, bytes: Body, done: Done): void {
    if (lengthOf(bytes) === 0) return done(new errorCodes.FST_ERR_CTP_EMPTY_JSON_BODY());
    if (registration.checks.length === 0 && !request.headers['content-encoding'])
      return parseBody(request, route, bytes, done);
    inflateAndVerify(request, route, bytes).then(
      (ready) => parseBody(request, route, ready, done),
      done,
    );
  }

  function parseBody(request: FastifyRequest, route: Route, bytes: Body, done: Done): void {
    registration.accept(request);
    let body: unknown;
    try {
      if (keepsRaw) Object.assign(request, { rawBody: (bytes = [joinChunks(bytes)])[0] });
      body = route.parse(request, bytes);
    } catch (error) {
      return done(toFastifyError(error, parser));
    }
    if (!(body instanceof Promise)) return done(null, body);
    body.then(
      (value) => done(null, value),
      (error) => done(toFastifyError(error, parser)),
    );
  }

  // Fastify's own body reader copies even a single chunk, which cost as much as parsing it.
  registration.install((request, payload, done) => {
    const route = routes.get(routeOf(request)) ?? prepareRoute(request);
    const maxBytes = route.limit;
    collect(
      payload,
      Number(request.headers['content-length']),
      maxBytes,
      maxBytes,
      (error, bytes) => (error ? done(toReadingError(error)) : onBody(request, route, bytes, done)),
    );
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
