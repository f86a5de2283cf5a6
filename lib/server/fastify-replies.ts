// What the plugin does to Fastify's answers.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { BodyError } from '../../types/server.js';
import { stringify } from '../index.js';
import { hasOwnSerializer } from './fastify-internals.js';

function hasSchema({ request, statusCode }: FastifyReply): boolean {
  const statuses = Object.keys(request.routeOptions.schema?.response ?? {});
  const names = [String(statusCode), `${Math.floor(statusCode / 100)}xx`, 'default'];
  return statuses.some((status) => names.includes(status.toLowerCase()));
}

export function answerWithStringify(fastify: FastifyInstance): void {
  fastify.addHook('preSerialization', (_request, reply, payload, done) => {
    if (!hasOwnSerializer(reply) && !hasSchema(reply)) {
      reply.serializer((value: unknown) => {
        // If this fails, the error handler's answer starts afresh.
        reply.serializer(null as never);
        return stringify(value);
      });
    }
    done(null, payload);
  });
}

/** Fastify's own error handler writes a fixed set of members, so the issues are added to its answer. */
export function answerWithIssues(fastify: FastifyInstance): void {
  const refused = new WeakMap<FastifyRequest, BodyError>();
  fastify.addHook('onError', (request, _reply, error, done) => {
    if ('issues' in error && 'reason' in error) refused.set(request, error as unknown as BodyError);
    done();
  });
  fastify.addHook('onSend', (request, reply, payload, done) => {
    const error = reply.statusCode === 400 ? refused.get(request) : undefined;
    if (!error) return done();
    const { code, message, issues } = error;
    const usual = { statusCode: 400, code, error: 'Bad Request', message };
    done(null, payload === JSON.stringify(usual) ? JSON.stringify({ ...usual, issues }) : payload);
  });
}
