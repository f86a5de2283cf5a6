// Under `required`, no handler sees a body that `verify` did not: in any framework and scope, for any
// method, content type and body.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:http2';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { decoder } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { JSON_TYPE, listen, nestServer, watchWarnings } from './support/servers.mjs';

const anyType = (scope, type = '*') =>
  scope.addContentTypeParser(type, { parseAs: 'string' }, (_, body, done) => done(null, { body }));

/** `inner` sets up the scope of the route, and `before` the app. */
function fastifyWith({ before, inner } = {}) {
  return async (options, handle) => {
    const app = Fastify();
    await before?.(app);
    await app.register(plugin, options);
    await app.register(async (scope) => {
      await inner?.(scope);
      scope.all('/', handle);
    });
    await app.ready();
    return app.server;
  };
}

function expressWith(express, middlewareFor) {
  return ({ verify, ...options }, handle) => {
    const ours = json({ ...options, verify: (request, _, bytes) => verify(request, bytes) });
    const app = express().set('env', 'test');
    app.use(middlewareFor(ours, express), (request, response) => response.end(handle(request)));
    return createServer(app);
  };
}

const others = (express) => [express.urlencoded({ extended: false }), express.text()];
const EXPRESS_SCOPES = {
  alone: (ours) => ours,
  'after other parsers': (ours, express) => [...others(express), ours],
  'before other parsers': (ours, express) => [ours, express.raw({ type: () => true })],
  'after an app-wide json()': (ours) => [json(), ours],
  'in a mounted app, twice': (ours, express) => [json(), express().use(ours, ours)],
};

const SET_UPS = {
  Fastify: fastifyWith(),
  'Fastify, with a parser for any type': fastifyWith({
    before: anyType,
    inner: (scope) => anyType(scope, /^text/),
  }),
  'Fastify, registered again inside': fastifyWith({ inner: (scope) => scope.register(plugin) }),
  'Fastify, with an inner scope that tries to opt out': fastifyWith({
    inner: (scope) =>
      scope.register(plugin, { required: false, replace: true, verify: () => true }),
  }),
  "Fastify, over the app's own JSON parser": fastifyWith({
    before: (app) => anyType(app, 'application/json'),
  }),
  'Nest on Fastify': (options, handle) =>
    nestServer('Fastify', handle, (app) => app.register(plugin, options)),
  'Nest on Express': ({ verify, ...options }, handle) =>
    nestServer('Express', handle, (app) => {
      app.use(json({ ...options, verify: (request, _, bytes) => verify(request, bytes) }));
    }),
};
for (const [name, express] of Object.entries({ 'Express 4': express4, 'Express 5': express5 }))
  for (const [scope, middleware] of Object.entries(EXPRESS_SCOPES))
    SET_UPS[`${name}, ${scope}`] = expressWith(express, middleware);

const TYPES = {
  'application/json': true,
  'Application/JSON; charset=utf-8': true,
  'application/x-www-form-urlencoded': false,
  'text/plain': false,
  'text/plain; application/json': false,
  'application/json-seq': false,
  'multipart/form-data; boundary=x': false,
  none: false,
};
const BODIES = {
  signed: ['{"a":1}', { 'x-signature': 'good' }],
  'signed, in chunks': ['{"a":1}', { 'x-signature': 'good' }, true],
  'signed and gzipped': [
    gzipSync('{"a":1}'),
    { 'x-signature': 'good', 'content-encoding': 'gzip' },
  ],
  unsigned: ['{"a":1}', {}],
  empty: ['', { 'x-signature': 'good' }],
  'empty, in chunks': ['', { 'x-signature': 'good' }, true],
  none: [undefined, { 'x-signature': 'good' }],
};

/** What a parser may make of an empty body. */
const EMPTY = /^(?:\{\}|""|.*"data":\[\]\})$/;

/** The statuses that are right. The frameworks differ on a body where the method needs none. */
function allowed(method, isJson, kind) {
  const needsBody = method !== 'GET' && method !== 'DELETE';
  if (kind === 'empty, in chunks' && !isJson) return [415];
  if (/^(?:empty|none)/.test(kind)) return needsBody ? [400] : isJson ? [200, 400] : [200, 415];
  if (!isJson) return [415];
  return [kind === 'unsigned' ? 403 : 200, ...(method === 'GET' ? [400] : [])];
}

