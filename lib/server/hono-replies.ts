// Hono's `replies()`: replaces `c.json` with a version that uses `stringifyBytes`. It follows
// https://github.com/honojs/hono/blob/main/src/context.ts
import type { Context, MiddlewareHandler } from 'hono';
import type { StatusCode } from 'hono/utils/http-status';
import { hasExactJson, hasJsonText, replyBody } from './reply-body.js';

type Json = (
  value: unknown,
  init?: StatusCode | ResponseInit,
  headers?: Record<string, string | string[]>,
) => Response;

let known: { source: string; contentType: string | undefined } | undefined;

/**
 * Recognizes Hono's own method by its source, and returns the type that it sets, which has a charset
 * in older versions. We must not bypass an app's wrapper around it, which may redact values.
 */
function contentTypeOf(json: Json): string | undefined {
  const source = String(json);
  if (known?.source !== source) {
    const isOwn = source.includes('JSON.stringify(') && source.includes('this');
    known = {
      source,
      contentType: isOwn ? /application\/json[^"'`]*/.exec(source)?.[0] : undefined,
    };
  }
  return known.contentType;
}

/** Returns `undefined` for a value with no JSON text, which the value's `toJSON` may decide. */
function bodyOf(value: unknown): ReturnType<typeof replyBody> | undefined {
  if (!hasJsonText(value)) return undefined;
  if (typeof value !== 'object' || value === null || hasExactJson(value)) return replyBody(value);
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON !== 'function') return replyBody(value);
  const result: unknown = toJSON.call(value, '');
  return hasJsonText(result) ? replyBody({ toJSON: () => result }) : undefined;
}

function replacementFor(c: Context, original: Json, contentType: string): Json {
  return (value, init, headers) => {
    const body = bodyOf(value);
    if (body === undefined) return original(undefined, init, headers);
    // Hono's versions differ in how they merge the headers of an `init`, so Hono does that.
    if (typeof init === 'object') return new Response(body, original(undefined, init, headers));
    return c.newResponse(body, init, { 'Content-Type': contentType, ...headers });
  };
}

/**
 * A middleware after which `c.json` writes with `stringifyBytes`, and so takes a bigint, an element
 * or a `rawJson`. A `c.json` that earlier middleware has overridden is left alone.
 */
export function replies(): MiddlewareHandler {
  return (c, next) => {
    const original = c.json as Json;
    const contentType = contentTypeOf(original);
    if (contentType) c.json = replacementFor(c, original, contentType) as Context['json'];
    return next();
  };
}
