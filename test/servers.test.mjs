// Each entry runs on a real server on 127.0.0.1, beside the parser that it stands in for.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { brotliCompressSync, createGunzip, deflateSync, gzipSync } from 'node:zlib';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { JsonElement, stringify } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it, onTestFinished } from 'vitest';

const JSON_TYPE = { 'content-type': 'application/json' };
const sized = (size) => `["${'x'.repeat(size - 4)}"]`;
const coded = (coding, body) => ({ body, headers: { ...JSON_TYPE, 'content-encoding': coding } });
const typed = (type, body) => ({ body, headers: { 'content-type': type } });

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const open = (path, headers) =>
    httpRequest({ host: '127.0.0.1', port: server.address().port, method: 'POST', path, headers });
  async function post({ body, headers = JSON_TYPE, chunked, path = '/' }) {
    const request = open(path, headers);
    if (chunked) request.write(body);
    const [response] = await once(request.end(chunked ? undefined : body), 'response');
    request.on('error', () => {});
    return { status: response.statusCode, ...JSON.parse(await text(response)) };
  }
  return Object.assign(post, { open });
}

/** Answers late, so that other requests are parsed meanwhile. */
async function describeBody(body) {
  await setTimeout(5);
  return body instanceof JsonElement
    ? { lazy: body.raw() }
    : { body: body === undefined ? 'none' : stringify(body) };
}

async function expectSafeLazyBodies(post) {
  const bodies = Array.from(
    { length: 20 },
    (_, i) => `{"n":${i},"text":${sized(i % 10 === 0 ? 1_100_000 : 50)}}`,
  );
  const answers = await Promise.all(bodies.map((body) => post({ body })));
  expect(answers.map((answer, i) => answer.lazy === bodies[i])).toEqual(bodies.map(() => true));
}

/** Bodies of many chunks each, around the sizes at which they are joined and parsed in other ways. */
const LARGE_BODIES = [100_000, 300_000, 900_000, 2_200_000].flatMap((size) =>
  [...'abc'].map((letter) => `["${letter.repeat(size)}"]`),
);

async function expectBodiesApart(post) {
  const answers = await Promise.all(LARGE_BODIES.map((body) => post({ body })));
  expect(answers.map(({ body, lazy }) => LARGE_BODIES.indexOf(body ?? lazy))).toEqual([
    ...LARGE_BODIES.keys(),
  ]);
}

const COMMON = {
  'an object': { body: '{"a":[1,"é"]}' },
  'a scalar': { body: '1' },
  'a mark': { body: '\ufeff{}' },
  'bad text': { body: '{"a":' },
  'an empty body': { body: '' },
  'white space': { body: ' ' },
  'a charset': typed('Application/JSON; charset="UTF-8"', '["é"]'),
  'another type': typed('text/plain', '{}'),
  'a suffix type': typed('application/vnd.api+json', '{}'),
  'no type': { body: '{}', headers: {} },
  'a body at the limit': { body: sized(1000) },
  'a body past it': { body: sized(1001) },
  'chunks past it': { body: sized(1001), chunked: true },
};

const COMPRESSED = {
  gzip: coded('gzip', gzipSync(sized(1000))),
  deflate: coded('deflate', deflateSync('[1]')),
  brotli: coded('BR', brotliCompressSync('[1]')),
  'a bomb': coded('gzip', gzipSync(sized(500_000))),
  'broken gzip': coded('gzip', gzipSync('[1]').subarray(0, 15)),
};

