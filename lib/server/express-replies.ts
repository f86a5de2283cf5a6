// Gives a response of Express a `json` and a `jsonp` that write with `stringify`.
import type { Replacer } from '../../types/options.js';
import { stringify } from '../index.js';

type Send = (this: Response, ...all: unknown[]) => unknown;

interface Response {
  readonly app: { get(setting: string): unknown };
  readonly req: { query?: Record<string, unknown> };
  get(header: string): unknown;
  set(header: string, value: string): unknown;
  send(body: string): unknown;
  json?: Send;
  jsonp?: Send;
}

const asEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

function write({ app }: Response, value: unknown): string {
  const json = stringify(
    value,
    app.get('json replacer') as Replacer | undefined,
    app.get('json spaces') as number,
  );
  return app.get('json escape') ? json.replace(/[<>&]/g, asEscape) : json;
}

function sendJson(response: Response, value: unknown): unknown {
  const json = write(response, value);
  if (!response.get('Content-Type')) response.set('Content-Type', 'application/json');
  return response.send(json);
}

function sendJsonp(response: Response, value: unknown): unknown {
  const [given] = [response.req.query?.[response.app.get('jsonp callback name') as string]].flat();
  const isCall = typeof given === 'string' && given !== '';
  if (isCall || !response.get('Content-Type')) response.set('X-Content-Type-Options', 'nosniff');
  if (!isCall) return sendJson(response, value);
  const json = write(response, value).replace(/[\u2028\u2029]/g, asEscape);
  const name = given.replace(/[^[\]\w$.]/g, '');
  response.set('Content-Type', 'text/javascript');
  return response.send(`/**/ typeof ${name} === 'function' && ${name}(${json});`);
}

/** Express keeps what has no JSON, and the calls with a status that Express 4 still takes. */
function instead(original: Send, send: typeof sendJson): Send {
  return function (...all) {
    const isOurs = all.length === 1 && !['undefined', 'function', 'symbol'].includes(typeof all[0]);
    return isOurs ? send(this, all[0]) : original.apply(this, all);
  };
}

const known = new WeakMap<Send, boolean>();

/** A wrapper may change or redact the value before it calls Express's own, so it is never replaced. */
function isExpressOwn(send: Send | undefined): send is Send {
  if (!send) return false;
  if (!known.has(send)) known.set(send, String(send).includes('json replacer'));
  return known.get(send)!;
}

export function answerWithStringify(given: object): void {
  const response = given as Response;
  if (isExpressOwn(response.json)) response.json = instead(response.json, sendJson);
  if (isExpressOwn(response.jsonp)) response.jsonp = instead(response.jsonp, sendJsonp);
}
