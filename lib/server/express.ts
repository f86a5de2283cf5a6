// `tapejson/express`: middleware that sets `request.body`, with the options and errors of `express.json()`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BodyOptions, Check, LazyOptions } from '../../types/server.js';
import { badArgument, checkBoolean, checkFunction, checkString } from '../base/arguments.js';
import { parseDocument } from '../index.js';
import { lengthOf } from '../memory/allocate.js';
import { checkHeapFor } from '../memory/heap-guard.js';
import { detectEncoding } from '../text/decoders.js';
import { BodyParser, checkOptions, limitInBytes } from './body-parser.js';
import { bodyMissing, bodyTooLarge, readByAnotherParser, unsupportedCharset } from './errors.js';
import { replyWithStringify } from './express-replies.js';
import {
  announcesBody,
  charsetOf,
  contentLengthOf,
  encodingFor,
  mediaTypeOf,
  needsBody,
  otherTypeError,
  typeMatcher,
} from './headers.js';
import { hasNestParser } from './nest.js';
import { joinChunks, receive, type Body } from './receive.js';
import { ExpressVerify, type VerifyFunction } from './verify.js';

/** The options of `express.json()`, and those of tapejson. */
export interface JsonOptions extends Omit<BodyOptions, 'reviver'>, LazyOptions {
  /** As for `JSON.parse`. */
  reviver?: BodyOptions['reviver'] | null;
  /** Has no effect, as in `express.json()`. */
  extended?: boolean | undefined;
  /** As in Express: accept only an object or an array at the top level. Default `true`. */
  strict?: boolean | undefined;
  /** What to parse: types as for `request.is`, or a predicate. Default `'application/json'`. */
  type?: string | string[] | ((request: IncomingMessage) => unknown) | null | undefined;
  /**
   * Checks the decompressed bytes before they are parsed, and may be async. Throw to respond with
   * 403. With `required`, returning `false`, `null`, `''` or `0` does so too.
   */
  verify?: VerifyFunction | false | null | undefined;
  /** Accept compressed bodies. Default `true`. */
  inflate?: boolean | undefined;
  /** The charset to assume if `Content-Type` has none. Default `'utf-8'`. */
  defaultCharset?: string | undefined;
}

type RequiredWith<Verify> = Omit<JsonOptions, 'verify'> & { required: true; verify: Verify };

