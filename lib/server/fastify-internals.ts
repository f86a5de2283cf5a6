// Reads the few facts about a scope, a route or a reply that Fastify has no public API for.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { internalMember } from './internal-member.js';

/** A content type parser as Fastify stores it. */
export interface InstalledParser {
  readonly asString: boolean;
  readonly asBuffer: boolean;
  readonly fn: (request: FastifyRequest, body: unknown, done: (error?: Error) => void) => unknown;
}

const contextOf = internalMember<{
  _parserOptions?: { limit?: number | null };
  serializerCompiler?: unknown;
  onSend?: { name: string }[] | null;
}>('fastify.context');
const parsersOf = internalMember<{
  existingParser(type: string | RegExp): boolean;
  customParsers: Map<string, InstalledParser>;
}>('fastify.contentTypeParser');
const schemasOf = internalMember<{ isCustomSerializerCompiler?: boolean }>(
  'fastify.schemaController',
);
const serializerOfReply = internalMember('fastify.reply.serializer');
const trailersOf = internalMember('fastify.reply.trailers');
const serializerOfScope = internalMember('fastify.replySerializerDefault');

/** A cache key for the request's route. `routeOptions` is rebuilt on every access, which is slow. */
export function routeOf(request: FastifyRequest): object {
  return contextOf(request) ?? request.routeOptions.config;
}

/** Reads internals, because `routeOptions` shows the server's `bodyLimit` if a route has none. */
export function hasNoRouteLimit(request: FastifyRequest): boolean {
  return !contextOf(request)?._parserOptions?.limit;
}

/** The scope's parser for a content type, unless it is Fastify's default. */
export function installedParser(
  scope: FastifyInstance,
  type: string | RegExp,
): InstalledParser | undefined {
  const parsers = parsersOf(scope);
  return parsers?.existingParser(type) ? parsers.customParsers.get(String(type)) : undefined;
}

/** The function passed to `reply.serializer` or `setReplySerializer`, if any. */
export function serializerOf(reply: FastifyReply): unknown {
  return serializerOfReply(reply) ?? serializerOfScope(contextOf(reply.request));
}

/** Whether a trailer's function, or an `onSend` hook without this name, may get the payload. */
export function isPayloadObserved(reply: FastifyReply, ownHook: string): boolean {
  const hooks = contextOf(reply.request)?.onSend;
  if (hooks === undefined || trailersOf(reply) !== null) return true;
  // Fastify keeps a bound copy of each hook.
  return hooks !== null && hooks.some(({ name }) => name !== `bound ${ownHook}`);
}

/** Whether the route's response schemas are compiled by fast-json-stringify, Fastify's default. */
export function hasDefaultCompiler(request: FastifyRequest): boolean {
  if (contextOf(request)?.serializerCompiler) return false;
  return schemasOf(request.server)?.isCustomSerializerCompiler === false;
}
