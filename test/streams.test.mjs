import { getEventListeners } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { createGunzip, gzipSync } from 'node:zlib';
import { Parser, streamArray, streamMany } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { thrown } from './support/elements.mjs';
import { isolated, sanitized } from './support/processes.mjs';
import { collect, collectUntilError } from './support/streams.mjs';

function endless(chunk = '{"a":1}\n') {
  const state = { pulled: 0, closed: false };
  state.source = (async function* () {
    try {
      for (;;) {
        state.pulled++;
        yield chunk;
      }
    } finally {
      state.closed = true;
    }
  })();
  return state;
}

it('reads Node streams, web streams, gunzip pipelines and mixed chunks', async () => {
  const text = '"é"\n2\n';
  const sources = [
    Readable.from([Buffer.from(text)]),
    new Blob([text]).stream(),
    Readable.from([gzipSync(text)]).pipe(createGunzip()),
    Readable.from([Buffer.from('"'), 'é"', Buffer.from('\n2')]),
  ];
  for (const source of sources)
    expect(await collect(streamMany(source).values())).toEqual(['é', 2]);
});

it.each([
  ['a line', (source) => streamMany(source), '1\n', 1],
  ['a concatenated document', (source) => streamMany(source, { format: 'concatenated' }), '{}', {}],
  ['an item', (source) => streamArray(source), '[{"a":1}', { a: 1 }],
])('delivers %s that has arrived, without waiting for more', async (_, open, text, value) => {
  const source = new PassThrough();
  source.write(text);
  const batches = open(source).batches();
  expect((await batches.next()).value).toEqual([value]);
  await batches.return();
  expect(source.destroyed).toBe(true);
});

it('pulls no more than it is asked for', async () => {
  const state = endless();
  const iterator = streamMany(state.source)[Symbol.asyncIterator]();
  const first = (await iterator.next()).value;
  await setTimeout(20);
  expect([state.pulled, first.raw()]).toEqual([1, '{"a":1}']);
  await iterator.next();
  expect(thrown(() => first.raw()).code).toBe('STALE_ELEMENT');
});

it('answers calls of next in order, when they are not awaited', async () => {
  const values = streamMany(Readable.from(['1\n2', '\n3\n'])).values();
  const results = await Promise.all([1, 2, 3, 4, 5].map(() => values.next()));
  expect(results.map((result) => result.value)).toEqual([1, 2, 3, undefined, undefined]);
});

describe('the source is closed', () => {
  it('by a break', async () => {
    for (const read of [
      (stream) => stream,
      (stream) => stream.values(),
      (stream) => stream.batches(),
    ]) {
      const state = endless();
      for await (const item of read(streamMany(state.source))) if (item) break;
      expect(state.closed).toBe(true);
    }
  });

  it('by a throw, and by a failure that ends the stream', async () => {
    const [first, second] = [endless(), endless('?')];
    await expect(
      streamMany(first.source).forEach((element) => element.asString()),
    ).rejects.toMatchObject({ code: 'INCORRECT_TYPE' });
    expect(await collect(streamArray(second.source), (element) => element.error.code)).toEqual([
      'EXPECTED_VALUE',
    ]);
    expect([first.closed, second.closed]).toEqual([true, true]);
  });

  it('by an abort, also while it is silent', async () => {
    let cancelled = false;
    const node = new PassThrough();
    for (const source of [node, new ReadableStream({ cancel: () => void (cancelled = true) })]) {
      const signal = AbortSignal.timeout(10);
      await expect(collect(streamMany(source, { signal }))).rejects.toMatchObject({
        name: 'TimeoutError',
      });
    }
    expect([node.destroyed, cancelled]).toEqual([true, true]);
  });

  it('by an abort in mid-batch, after which nothing more is given', async () => {
    const controller = new AbortController();
    const state = endless('1\n'.repeat(100_000));
    let seen = 0;
    const reading = streamMany(state.source, { signal: controller.signal }).forEach(
      () => (seen++, controller.abort()),
    );
    await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
    expect([seen, state.closed, getEventListeners(controller.signal, 'abort')]).toEqual([
      1,
      true,
      [],
    ]);
  });
});

it("gives a source's own error after the documents before it", async () => {
  const reason = new Error('The disk is on fire.');
  async function* source() {
    yield '1\n2\n3';
    throw reason;
  }
  expect(await collectUntilError(streamMany(source()).values())).toEqual([[1, 2], reason]);
  expect(await collectUntilError(streamMany(source()), (element) => element.value())).toEqual([
    [1, 2],
    reason,
  ]);
});

it('throws a failure after the good values before it, also one of building', async () => {
  expect(await collectUntilError(streamMany('1\n2\n?\n3\n').batches())).toMatchObject([
    [[1, 2]],
    { code: 'EXPECTED_VALUE', line: 3 },
  ]);
  const text = `9007199254740993\n${'1'.repeat(5000)}\n3\n`;
  expect(await collectUntilError(streamMany(text).values({ numbers: 'bigint' }))).toMatchObject([
    [9007199254740993n],
    { code: 'NUMBER_OUT_OF_RANGE', line: 2 },
  ]);
  expect(await collect(streamMany(text, { onError() {} }).values({ numbers: 'bigint' }))).toEqual([
    9007199254740993n,
    3,
  ]);
});

