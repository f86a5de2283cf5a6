// Proves which way a request takes, by the calls that it makes and not by its time.
import { decoder, parse, parseAsync } from 'tapejson';
import { readDocument, readJson } from 'tapejson/http';
import { describe, expect, it, vi } from 'vitest';
import { bodyOf, chunksOf, setModel, webRequestOf, webStreamOf } from './support/entries.mjs';
import { hasAddon } from './support/processes.mjs';
import { nativeCalls } from './support/watching.mjs';

const Rows = decoder({ rows: [{ owner: true }] });
const Model = decoder({ model: 'string' });
const denseOf = (count) => `{"model":"m","rows":[${Array(count).fill('{"owner":1}')}]}`;

describe.runIf(hasAddon)('an async parse', () => {
  const SOURCES = {
    bytes: (text) => Buffer.from(text),
    'a string': (text) => text,
    'a Response': (text) => new Response(webStreamOf(chunksOf(text, 5))),
  };
  const READERS = {
    // A string that is mostly text would go to JSON.parse under the default options.
    parseAsync: (source) => parseAsync(source, { protoKeys: 'error' }),
    'a decoder of everything': decoder(true).parseAsync,
    'a decoder of some members': Rows.parseAsync,
  };

  async function callsFor(read, source, rows) {
    return nativeCalls(async () => expect((await read(source)).rows).toHaveLength(rows));
  }

  describe.each(Object.entries(READERS))('by %s', (_, read) => {
    it.each(Object.entries(SOURCES))('takes the fast path on 300 KB in %s', async (_, sourceOf) => {
      const text = bodyOf('a', 300_000);
      expect(await callsFor(read, sourceOf(text), JSON.parse(text).rows.length)).toEqual(['walk']);
    });

    it.each(Object.entries(SOURCES))(
      'leaves the loop for a dense 1 MB in %s',
      async (_, sourceOf) => {
        const calls = await callsFor(read, sourceOf(denseOf(83_000)), 83_000);
        expect([calls.at(-1), calls.includes('parse')]).toEqual(['parseInBackground', false]);
      },
    );

    it('does not try the fast path on 20 MB', async () => {
      const bytes = Buffer.alloc(20e6, ' ').fill('{"rows":[{}]}', 0, 13);
      for (const source of [bytes, new Response(bytes)])
        expect(new Set(await callsFor(read, source, 1))).toEqual(new Set(['parseInBackground']));
    });
  });

  it('leaves the loop for many keys that it has not met, which are slow to build', async () => {
    const text = `{${Array.from({ length: 20_000 }, (_, i) => `"key${i}":1`)}}`;
    expect((await nativeCalls(() => parseAsync(Buffer.from(text)))).at(-1)).toBe(
      'parseInBackground',
    );
  });

  it('takes the fast path for a decoder that skips nearly all of a dense text', async () => {
    for (const sourceOf of Object.values(SOURCES)) {
      const read = async () =>
        expect(await Model.parseAsync(sourceOf(denseOf(50_000)))).toEqual({ model: 'm' });
      expect(new Set(await nativeCalls(read))).toEqual(new Set(['walk']));
    }
  });
});

it.each([
  ['a second byte-order mark', '\ufeff\ufeff[1]', {}],
  ['a mark under strict', '\ufeff[1]', { strict: true }],
  ['a scalar under containerRoot', '1', { containerRoot: true }],
  ['a text past maxDepth', '[[1]]', { maxDepth: 1 }],
  ['a __proto__ key', '{"__proto__":1}', { protoKeys: 'error' }],
])('refuses %s in a stream as parse does', async (_, text, options) => {
  for (const padded of [text, text.padEnd(200_000)]) {
    const { code, offset } = await (async () => parse(Buffer.from(padded), options))().catch(
      (error) => error,
    );
    for (const reading of [
      () => parseAsync(new Response(padded), options),
      () => decoder(true, options).parseAsync(new Response(padded)),
    ])
      await expect(reading()).rejects.toMatchObject({ code, offset });
  }
});

it.runIf(hasAddon).each([8000, 250_000])(
  'parses a body of %i bytes once for readDocument().edit()',
  async (size) => {
    const body = bodyOf('a', size);
    async function rewrite() {
      const root = await readDocument(webRequestOf(body), { duplicateKeys: 'error' });
      expect(String(setModel(root))).toBe(body.replace('default', 'large'));
      const redacted = root.edit();
      for (const node of redacted.query('$..model')) node.replace('***');
      expect(String(redacted)).toBe(body.replace('default', '***'));
      expect(root.get('model').asString()).toBe('default');
    }
    // The first text of a size is also measured, to make its arena.
    await rewrite();
    expect(await nativeCalls(rewrite)).toEqual(['parse']);
  },
);

describe('readJson', () => {
  const read = (text, options) => readJson(webRequestOf(text), options);
  const statusOf = (reading) =>
    reading.then(
      () => 200,
      (error) => error.statusCode,
    );

  const watchSetUps = (each) => vi.spyOn(each[Symbol.for('tapejson.decoder')], 'forBodies');

  it('sets up once for equal options, also with a new verify each time', async () => {
    const All = decoder(true);
    const setUp = watchSetUps(All);
    for (let i = 0; i < 3; i++) {
      const reading = read('[1]', { limit: 1001, decoder: All, verify: () => i !== 1 });
      expect(await statusOf(reading)).toBe(i === 1 ? 403 : 200);
    }
    expect(setUp).toHaveBeenCalledOnce();
  });

  it('sets up once for each of many decoders', async () => {
    const decoders = Array.from({ length: 20 }, (_, i) => decoder({ [i]: true }));
    const setUps = decoders.map(watchSetUps);
    for (let round = 0; round < 2; round++)
      for (const [i, each] of decoders.entries())
        expect(await read(`{"${i}":1,"x":2}`, { decoder: each })).toEqual({ [i]: 1 });
    for (const setUp of setUps) expect(setUp).toHaveBeenCalledOnce();
  });

  it('honours an option that is changed, added or removed in the same object', async () => {
    const options = { numbers: 'string' };
    expect(await read('[1]', options)).toEqual(['1']);
    options.numbers = 'number';
    expect(await read('[1]', options)).toEqual([1]);
    options.limit = 2;
    expect(await statusOf(read('[1]', options))).toBe(413);
    delete options.limit;
    options.reviver = () => 'revived';
    expect(await read('[1]', options)).toBe('revived');
    options.reviver = () => 'again';
    expect(await read('[1]', options)).toBe('again');
    options.numbers = 'none';
    for (let i = 0; i < 2; i++) await expect(read('[1]', options)).rejects.toThrow(/numbers/);
  });

  it('honours each of more sets of options than it remembers', async () => {
    for (let round = 0; round < 2; round++)
      for (let limit = 1; limit < 20; limit++)
        expect(await statusOf(read('1'.padEnd(10), { limit }))).toBe(limit < 10 ? 413 : 200);
  });

  it('shares no set-up with readDocument', async () => {
    const options = { limit: 1002 };
    expect(await read('[1]', options)).toEqual([1]);
    expect((await readDocument(webRequestOf('[1]'), options)).raw()).toBe('[1]');
  });
});
