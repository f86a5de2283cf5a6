// Requests share the pool's memory, and none may ever see another's bytes.
import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { decoder, parse, parseAsync, parseDocument, parseDocumentAsync, tryParse } from 'tapejson';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  bodyOf,
  chunksOf,
  ENTRIES,
  postChunks,
  setModel,
  webRequestOf,
  webStreamOf,
} from './support/entries.mjs';
import { hasAddon } from './support/processes.mjs';
import { JSON_TYPE, listen } from './support/servers.mjs';
import { whenInBackground } from './support/watching.mjs';

/** One for each way in which a source is saved and parsed. */
const SIZES = [300, 20_000, 70_000, 140_000];

function requestOf(chunks) {
  const request = Object.assign(new PassThrough(), { headers: JSON_TYPE });
  for (const chunk of chunks) request.write(chunk);
  return request.end();
}
const nodeRequest = (body) => requestOf(chunksOf(body, 3));
const webRequest = (body) => webRequestOf(webStreamOf(chunksOf(body, 3)));
const response = (body) => new Response(webStreamOf(chunksOf(body, 3)));

/** Overwrites the pooled memory that a text of this size would get. The first part is synchronous. */
async function overwritePool(size) {
  const other = bodyOf('X', size);
  parseDocument(other).get('rows').raw();
  tryParse(`${other}]`);
  await Promise.all([
    parseAsync(other, { duplicateKeys: 'error' }),
    parseAsync(Buffer.from(other), { duplicateKeys: 'error' }),
    parseAsync(response(other)),
    readJson(nodeRequest(other)),
    readJson(webRequest(other)),
  ]);
}

/** Runs one request of each size twice over, all at once, and lets none go on until all have come. */
async function overlapping(send) {
  const bodies = [...SIZES, ...SIZES].map((size, i) => bodyOf(`u${i}`, size));
  let [waiting, open] = [bodies.length];
  const gate = new Promise((resolve) => (open = resolve));
  const meet = () => (--waiting === 0 && open(), gate);
  return [await Promise.all(bodies.map(await send(meet))), bodies];
}

describe.each(Object.keys(ENTRIES))('overlapping requests in %s', (entry) => {
  async function expectEchoes(setUp, expected = (body) => body) {
    const [answers, bodies] = await overlapping(async (meet) => {
      const [options, handle] = setUp(meet);
      const { port } = await listen(await ENTRIES[entry]({ limit: '1mb', ...options }, handle));
      return (body, i) =>
        i % 3 === 2
          ? postChunks(port, [gzipSync(body)], { headers: { 'content-encoding': 'gzip' } })
          : postChunks(port, chunksOf(body, 1 + (i % 3) * 3));
    });
    expect(answers).toEqual(bodies.map((body) => [200, expected(body)]));
  }

  it('keep their values', () =>
    expectEchoes((meet) => [{}, (body) => meet().then(() => JSON.stringify(body))]));

  it('keep the bytes that verify gets, while it waits and afterwards', () =>
    expectEchoes((meet) => {
      const kept = [];
      const verify = (...given) => (kept.push(given.find(Buffer.isBuffer)), meet());
      const handle = async ({ owner }) => {
        await overwritePool(20_000);
        return String(kept.find((bytes) => bytes.includes(`<${owner}>`)));
      };
      return [{ verify }, handle];
    }));

  it.skipIf(entry === 'node:http')('keep their raw bodies', () =>
    expectEchoes((meet) =>
      entry === 'Hono'
        ? [{}, (_, request) => meet().then(() => request.text())]
        : [{ rawBody: true }, (_, request) => meet().then(() => String(request.rawBody))],
    ),
  );

  it.skipIf(entry === 'Hono')('keep their elements, and edit only their own', () =>
    expectEchoes(
      (meet) => [{ lazy: true }, (body) => meet().then(() => setModel(body))],
      (body) => body.replace('default', 'large'),
    ),
  );
});

