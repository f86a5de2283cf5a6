// Blobs, and web requests and responses.
import { once } from 'node:events';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import * as t from 'tapejson';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { collect } from './support/streams.mjs';

const JSON_TYPE = { 'content-type': 'application/json' };
const post = (body, headers = {}, url = 'http://localhost/') =>
  new Request(url, { method: 'POST', body, headers: { ...JSON_TYPE, ...headers }, duplex: 'half' });
const endless = () =>
  new ReadableStream({ pull: (stream) => stream.enqueue(Buffer.alloc(4096, ' ')) });

describe.each([
  ['Blob', (text) => new Blob([text.slice(0, 2), text.slice(2)])],
  ['File', (text) => new File([text], 'a.json')],
  ['Request', post],
  ['Response', (text) => new Response(text)],
])('a %s', (_, wrap) => {
  it('is a source for every function that takes one', async () => {
    expect(await t.parseAsync(wrap('{"a":"é"}'))).toEqual({ a: 'é' });
    expect((await t.parseDocumentAsync(wrap('[1.0]'))).at(0).raw()).toBe('1.0');
    expect((await t.validateAsync(wrap('[1,\n]'))).error).toMatchObject({ line: 1, column: 3 });
    expect(await t.decoder({ a: 'bigint' }).parseAsync(wrap('{"a":1,"b":2}'))).toEqual({ a: 1n });
    expect(await collect(t.streamMany(wrap('1\n2\n')).values())).toEqual([1, 2]);
    expect(await collect(t.streamArray(wrap('[1,2]')).values())).toEqual([1, 2]);
    expect(await collect(t.streamObject(wrap('{"a":1}')).values())).toEqual([['a', 1]]);
  });
});

it('takes a message with no body as empty, and refuses one that has been read', async () => {
  await expect(t.parseAsync(new Response(null))).rejects.toMatchObject({ code: 'EMPTY' });
  const response = new Response('1');
  await response.text();
  await expect(t.parseAsync(response)).rejects.toThrow(/read already/);
});

it('cancels a body past maxCapacity', async () => {
  let cancelled = false;
  const body = new ReadableStream({
    pull: (stream) => stream.enqueue(Buffer.alloc(64, ' ')),
    cancel: () => void (cancelled = true),
  });
  await expect(t.parseAsync(new Response(body), { maxCapacity: 999 })).rejects.toMatchObject({
    code: 'CAPACITY',
  });
  expect(cancelled).toBe(true);
});

describe('a web Request', () => {
  it('gives a value, an element or what a decoder makes', async () => {
    const text = '{"id":9007199254740993,"n":"é"}';
    expect(await readJson(post(text), { numbers: 'bigint' })).toEqual({
      id: 9007199254740993n,
      n: 'é',
    });
    expect((await readDocument(post(text))).get('id').raw()).toBe('9007199254740993');
    expect(await readJson(post(text), { decoder: t.decoder({ n: 'string' }) })).toEqual({ n: 'é' });
  });

  it('is inflated, and read in its charset', async () => {
    expect(await readJson(post(gzipSync('[1]'), { 'content-encoding': 'GZIP' }))).toEqual([1]);
    expect(await readJson(post(brotliCompressSync('[1]'), { 'content-encoding': 'br' }))).toEqual([
      1,
    ]);
    const latin1 = { 'content-type': 'application/json; charset=iso-8859-1' };
    expect(await readJson(post(Buffer.from('"é"', 'latin1'), latin1))).toBe('é');
  });

  const used = (request) => (void request.text(), request);
  const locked = (request) => (request.body.getReader(), request);
  const broken = () => new ReadableStream({ pull: (stream) => stream.error(new Error('gone')) });
  it.each([
    [400, 'entity.parse.failed', () => post('{')],
    [400, 'entity.parse.failed', () => post(null)],
    [400, 'entity.parse.failed', () => post('{"__proto__":{}}')],
    [400, 'encoding.invalid', () => post('[1]', { 'content-encoding': 'gzip' })],
    [400, 'request.size.invalid', () => post('12', { 'content-length': '3' })],
    [400, 'request.aborted', () => post(broken())],
    [413, 'entity.too.large', () => post(endless())],
    [413, 'entity.too.large', () => post(endless(), { 'content-length': '2' })],
    [413, 'entity.too.large', () => post('1', { 'content-length': '20000' })],
    [
      413,
      'entity.too.large',
      () => post(gzipSync(' '.repeat(1e6)), { 'content-encoding': 'gzip' }),
    ],
    [415, 'type.unsupported', () => post('1', { 'content-type': 'text/plain' })],
    [
      415,
      'charset.unsupported',
      () => post('1', { 'content-type': 'application/json; charset=x' }),
    ],
    [415, 'encoding.unsupported', () => post('1', { 'content-encoding': 'x' })],
    [500, 'stream.not.readable', () => used(post('1'))],
    [500, 'stream.not.readable', () => locked(post('1'))],
  ])('is refused with %i, %s (%#)', async (statusCode, type, make) => {
    await expect(readJson(make(), { limit: '10kb' })).rejects.toMatchObject({ statusCode, type });
  });

  it("is not a framework's wrapper around one", async () => {
    await expect(readJson({ raw: post('1') })).rejects.toThrow(/request.*a web Request/);
  });

  it('gets its answer under Hono on Node, also when the body is refused halfway', async () => {
    const app = new Hono()
      .post('/', async (context) =>
        context.json(await readJson(context.req.raw, { limit: '100kb' })),
      )
      .onError((error, context) => context.text(error.type, error.statusCode));
    const server = serve({
      fetch: app.fetch,
      port: 0,
      hostname: '127.0.0.1',
      overrideGlobalObjects: false,
    });
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, 'listening');
    const send = async (body) => {
      const response = await fetch(post(body, {}, `http://127.0.0.1:${server.address().port}/`));
      return [response.status, await response.text()];
    };
    expect(await send('[ 1 ]')).toEqual([200, '[1]']);
    expect(await send(new Blob([' '.repeat(300_000)]).stream())).toEqual([413, 'entity.too.large']);
  });
});