it('builds values under every option', async () => {
  const text = '{"a":1.50,"__proto__":1}\n[2]\n';
  expect(
    await collect(streamMany(text, { protoKeys: 'remove' }).values({ numbers: 'string' })),
  ).toEqual([{ a: '1.50' }, ['2']]);
  expect(
    await collect(streamMany('1.50\n2\n').values({ reviver: (key, value, { source }) => source })),
  ).toEqual(['1.50', '2']);
});

it('waits for a promise that forEach gets, and can be read only once', async () => {
  const stream = streamMany('1\n2\n');
  const seen = [];
  await stream.forEach(async (element) =>
    seen.push(await setTimeout(1).then(() => element.value())),
  );
  expect(seen).toEqual([1, 2]);
  expect(() => stream.values()).toThrow(/read already/);
});

it('names a bad source and a bad chunk', async () => {
  expect(() => streamMany(['1'])).toThrow(/source/);
  await expect(collect(streamMany(Readable.from([1])))).rejects.toThrow(/each chunk/);
});

it.skipIf(sanitized)(
  'holds neither a long stream, nor a line past maxCapacity, nor a long string that it only checks',
  () => {
    const { counts, growth } = isolated(async ({ streamArray, streamMany, validateAsync }) => {
      async function* source(first, piece, last) {
        const chunk = Buffer.alloc(piece.length * Math.ceil(2 ** 19 / piece.length), piece);
        yield Buffer.from(first);
        for (let i = 0; i < 600; i++) yield chunk;
        yield Buffer.from(last);
      }
      const row = `{"text":"${'x'.repeat(244)}"}`;
      const count = async (stream, seen = 0) => (await stream.forEach(() => void seen++), seen);
      const before = process.memoryUsage.rss();
      const counts = [
        await count(streamMany(source('', `${row}\n`, ''))),
        await count(streamArray(source('[', `${row},`, '1]'))),
        await count(streamMany(source('1\n"', 'x', '"\n2'), { maxCapacity: 1e6 })),
        await count(streamArray(source('{"skipped":"', 'x', '","a":[1]}'), { pointer: '/a' })),
        (await validateAsync(source('["', 'x', '"]'))).value,
      ];
      return { counts, growth: process.resourceUsage().maxRSS * 1024 - before };
    });
    expect(counts).toEqual([600 * 2048, 600 * 2048 + 1, 3, 1, 'array']);
    expect(growth).toBeLessThan(100e6);
  },
);

it('loses no document when a callback steps the iterator that is calling it', async () => {
  const inner = [];
  const values = streamMany('1\n[2]\n3').values({
    reviver: (key, value) => (value === 1 && inner.push(values.next()), value),
  });
  const outer = await collect(values);
  expect([...outer, (await inner[0]).value].flat().sort()).toEqual([1, 2, 3]);

  const seen = [];
  const onError = () => seen.push(iterator.next().value.value());
  const iterator = new Parser({ maxCapacity: 6 }).parseMany('?    \n1\n2\n3\n', { onError });
  for (const element of iterator) seen.push(element.value());
  expect(seen).toEqual([1, 2, 3]);
});

it('lets the event loop turn while it reads an input that is at hand', async () => {
  let [rows, rowsAtTurn] = [0, Infinity];
  setImmediate(() => (rowsAtTurn = rows));
  await streamMany(Buffer.from('{"a":1}\n'.repeat(1e6))).forEach(() => void rows++);
  expect(rows).toBe(1e6);
  expect(rowsAtTurn).toBeLessThan(5e5);
});

it('reads items that are larger than a batch, between small ones', async () => {
  const items = [1, 3e5, 2, 3e5, 3e6, 0, 7e4].map((size) => ({ text: '"]\\é'.repeat(size / 4) }));
  const text = JSON.stringify(items);
  expect(await collect(streamArray(Buffer.from(text)).values())).toEqual(items);
  const lines = items.map((item) => JSON.stringify(item)).join('\n');
  expect(await collect(streamMany(lines).values())).toEqual(items);
});

it('gives no value for a chunk of blank lines', async () => {
  expect(await collect(streamMany(Readable.from(['\n\n', '1\n', ' \n', '2'])).values())).toEqual([
    1, 2,
  ]);
});

it('ends under a maxCapacity of 0', async () => {
  const codes = [];
  await streamMany('1\n2\n', { maxCapacity: 0 }).forEach((row) => void codes.push(row.error.code));
  expect(codes).toEqual(['CAPACITY', 'CAPACITY']);
});

it.each([
  ['bad lines', () => [streamMany, `[${'1,'.repeat(10_000)}x]\n`.repeat(300), {}]],
  ['blank lines', () => [streamMany, '\n'.repeat(6e6), {}]],
  [
    'what stands before the array',
    () => [streamArray, `{"a":[${'1,'.repeat(3e6)}1],"b":[]}`, { pointer: '/b' }],
  ],
])('can be aborted from the event loop amid %s', async (_, make) => {
  const [open, text, options] = make();
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  await expect(
    open(text, { ...options, signal: controller.signal }).forEach(() => {}),
  ).rejects.toMatchObject({ name: 'AbortError' });
});
