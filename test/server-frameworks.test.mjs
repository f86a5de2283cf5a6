// The server entries under the rules of Fastify, Connect, Koa and Nest.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import connect from 'connect';
import express from 'express';
import Fastify from 'fastify';
import Koa from 'koa';
import { decoder, stringify } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { readJson } from 'tapejson/http';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { JSON_TYPE, listen, nestServer } from './support/servers.mjs';

const API_TYPE = { 'content-type': 'application/vnd.api+json; charset=utf-8' };
const ID = '9007199254740993';

describe('Fastify', () => {
  async function serve(options, route = {}) {
    const app = Fastify();
    app.register(plugin, options);
    await app.post('/', route, ({ body, rawBody }) => ({ body, raw: rawBody?.toString() })).ready();
    return async (payload, headers = JSON_TYPE) => {
      const answer = await app.inject({ method: 'POST', url: '/', headers, payload });
      return answer.statusCode === 200 ? answer.json() : answer.statusCode;
    };
  }

  it.each([
    [2 ** 20, 413],
    [2 ** 20 + 1, 413],
    [undefined, { body: [] }],
  ])("holds a body to the route's limit of %s, plain or gzipped", async (bodyLimit, expected) => {
    const post = await serve({ limit: '10mb' }, { bodyLimit });
    const body = '[]'.padEnd(3e6);
    const gzipped = await post(gzipSync(body), { ...JSON_TYPE, 'content-encoding': 'gzip' });
    expect([await post(body), gzipped]).toEqual([expected, expected]);
  });

  it('takes no body under a limit of 0', async () => {
    expect(await (await serve({ limit: 0 }))('1')).toBe(413);
  });

  it.each([
    'application/vnd.api+json',
    'application/*+json',
    '+json',
    /^application\/.*json/,
    ['json', '+json'],
    '*/*',
  ])('takes the type %s', async (type) => {
    const post = await serve({ type, numbers: 'bigintString' });
    expect(await post(ID, API_TYPE)).toEqual({ body: ID });
  });

  it('leaves other types alone, and takes application/json where a pattern has it', async () => {
    const post = await serve({ type: 'application/*', numbers: 'bigintString' });
    expect([await post(ID), await post(ID, { 'content-type': 'image/png' })]).toEqual([
      { body: ID },
      415,
    ]);
    await expect(serve({ type: 5 })).rejects.toThrow(/Expected type/);
  });

  it('passes small and large ids through a schema, exactly', async () => {
    const schema = { body: { type: 'array', items: { type: 'string' } } };
    const post = await serve({ numbers: 'bigintString', rawBody: true }, { schema });
    expect(await post(`[1,${ID}]`)).toEqual({ body: ['1', ID], raw: `[1,${ID}]` });
  });

  it("still refuses a second parser of the app's own", async () => {
    const app = await Fastify().register(plugin);
    expect(() =>
      app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_, body, done) =>
        done(null, body),
      ),
    ).toThrow(/already present/);
  });
});

describe('the Express middleware', () => {
  const serve = (app, middleware) =>
    listen(
      createServer(
        app
          .use(middleware)
          .use((request, response) =>
            response.end(JSON.stringify([request.body, request.rawBody])),
          ),
      ),
    );

  it.each([
    { type: 'application/*+json' },
    { type: ['json', '+json'] },
    {
      extended: true,
      type: null,
      reviver: null,
      verify: false,
      strict: null,
      inflate: null,
      limit: null,
      defaultCharset: null,
    },
    null,
  ])('answers as express.json() does on Connect, under %j', async (options) => {
    const [theirs, ours] = await Promise.all(
      [express.json, json].map((make) => serve(connect(), make(options))),
    );
    const utf16 = { 'content-type': 'application/json; charset=utf-16le' };
    for (const request of [
      ['[1]'],
      ['[1]', API_TYPE],
      ['\ufeff'],
      [Buffer.from([0xff, 0xfe]), utf16],
    ])
      expect(await ours(...request)).toEqual(await theirs(...request));
  });

  it('keeps no raw body unless asked', async () => {
    expect(await (await serve(express(), json()))('[]')).toEqual([200, '[[],null]']);
    expect((await (await serve(express(), json({ rawBody: true })))('[]'))[1]).toContain('[91,93]');
  });
});

it('tells a client of Koa the reason, and keeps the advice for the programmer', async () => {
  const app = new Koa().use(async (context) => (context.body = await readJson(context.req)));
  const logged = once(app, 'error');
  const post = await listen(createServer(app.callback()));
  expect(await post('[1,]')).toEqual([
    400,
    'JSON allows no trailing comma, but one stands at line 1, column 3.',
  ]);
  expect((await logged)[0].cause.message).toContain("syntax: 'jsonc'");
});

