// Large values that are built in slices take turns, so that together they cannot fill the heap.
import { PassThrough } from 'node:stream';
import { decoder, parseAsync } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { isolated } from './support/processes.mjs';

const ITEMS = 70_000;
const large = `[${Array(ITEMS).fill('{}')}]`;
const keep = (_, value) => value;
const many = (make) => Array.from({ length: 8 }, (_, i) => make(i));

/** A reviver that calls `first` at its first value. */
function startingWith(first) {
  let calls = 0;
  return (_, value) => (calls++ === 0 && first(), value);
}

/** Resolves once a build has begun that goes on, in slices, until `stop` is called. */
function occupy() {
  const controller = new AbortController();
  const cell = new Int32Array(new SharedArrayBuffer(4));
  return new Promise((resolve) => {
    const stop = () => (controller.abort(), expect(build).rejects.toThrow('aborted'));
    function reviver() {
      resolve(stop);
      if (!controller.signal.aborted) Atomics.wait(cell, 0, 0, 0.02);
    }
    const text = `[${Array(1e6).fill(1)}]`;
    const build = parseAsync(text, { reviver, signal: controller.signal });
  });
}

describe('large builds', () => {
  it('do not overlap', async () => {
    const order = [];
    const reviverOf = (i) => (_, value) => (order.at(-1) !== i && order.push(i), value);
    await Promise.all(many((i) => parseAsync(large, { reviver: reviverOf(i) })));
    expect(order.toSorted()).toEqual(many((i) => i));
  });

  it('can be aborted while they wait, and never delay a small one', async () => {
    const stop = await occupy();
    const controller = new AbortController();
    const waiting = many(() => parseAsync(large, { reviver: keep, signal: controller.signal }));
    const last = parseAsync(large, { reviver: keep });
    expect(await parseAsync(new Response('[1]'), { reviver: keep })).toEqual([1]);
    expect(await decoder(true).parseAsync(new Response('1'))).toBe(1);
    controller.abort('gone');
    expect(await Promise.all(waiting.map((each) => each.catch(String)))).toEqual(
      many(() => 'gone'),
    );
    await stop();
    expect(await last).toHaveLength(ITEMS);
  });

  it('wait for no slow source, async schema or failed build', async () => {
    const sources = many(() => new PassThrough());
    for (const source of sources) source.write(large);
    const slow = sources.map((source) => parseAsync(source));
    const Nested = decoder(z.array(z.unknown()).transform(() => parseAsync(large)));
    const reviver = () => JSON.parse('?');
    await Promise.all(many(() => expect(parseAsync(large, { reviver })).rejects.toThrow('?')));
    await Promise.all(many(() => expect(parseAsync(`${large}]`)).rejects.toThrow(SyntaxError)));
    for (const value of await Promise.all(many(() => Nested.parseAsync(large))))
      expect(value).toHaveLength(ITEMS);
    for (const source of sources) source.end();
    for (const value of await Promise.all(slow)) expect(value).toHaveLength(ITEMS);
  });

  it('may be started by a reviver', async () => {
    let inner;
    await parseAsync(large, { reviver: startingWith(() => (inner = parseAsync(large))) });
    expect(await inner).toHaveLength(ITEMS);
  });
});

describe('in a heap of 256 MB', { tags: 'long' }, () => {
  const flags = ['--max-old-space-size=256'];

  async function serveForty({ decoder, parseAsync }, entry) {
    const body = `[${Array(349_000).fill('{}')}]`;
    const count = (value) => String(value.length);
    let send = () => parseAsync(body).then(count);
    let server;
    if (entry === 'a decoder') send = () => decoder([{}]).parseAsync(body).then(count);
    else if (entry !== 'parseAsync') {
      const { ENTRIES, postChunks } = require('./test/support/entries.mjs');
      server = await ENTRIES[entry]({ limit: '1mb' }, count);
      await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening');
      send = () => postChunks(server.address().port, [body]).then(([, text]) => text);
    }
    const answers = await Promise.all(Array.from({ length: 40 }, send));
    server?.close();
    return answers;
  }

  it.each(['parseAsync', 'a decoder', 'node:http', 'Fastify', 'Express', 'Hono'])(
    'forty dense bodies at once are all served, by %s',
    (data) => expect(isolated(serveForty, { flags, data })).toEqual(Array(40).fill('349000')),
    120_000,
  );

  it('Express refuses a body that is too large to become `error.body`', () => {
    function refuse() {
      const bytes = Buffer.alloc(150e6, 'a');
      bytes.write('€');
      const request = require('node:stream').Readable.from([bytes]);
      request.headers = { 'content-type': 'application/json', 'transfer-encoding': 'chunked' };
      const middleware = require('tapejson/express').json({ limit: '200mb' });
      return new Promise((resolve) =>
        middleware(request, {}, (error) => resolve([error.status, 'body' in error])),
      );
    }
    expect(isolated(refuse, { flags })).toEqual([400, false]);
  });
});
