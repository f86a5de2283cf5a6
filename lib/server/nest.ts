// Nest adds a JSON parser of its own when it starts, after the app has added ours, and only that
// parser knows whether the app has asked for `rawBody`.
import type { FastifyInstance } from 'fastify';

interface Router {
  stack?: { name?: string }[];
}

const knownApps = new WeakMap<object, boolean>();

/** Whether an Express app also has `express.json()`, which never sees a body that ours has read. */
export function standsBeforeNestParser(
  app: { _router?: Router; router?: Router } | undefined,
): boolean {
  if (app === undefined) return false;
  let found = knownApps.get(app);
  if (found === undefined) {
    // Express 4 throws for `router`.
    found = (app._router ?? app.router)?.stack?.some(({ name }) => name === 'jsonParser') ?? false;
    knownApps.set(app, found);
  }
  return found;
}

type Parser = (request: object, body: Buffer, done: () => void) => void;

/** Tries a parser on a stand-in request. Nest's asks for Fastify's default parser as it runs. */
function tryOut(fastify: FastifyInstance, parser: Parser): { isNests: boolean; rawBody?: Buffer } {
  const request = { isNests: false };
  const own = Object.getOwnPropertyDescriptor(fastify, 'getDefaultJsonParser');
  fastify.getDefaultJsonParser = () => () => void (request.isNests = true);
  try {
    parser(request, Buffer.from('{}'), () => {});
  } catch {
    // Then it is someone else's.
  } finally {
    if (own) Object.defineProperty(fastify, 'getDefaultJsonParser', own);
    else Reflect.deleteProperty(fastify, 'getDefaultJsonParser');
  }
  return request;
}

/**
 * Fastify refuses a second parser for a type, and Nest would fail to start. So Nest's is left out,
 * and `keepRawBodies` is called if it would have kept them. Any other is still refused.
 */
export function standInForNestParser(fastify: FastifyInstance, keepRawBodies: () => void): void {
  const add = Reflect.get(fastify, 'addContentTypeParser') as (...all: unknown[]) => unknown;
  fastify.addContentTypeParser = function (this: FastifyInstance, ...all: unknown[]): unknown {
    try {
      return add.apply(this, all);
    } catch (error) {
      const isSecond = (error as { code?: string }).code === 'FST_ERR_CTP_ALREADY_PRESENT';
      const tried = isSecond && all[0] === 'application/json' && tryOut(this, all[2] as Parser);
      if (!tried || !tried.isNests) throw error;
      if (tried.rawBody) keepRawBodies();
      return this;
    }
  };
}