describe.each(['Express', 'Fastify'])('Nest on %s', (platform) => {
  async function serve(rawBody) {
    const options = { numbers: 'bigintString' };
    const echo = ({ body, rawBody }) => ({ id: body.id, raw: rawBody?.toString() });
    const prepare = (app) =>
      platform === 'Fastify' ? app.register(plugin, options) : void app.use(json(options));
    return listen(await nestServer(platform, echo, prepare, { rawBody }));
  }

  it('starts, parses, and keeps the raw body', async () => {
    const body = `{ "id": ${ID} }`;
    expect(await (await serve(true))(body)).toEqual([200, JSON.stringify({ id: ID, raw: body })]);
  });

  it('gives a client no advice', async () => {
    expect(await (await serve(false))('[1,]')).toEqual([400, expect.not.stringContaining('jsonc')]);
  });
});

describe.each([
  [
    'Fastify',
    async (options) => {
      const app = Fastify().register(plugin, options);
      await app.post('/', ({ body }) => stringify(body)).ready();
      return app.server;
    },
  ],
  [
    'Express',
    (options) =>
      createServer(
        express()
          .use(json(options), (request, response) => response.send(stringify(request.body)))
          // eslint-disable-next-line no-unused-vars
          .use((error, _, response, next) => response.status(error.status).json(error)),
      ),
  ],
  [
    'node:http',
    (options) =>
      createServer((request, response) =>
        readJson(request, options).then(
          (body) => response.end(stringify(body)),
          (error) => response.writeHead(error.status).end(JSON.stringify(error)),
        ),
      ),
  ],
])('a decoder in %s', (_, make) => {
  const serve = async (options) => listen(await make({ limit: '5mb', ...options }));
  const schema = z.object({ id: z.bigint() });

  it.each([schema, schema.refine(async () => true), { id: 'bigint' }])(
    'builds the body, and answers a mismatch with its issues (%#)',
    async (source) => {
      const post = await serve({ decoder: decoder(source) });
      for (const size of [0, 2e6]) {
        expect(await post(`{"id":${ID},"x":1}`.padEnd(size))).toEqual([200, `{"id":${ID}}`]);
        const [status, text] = await post('{"id":"1"}'.padEnd(size));
        expect([status, JSON.parse(text).issues]).toEqual([
          400,
          [{ pointer: '/id', message: expect.any(String) }],
        ]);
      }
      expect((await post(''))[0]).toBe(source['~standard'] || _ !== 'Express' ? 400 : 200);
    },
  );

  it("has its own read options, and the entry's protoKeys where it names none", async () => {
    const body = '{"id":1,"x":{"__proto__":1},}';
    const statusWith = async (options) =>
      (await (await serve({ decoder: decoder(schema, options), syntax: 'json' }))(body))[0];
    expect([
      await statusWith({ syntax: 'jsonc' }),
      await statusWith({ syntax: 'jsonc', protoKeys: 'keep' }),
    ]).toEqual([400, 200]);
  });
});

it('refuses a decoder that is none, or that cannot build the body', () => {
  expect(() => json({ decoder: z.string() })).toThrow(/what decoder\(\) gives/);
  expect(() => json({ decoder: decoder(true), lazy: true })).toThrow(/lazy/);
});

describe("Fastify's pick", () => {
  const payload = '{"n":"1","user":{"id":2,"x":0},"free":{"y":1},"other":[1]}';
  const user = { type: 'object', properties: { id: { type: 'integer' } } };
  const body = (ofUser) => ({
    type: 'object',
    required: ['n'],
    definitions: { user },
    properties: {
      n: { type: 'integer' },
      user: ofUser,
      free: { type: 'object' },
      added: { default: 5 },
    },
  });
  const picked = { n: 1, user: { id: 2 }, free: { y: 1 }, added: 5 };

  it.each([
    [body(user), picked],
    [body({ $ref: 'user#' }), picked],
    [body({ $ref: '#/definitions/user' }), picked],
    [{ content: { 'application/json': { schema: body(user) } } }, picked],
    [{ ...body(user), additionalProperties: false }, picked],
    [
      { ...body(user), minProperties: 4 },
      { ...JSON.parse(payload), n: 1, added: 5 },
    ],
    [undefined, JSON.parse(payload)],
  ])(
    'builds what the schema declares, and Fastify validates that (%#)',
    async (schema, expected) => {
      const app = Fastify()
        .addSchema({ $id: 'user', ...user })
        .register(plugin, { pick: true });
      app.post('/', schema ? { schema: { body: schema } } : {}, (request) => request.body);
      const post = (text) =>
        app.inject({ method: 'POST', url: '/', headers: JSON_TYPE, payload: text });
      expect((await post(payload)).json()).toEqual(expected);
      expect((await post('{"n":1,"x":{"__proto__":1}}')).statusCode).toBe(400);
      if (schema) expect((await post('{"user":[]}')).json().code).toBe('FST_ERR_VALIDATION');
    },
  );
});

