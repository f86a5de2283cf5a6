import { constants } from 'node:buffer';
import { once } from 'node:events';
import { PassThrough, Readable, Transform, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import * as t from 'tapejson';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { jsonText } from './support/arbitraries.mjs';
import { isolated } from './support/processes.mjs';
import { collect, collectUntilError, cutAt } from './support/streams.mjs';
import { expectAsJsonStringify, hasFastStringify, writingCase } from './support/writing.mjs';

const { stringify, stringifyBytes, stringifyStream, createStringifyStream, createParseStream } = t;
const ID = '9007199254740993';

it('every writer agrees with JSON.stringify, and makes the same calls in the same order', async () => {
  await fc.assert(fc.asyncProperty(writingCase, expectAsJsonStringify));
});

describe('stringify', () => {
  it.each([
    [undefined, 2],
    [null, 2],
    [5, Object(3.9)],
    ['a', Object('ab')],
    [null, -1],
    [null, NaN],
    [null, true],
  ])('reads the arguments %s and %s as the standard does', (replacer, space) => {
    expect(stringify({ a: [1] }, replacer, space)).toBe(
      JSON.stringify({ a: [1] }, replacer, space),
    );
  });

  it('writes an element that a toJSON or a replacer gives, at any indent', () => {
    const element = t.parseDocument(`{"id":${ID},"n":[1.50]}`);
    const laidOut = JSON.stringify({ w: { id: 1, n: [2] } }, null, 2)
      .replace('1', ID)
      .replace(/2\n/, '1.50\n');
    expect(stringify({ w: { toJSON: () => element } }, null, 2)).toBe(laidOut);
    expect(stringify({ w: 0 }, (key, value) => (key === 'w' ? element.edit() : value), 2)).toBe(
      laidOut,
    );
    expect(stringifyBytes(t.parseDocument('"\ud800"')).toString()).toBe('"\\ud800"');
  });

  it('shows a replacer the inside of an element, and keeps the spelling of what it leaves', () => {
    const element = t.parseDocument(`{"id":${ID},"n":1.50,"zero":-0,"secret":1,"none":null}`);
    const seen = [];
    const json = stringify(
      [element, element.get('none')],
      (key, value) => (seen.push(value), key === 'secret' ? undefined : value),
    );
    expect(json).toBe(`[{"id":${ID},"n":1.50,"zero":-0,"none":null},null]`);
    expect(seen.slice(2)).toEqual([BigInt(ID), 1.5, -0, 1, null, null]);
    expect(stringify(element, ['n'])).toBe('{"n":1.50}');
  });

  it('calls BigInt.prototype.toJSON, which editing does not', () => {
    onTestFinished(() => void delete BigInt.prototype.toJSON);
    expect(stringify([1n, Object(2n)])).toBe('[1,2]');
    BigInt.prototype.toJSON = function (key) {
      return `${this} at ${key}`;
    };
    expect([stringify([1n, Object(2n)]), String(t.JsonNode.from([1n]))]).toEqual([
      '["1 at 0","2 at 1"]',
      '[1]',
    ]);
  });

  it('unboxes as the standard does', () => {
    class Loud extends String {
      toString = () => 'loud';
    }
    const value = [
      new Loud('a'),
      Object.assign(Object(1), { valueOf: () => 2 }),
      Object.assign(Object(true), { valueOf: () => false, big: 1n }),
    ];
    for (const options of [{}, { sortKeys: true }])
      expect(stringify(value, options)).toBe('["loud",2,true]');
  });

  it('asks a Proxy for nothing unknown', async () => {
    const get = (target, key) => {
      if (!(key in target) && key !== 'toJSON') throw new Error(`No ${String(key)}.`);
      return target[key];
    };
    const value = [new Proxy({ a: 1n }, { get }), new Proxy({ a: 1 }, { get })];
    expect([stringify(value), await text(stringifyStream(value))]).toEqual(
      Array(2).fill('[{"a":1},{"a":1}]'),
    );
  });

  it('reads a getter at most twice, and sees what a toJSON has changed', () => {
    let reads = 0;
    const counted = {
      get a() {
        return ++reads && 1;
      },
    };
    const later = { b: 1 };
    const value = [[[counted, { toJSON: () => ((later.b = 2n), 0) }]], later];
    expect(stringify(value)).toBe('[[[{"a":1},0]],{"b":2}]');
    expect(reads).toBe(hasFastStringify ? 2 : 1);
  });

  it('names the place of a cycle, however deep', () => {
    const top = [];
    let inner = top;
    for (let i = 0; i < 100; i++) inner.push((inner = []));
    inner.push(inner);
    expect(() => stringify(top)).toThrow(/a cycle, found at "\/0\/0/);
  });

  it('gives the same for a value that takes many pieces', { tags: 'long' }, async () => {
    const value = {
      rows: Array.from({ length: 3e5 }, (_, id) => ({ id, name: `é${id}` })),
      long: '😀"'.repeat(1e6),
    };
    for (const indent of [0, 1]) {
      const expected = JSON.stringify(value, null, indent);
      const all = [
        stringify(value, { indent }),
        String(stringifyBytes(value, { indent })),
        await text(stringifyStream(value, { indent })),
        stringify([t.parseDocument(`[${expected},${expected}]`)], { indent }),
      ];
      expect(
        all.map(
          (each, i) => each === (i < 3 ? expected : JSON.stringify([[value, value]], null, indent)),
        ),
      ).toEqual(Array(4).fill(true));
    }
  });
});

it("writes bytes and streams past V8's string limit", { tags: 'long' }, async () => {
  const value = Array(3).fill('x'.repeat(constants.MAX_STRING_LENGTH / 2));
  const size = (value[0].length + 3) * 3 + 1;
  let streamed = 0;
  for await (const chunk of stringifyStream(value)) streamed += chunk.length;
  const bytes = stringifyBytes(value);
  expect([streamed, bytes.length, String(bytes.subarray(-3))]).toEqual([size, size, 'x"]']);
});

it.each([
  [150e6, '€', 'OUT_OF_MEMORY'],
  [150e6, 'e', 150e6],
  [40e6, '€', 40e6],
])(
  'writes an element of %d bytes with a %s, or says that the heap is too small',
  { tags: 'long' },
  (size, first, outcome) => {
    const work = ({ parseDocument, stringify }, [size, first]) => {
      const bytes = Buffer.alloc(size + 1 + Buffer.byteLength(first), 'x');
      bytes.write(`"${first}`);
      bytes.write('"', bytes.length - 1);
      try {
        return stringify({ body: parseDocument(bytes) }).lastIndexOf('x') - '{"body":'.length;
      } catch (error) {
        return error.code;
      }
    };
    expect(isolated(work, { flags: ['--max-old-space-size=256'], data: [size, first] })).toBe(
      outcome,
    );
  },
);

describe('stringifyStream', () => {
  function endless(state) {
    return (async function* () {
      try {
        for (state.count = 0; ; state.count++) yield { n: state.count };
      } finally {
        state.closed = true;
      }
    })();
  }

  it('writes any async iterable inside as an array', async () => {
    const value = () => ({
      a: Readable.from([1n, { b: ReadableStream.from([[]]) }]),
      none: Readable.from([]),
      rows: t.streamMany(`${ID}\n{}`),
    });
    const expected = JSON.stringify(
      { a: [1, { b: [[]] }], none: [], rows: ['ID', {}] },
      null,
      1,
    ).replace('"ID"', ID);
    expect(await text(stringifyStream(value(), { indent: 1 }))).toBe(expected);
  });

  it('waits for its reader, and closes every source when that goes', async () => {
    const [state, unreached] = [{}, new PassThrough()];
    const stream = stringifyStream([endless(state), { unreached }]);
    await once(stream, 'readable');
    await setTimeout(30);
    expect(state.count).toBeLessThan(50_000);
    await once(stream.destroy(), 'close');
    await setTimeout(1);
    expect([state.closed, unreached.destroyed]).toEqual([true, true]);
  });

  it('keeps the event loop turning, so that an abort ends it', async () => {
    const state = {};
    const stream = stringifyStream(endless(state), { signal: AbortSignal.timeout(20) }).resume();
    expect((await once(stream, 'error'))[0].name).toBe('AbortError');
    await setTimeout(1);
    expect(state.closed).toBe(true);
  });

  it('holds nothing back while a source waits, and never ends a cut-off output', async () => {
    const source = new PassThrough({ objectMode: true });
    const stream = stringifyStream({ source });
    let seen = '';
    stream.on('data', (chunk) => (seen += chunk)).on('end', () => (seen += 'END'));
    source.write(1);
    await expect.poll(() => seen).toBe('{"source":[1');
    source.destroy(new Error('gone'));
    expect([(await once(stream, 'error'))[0].message, seen]).toEqual(['gone', '{"source":[1']);
    await expect(text(stringifyStream(undefined))).rejects.toThrow(TypeError);
    await expect(
      text(
        stringifyStream(
          Readable.from([
            {
              toJSON() {
                throw undefined;
              },
            },
          ]),
        ),
      ),
    ).rejects.toThrow(/threw undefined/);
  });
});

describe('createStringifyStream', () => {
  it('writes an empty array, and refuses what a line cannot hold', async () => {
    expect(await text(createStringifyStream({ format: 'array', indent: 2 }).end())).toBe('[]');
    expect(() => createStringifyStream({ indent: 2 })).toThrow(/format: 'array'/);
    await expect(text(createStringifyStream().end(Symbol('s')))).rejects.toThrow(/cannot hold/);
  });

  it.each([0, 1])('holds its writer back, which pauses %i ms', async (pause) => {
    const stream = createStringifyStream();
    let count = 0;
    for (; count < 2000 && stream.write('x'.repeat(2000)); count++)
      if (pause) await setTimeout(pause);
    expect(count).toBeLessThan(200);
    expect((await text(stream.end())).length).toBe((count + 1) * 2003);
  });
});

describe('createParseStream', () => {
  it('gives what each line holds, wherever the chunks are cut', async () => {
    const lines = fc.array(jsonText.map((each) => `[${each.replace(/[\r\n]/g, ' ')}]`));
    await fc.assert(
      fc.asyncProperty(lines, fc.array(fc.nat()), async (texts, cuts) => {
        const chunks = await collect(cutAt(Buffer.from(texts.join('\n')), cuts), (chunk) =>
          Buffer.from(chunk),
        );
        expect(await collect(Readable.from(chunks).pipe(createParseStream()))).toEqual(
          texts.map((each) => JSON.parse(each)),
        );
      }),
    );
  });

  it('goes through a pipeline with backpressure, and keeps large ids', async () => {
    const input = `{"id":${ID}}\n`.repeat(50_000);
    let output = '';
    const slow = new Writable({
      write: (chunk, _, done) => setImmediate(done, void (output += chunk)),
    });
    const parser = createParseStream({ numbers: 'bigint' });
    await pipeline(
      Readable.from(input.match(/[^]{1,5000}/g)),
      parser,
      createStringifyStream(),
      slow,
    );
    expect([output === input, parser instanceof Transform]).toEqual([true, true]);
    const unread = createParseStream();
    for (let i = 0; i < 100; i++) unread.write(input.slice(0, 24_000));
    await setTimeout(20);
    expect(unread.readableLength).toBeLessThan(5000);
  });

  it.each([
    ['a bad line', '{', {}, 'UNEXPECTED_END'],
    ['null', 'null', {}, 'INCORRECT_TYPE'],
    [
      'a null from a reviver',
      '5',
      { reviver: (_, value) => (value === 5 ? null : value) },
      'INCORRECT_TYPE',
    ],
    [
      'a mismatch',
      '{"a":"1"}',
      { decoder: t.decoder(z.object({ a: z.number() })) },
      'SCHEMA_MISMATCH',
    ],
  ])('fails at %s after the good rows, or tells onError', async (_, line, options, code) => {
    const input = `${'{"a":1}\n'.repeat(100)}${line}\n{"a":1}\n`;
    const [rows, error] = await collectUntilError(createParseStream(options).end(input));
    expect([rows.length, error.code, error.line]).toEqual([100, code, 101]);
    const lines = [];
    const rest = await collect(
      createParseStream({ ...options, onError: (failure) => lines.push(failure.line) }).end(input),
    );
    expect([rest.length, lines]).toEqual([101, [101]]);
  });

  it('ends when a failure has ended its documents early', async () => {
    const stream = createParseStream({ format: 'concatenated', onError() {} });
    expect(await collect(Readable.from(['[1] ?', '[2]', '[3]']).pipe(stream))).toEqual([[1]]);
  });
});

describe('pointers and queries', () => {
  it('give each element and node its pointer', () => {
    const source = '{"a/b":[0,{"~":1}]}';
    const root = t.edit(source);
    const [node] = root.query("$..['~']");
    expect([
      t.parseDocument(source).query("$..['~']")[0].pointer,
      node.pointer,
      root.pointer,
    ]).toEqual(['/a~1b/1/~0', '/a~1b/1/~0', '']);
    root.get('a/b').remove(0);
    expect(node.pointer).toBe('/a~1b/0/~0');
  });

  it('select the nodes of a document as it is now', () => {
    fc.assert(
      fc.property(jsonText, (source) => {
        const root = t.edit(`[1, ${source}]`).push({ added: [1] });
        root.remove(0);
        const describe = (each) => [each.pointer, each.value()];
        expect(root.query('$..*').map(describe)).toEqual(
          t.parseDocument(String(root)).query('$..*').map(describe),
        );
        for (const node of root.query('$..*')) expect(root.atPointer(node.pointer)).toBe(node);
      }),
    );
  });
});

it('shows a replacer plain numbers inside an element, and keeps their spelling', () => {
  let seen;
  const json = `{"id":${ID},"p":[2.50]}`;
  expect(stringify(t.parseDocument(json), (_, value) => ((seen ??= value), value))).toBe(json);
  expect(seen).toEqual({ id: BigInt(ID), p: [2.5] });
});

describe('sources that wait for their turn', () => {
  it('fail the stream, and not the process', async () => {
    const [a, b] = [new PassThrough(), new PassThrough()];
    const written = text(stringifyStream({ a, b }));
    b.destroy(new Error('early'));
    await setTimeout(5);
    a.end();
    await expect(written).rejects.toThrow('early');
  });

  it('are closed with the stream', async () => {
    const [a, b] = [new PassThrough(), new PassThrough()];
    const stream = createStringifyStream();
    stream.write({ a });
    stream.write({ b });
    await once(stream.destroy(), 'close');
    expect([a.destroyed, b.destroyed]).toEqual([true, true]);
  });
});