describe.each([
  [4, express4],
  [5, express5],
])('tapejson/express on Express %i', (version, express) => {
  function serve(...middleware) {
    const app = express().use(...middleware);
    app.post('/', async (request, response) => response.json(await describeBody(request.body)));
    // Express knows an error handler by its four parameters.
    // eslint-disable-next-line no-unused-vars
    app.use((error, request, response, next) => {
      const { type, expose, limit, charset, encoding, body } = error;
      const isSyntax = error instanceof SyntaxError;
      response.status(error.status).json(
        error.errno
          ? {}
          : {
              type,
              expose,
              limit,
              charset,
              encoding,
              body,
              isSyntax,
              message: isSyntax || error.message,
            },
      );
    });
    return listen(createServer(app));
  }

  const requests = {
    ...COMMON,
    ...COMPRESSED,
    'UTF-16': typed('application/json; charset=utf-16le', Buffer.from('["é"]', 'utf16le')),
    'Latin-1': typed('application/json; charset=iso-8859-1', '{}'),
    'an unknown coding': coded('rot13', '{}'),
  };
  // The parser of Express 4 refuses it.
  if (version === 4) delete requests.brotli;

  it.each([
    {},
    { strict: false, inflate: false },
    { type: ['text/*', '+json'] },
    { type: () => true, reviver: (key, value) => (typeof value === 'number' ? -value : value) },
    {
      verify: (request, response, bytes, charset) =>
        expect(`${charset}${bytes.length}`).not.toBe('utf-81'),
    },
  ])('answers as express.json() does, under options %#', async (options) => {
    const [theirs, ours] = await Promise.all(
      [express.json, json].map((make) => serve(make({ limit: '1000b', ...options }))),
    );
    for (const [name, request] of Object.entries(requests))
      expect(await ours(request), name).toEqual(await theirs(request));
  });

  it("has Express's limit, refuses prototype keys, and keeps integers if asked", async () => {
    const post = await serve(json({ numbers: 'bigint' }), json());
    expect(await post({ body: '[9007199254740993]' })).toEqual({
      status: 200,
      body: '[9007199254740993]',
    });
    expect([
      (await post({ body: '{"__proto__":1}' })).status,
      (await post({ body: sized(102_401) })).status,
    ]).toEqual([400, 413]);
    expect(() => json({ limt: 1 })).toThrow(/"limt".* numbers, .* limit, lazy, type/);
  });

  it('leaves a lazy body unset where there is no JSON', async () => {
    const post = await serve(json({ lazy: true }));
    expect(await post(COMMON['another type'])).toEqual({ status: 200, body: 'none' });
  });

  it('keeps the async context', async () => {
    const storage = new AsyncLocalStorage();
    const post = await serve(
      (request, response, next) => storage.run('kept', next),
      json(),
      (request, response) => response.json({ context: storage.getStore() }),
    );
    expect((await post({ body: '{}' })).context).toBe('kept');
  });

  it.each([false, true])('keeps large bodies apart, with lazy %s', async (lazy) => {
    await expectBodiesApart(await serve(json({ lazy, limit: '3mb' })));
  });

  it('gives verify bytes that it may keep', async () => {
    const kept = [];
    const verify = (request, response, bytes) => void kept.push(bytes);
    await expectBodiesApart(await serve(json({ verify, limit: '3mb' })));
    expect(new Set(kept.map((bytes) => LARGE_BODIES.indexOf(String(bytes))))).toEqual(
      new Set(LARGE_BODIES.keys()),
    );
  });

  it('has lazy bodies that are safe across await', async () => {
    await expectSafeLazyBodies(await serve(json({ lazy: true, limit: '2mb' })));
  });
});

