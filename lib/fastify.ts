import { errorCodes, type FastifyInstance, type FastifyRequest } from 'fastify';
import type { BodyOptions, LazyOptions } from '../types/server.js';
import { checkBoolean } from './failure/arguments.js';
import { BodyParser, checkOptions, limitInBytes } from './server/body-parser.js';
import { lengthOf, type Body } from './server/chunks.js';
import { parseFailed } from './server/errors.js';
import { codingOf, collect, inflate, inflaterFor } from './server/receive.js';

type Done = (error: Error | null, body?: unknown) => void;

/** Fastify's own error, with ours as its `cause`. */
function toFastifyError(cause: unknown): Error {
  const { FST_ERR_CTP_BODY_TOO_LARGE: TooLarge, FST_ERR_CTP_INVALID_JSON_BODY: Invalid } =
    errorCodes;
  // Early releases of Fastify 5 pass the parser's error on.
  if (Invalid === undefined) return parseFailed(cause);
  return Object.assign(parseFailed(cause).statusCode === 413 ? new TooLarge() : new Invalid(), {
    cause,
  });
}

function toReadingError(error: Error & { type?: string }): Error {
  if (error.type === 'entity.too.large') return new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
  if (error.type === 'request.size.invalid')
    return new errorCodes.FST_ERR_CTP_INVALID_CONTENT_LENGTH();
  // The error of a preParsing hook's stream keeps its own status.
  const cause: (Error & { statusCode?: number }) | undefined =
    error.cause instanceof Error ? error.cause : undefined;
  return cause ? Object.assign(cause, { statusCode: Math.max(cause.statusCode ?? 0, 400) }) : error;
}

/**
 * A Fastify plugin that takes over `application/json` bodies, in the scope that registers it.
 * `limit` replaces the server's `bodyLimit`, and a route's own still wins. Under `lazy`, a route
 * with a body schema gets a plain value all the same, so that it is validated.
 */
// eslint-disable-next-line @typescript-eslint/require-await
async function tapejson(
  fastify: FastifyInstance,
  options: BodyOptions & LazyOptions,
): Promise<void> {
  const { limit, lazy = false, ...rest } = checkOptions(options);
  for (const ofFastify of ['prefix', 'logLevel', 'logSerializers'])
    Reflect.deleteProperty(rest, ofFastify);
  const parser = new BodyParser(rest, 'limit, lazy');
  const bodyLimit = limitInBytes(limit);
  checkBoolean(lazy, 'lazy');

  const parse = (request: FastifyRequest, bytes: Body): unknown =>
    parser.parse(bytes, lazy && request.routeOptions.schema?.body === undefined);

  async function parseCompressed(request: FastifyRequest, bytes: Body): Promise<unknown> {
    const inflater = inflaterFor(codingOf(request));
    const ofRoute = request.routeOptions.bodyLimit;
    const most = ofRoute === fastify.initialConfig.bodyLimit ? (bodyLimit ?? ofRoute) : ofRoute;
    // A preParsing hook may have inflated the body already, and left the header.
    const inflated = await (inflater &&
      inflate(inflater, bytes, most).catch((error: Error & { statusCode: number }) =>
        error.statusCode === 413 ? Promise.reject(error) : bytes,
      ));
    return parse(request, inflated ?? bytes);
  }

  function parseBody(request: FastifyRequest, bytes: Body, done: Done): void {
    if (lengthOf(bytes) === 0) return done(new errorCodes.FST_ERR_CTP_EMPTY_JSON_BODY());
    let body: unknown;
    try {
      body = request.headers['content-encoding']
        ? parseCompressed(request, bytes)
        : parse(request, bytes);
    } catch (error) {
      return done(toFastifyError(error));
    }
    if (!(body instanceof Promise)) return done(null, body);
    body.then(
      (value) => done(null, value),
      (error) => done(toFastifyError(error)),
    );
  }

  fastify.removeContentTypeParser('application/json');
  if (bodyLimit !== undefined) {
    // Only Fastify's own reader can tell a route's limit from the server's, to put this between them.
    fastify.addContentTypeParser(
      'application/json',
      { parseAs: 'buffer', bodyLimit },
      (request, bytes: Buffer, done) => parseBody(request, [bytes], done),
    );
    return;
  }
  // That reader copies even a single chunk, which measured as much as parsing it.
  fastify.addContentTypeParser('application/json', (request, payload, done) => {
    const most = request.routeOptions.bodyLimit;
    collect(payload, Number(request.headers['content-length']), most, most, (error, bytes) =>
      error ? done(toReadingError(error)) : parseBody(request, bytes, done),
    );
  });
}

// These symbols are Fastify's way to name a plugin, and to keep it out of a scope of its own.
Object.assign(tapejson, {
  [Symbol.for('skip-override')]: true,
  [Symbol.for('fastify.display-name')]: 'tapejson',
});

/** For `require`, the module is the plugin, and so is its `default`. */
tapejson.default = tapejson;

export = tapejson;
