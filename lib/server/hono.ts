// `tapejson/hono`: middleware that sets `c.req.valid('json')`, and shares Hono's cache of the body.
import type { Context, Env, MiddlewareHandler } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Decoder, OutputOf, StandardSchemaV1 } from '../../types/decoder.js';
import type { BodyError, BodyOptions, Verify } from '../../types/server.js';
import { badArgument, checkFunction } from '../base/arguments.js';
import { handleOf } from '../decode/decoding.js';
import { decoder } from '../index.js';
import { lengthOf } from '../memory/allocate.js';
import { unshared } from '../text/check-input.js';
import { checkOptions } from './body-parser.js';
import { bodyTooLarge, readByAnotherParser } from './errors.js';
import { charsetOf, codingOf, type HasHeaders } from './headers.js';
import { Upload, type Body } from './receive.js';
import { encodingOf, headOf, RequestReader } from './request-reader.js';

export { replies } from './hono-replies.js';

/** The options of `readJson`, without `reviver`. The decoder is the first argument of `json`. */
export interface JsonOptions extends Omit<BodyOptions, 'decoder' | 'reviver'> {
  /** Checks the decompressed bytes before they are parsed, such as a signature. Receives `c.req.raw`. */
  verify?: Verify<Request> | undefined;
}

/** What a client may send. Hono's client uses `JSON.stringify`, so a bigint may be a number. */
type Sent<T> = T extends bigint
  ? T | number
  : T extends Date
    ? T
    : T extends object
      ? { [Key in keyof T]: Sent<T[Key]> }
      : T;

type InputOf<S extends StandardSchemaV1> =
  NonNullable<S['~standard']['types']> extends { readonly input: infer Input }
    ? Input
    : OutputOf<S>;

type JsonMiddleware<E extends Env, Path extends string, Input, Output> = MiddlewareHandler<
  E,
  Path,
  { in: { json: Sent<Input> }; out: { json: Output } }
>;

/**
 * A lazy promise for Hono's body cache, which lets `c.req.text()` and the like read the body again.
 * The bytes are copied only on use. A getter would be lazy too, but V8 allocates getters in the old
 * generation, where they kept every body alive until a full GC. See `NewAccessorPair` in
 * https://github.com/v8/v8/blob/main/src/heap/factory.cc
 */
class CachedBytes implements Promise<ArrayBuffer> {
  #promise: Promise<ArrayBuffer> | undefined;

  /** `body` is already decompressed. */
  constructor(readonly body: Body) {}

  get #bytes(): Promise<ArrayBuffer> {
    return (this.#promise ??= Promise.resolve(new Uint8Array(Buffer.concat(this.body)).buffer));
  }

  get [Symbol.toStringTag](): string {
    return 'Promise';
  }

  then<A = ArrayBuffer, B = never>(
    onBytes?: ((bytes: ArrayBuffer) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#bytes.then(onBytes, onError);
  }

  catch(): Promise<ArrayBuffer> {
    return this.#bytes;
  }

  finally(onSettled?: (() => void) | null): Promise<ArrayBuffer> {
    return this.#bytes.finally(onSettled);
  }
}

function shareWithHono({ req }: Context, body: Body): void {
  (req.bodyCache as Record<string, unknown>).arrayBuffer = new CachedBytes(body);
}

function claimsUtf8(head: HasHeaders): boolean {
  return codingOf(head) === 'identity' && /^utf-?8$/.test(charsetOf(head) ?? 'utf-8');
}

/** Handles a body that an earlier middleware has read. `form` names the `c.req` method it used. */
async function readCached(
  { req }: Context,
  form: string,
  reader: RequestReader,
  verify: JsonOptions['verify'],
): Promise<unknown> {
  const head = headOf(req.raw);
  const encoding = encodingOf(head);
  // Hono would serialize these forms again, with large integers already rounded.
  if (form === 'json' || form === 'formData') throw readByAnotherParser();
  const cached = req.bodyCache.arrayBuffer;
  if (cached instanceof CachedBytes) {
    if (lengthOf(cached.body) > reader.limit) throw bodyTooLarge(reader.limit);
    return reader.parse(req.raw, cached.body, encoding, verify);
  }
  // `text()` has decoded the bytes as UTF-8 and replaced invalid ones with U+FFFD, which loses data.
  if (form === 'text' && !claimsUtf8(head) && (await req.text()).includes('\ufffd'))
    throw readByAnotherParser();
  const upload = Upload.of(head, reader.limit);
  const bytes = unshared(Buffer.from(await req.arrayBuffer()));
  const tooLarge = upload.count(bytes.length);
  if (tooLarge) throw tooLarge;
  return reader.parse(req.raw, await upload.inflate([bytes]), encoding, verify);
}

/**
 * A replacement for `zValidator('json', schema)`: `c.req.valid('json')` returns the schema's output.
 * For a bad body the middleware responds itself, with `readJson`'s status and `{ message, issues }`.
 */
export function json<S extends StandardSchemaV1, E extends Env = Env, Path extends string = string>(
  schema: S,
  options?: JsonOptions,
): JsonMiddleware<E, Path, InputOf<S>, OutputOf<S>>;
/** The same with a decoder. The decoder's options override `options`. */
export function json<T, E extends Env = Env, Path extends string = string>(
  decoder: Decoder<T>,
  options?: JsonOptions,
): JsonMiddleware<E, Path, T, T>;
export function json(source: unknown, options?: JsonOptions): MiddlewareHandler {
  const { verify, ...rest } = checkOptions(options);
  if (verify !== undefined) checkFunction(verify, 'verify');
  if ('decoder' in rest) throw new TypeError('Expected the decoder to be the first argument.');
  const isDecoder = handleOf(source) !== undefined;
  if (!isDecoder && !(source as Partial<StandardSchemaV1> | undefined)?.['~standard'])
    throw badArgument('the first argument', 'a schema, or what decoder() gives', source);
  const made = isDecoder ? (source as Decoder<unknown>) : decoder(source as StandardSchemaV1);
  const reader = new RequestReader({ ...rest, decoder: made }, false);

  return async (c, next) => {
    try {
      const [form] = Object.keys(c.req.bodyCache);
      const value = await (form === undefined
        ? reader.read(c.req.raw, verify, (body) => shareWithHono(c, body))
        : readCached(c, form, reader, verify));
      c.req.addValidatedData('json', value as object);
    } catch (error) {
      const { statusCode = 500, message, issues } = error as Partial<BodyError>;
      // Server errors go to `app.onError`, which logs them.
      if (statusCode === 500) throw error;
      return c.json({ message, issues }, statusCode as ContentfulStatusCode);
    }
    return next();
  };
}
