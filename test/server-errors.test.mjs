// What a server entry tells a client about a body that it refuses, and what it keeps to itself.
import { once } from 'node:events';
import { createServer } from 'node:http';
import http2 from 'node:http2';
import threads from 'node:worker_threads';
import zlib from 'node:zlib';
import express from 'express';
import Fastify from 'fastify';
import { decoder, parseFile } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { readJson } from 'tapejson/http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { loadCopy } from './support/copies.mjs';
import { ENTRIES as ALL_ENTRIES, webRequestOf } from './support/entries.mjs';
import { JSON_TYPE, listen, nestServer } from './support/servers.mjs';

const shown = ({ message, issues, issueCount }) => JSON.stringify({ message, issues, issueCount });
const forExpress = ({ verify, ...options }) =>
  json({
    ...options,
    required: true,
    verify: verify && ((request, _, bytes) => verify(request, bytes)),
  });

const ENTRIES = {
  async Fastify(options) {
    const app = Fastify().register(plugin, options);
    await app.post('/', ({ body }) => JSON.stringify(body)).ready();
    return app.server;
  },
  Express: (options) =>
    createServer(
      express()
        .use(forExpress(options), ({ body }, response) => response.json(body))
        // eslint-disable-next-line no-unused-vars
        .use((error, _, response, next) => response.status(error.status).end(shown(error))),
    ),
  'node:http': (options) =>
    createServer((request, response) =>
      readJson(request, options).then(
        (body) => response.end(JSON.stringify(body)),
        (error) => response.writeHead(error.status).end(shown(error)),
      ),
    ),
};

const outage = (details) => Object.assign(new Error('cannot reach db.internal:5432'), details);
const throwing = (thrown) => () => {
  throw thrown;
};

describe.each([
  ...Object.entries(ENTRIES),
  [
    'Nest on Fastify',
    (options) => nestServer('Fastify', String, (app) => app.register(plugin, options)),
  ],
  [
    'Nest on Express',
    (options) => nestServer('Express', String, (app) => void app.use(forExpress(options))),
  ],
])("an outage in the user's code, in %s", (_, make) => {
  it.each([
    [403, { verify: throwing(outage()) }],
    [403, { verify: () => Promise.reject(Object.freeze(outage())) }],
    [403, { verify: throwing('db.internal') }],
    [403, { verify: throwing(Object.create(null)) }],
    [403, { verify: throwing(outage({ status: 'db.internal' })) }],
    [401, { verify: throwing(outage({ status: 401, expose: false })) }],
    [503, { verify: throwing(outage({ statusCode: 503 })) }],
    [500, { decoder: decoder(z.object({}).refine(throwing(outage()))) }],
    [500, { decoder: decoder(z.object({}).refine(() => Promise.reject(outage()))) }],
  ])('is a %i that does not show its message (%#)', async (status, options) => {
    const send = await listen(await make(options));
    expect(await send('{}')).toEqual([status, expect.not.stringContaining('db.internal')]);
  });
});

it('keeps an outage as the cause', async () => {
  const cause = outage();
  const request = new Request('http://localhost/', {
    method: 'POST',
    body: '1',
    headers: JSON_TYPE,
  });
  await expect(readJson(request, { verify: throwing(cause) })).rejects.toMatchObject({ cause });
});

it('awaits the verify of Express, and hides a failed system call, also without `required`', async () => {
  for (const verify of [() => Promise.reject(outage()), throwing(outage({ syscall: 'open' }))]) {
    const send = await listen(createServer(express().set('env', 'test').use(json({ verify }))));
    expect(await send('{}')).toEqual([403, expect.not.stringContaining('db.internal')]);
  }
});

const Lists = decoder(z.record(z.string(), z.array(z.string('é'.repeat(300)))));
const manyIssues = `{"${'k'.repeat(254)}${'😀'.repeat(20_000)}":[${Array(30_000).fill(1)}]}`;

describe.each(Object.entries(ENTRIES))('%s', (_, make) => {
  it('answers with the first 100 issues, cut short, and their count', async () => {
    const send = await listen(await make({ decoder: Lists, limit: '1mb' }));
    const [status, text] = await send(manyIssues);
    const { issues, issueCount } = JSON.parse(text);
    expect([status, issueCount, issues]).toEqual([
      400,
      30_000,
      Array(100).fill({ pointer: `/${'k'.repeat(254)}`, message: 'é'.repeat(256) }),
    ]);
    expect(JSON.parse((await send('{"a":["",1]}'))[1])).toMatchObject({
      issues: [{ pointer: '/a/1' }],
      issueCount: 1,
    });
  });

  describe.skipIf(!zlib.zstdCompressSync)('a zstd body', () => {
    const ZSTD = { ...JSON_TYPE, 'content-encoding': 'zstd' };
    const frames = (...parts) => Buffer.concat(parts.map((part) => zlib.zstdCompressSync(part)));
    const skippable = Buffer.from('502a4d180100000000', 'hex');
    /** One raw block, in a frame whose window is 2 to this power. */
    const withWindow = (log) =>
      Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (log - 10) << 3, 17, 0, 0, 91, 93]);

    it('is read to its last frame', async () => {
      const send = await listen(await make({}));
      const body = Buffer.concat([skippable, frames('[12', '', '34'), skippable, frames(']')]);
      expect([await send(body, ZSTD), await send(withWindow(23), ZSTD)]).toEqual([
        [200, '[1234]'],
        [200, '[]'],
      ]);
    });

    it.each([
      [400, 'junk after a frame', () => Buffer.concat([frames('[]'), Buffer.from('junk')])],
      [400, 'a last frame that is cut off', () => frames('[]', ' '.repeat(50)).subarray(0, -2)],
      [400, 'a window of 2 GiB', () => withWindow(31)],
      [
        413,
        'frames that pass the limit together',
        () => frames('[]', ...Array(3).fill(' '.repeat(9000))),
      ],
      [413, 'thousands of frames', () => frames('[]', ...Array(1100).fill(''))],
    ])('gets %i for %s', async (status, _, body) => {
      expect((await (await listen(await make({ limit: 20_000 })))(body(), ZSTD))[0]).toBe(status);
    });
  });
});