describe('tapejson/fastify', () => {
  const schema = {
    body: { type: 'object', required: ['a'], properties: { a: { type: 'integer' } } },
  };

  async function serve(options, prepare) {
    const app = Fastify({ bodyLimit: 1000 });
    if (options) app.register(plugin, options);
    prepare?.(app);
    const handler = (request) => describeBody(request.body);
    await app
      .post('/', handler)
      .post('/small', { bodyLimit: 100 }, handler)
      .post('/large', { bodyLimit: 1e6 }, handler)
      .post('/schema', { schema }, handler)
      .ready();
    return listen(app.server);
  }

  it("answers as Fastify's own parser does", async () => {
    const [theirs, ours] = [await serve(), await serve({})];
    const requests = {
      ...COMMON,
      'a prototype key': { body: '{"constructor":{"prototype":1}}' },
      "a route's small limit": { body: sized(101), path: '/small' },
      "a route's large limit": { body: sized(500_000), path: '/large' },
      'large bad text': { body: sized(500_000).slice(1), path: '/large' },
      'a valid body': { body: '{"a":"1"}', path: '/schema' },
      'an invalid body': { body: '{}', path: '/schema' },
    };
    for (const [name, request] of Object.entries(requests))
      expect(await ours(request), name).toEqual(await theirs(request));
  });

  it('inflates within the limit of the route, unless a hook has', async () => {
    const post = await serve({ limit: 2000 });
    const statuses = await Promise.all(
      [
        ...Object.values(COMPRESSED),
        { ...COMPRESSED.gzip, path: '/small' },
        { body: sized(2000) },
      ].map(post),
    );
    expect(statuses.map((answer) => answer.status)).toEqual([200, 200, 200, 413, 400, 413, 200]);
    const hooked = await serve({}, (app) =>
      app.addHook('preParsing', async (request, reply, payload) => payload.pipe(createGunzip())),
    );
    expect(await hooked({ ...coded('gzip', gzipSync('[1]')), chunked: true })).toEqual({
      status: 200,
      body: '[1]',
    });
  });

  it.each([false, true])('keeps large bodies apart, with lazy %s', async (lazy) => {
    const post = await serve({ lazy }, (app) =>
      app.post('/huge', { bodyLimit: 3e6 }, (request) => describeBody(request.body)),
    );
    await expectBodiesApart((request) => post({ ...request, path: '/huge' }));
  });

  it('has lazy bodies that are safe across await, and still validates', async () => {
    const post = await serve({ lazy: true, limit: '2mb' });
    await expectSafeLazyBodies(post);
    expect([
      await post({ body: '{"a":"1"}', path: '/schema' }),
      (await post({ body: '{}', path: '/schema' })).status,
    ]).toEqual([{ status: 200, body: '{"a":1}' }, 400]);
  });
});

describe('tapejson/http', () => {
  function serve(read, onError = () => {}) {
    const answer = (response, status, content) =>
      response.writeHead(status).end(JSON.stringify(content));
    return listen(
      createServer((request, response) =>
        read(request).then(
          async (body) => answer(response, 200, await describeBody(body)),
          (error) => (
            onError(error, request),
            answer(response, error.statusCode, { code: error.code })
          ),
        ),
      ),
    );
  }

  it('gives each kind of request its status', async () => {
    const post = await serve((request) => readJson(request, { limit: 1000 }));
    const statuses = async (requests) =>
      (await Promise.all(Object.values(requests).map(post))).map((answer) => answer.status);
    expect(await statuses(COMMON)).toEqual([
      200, 200, 200, 400, 400, 400, 200, 415, 200, 200, 200, 413, 413,
    ]);
    expect(await statuses(COMPRESSED)).toEqual([200, 200, 200, 413, 400]);
    expect(
      await statuses([coded('rot13', '1'), typed('application/json; charset=klingon', '1')]),
    ).toEqual([415, 415]);
    expect(
      await post(typed('application/json; charset=windows-1252', Buffer.from([0x22, 0x80, 0x22]))),
    ).toEqual({ status: 200, body: '"€"' });
    expect(await post({ body: '{"__proto__":1}' })).toEqual({ status: 400, code: 'FORBIDDEN_KEY' });
  });

  it('gives owned documents', async () => {
    await expectSafeLazyBodies(await serve((request) => readDocument(request, { limit: 2e6 })));
  });

  it('refuses an endless body before it ends', async () => {
    const request = (await serve((incoming) => readJson(incoming))).open('/', JSON_TYPE);
    request.write(Buffer.alloc(2 ** 20 + 1, ' '));
    expect((await once(request, 'response'))[0].statusCode).toBe(413);
    request.on('error', () => {}).destroy();
  });

  it('lets go of a client that hangs up', async () => {
    let client;
    const outcome = await new Promise((resolve) => {
      const read = (request) => (setTimeout(5).then(() => client.destroy()), readJson(request));
      void serve(read, (error, request) =>
        resolve([error.type, request.listenerCount('data')]),
      ).then((post) => {
        client = post.open('/', { ...JSON_TYPE, 'content-length': 100 }).on('error', () => {});
        client.write('[1,');
      });
    });
    expect(outcome).toEqual(['request.aborted', 0]);
  });
});
