// A request borrows its memory, and gives it back however it ends.
import { PassThrough } from 'node:stream';
import { decoder, parseAsync, parseDocumentAsync } from 'tapejson';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import {
  bodyOf,
  chunksOf,
  ENTRIES,
  postChunks,
  setModel,
  upload,
  webRequestOf,
  webStreamOf,
} from './support/entries.mjs';
import { hasAddon, isolated, sanitized } from './support/processes.mjs';
import { JSON_TYPE, listen } from './support/servers.mjs';
import { allocations, whenInBackground } from './support/watching.mjs';

const Owner = decoder(z.object({ owner: z.string() }));
const LateOwner = decoder(z.object({ owner: z.string().refine(async (name) => name !== 'bad') }));
const SIZES = [200, 8000, 300_000];
const DENSE = Buffer.from(`[${'1,'.repeat(150_000)}1]`);
const responseOf = (chunks, error) => new Response(webStreamOf(chunks, error));

/** What `work` allocates once it has run before. */
async function inSteadyState(work) {
  for (let i = 0; i < 2; i++) await work();
  return allocations(async () => {
    for (let i = 0; i < 2; i++) await work();
  });
}

/** Runs `work` on a body of each size, in one chunk and in several. */
const onEachBody = (work) => async () => {
  for (const size of SIZES)
    for (const count of [1, 5]) await work(chunksOf(bodyOf('a', size), count));
};

it('is watched by a probe that sees an allocation', async () => {
  const body = await parseDocumentAsync(bodyOf('a', 100_000));
  expect(await allocations(() => body.bytes())).toContain(bodyOf('a', 100_000).length);
});

// Without the addon, the careful reader grows a new tape for each text.
describe.runIf(hasAddon)('in steady state, no ArrayBuffer is made', () => {
  const ownerOf = (body) => body.owner ?? body.get('owner').asString();
  const cases = Object.keys(ENTRIES).flatMap((entry) => [
    [entry, 'a value', {}],
    [entry, 'a decoder', { decoder: Owner }],
    [entry, 'an async schema', { decoder: LateOwner }],
    ...(entry === 'Hono' ? [] : [[entry, 'an element', { lazy: true }]]),
  ]);

  it.each(cases)('by %s, for %s', async (entry, _, options) => {
    const { port } = await listen(await ENTRIES[entry]({ ...options, limit: '1mb' }, ownerOf));
    const post = async (chunks) => expect(await postChunks(port, chunks)).toEqual([200, 'a']);
    expect(await inSteadyState(onEachBody(post))).toEqual([]);
  });

  it.each([8000, 250_000])('by a proxy on %i bytes, but for its result', async (size) => {
    const { port } = await listen(ENTRIES['node:http']({ lazy: true }, setModel));
    const body = bodyOf('a', size);
    const edited = body.replace('default', 'large');
    const post = async () =>
      expect(await postChunks(port, chunksOf(body, 3))).toEqual([200, edited]);
    expect((await inSteadyState(post)).filter((made) => made !== edited.length)).toEqual([]);
  });

  it.each([
    ['readJson of a web Request', (chunks) => readJson(webRequestOf(webStreamOf(chunks)))],
    ['parseAsync of a Response', (chunks) => parseAsync(responseOf(chunks))],
    ["a decoder's parseAsync of a Response", (chunks) => Owner.parseAsync(responseOf(chunks))],
    ['an async schema on a Response', (chunks) => LateOwner.parseAsync(responseOf(chunks))],
    ['parseAsync of bytes', (chunks) => parseAsync(Buffer.concat(chunks))],
    ['parseAsync of a string', (chunks) => parseAsync(chunks.join(''))],
  ])('by %s', async (_, read) => {
    const check = async (chunks) => expect((await read(chunks)).owner).toBe('a');
    expect(await inSteadyState(onEachBody(check))).toEqual([]);
  });

  it('by a parse on the thread pool', async () => {
    expect(await inSteadyState(() => parseAsync(DENSE))).toEqual([]);
  });
});

