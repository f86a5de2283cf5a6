// What the plugin does to Fastify's answers.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { BodyError } from '../../types/server.js';
import { stringify } from '../index.js';
import { serializerOf } from './fastify-internals.js';

function hasSchema(reply: FastifyReply): boolean {
  const { request, statusCode } = reply;
  const all = Object.entries(
    (request.routeOptions.schema?.response ?? {}) as Record<string, { content?: object }>,
  );
  const [[, schema] = []] = [
    String(statusCode),
    `${Math.floor(statusCode / 100)}xx`,
    'default',
  ].flatMap((name) => all.filter(([status]) => status.toLowerCase() === name));
  if (!schema?.content) return schema !== undefined;
  const [type] = String(reply.getHeader('content-type')).split(';');
  return type.trim() in schema.content || '*/*' in schema.content;
}

function serialize(this: FastifyReply, value: unknown): string {
  // If this fails, the error handler's answer starts afresh.
  this.serializer(null as never);
  // A later hook may have changed the status.
  return hasSchema(this) ? (this.serialize(value) as string) : stringify(value);
}

export function answerWithStringify(fastify: FastifyInstance): void {
  fastify.addHook('preSerialization', (_request, reply, payload, done) => {
    if (!serializerOf(reply)) reply.serializer(serialize);
    done(null, payload);
  });
  // A later hook may have thrown.
  fastify.addHook('onError', (_request, reply, _error, done) => {
    if (serializerOf(reply) === serialize) reply.serializer(null as never);
    done();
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
