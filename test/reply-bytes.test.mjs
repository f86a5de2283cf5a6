// `replies` sends bytes where it can, and a client gets what the framework alone would send.
import { once } from 'node:events';
import { createServer, OutgoingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { createAdaptorServer } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { decoder, parseDocument, rawJson } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { replies } from 'tapejson/hono';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { listen } from './support/servers.mjs';

const SHORT = { name: '<é😀\u2028\ud800>', at: new Date(0) };
const LONG = { rows: Array(200).fill(SHORT) };
const SIZES = [
  ['tiny', { id: 1, tags: ['é\ud800', null, undefined] }],
  ['short', SHORT],
  ['long', LONG],
];

/** The status, headers and body of the answers to GET, to HEAD, and to GET with the first ETag. */
async function answersOf(server) {
  const { port } = await listen(server);
  async function ask(method, headers) {
    const target = { host: '127.0.0.1', port, path: '/?callback=f', agent: false };
    const [response] = await once(request({ ...target, method, headers }).end(), 'response');
    const head = { ...response.headers, date: undefined };
    return { status: response.statusCode, head, body: await text(response) };
  }
  const first = await ask('GET');
  return [first, await ask('HEAD'), await ask('GET', { 'if-none-match': first.head.etag ?? '' })];
}

/** Records the calls of a method during this test. */
function spyOn(owner, name) {
  const spy = vi.spyOn(owner, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe.each([
  [4, express4],
  [5, express5],
])('Express %i', (_, express) => {
  const serverOf = (isOurs, handler, settings = {}) => {
    const app = express().use(json({ replies: isOurs }), (_, response) => handler(response));
    for (const [name, value] of Object.entries(settings)) app.set(name, value);
    return createServer(app);
  };

  describe.each(SIZES)('with a %s value', (_, value) => {
    it.each([
      ['json', (response) => response.json(value)],
      ['send', (response) => response.send(value)],
      ['jsonp', (response) => response.jsonp(value)],
      ['204', (response) => response.status(204).json(value)],
      ['its own type', (response) => response.type('application/problem+json').json(value)],
      ['its own charset', (response) => response.type('text/x; charset=latin1').json(value)],
      ['no ETag', (response) => response.json(value), { etag: false }],
      ['json spaces', (response) => response.json(value), { 'json spaces': 2 }],
      ['json escape', (response) => response.json(value), { 'json escape': true }],
      ['json replacer', (response) => response.json(value), { 'json replacer': ['rows', 'at'] }],
    ])('answers as it does alone: %s', async (_, handler, settings) => {
      expect(await answersOf(serverOf(true, handler, settings))).toEqual(
        await answersOf(serverOf(false, handler, settings)),
      );
    });
  });

  it('makes no string of a long reply, and answers 304 to its ETag', async () => {
    const from = spyOn(Buffer, 'from');
    const answers = await answersOf(serverOf(true, (response) => response.json(LONG)));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 304]);
    expect(from.mock.calls).not.toContainEqual([JSON.stringify(LONG), 'utf8']);
  });

  it.each([
    ['the response', (response) => response],
    ['the app', (response) => response.app.response],
    ['Express', () => express.response],
  ])('gives a string to a wrapper of send on %s', async (_, ownerOf) => {
    const { send } = express.response;
    onTestFinished(() => void (express.response.send = send));
    const server = serverOf(true, (response) => {
      ownerOf(response).send = function (body) {
        return send.call(this, body.replace('rows', 'list'));
      };
      response.json(LONG);
    });
    expect((await answersOf(server))[0].body).toBe(JSON.stringify({ list: LONG.rows }));
  });
});

describe('Fastify', () => {
  async function serverOf(options, handler, prepare) {
    const app = await Fastify().register(plugin, options);
    app.get('/', { ...prepare?.(app) }, (_, reply) => void handler(reply));
    return (await app.ready()).server;
  }

  describe.each(SIZES)('with a %s value', (_, value) => {
    it.each([
      ['send', (reply) => reply.send(value)],
      ['204', (reply) => reply.code(204).send(value)],
      ['its own type', (reply) => reply.type('application/problem+json').send(value)],
    ])('answers as it does alone: %s', async (_, handler) => {
      expect(await answersOf(await serverOf({ replies: true }, handler))).toEqual(
        await answersOf(await serverOf({}, handler)),
      );
    });
  });

  it.each([{}, { decoder: decoder({ id: 'number' }) }])(
    'sends a long reply as bytes',
    async (more) => {
      const end = spyOn(OutgoingMessage.prototype, 'end');
      await answersOf(await serverOf({ replies: true, ...more }, (reply) => reply.send(LONG)));
      expect(end.mock.calls).toContainEqual([Buffer.from(JSON.stringify(LONG)), null, null]);
    },
  );

  const onSend = async (_request, _reply, payload) => payload?.replace('rows', 'list');
  it.each([
    ["the app's hook", (app) => void app.addHook('onSend', onSend)],
    ["a route's hook", () => ({ onSend })],
    [
      'a wrapper of end',
      () => ({
        async onRequest(_, { raw }) {
          const end = raw.end.bind(raw);
          raw.end = (body) => end(body?.replace('rows', 'list'));
        },
      }),
    ],
  ])('gives a string to %s', async (_, prepare) => {
    const server = await serverOf({ replies: true }, (reply) => reply.send(LONG), prepare);
    expect((await answersOf(server))[0].body).toBe(JSON.stringify({ list: LONG.rows }));
  });

  it("gives a string to a trailer's function", async () => {
    const app = await Fastify().register(plugin, { replies: true });
    app.get('/', (_, reply) => reply.trailer('kind', async (_, body) => typeof body).send(LONG));
    expect((await app.inject('/')).trailers).toEqual({ kind: 'string' });
  });
});

describe('Hono', () => {
  const serverOf = (app) => createAdaptorServer(app);
  const cookies = [
    ['set-cookie', 'a=1'],
    ['set-cookie', 'b=2'],
  ];

  describe.each([
    ...SIZES,
    ['null', null],
    ['undefined', undefined],
    ['function', () => 1],
    ['toJSON', { toJSON: (key) => ({ key, toJSON: () => 1 }) }],
    ['textless toJSON', { toJSON() {} }],
  ])('with a %s value', (_, value) => {
    it.each([
      ['json', (c) => c.json(value)],
      ['detached', ({ json }) => json(value)],
      ['a status', (c) => c.json(value, 201, { 'x-a': ['1', '2'] })],
      ['its own type', (c) => c.json(value, 400, { 'Content-Type': 'application/problem+json' })],
      ['an init', (c) => c.json(value, { status: 202, headers: cookies })],
      ['earlier calls', (c) => (c.status(203), c.header('content-type', 'a/b'), c.json(value))],
    ])('answers as it does alone: %s', async (_, handler) => {
      expect(await answersOf(serverOf(new Hono().use(replies()).get('/', handler)))).toEqual(
        await answersOf(serverOf(new Hono().get('/', handler))),
      );
    });
  });

  it.each([
    [{ id: 9007199254740993n }, '{"id":9007199254740993}'],
    [parseDocument('[9007199254740993]'), '[9007199254740993]'],
    [rawJson('[ 1.10 ]'), '[ 1.10 ]'],
  ])('keeps every digit, also when it is used twice', async (value, written) => {
    const app = new Hono().use(replies(), replies()).get('/', (c) => c.json(value));
    expect(await (await app.request('/')).text()).toBe(written);
  });

  it("goes through an earlier middleware's c.json", async () => {
    const redact = (c, next) => {
      const { json } = c;
      c.json = ({ id }) => json({ id });
      return next();
    };
    const app = new Hono().use(redact, replies()).get('/', (c) => c.json({ id: 1, secret: 2 }));
    expect(await (await app.request('/')).text()).toBe('{"id":1}');
  });
});
