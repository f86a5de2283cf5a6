// The check of a body's bytes, in the Fastify plugin and in tapejson/http.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import Fastify from 'fastify';
import { decoder } from 'tapejson';
import plugin from 'tapejson/fastify';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it, onTestFinished } from 'vitest';

const message = (body, headers) => ({
  method: 'POST',
  body,
  headers: { 'content-type': 'application/json', ...headers },
});
const outcome = (reading) =>
  reading.then(
    (value) => [200, value],
    (error) => [error.statusCode, error.message],
  );

const ENTRIES = {
  async Fastify(options, ...request) {
    const app = Fastify();
    await app.register(plugin, options);
    app.post('/', ({ body }) => body);
    const answer = await app.inject({ url: '/', ...message(...request) });
    return [answer.statusCode, answer.statusCode === 200 ? answer.json() : answer.json().message];
  },
  'a web Request': (options, ...request) =>
    outcome(readJson(new Request('http://localhost/', message(...request)), options)),
  async 'node:http'(options, ...request) {
    const server = createServer(async (incoming, response) =>
      response.end(JSON.stringify(await outcome(readJson(incoming, options)))),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return (await fetch(`http://127.0.0.1:${server.address().port}`, message(...request))).json();
  },
};

describe.each(Object.entries(ENTRIES))('verify, with %s', (_, send) => {
  it('gets the request and the inflated bytes, which it may keep', async () => {
    const seen = [];
    const verify = (request, bytes) => void seen.push([typeof request.headers, bytes]);
    const long = JSON.stringify({ a: 'x'.repeat(200_000) });
    expect(await send({ verify }, long)).toEqual([200, JSON.parse(long)]);
    const gzip = { 'content-encoding': 'gzip' };
    expect(await send({ verify }, gzipSync('{"a": 1}'), gzip)).toEqual([200, { a: 1 }]);
    expect(seen.map(String)).toEqual([`object,${long}`, 'object,{"a": 1}']);
  });

  it('refuses before the text or a decoder is looked at', async () => {
    const refused = [403, 'request verification failed'];
    const thenable = { then: (give) => give(false) };
    for (const verify of [false, null, '', 0, thenable].map((result) => () => result))
      for (const body of ['{"a":"x"}', '{"a":1}', '{'])
        expect(await send({ verify, decoder: decoder({ a: 'string' }) }, body)).toEqual(refused);
  });

  it.each([[true], [undefined], [{}], [1]])('passes on %j', async (result) => {
    expect(await send({ verify: async () => result }, '[]')).toEqual([200, []]);
  });

  it("answers what it throws with 403, or with the error's status", async () => {
    const throwing = (error) => ({ verify: () => Promise.reject(error) });
    expect(await send(throwing(new Error('forged')), '{}')).toEqual([
      403,
      'request verification failed',
    ]);
    const own = Object.assign(new Error('who?'), { statusCode: 401 });
    expect(await send(throwing(own), '{}')).toEqual([401, 'who?']);
  });

  it('leaves the limit and the failures of the text as they are', async () => {
    const verify = () => true;
    expect((await send({ verify }, '{'))[0]).toBe(400);
    const swollen = [gzipSync(`[${' '.repeat(999)}]`), { 'content-encoding': 'gzip' }];
    expect((await send({ verify, limit: 99 }, ...swollen))[0]).toBe(413);
  });
});

it('holds for readDocument, and must be a function', async () => {
  const request = () => new Request('http://localhost/', message('{}'));
  await expect(readDocument(request(), { verify: () => false })).rejects.toMatchObject({
    statusCode: 403,
    type: 'entity.verify.failed',
  });
  await expect(readJson(request(), { verify: true })).rejects.toThrow(TypeError);
  await expect(Fastify().register(plugin, { verify: 'yes' }).ready()).rejects.toThrow(TypeError);
});
