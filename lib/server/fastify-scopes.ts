// The plugin can be registered in several nested Fastify scopes. This file decides which checks a
// body must pass in each, enforces `required`, and warns when one registration drops another's check.
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Verify } from '../../types/server.js';
import { isThenable } from '../base/host.js';
import { nodeStream } from '../source/pull.js';
import { httpError, readByAnotherParser } from './errors.js';
import { installedParser, type InstalledParser } from './fastify-internals.js';
import { announcesBody, mediaTypeOf, needsBody, otherTypeError } from './headers.js';

type Check = Verify<FastifyRequest>;
type StreamParser = (
  request: FastifyRequest,
  payload: IncomingMessage,
  done: (error: Error | null, body?: unknown) => void,
) => void;
type ContentType = string | RegExp;

interface Settings {
  readonly types: readonly ContentType[];
  readonly verify: Check | undefined;
  readonly required: boolean;
  readonly replace: boolean;
}

// Symbol.for lets several installed copies of the library see each other's registrations.
/** On a scope: its own registrations. INSTALLED_BY, on a parser: the one that installed it. */
const REGISTRATIONS = Symbol.for('tapejson.registrations');
const INSTALLED_BY = Symbol.for('tapejson.installedBy');
/** On a request: the registration that has parsed its body. */
const PARSED_BY = Symbol.for('tapejson.parsedBy');

type Scope = FastifyInstance & { [REGISTRATIONS]?: Registration[] };
type Request = FastifyRequest & { [PARSED_BY]?: Registration | null };

/** The registrations of a scope and its ancestors (its prototype chain), outermost first. */
function registrationsOf(scope: Scope | null): Registration[] {
  if (!scope?.[REGISTRATIONS]) return [];
  const outer = registrationsOf(Object.getPrototypeOf(scope) as Scope | null);
  return Object.hasOwn(scope, REGISTRATIONS) ? [...outer, ...scope[REGISTRATIONS]] : outer;
}

/** Turns the app's own parser into a check: its errors count, and its result is discarded. */
function asCheck({ asString, asBuffer, fn }: InstalledParser): Check {
  return (request, bytes) =>
    new Promise<void>((resolve, reject) => {
      const body = asString
        ? bytes.toString()
        : asBuffer
          ? bytes
          : nodeStream().Readable.from([bytes], { objectMode: false });
      const result = fn(request, body, (error) => (error ? reject(error) : resolve()));
      if (isThenable(result)) result.then(() => resolve(), reject);
    });
}

export class Registration {
  /** The checks that a body must pass, in order. Filled in by Fastify's onReady hook. */
  checks: readonly Check[] = [];
  /** The registrations whose checks are included in `checks`. */
  covered: readonly Registration[] = [this];
  /**
   * What `install` displaced: the app's own parsers, kept as checks for `required`, and (in
   * `replaced`) other registrations, kept to warn if their `verify` is lost.
   */
  readonly appParsers: Check[] = [];
  readonly replaced = new Set<Registration>();
  #isRequired = false;

  constructor(
    private readonly scope: Scope,
    readonly settings: Settings,
  ) {
    const earlier = Object.hasOwn(scope, REGISTRATIONS) ? scope[REGISTRATIONS]! : [];
    scope[REGISTRATIONS] = [...earlier, this];
    scope.addHook('onReady', (done) => {
      this.#resolveChecks();
      done();
    });
    if (settings.required) this.#guardRoutes();
  }

  /** Installs the parser for each of the content types, in place of any other. */
  install(parser: StreamParser): void {
    Object.assign(parser, { [INSTALLED_BY]: this });
    for (const type of this.settings.types) {
      const old = installedParser(this.scope, type);
      const owner = old && (Reflect.get(old.fn, INSTALLED_BY) as Registration | undefined);
      if (owner) this.replaced.add(owner);
      else if (old && !this.settings.replace) this.appParsers.push(asCheck(old));
      this.scope.removeContentTypeParser(type);
      this.scope.addContentTypeParser(type, parser);
    }
  }

  /** Records that the body has passed the checks, for the preValidation hook in `#guardRoutes`. */
  accept(request: Request): void {
    if (this.#isRequired) request[PARSED_BY] = this;
  }

  handlesType(request: FastifyRequest): boolean {
    const header = request.headers['content-type']?.toLowerCase() ?? '';
    return this.settings.types.some((type) =>
      typeof type === 'string'
        ? type.split(';', 1)[0].trim() === mediaTypeOf(request)
        : header.search(type) >= 0,
    );
  }

  #resolveChecks(): void {
    const { verify, replace } = this.settings;
    const around = registrationsOf(this.scope);
    this.#isRequired = around.some(({ settings }) => settings.required);
    if (this.#isRequired) {
      // `replace` drops outer checks only if no other enclosing registration is `required`.
      const isOuterRequired = around.some((each) => each !== this && each.settings.required);
      if (isOuterRequired || !replace) this.covered = around;
      const all = this.covered.flatMap((each) => [...each.appParsers, each.settings.verify ?? []]);
      this.checks = [...new Set(all.flat())];
      return;
    }
    this.checks = verify ? [verify] : [];
    if (replace) return;
    if (this.appParsers.length > 0) warnOfDropped("the app's own content type parser");
    if ([...this.replaced].some(({ settings }) => settings.verify && settings.verify !== verify))
      warnOfDropped('the verify of an earlier registration');
  }

  /** Enforces `required` with hooks, which child scopes inherit whatever parsers they install. */
  #guardRoutes(): void {
    const byScope = new WeakMap<object, Registration[]>();
    if (!this.scope.hasRequestDecorator(PARSED_BY)) this.scope.decorateRequest(PARSED_BY, null);
    this.scope.addHook('preParsing', (request, _reply, _payload, done) => {
      let trusted = byScope.get(request.server);
      if (!trusted) {
        trusted = registrationsOf(request.server).filter((each) => each.covered.includes(this));
        byScope.set(request.server, trusted);
      }
      const isHandled = trusted.some((each) => each.handlesType(request));
      done((isHandled ? undefined : otherTypeError(request.raw)) ?? null);
    });
    this.scope.addHook('preValidation', (request: Request, _reply, done) => {
      if (request[PARSED_BY]?.covered.includes(this)) return done();
      if (announcesBody(request.raw) || needsBody(request.raw)) return done(notParsed(request));
      // Another parser may have produced an unchecked value from an empty body.
      request.body = undefined;
      done();
    });
  }
}

function notParsed({ method }: FastifyRequest): Error {
  // Fastify calls no body parser for these methods.
  return /^(?:GET|HEAD|TRACE)$/.test(method)
    ? httpError(400, 'entity.unexpected', `a ${method} request cannot have a body`)
    : readByAnotherParser();
}

function warnOfDropped(what: string): void {
  process.emitWarning(
    `The tapejson plugin has replaced ${what}, which no longer checks the bodies of this scope. ` +
      'Pass required: true to keep that check, or replace: true if this is meant.',
    { code: 'TAPEJSON_CHECK_REPLACED' },
  );
}