describe.runIf(hasAddon)('memory goes back to the pool', () => {
  const whole = chunksOf(bodyOf('a', 200_000), 5);
  const cut = whole.slice(0, 4);
  // To find its place, a mismatch in more than 64 KiB copies the text.
  const mismatched = chunksOf(bodyOf('bad', 50_000), 5);
  const gone = new Error('gone');
  const throwGone = () => {
    throw gone;
  };
  const readWeb = (chunks, options, error) =>
    readJson(webRequestOf(webStreamOf(chunks, error)), options);

  /** Aborts when the last chunk has been taken, and never ends. */
  function abortedInMidStream(read) {
    const controller = new AbortController();
    async function* source() {
      yield* cut;
      controller.abort();
      await new Promise(() => {});
    }
    return read(source(), { signal: controller.signal });
  }

  it.each([
    ['bad text in a stream', () => parseAsync(responseOf(cut))],
    ['bad text for a decoder', () => Owner.parseAsync(responseOf(cut))],
    ['a source that fails', () => parseAsync(responseOf(cut, gone))],
    ["a decoder's source that fails", () => Owner.parseAsync(responseOf(cut, gone))],
    ["a document's source that fails", () => parseDocumentAsync(responseOf(cut, gone))],
    ['a text past maxCapacity', () => parseAsync(responseOf(whole), { maxCapacity: 150_000 })],
    ['a reviver that throws', () => parseAsync(responseOf(whole), { reviver: throwGone })],
    ['an abort', () => abortedInMidStream(parseAsync)],
    ["a decoder's abort", () => abortedInMidStream(Owner.parseAsync)],
    ["a document's abort", () => abortedInMidStream(parseDocumentAsync)],
    ['bad text in a web Request', () => readWeb(cut)],
    ['a web Request that is cut off', () => readWeb(cut, {}, gone)],
    ['a web Request past the limit', () => readWeb(whole, { limit: 150_000 })],
    ['a late mismatch in a web Request', () => readWeb(mismatched, { decoder: LateOwner })],
    ['a late mismatch in a Response', () => LateOwner.parseAsync(responseOf(mismatched))],
  ])('after %s', async (_, fail) => {
    expect(await inSteadyState(() => expect(fail()).rejects.toThrow())).toEqual([]);
  });

  it.each(Object.keys(ENTRIES))('after %s has refused a body, or lost one', async (entry) => {
    const server = await ENTRIES[entry]({ limit: '1mb' }, () => '');
    const { port } = await listen(server);
    const made = await inSteadyState(async () => {
      expect((await postChunks(port, cut))[0]).toBe(400);
      const request = upload(port);
      request.write(cut[0]);
      await new Promise((resolve) =>
        server.once('request', (incoming) => (incoming.on('close', resolve), request.destroy())),
      );
    });
    // Express's error has the body's text, as that of express.json() does.
    const kept = entry === 'Express' ? Buffer.concat(cut).length : 0;
    expect(made.filter((size) => size !== kept)).toEqual([]);
  });

  it.runIf(hasAddon)('after an abort on the thread pool, once that is done', async () => {
    const made = await inSteadyState(() => {
      const controller = new AbortController();
      return whenInBackground(
        () => controller.abort(gone),
        () => expect(parseAsync(DENSE, { signal: controller.signal })).rejects.toBe(gone),
      );
    });
    expect(made).toEqual([]);
  });
});