it.each(Object.entries(SET_UPS))('lets only a verified body through in %s', async (_, make) => {
  const warnings = watchWarnings();
  let [verified, handled] = [[], []];
  const verify = ({ headers }, bytes) => {
    verified.push(String(bytes));
    return headers['x-signature'] === 'good';
  };
  const handle = ({ body }) => String(handled.push(JSON.stringify(body ?? {})));
  const send = await listen(await make({ required: true, verify }, handle));
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'GET'])
    for (const [type, isJson] of Object.entries(TYPES))
      for (const [kind, [body, more, chunked]] of Object.entries(BODIES)) {
        [verified, handled] = [[], []];
        const headers = { ...(type !== 'none' && { 'content-type': type }), ...more };
        const [status] = await send(body, headers, { method, chunked });
        const request = `${method}, ${type}, ${kind}`;
        expect(allowed(method, isJson, kind), request).toContain(status);
        if (status !== 200) expect(handled, request).toEqual([]);
        else if (body?.length)
          expect([handled, verified], request).toEqual([['{"a":1}'], ['{"a":1}']]);
        else expect(handled, request).toEqual([expect.stringMatching(EMPTY)]);
      }
  expect(warnings).toEqual([]);
});

describe('a body that another parser has read', () => {
  const options = { required: true, verify: () => true };

  it.each([
    ['Express 4', expressWith(express4, (ours, express) => [express.json(), ours])],
    ['Express 5', expressWith(express5, (ours, express) => [express.json(), ours])],
    [
      'an inner Fastify scope',
      fastifyWith({
        inner: (scope) => anyType((scope.removeAllContentTypeParsers(), scope), 'application/json'),
      }),
    ],
    [
      'a Fastify hook',
      fastifyWith({
        before: (app) => app.addHook('onRequest', async ({ raw }) => void (await text(raw))),
      }),
    ],
  ])('gets 500 in %s', async (_, make) => {
    const send = await listen(await make(options, () => 'reached'));
    expect((await send('{}'))[0]).toBe(500);
  });

  it('passes in Express without `required`, with one warning', async () => {
    const warnings = watchWarnings();
    const make = expressWith(express5, (ours, express) => [express.json(), ours]);
    const send = await listen(make({ verify: () => false }, () => 'reached'));
    expect([await send('{}'), await send('{}')]).toEqual(Array(2).fill([200, 'reached']));
    expect(warnings).toEqual(['TAPEJSON_VERIFY_SKIPPED']);
  });
});

it.each([
  [false, 403],
  [null, 403],
  ['', 403],
  [0, 403],
  [undefined, 200],
  [true, 200],
])(
  'answers a verify that gives %o with %i, in Express under `required`',
  async (result, status) => {
    const app = express5().set('env', 'test');
    app.use(json({ required: true, verify: () => result }), (_, response) => response.end());
    expect((await (await listen(createServer(app)))('{}'))[0]).toBe(status);
  },
);

describe("a route's json() after an app-wide one", () => {
  const refuse = () => {
    throw new Error('forged');
  };
  const serve = (first, second) =>
    listen(
      createServer(
        express5()
          .set('env', 'test')
          .use(json(first), json(second), ({ rawBody }, response) => response.end(rawBody)),
      ),
    );

  it.each([{}, { decoder: decoder(true) }])('calls its verify (%#)', async (options) => {
    expect((await (await serve({}, { ...options, verify: refuse }))('{}'))[0]).toBe(403);
  });

  it('calls a verify that both have once, and keeps the raw body if asked', async () => {
    let calls = 0;
    const verify = () => void calls++;
    const send = await serve({ verify }, { verify, rawBody: true });
    expect([await send('{ }'), calls]).toEqual([[200, '{ }'], 1]);
  });

  it('applies its own options under `required`', async () => {
    const send = await serve({}, { required: true, maxDepth: 1, limit: 6 });
    const answers = await Promise.all(['[]', '[[]]', '[1,2,3]'].map((body) => send(body)));
    expect(answers.map(([status]) => status)).toEqual([200, 400, 413]);
  });
});

