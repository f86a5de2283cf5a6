// Express's `replies` option: replaces `res.json` and `res.jsonp` with versions that use `stringify`.
// They follow https://github.com/expressjs/express/blob/master/lib/response.js
import type { Replacer } from '../../types/options.js';
import { stringify } from '../index.js';
import { hasJsonText, replyBody } from './reply-body.js';

type Send = (this: Response, ...all: unknown[]) => unknown;

interface Response {
  readonly app: { get(setting: string): unknown; readonly settings: Record<string, unknown> };
  readonly req: { query?: Record<string, unknown> };
  get(header: string): unknown;
  set(header: string, value: string): unknown;
  setHeader(header: string, value: string): unknown;
  send: Send;
  json?: Send;
  jsonp?: Send;
}

const JSON_TYPE = 'application/json; charset=utf-8';

/** What the source of each of Express's own methods contains. */
const SIGNS = {
  json: /json replacer[^]*json spaces/,
  jsonp: /json replacer[^]*json spaces/,
  send: /etag fn[^]*\.fresh/,
};
type Method = keyof typeof SIGNS;

const asEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

function serialize({ app }: Response, value: unknown): string {
  const json = stringify(
    value,
    app.get('json replacer') as Replacer | undefined,
    app.get('json spaces') as number,
  );
  return app.get('json escape') ? json.replace(/[<>&]/g, asEscape) : json;
}

/** An app's wrapper of `send` may expect a string. */
function takesBytes(response: Response): boolean {
  const { settings } = response.app;
  if (settings['json replacer'] || settings['json spaces'] || settings['json escape']) return false;
  return !Object.hasOwn(response, 'send') && !inherited(response, 'send')[1];
}

function sendJson(response: Response, value: unknown): unknown {
  const type = response.get('Content-Type');
  let json: string | Buffer;
  // Express corrects the charset of the app's own type only for a string.
  if ((type && type !== JSON_TYPE) || !takesBytes(response)) json = serialize(response, value);
  else {
    json = replyBody(value);
    // For the ETag, Express would encode a string too, after parsing and formatting the type.
    if (typeof json === 'string' && response.app.settings['etag fn'] && !response.get('ETag'))
      json = Buffer.from(json);
  }
  if (!type) response.setHeader('Content-Type', JSON_TYPE);
  return response.send(json);
}

function sendJsonp(response: Response, value: unknown): unknown {
  const [given] = [response.req.query?.[response.app.get('jsonp callback name') as string]].flat();
  const hasCallback = typeof given === 'string' && given !== '';
  if (hasCallback || !response.get('Content-Type'))
    response.set('X-Content-Type-Options', 'nosniff');
  if (!hasCallback) return sendJson(response, value);
  const json = serialize(response, value).replace(/[\u2028\u2029]/g, asEscape);
  const name = given.replace(/[^[\]\w$.]/g, '');
  response.set('Content-Type', 'text/javascript');
  return response.send(`/**/ typeof ${name} === 'function' && ${name}(${json});`);
}

const isOwnCache = new WeakMap<Send, boolean>();

/**
 * Recognizes Express's own method by its source. We must not bypass an app's wrapper around it,
 * which may redact values.
 */
function isExpressOwn(send: Send | undefined, name: Method): boolean {
  if (!send) return false;
  if (!isOwnCache.has(send)) isOwnCache.set(send, SIGNS[name].test(String(send)));
  return isOwnCache.get(send)!;
}

/** Returns the method that ours shadows, and whether the app has overridden that method. */
function inherited(response: Response, name: Method): [Send, boolean] {
  const app = Object.getPrototypeOf(response) as Response;
  let base = app;
  while (name in Object.getPrototypeOf(base)) base = Object.getPrototypeOf(base) as Response;
  return [app[name]!, app[name] !== base[name] || !isExpressOwn(base[name], name)];
}

/** Express's method still handles values with no JSON text, and Express 4's `json(status, value)`. */
function replacementFor(name: 'json' | 'jsonp', send: typeof sendJson): Send {
  return function (...all) {
    // Entering a mounted app changes the response's prototype, so this is looked up at each call.
    const [original, isOverridden] = inherited(this, name);
    const isOurs = all.length === 1 && hasJsonText(all[0]);
    return isOurs && !isOverridden ? send(this, all[0]) : original.apply(this, all);
  };
}

const METHODS = [
  ['json', replacementFor('json', sendJson)],
  ['jsonp', replacementFor('jsonp', sendJsonp)],
] as const;

export function replyWithStringify(given: object): void {
  const response = given as Response;
  for (const [name, method] of METHODS)
    if (name in response && !Object.hasOwn(response, name)) response[name] = method;
}