describe('under 1,000 slow uploads at once', () => {
  const bodies = Array.from({ length: 1000 }, (_, i) => chunksOf(bodyOf(`u${i}`, 500), 2));
  const sum = (sizes) => sizes.reduce((total, size) => total + size, 0);

  it('a socket holds no memory of ours, whatever length it announces', async () => {
    const server = ENTRIES['node:http']({}, ({ owner }) => owner);
    let begun = 0;
    server.on('request', (request) => request.once('data', () => begun++));
    const { port } = await listen(server);
    const requests = [];
    const held = await allocations(async () => {
      for (const [i, [first]] of bodies.entries()) {
        const headers = i % 2 ? { 'content-length': 1_000_000 } : {};
        requests.push(upload(port, { headers }));
        // One at a time, since a short listen queue would drop connections.
        await new Promise((resolve) => requests[i].write(first, resolve));
      }
      await vi.waitUntil(() => begun === bodies.length, { interval: 5, timeout: 300_000 });
    });
    expect(held).toEqual([]);
    const answers = requests.map(
      (request, i) => (i % 2 ? request.destroy() : request.end(bodies[i][1])).answer,
    );
    expect(await Promise.all(answers)).toEqual(
      bodies.map((_, i) => (i % 2 ? undefined : [200, `u${i}`])),
    );
  });

  it.each([
    [
      'readDocument',
      (stream) =>
        readDocument(Object.assign(stream, { headers: JSON_TYPE })).then((body) => body.value()),
    ],
    ['readJson of a web Request', (stream) => readJson(webRequestOf(stream))],
    ['parseAsync', (stream) => parseAsync(stream)],
  ])('%s holds little more than what has come', async (_, read) => {
    const streams = bodies.map(() => new PassThrough());
    let values;
    const held = await allocations(async () => {
      values = streams.map((stream, i) => (stream.write(bodies[i][0]), read(stream)));
      await new Promise(setImmediate);
    });
    expect(sum(held)).toBeLessThan(bodies.length * 4500);
    for (const [i, stream] of streams.entries()) stream.end(bodies[i][1]);
    expect((await Promise.all(values)).map(({ owner }) => owner)).toEqual(
      bodies.map((_, i) => `u${i}`),
    );
  });

  it.skipIf(sanitized || !hasAddon)('a thread keeps no index of a dense text', () => {
    const growth = isolated(async ({ parseDocumentAsync }) => {
      async function resident() {
        for (let i = 0; i < 3; i++) await new Promise((resolve) => resolve(globalThis.gc()));
        const { rss, arrayBuffers } = process.memoryUsage();
        return (rss - arrayBuffers) / 2 ** 20;
      }
      const dense = Buffer.from(`[${'0,'.repeat(5.5 * 2 ** 20)}0]`);
      const start = await resident();
      await Promise.all([1, 2, 3, 4].map(async () => (await parseDocumentAsync(dense)).size));
      return (await resident()) - start;
    });
    // Each of the four indexes takes 44 MiB.
    expect(growth).toBeLessThan(80);
  });

  it('the pool keeps little afterwards, and drops large memory that goes unused', () => {
    const [afterBurst, later] = isolated(async ({ parse, parseAsync }) => {
      async function held() {
        // V8 frees an ArrayBuffer's memory some time after it has collected it.
        for (let i = 0; i < 3; i++) await new Promise((resolve) => resolve(globalThis.gc()));
        return process.memoryUsage().arrayBuffers / 2 ** 20;
      }
      const spaces = Buffer.alloc(1 << 21, ' ');
      let finish;
      const finished = new Promise((resolve) => (finish = resolve));
      async function* source(size) {
        yield spaces.subarray(0, size);
        await finished;
        yield Buffer.from('1');
      }
      const start = await held();
      const sizes = Array.from({ length: 1000 }, (_, i) => (i < 990 ? 40_000 : 1 << 21));
      const values = sizes.map((size) => parseAsync(source(size)));
      setImmediate(finish);
      await Promise.all(values);
      const afterBurst = (await held()) - start;
      for (let i = 0; i < 400; i++) parse(Buffer.from('[1]'));
      return [afterBurst, (await held()) - start];
    });
    // The limit is 16 MiB, besides the item that was returned last.
    expect(afterBurst).toBeLessThan(28);
    expect(later).toBeLessThan(6);
  });
});