describe("Fastify's scopes", () => {
  const signed = ({ headers }) => headers['x-signature'] === 'good';
  const GOOD = { ...JSON_TYPE, 'x-signature': 'good' };
  const statuses = async (server) => {
    const send = await listen(await server);
    return [(await send('{}', GOOD))[0], (await send('{}'))[0]];
  };
  const refusal = (request) => (signed(request) ? null : new Error('forged'));
  const OWN_PARSERS = {
    string: [
      { parseAs: 'string' },
      (request, body, done) => done(refusal(request), JSON.parse(body)),
    ],
    buffer: [
      { parseAs: 'buffer' },
      async (request, body) =>
        signed(request) ? body.subarray() : Promise.reject(refusal(request)),
    ],
    stream: [
      (request, payload, done) => void text(payload).then((body) => done(refusal(request), body)),
    ],
  };
  const withOwn = (parser) => (options) =>
    fastifyWith({ before: (app) => app.addContentTypeParser('application/json', ...parser) })(
      options,
      () => '',
    );
  const withOuter = (options) =>
    fastifyWith({ inner: (scope) => scope.register(plugin, options) })(
      { verify: signed },
      () => '',
    );

  describe.each([
    ['an outer verify', withOuter],
    ...Object.entries(OWN_PARSERS).map(([kind, parser]) => [
      `the app's own ${kind} parser`,
      withOwn(parser),
    ]),
  ])('%s', (_, make) => {
    it.each([
      ['is dropped with a warning', {}, [200, 200], ['TAPEJSON_CHECK_REPLACED']],
      ['is dropped in silence under `replace`', { replace: true }, [200, 200], []],
      ['still runs under `required`', { required: true }, [200, 403], []],
      ['is dropped under both', { required: true, replace: true }, [200, 200], []],
    ])('%s', async (_, options, expected, warned) => {
      const warnings = watchWarnings();
      expect([await statuses(make(options)), warnings]).toEqual([expected, warned]);
    });
  });

  it('warn of nothing where the same verify is given again', async () => {
    const warnings = watchWarnings();
    expect([await statuses(withOuter({ verify: signed })), warnings]).toEqual([[200, 403], []]);
  });

  it('are covered also if they were registered first', async () => {
    const app = Fastify();
    await app.register(async (scope) => void scope.register(plugin).post('/', () => ''));
    await app.register(plugin, { required: true, verify: signed });
    await app.ready();
    expect(await statuses(app.server)).toEqual([200, 403]);
  });

  it('may take more types inside, and need not take those of a scope outside', async () => {
    const app = await Fastify().register(plugin);
    app.post('/open', () => '');
    await app.register(async (outer) => {
      await outer.register(plugin, { required: true, verify: signed, type: 'text/a' });
      await outer.register(
        async (inner) => void inner.register(plugin, { type: 'text/b' }).post('/', () => ''),
      );
    });
    const status = async (url, type, signature) => {
      const headers = { 'content-type': type, 'x-signature': signature };
      return (await app.inject({ method: 'POST', url, headers, body: '1' })).statusCode;
    };
    expect([
      await status('/', 'text/a', 'good'),
      await status('/', 'text/b', 'good'),
      await status('/', 'text/b', 'bad'),
      await status('/', 'application/json', 'good'),
      await status('/open', 'text/plain', 'bad'),
    ]).toEqual([200, 200, 403, 415, 200]);
  });

  it('see a body of HTTP/2 that no header announces', async () => {
    const app = await Fastify({ http2: true }).register(plugin, { required: true });
    const client = connect(await app.all('/', () => '').listen({ host: '127.0.0.1', port: 0 }));
    onTestFinished(() => (client.destroy(), app.close()));
    const status = async (method, type, body) => {
      const headers = { ':method': method, ...(type && { 'content-type': type }) };
      const stream = client.request(headers, { endStream: body === undefined });
      if (body) stream.end(body);
      return (await once(stream.resume(), 'response'))[0][':status'];
    };
    expect([
      await status('POST', 'application/json', '{}'),
      await status('DELETE', 'text/plain', '{}'),
      await status('DELETE', undefined, '{}'),
      await status('POST'),
      await status('GET'),
    ]).toEqual([200, 415, 415, 400, 200]);
  });
});