describe.each(SIZES)('with a body of %i bytes', (size) => {
  const body = bodyOf('mine', size);

  it.each([
    ['a request', () => readDocument(nodeRequest(body))],
    ['a web Request', () => readDocument(webRequest(body))],
    ['a Response', () => parseDocumentAsync(response(body))],
    ['bytes', () => parseDocumentAsync(Buffer.from(body))],
  ])('a document of %s, its nodes and its buffers outlast each eviction', async (_, read) => {
    const root = await read();
    const last = root.get('rows').at(-1);
    const [spliced, tree] = [root.edit().set('model', 'large'), root.edit()];
    tree.get('rows').push(null);
    const buffers = [];
    for (let round = 0; round < 3; round++) {
      buffers.push(spliced.toBuffer(), tree.toBuffer(), root.bytes());
      await overwritePool(size);
      expect(last.get('owner').asString()).toBe('mine');
    }
    const texts = [body.replace('default', 'large'), body.replace(/]}$/, ',null]}'), body];
    expect(buffers.map(String)).toEqual([...texts, ...texts, ...texts]);
  });

  it("a document does not change with the chunks of a caller's stream", async () => {
    const chunks = chunksOf(body, 3);
    const root = await readDocument(requestOf(chunks));
    for (const chunk of chunks) chunk.fill(' ');
    await overwritePool(size);
    expect(root.raw()).toBe(body);
  });

  const READERS = [
    ['a request', (text, options) => readJson(nodeRequest(text), options)],
    ['a web Request', (text, options) => readJson(webRequest(text), options)],
    ...[response, Buffer.from].map((sourceOf) => [
      sourceOf === response ? 'a Response' : 'bytes',
      (text, { decoder, ...options } = {}) =>
        decoder ? decoder.parseAsync(sourceOf(text)) : parseAsync(sourceOf(text), options),
    ]),
  ];
  /** A server's error has the library's own as its cause. */
  const failureOf = (reading) =>
    reading.then(
      () => expect.unreachable(),
      (error) => error.cause ?? error,
    );

  it.each(READERS)('%s that is cut short is not completed by older bytes', async (_, read) => {
    for (const text of [body.slice(0, -1), body.slice(0, -9), '1'.padStart(size).concat('e')]) {
      await read(body);
      const error = await failureOf(read(text));
      await overwritePool(size);
      const { code, offset, reason, excerpt } = tryParse(Buffer.from(text)).error;
      expect(error).toMatchObject({ code, offset, reason });
      expect(error.excerpt).toEqual(excerpt);
    }
  });

  it.each(READERS)('an async schema on %s reports the place in its own text', async (_, read) => {
    const refuse = () => overwritePool(size).then(() => false);
    const schema = z.object({ last: z.string().refine(refuse) });
    const text = `${body.slice(0, -1)},\n\n "last": "mine"}`;
    const error = await failureOf(read(text, { decoder: decoder(schema) }));
    expect(error).toMatchObject({ pointer: '/last', line: 3, column: 10, offset: text.length - 7 });
  });

  it.each(READERS)('a reviver on %s may use the library', async (_, read) => {
    const others = [];
    let calls = 0;
    function reviver(key, value, { source }) {
      if (key === 'note' && ++calls % 50 === 1 && others.length < 3) {
        others.push(overwritePool(size));
        parse(bodyOf('Y', size), { numbers: Number });
      }
      return source === undefined ? value : JSON.parse(source);
    }
    expect(JSON.stringify(await read(body, { reviver }))).toBe(body);
    await Promise.all(others);
  });
});

it('keeps many evicted documents apart when they are read in turns', () => {
  const bodies = Array.from({ length: 40 }, (_, i) => bodyOf(`u${i}`, 100 + i * 50));
  const roots = bodies.map((body) => parseDocument(Buffer.from(body)));
  for (let round = 0; round < 3; round++) {
    const rows = roots.map((root) => root.get('rows').at(-1));
    expect(rows.map((row) => row.get('owner').asString())).toEqual(bodies.map((_, i) => `u${i}`));
    expect(roots.map((root) => root.raw())).toEqual(bodies);
    parseDocument('[]');
  }
});

it.runIf(hasAddon)('lends no memory that the thread pool is using after an abort', async () => {
  // The aborted parse would overwrite a tape that had been lent again.
  const options = { duplicateKeys: 'error' };
  const [aborted, next] = ['X', 'mine'].map((owner) => Buffer.from(bodyOf(owner, 600_000)));
  await parseAsync(aborted, options);
  for (let round = 0; round < 3; round++) {
    const controller = new AbortController();
    const memories = await whenInBackground(
      () => controller.abort(),
      async () => {
        const reading = parseAsync(aborted, { ...options, signal: controller.signal });
        await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
        expect(JSON.stringify(await parseAsync(next, options))).toBe(String(next));
      },
    );
    const [first, second] = memories;
    expect([first.text === second.text, first.arena === second.arena]).toEqual([false, false]);
  }
});