it("keeps every issue, whole, in the error's cause", async () => {
  const request = new Request('http://localhost/', {
    method: 'POST',
    body: manyIssues,
    headers: JSON_TYPE,
  });
  const { cause, pointer } = await readJson(request, { decoder: Lists }).catch((error) => error);
  expect([cause.issues.length, cause.issues[0].pointer.length, pointer.length]).toEqual([
    30_000, 40_257, 255,
  ]);
});

describe('a response', () => {
  const text = `[${'1,'.repeat(500)}3.14]`;
  const CODINGS = Object.entries({
    gzip: zlib.gzipSync,
    deflate: zlib.deflateSync,
    br: zlib.brotliCompressSync,
    ...(zlib.zstdCompressSync && { zstd: zlib.zstdCompressSync }),
  });

  it.each(CODINGS)('is inflated once, from %s', async (coding, compress) => {
    const headers = { ...JSON_TYPE, 'content-encoding': coding };
    const body = compress(text);
    const { port } = await listen(
      createServer((_, response) =>
        response.writeHead(200, { ...headers, 'content-length': body.length }).end(body),
      ),
    );
    const get = () => fetch(`http://127.0.0.1:${port}`);
    const rewrapped = await get().then((fetched) => new Response(fetched.body, fetched));
    for (const response of [await get(), rewrapped, new Response(body, { headers })])
      expect(await readJson(response)).toEqual(JSON.parse(text));
    await expect(readJson(await get(), { limit: 999 })).rejects.toMatchObject({ status: 413 });
  });
});

it("reports the failures of another copy's decoder as the client's fault", async () => {
  const options = { decoder: loadCopy().decoder({ id: 'number' }) };
  const read = (text) => readJson(webRequestOf(text), options);
  expect(await read('{"id":1,"x":2}')).toEqual({ id: 1 });
  await expect(read('{"id":')).rejects.toMatchObject({ statusCode: 400, code: 'UNEXPECTED_END' });
  await expect(read('{"id":"1"}')).rejects.toMatchObject({
    statusCode: 400,
    issues: [{ pointer: '/id' }],
  });
});

describe.each(Object.entries(ALL_ENTRIES))('%s', (name, make) => {
  const GZIP = { ...JSON_TYPE, 'content-encoding': 'gzip' };
  const HIDDEN = [500, name === 'Hono' ? 'Internal Server Error' : 'request could not be decoded'];
  const serve = async (options) => listen(await make(options, String));

  function breakOnce(object, method, error) {
    const spy = vi.spyOn(object, method).mockImplementationOnce(throwing(error));
    onTestFinished(() => spy.mockRestore());
  }

  it('hides an internal error of a parse', async () => {
    const send = await serve({ limit: '8mb' });
    // A build in slices opens a channel to yield to the event loop.
    const spy = vi.spyOn(threads, 'MessageChannel').mockImplementationOnce(function () {
      throw outage();
    });
    onTestFinished(() => spy.mockRestore());
    expect(await send(`[${Array(2e6).fill('{}')}]`)).toEqual(HIDDEN);
  });

  it('hides an internal error of zlib', async () => {
    const send = await serve({});
    breakOnce(zlib, 'gunzip', outage({ code: 'Z_MEM_ERROR' }));
    expect(await send(zlib.gzipSync('{}'), GZIP)).toEqual(HIDDEN);
  });

  it("does not blame the client for a failure that is not the body's", async () => {
    const schema = z.object({}).transform(() => parseFile('no-such-file.json'));
    const send = await listen(await (ENTRIES[name] ?? make)({ decoder: decoder(schema) }, String));
    expect(await send('{}')).toEqual([500, expect.not.stringContaining('no-such-file')]);
  });

  it.skipIf(name === 'Hono')("answers a reviver's throw as the framework would", async () => {
    const send = await serve({ limit: '1mb', reviver: throwing(outage()) });
    for (const body of ['{}', `[${Array(100_000).fill(1)}]`])
      expect(await send(body)).toEqual(name === 'node:http' ? HIDDEN : [400, expect.any(String)]);
  });

  it('answers a cut gzip body with 413 if it inflates past the limit', async () => {
    const send = await serve({ limit: 2000 });
    const statusOf = async (size) =>
      (await send(zlib.gzipSync(' '.repeat(size)).subarray(0, -4), GZIP))[0];
    expect(await Promise.all([2000, 2001, 2002, 1e5].map(statusOf))).toEqual([400, 413, 413, 413]);
  });
});

describe.each([
  ['readJson', (request) => readJson(request)],
  ['Express', (request, response) => new Promise((next) => json()(request, response, next))],
])('an HTTP/2 request that is reset, in %s', (_, read) => {
  it.each(['before', 'during'])('%s the read gets 400', async (when) => {
    const server = http2.createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = http2.connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => void (client.destroy(), server.close()));
    const sent = client.request({ ':method': 'POST', 'content-length': 3, ...JSON_TYPE });
    sent.on('error', () => {}).write('12');
    const [request, response] = await once(server, 'request');
    sent.destroy();
    if (when === 'before') await once(request, 'end');
    const error = await read(request, response).catch((thrown) => thrown);
    expect(error).toMatchObject({ status: 400, type: 'request.aborted' });
  });
});
