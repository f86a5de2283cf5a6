// The few things that Fastify knows about a route or a reply, and has no public way to tell.
import type { FastifyReply, FastifyRequest } from 'fastify';

/** Reads the member that an object keeps under the symbol with this description. */
function internal(description: string): (owner: object | undefined) => unknown {
  let key: symbol | undefined;
  return (owner) => {
    if (owner === undefined) return undefined;
    if (key === undefined || !(key in owner))
      key = Object.getOwnPropertySymbols(owner).find((each) => each.description === description);
    return key && (Reflect.get(owner, key) as unknown);
  };
}

const contextOf = internal('fastify.context') as (
  request: FastifyRequest,
) => { _parserOptions?: { limit?: number | null } } | undefined;
const serializerOfReply = internal('fastify.reply.serializer');
const serializerOfScope = internal('fastify.replySerializerDefault');

/** Whether the route has no `bodyLimit`. `routeOptions` cannot tell that from one that equals the server's. */
export function namesNoLimit(request: FastifyRequest): boolean {
  return !contextOf(request)?._parserOptions?.limit;
}

/** What was given to `reply.serializer` or `setReplySerializer`, if anything. */
export function serializerOf(reply: FastifyReply): unknown {
  return serializerOfReply(reply) ?? serializerOfScope(contextOf(reply.request));
}