describe('replies', () => {
  const body = `{"id":${ID},"text":"<\u2028"}`;

  it.each([{ numbers: 'bigint' }, { lazy: true }])(
    'echo a body exactly under %j',
    async (options) => {
      const app = Fastify().register(plugin, { ...options, replies: true });
      await app.post('/', (request) => request.body).ready();
      const other = express().use(json({ ...options, replies: true }), (request, response) =>
        response.send(request.body),
      );
      for (const server of [app.server, createServer(other)])
        expect(await (await listen(server))(body)).toEqual([200, body]);
    },
  );

  it("leave Fastify a route's schema, and the app's own serializers", async () => {
    const app = Fastify().register(plugin, { replies: true });
    const response = { '2xx': { type: 'object', properties: { a: { type: 'integer' } } } };
    app.get('/:status', { schema: { response } }, (request, reply) =>
      reply.code(+request.params.status).send({ a: 1, b: 2n }),
    );
    app.get('/own', (_, reply) => reply.serializer(() => 'own').send({}));
    app.get('/cycle', (_, reply) => reply.send({ toJSON: () => JSON.parse('?') }));
    app.register(async (scope) =>
      scope.setReplySerializer(() => 'scope').get('/scope', () => ({})),
    );
    const answers = await Promise.all(
      ['/200', '/404', '/own', '/scope', '/cycle'].map((url) => app.inject(url)),
    );
    expect(answers.map((answer) => answer.body)).toEqual([
      '{"a":1}',
      '{"a":1,"b":2}',
      'own',
      'scope',
      expect.stringContaining('"statusCode":500'),
    ]);
    expect(answers[1].headers['content-type']).toBe('application/json; charset=utf-8');
  });

  it.each(['json', 'jsonp'])("follow Express's settings in %s", async (method) => {
    const answersOf = async (replies) => {
      const app = express()
        .set('json spaces', 1)
        .set('json escape', true)
        .set('json replacer', ['text']);
      const server = createServer(
        app.use(json({ replies }), (request, response) =>
          response[method](request.query.none ? undefined : JSON.parse(body)),
        ),
      );
      await listen(server);
      const get = async (query) => {
        const answer = await fetch(`http://127.0.0.1:${server.address().port}/?${query}`);
        return [
          await answer.text(),
          ...['content-type', 'x-content-type-options'].map((name) => answer.headers.get(name)),
        ];
      };
      return Promise.all(['', 'callback=a.b<', 'none=1'].map(get));
    };
    expect(await answersOf(true)).toEqual(await answersOf(false));
  });
});

describe("beside the app's own code", () => {
  const only = (key) => ({ type: 'object', properties: { [key]: { type: 'number' } } });
  const Named = decoder(z.object({ a: z.string() }));

  it.each([
    [201, (_request, reply, payload, done) => reply.code(201) && done(null, payload)],
    [
      500,
      (_request, reply, payload, done) =>
        done(reply.statusCode === 200 ? new Error('no') : null, payload),
    ],
  ])(
    'keeps the response schema for the %i that a later hook brings about',
    async (status, hook) => {
      const app = await Fastify().register(plugin, { replies: true });
      app.setErrorHandler((_error, _request, reply) => reply.code(500).send({ a: 1, secret: 2 }));
      app.get(
        '/',
        { schema: { response: { [status]: only('a') } }, preSerialization: hook },
        () => ({ a: 1, secret: 2 }),
      );
      const { statusCode, body, headers } = await app.inject('/');
      expect([statusCode, body, headers['content-type']]).toEqual([
        status,
        '{"a":1}',
        'application/json; charset=utf-8',
      ]);
    },
  );

  it('takes no schema that is for another content type', async () => {
    const app = await Fastify().register(plugin, { replies: true, pick: true });
    const other = { content: { 'application/x-other': { schema: only('a') } } };
    app.post('/', { schema: { body: other, response: { 200: other } } }, ({ body }) => body);
    expect((await app.inject({ method: 'POST', url: '/', payload: { b: 2 } })).body).toBe(
      '{"b":2}',
    );
  });

  it('leaves a wrapper of res.json in place', async () => {
    const app = express().use((_request, response, next) => {
      const own = response.json.bind(response);
      response.json = (data) => own({ data });
      next();
    });
    app.use(json({ replies: true }), (_request, response) => response.json(1));
    expect(await (await listen(createServer(app)))('{}')).toEqual([200, '{"data":1}']);
  });

  it.each([
    ['ours', json(), [200, 400]],
    ["Express's", express.json(), [500, 500]],
  ])("never skips a route's decoder behind a parser of %s", async (_, first, statuses) => {
    const app = express().use(first, json({ decoder: Named }), (_request, response) =>
      response.end(),
    );
    const post = await listen(createServer(app));
    expect([(await post('{"a":""}'))[0], (await post('{"a":1}'))[0]]).toEqual(statuses);
  });

  it("answers 500 for what a schema's own code throws", async () => {
    const validate = () => Promise.reject(new Error('down'));
    const options = { decoder: decoder({ '~standard': { version: 1, vendor: 'test', validate } }) };
    const app = Fastify()
      .register(plugin, options)
      .post('/', () => 1);
    expect((await app.inject({ method: 'POST', url: '/', payload: {} })).statusCode).toBe(500);
    expect((await (await listen(createServer(express().use(json(options)))))('{}'))[0]).toBe(500);
  });
});
