// The plugin's response hooks: the `replies` option, and a decoder's issues in a 400 response.
import type { FastifyInstance, FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify';
import type { BodyError } from '../../types/server.js';
import { stringify } from '../index.js';
import { serializeExactly } from './exact-integers.js';
import { hasDefaultCompiler, isPayloadObserved, serializerOf } from './fastify-internals.js';
import { replyBody } from './reply-body.js';

type Serialize = (value: unknown) => string;

const ISSUES_HOOK = 'tapejsonIssues';

/** The serializer compiled from the route's response schema for this status and content type. */
function compiledSerializer(reply: FastifyReply): Serialize | undefined {
  const status = String(reply.statusCode);
  const compiled = (reply.getSerializationFunction(status) ??
    reply.getSerializationFunction(`${status[0]}xx`) ??
    reply.getSerializationFunction('default')) as Serialize | Record<string, Serialize> | undefined;
  if (typeof compiled !== 'object') return compiled;
  const [type] = String(reply.getHeader('content-type')).split(';');
  return compiled[type.trim().toLowerCase()] ?? compiled['*/*'];
}

/** The app's hooks, and its wrappers of the raw response, may expect a string. */
function takesBytes(reply: FastifyReply): boolean {
  const isWrapped = Object.hasOwn(reply.raw, 'end') || Object.hasOwn(reply.raw, 'write');
  return !isWrapped && !isPayloadObserved(reply, ISSUES_HOOK);
}

function serialize(this: FastifyReply, value: unknown): string {
  // Remove this serializer first: if it throws, the error response must not use it too.
  this.serializer(null as never);
  // Looked up only now, because a later preSerialization hook may have changed the status.
  const compiled = compiledSerializer(this);
  // Fastify sends a serializer's Buffer as it is, although its types allow only a string.
  if (!compiled) return takesBytes(this) ? (replyBody(value) as string) : stringify(value);
  return hasDefaultCompiler(this.request) ? serializeExactly(compiled, value) : compiled(value);
}

export function replyWithStringify(fastify: FastifyInstance): void {
  fastify.addHook('preSerialization', (_request, reply, payload, done) => {
    if (!serializerOf(reply)) reply.serializer(serialize);
    done(null, payload);
  });
  // If a later preSerialization hook throws, `serialize` never runs and is still set.
  fastify.addHook('onError', (_request, reply, _error, done) => {
    if (serializerOf(reply) === serialize) reply.serializer(null as never);
    done();
  });
}

/** Fastify's default error handler writes a fixed set of members. This adds the issues to them. */
export function addIssuesToReplies(fastify: FastifyInstance): void {
  const refused = new WeakMap<FastifyRequest, BodyError>();
  fastify.addHook('onError', (request, _reply, error, done) => {
    if ('issues' in error && 'reason' in error) refused.set(request, error as unknown as BodyError);
    done();
  });
  const addIssues: onSendHookHandler = (request, reply, payload, done) => {
    const error = reply.statusCode === 400 ? refused.get(request) : undefined;
    if (!error) return done();
    const { code, message, issues, issueCount } = error;
    const defaultBody = { statusCode: 400, code, error: 'Bad Request', message };
    const isDefaultBody = payload === JSON.stringify(defaultBody);
    done(null, isDefaultBody ? JSON.stringify({ ...defaultBody, issues, issueCount }) : payload);
  };
  fastify.addHook('onSend', Object.defineProperty(addIssues, 'name', { value: ISSUES_HOOK }));
}