/** Middleware for Express and Connect. */
export type Middleware = (
  request: IncomingMessage,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void;

/** Where `json()` keeps the bytes on the request, so that a later `json()` can run its own checks. */
const RECEIVED = Symbol.for('tapejson.received');

interface Received {
  body: Body;
  readonly charset: string;
  readonly encoding: string | undefined;
  /** The parsers and `verify` functions that have already accepted this body. */
  readonly seenBy: unknown[];
}

/** `_body` is how the parsers of Express 4 tell each other that the body has been read. */
type Request = IncomingMessage & {
  body?: unknown;
  _body?: boolean;
  rawBody?: unknown;
  [RECEIVED]?: Received | undefined;
  app?: object;
};

const DEFAULT_LIMIT_BYTES = 100 * 1024;
const OWN_OPTIONS = 'limit lazy type verify inflate defaultCharset rawBody replies required'.split(
  ' ',
);

function typeTest(type: NonNullable<JsonOptions['type']>): (request: Request) => unknown {
  if (typeof type === 'function') return type;
  const types = [type].flat();
  if (!types.every((each) => typeof each === 'string'))
    throw badArgument('type', 'a string, strings or a function', type);
  const matches = typeMatcher(types);
  return (request) => matches(mediaTypeOf(request));
}

const hasBody = (request: Request): boolean =>
  request.headers['transfer-encoding'] !== undefined || !Number.isNaN(contentLengthOf(request));

/** Only Express 4 has `param`. Its parser sets `body` to `{}` for a request with no JSON. */
function isExpress4(request: Request & { param?: unknown }): boolean {
  return typeof request.param === 'function';
}

/** Apps often share one options object with `express.urlencoded()`, so its options are ignored. */
const URLENCODED_OPTIONS =
  'extended parameterLimit depth charsetSentinel interpretNumericEntities'.split(' ');
/** As in Express, a falsy value means the default for these. For other options only `null` does. */
const UNSET_IF_FALSY = ['type', 'verify', 'reviver', 'defaultCharset'];

type NormalizedOptions = { [Name in keyof JsonOptions]?: Exclude<JsonOptions[Name], null> };

function normalizeOptions(options: JsonOptions | undefined): NormalizedOptions {
  return Object.fromEntries(
    Object.entries(checkOptions(options)).filter(
      ([name, value]) =>
        !URLENCODED_OPTIONS.includes(name) &&
        (UNSET_IF_FALSY.includes(name) ? value : value !== null),
    ),
  );
}

/** As in Express, a body that is only a BOM counts as empty. */
function isEmpty(body: Body): boolean {
  const length = lengthOf(body);
  return (
    length === 0 ||
    (length <= 4 && detectEncoding(joinChunks(body), undefined).bomLength === length)
  );
}

/** Sets `error.body` as Express does, unless the text is too large for the heap or for a string. */
function withText(error: Error, body: Body): Error {
  const length = lengthOf(body);
  try {
    checkHeapFor(length, length * 2);
    return Object.assign(error, { body: joinChunks(body).toString() });
  } catch {
    return error;
  }
}

/**
 * Drops the body's bytes once the response is sent. In Node 20 a request survives until a full GC,
 * so keeping them would make full GCs more frequent.
 */
function forgetBody(this: ServerResponse): void {
  const request: Request | undefined = this.req;
  // After an abort, a later `json()` may still have to check the bytes.
  if (request && this.writableEnded) request[RECEIVED] = undefined;
}

/** A replacement for `express.json()`. The default `limit` is Express's, 100 KiB. */
export function json(options: RequiredWith<Check<Parameters<VerifyFunction>>>): Middleware;
/**
 * Makes it a type error for `verify` to mix `undefined` with other results. `undefined` counts as
 * success, so `(r) => r.headers.sig && check(…)` would accept unsigned requests.
 */
export function json(options: RequiredWith<VerifyFunction>): {
  error: 'verify may give undefined, which passes. Always give a boolean, or only throw.';
};
/** A replacement for `express.json()`. The default `limit` is Express's, 100 KiB. */
export function json(options?: JsonOptions): Middleware;
export function json(options?: JsonOptions): Middleware | { error: string } {
  const {
    limit,
    lazy = false,
    rawBody,
    replies = false,
    required = false,
    strict = true,
    type = 'application/json',
    verify,
    inflate = true,
    defaultCharset = 'utf-8',
    ...rest
  } = normalizeOptions(options);
  const containerRoot = rest.containerRoot ?? checkBoolean(strict, 'strict');
  const parser = new BodyParser(
    { ...rest, containerRoot },
    { optionNames: OWN_OPTIONS, lazy, reviverMayRefuse: true },
  );
  const maxBytes = limitInBytes(limit) ?? DEFAULT_LIMIT_BYTES;
  const matchesType = typeTest(type);
  for (const [name, value] of Object.entries({ lazy, rawBody: rawBody ?? false, replies, inflate }))
    checkBoolean(value, name);
  checkString(defaultCharset, 'defaultCharset');
  checkBoolean(required, 'required');
  const verifier = verify && new ExpressVerify(checkFunction(verify, 'verify'), required);
  const checksReadBodies = required || parser.decodes || verifier || rawBody;

  async function read(request: Request, response: ServerResponse): Promise<void> {
    const charset = charsetOf(request) ?? defaultCharset.toLowerCase();
    const encoding = charset.startsWith('utf-') ? encodingFor(charset) : null;
    if (encoding === null) throw unsupportedCharset(charset);
    request._body = true;
    const body = await receive(request, request, maxBytes, inflate);
    const received = (request[RECEIVED] = { body, charset, encoding, seenBy: [] });
    // A mock response in a test may have no `on`.
    response?.on?.('close', forgetBody);
    await check(request, response, received, rawBody ?? hasNestParser(request.app));
    await parse(request, received);
  }

  /** Handles a body that was already read. The bytes are available only if our `json()` read them. */
  async function checkEarlierBody(request: Request, response: ServerResponse): Promise<void> {
    const received = request[RECEIVED];
    const mustParse = required || parser.decodes;
    if (!received) {
      if (mustParse) throw readByAnotherParser();
      return verifier ? verifier.warnOfSkip() : undefined;
    }
    if (received.seenBy.includes(parser)) return;
    if (mustParse && lengthOf(received.body) > maxBytes) throw bodyTooLarge(maxBytes);
    await check(request, response, received, rawBody);
    if (mustParse) await parse(request, received);
  }

  async function check(
    request: Request,
    response: ServerResponse,
    received: Received,
    keepsRaw = false,
  ): Promise<void> {
    if (required && needsBody(request) && isEmpty(received.body)) throw bodyMissing();
    if (!verifier && !keepsRaw) return;
    // Keep the joined buffer, so that the parser sees any changes that `verify` makes to it.
    const [bytes] = (received.body = [joinChunks(received.body)]);
    if (keepsRaw) request.rawBody ??= bytes;
    if (!verifier || received.seenBy.includes(verify)) return;
    await verifier.run(request, response, bytes, received.charset);
    received.seenBy.push(verify);
  }

  async function parse(request: Request, { body, encoding, seenBy }: Received): Promise<void> {
    try {
      if (!isEmpty(body)) request.body = await parser.parse(body, encoding);
      else if (rest.decoder) request.body = await parser.parse([Buffer.from('{}')]);
      else request.body = lazy ? parseDocument('{}') : {};
    } catch (error) {
      throw withText(error as Error, body);
    }
    seenBy.push(parser);
  }

  return (request: Request, response, next) => {
    if (replies) replyWithStringify(response);
    // A reset HTTP/2 request ends without having been read.
    const isRead = request._body || (request.readableEnded && !request.aborted);
    if (isRead && !checksReadBodies) return next();
    if (!isRead && isExpress4(request) && !lazy) request.body ||= {};
    else if (!isRead && !('body' in request)) Object.assign(request, { body: undefined });
    if (!(required ? announcesBody(request) : hasBody(request)) || !matchesType(request))
      return required ? next(otherTypeError(request)) : next();
    (isRead ? checkEarlierBody : read)(request, response).then(() => next(), next);
  };
}
