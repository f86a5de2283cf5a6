import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { decoder, streamArray, streamEvents, streamMany } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { damaged } from './support/arbitraries.mjs';
import { corpusFiles, describeCorpus, readCorpus } from './support/corpus.mjs';
import { textsBySyntax } from './support/dialects.mjs';
import { eventStreams, expectAsReference } from './support/events.mjs';
import { hasAddon, isolated } from './support/processes.mjs';
import { collect, collectUntilError, inPieces } from './support/streams.mjs';
import { nativeCalls } from './support/watching.mjs';

const valuesOf = (source, options) => collect(streamEvents(source, options).values());

/** The values and the failures in order, which must be the same whole and a byte at a time. */
async function outcomes(text, options, how) {
  const [whole, ...others] = await Promise.all(
    [Buffer.from(text), inPieces(Buffer.from(text), 1)].map(async (source) => {
      const seen = [];
      const onError = ({ code, line, column }) => seen.push(`${code} ${line}:${column}`);
      for await (const [, value] of streamEvents(source, { ...options, onError }).values(how))
        seen.push(value);
      return seen;
    }),
  );
  expect(others).toEqual([whole]);
  return whole;
}

describe('an event', () => {
  it('has its name for a key, and message by default', async () => {
    expect(await valuesOf('\ufeffevent: a\ndata: 1\n\nevent: b\n\ndata:\n\ndata: 2\n\n')).toEqual([
      ['a', 1],
      ['message', 2],
    ]);
  });

  it.each(['\n', '\r\n', '\r'])(
    'is given out as soon as its blank line arrives: %j',
    async (end) => {
      for (const read of [(all) => all.values(), (all) => all.batches(), (all) => all]) {
        const source = new PassThrough();
        const items = read(streamEvents(source))[Symbol.asyncIterator]();
        for (const n of [1, 2]) {
          source.write(`data: [${n}]${end}${end}`);
          expect((await items.next()).done).toBe(false);
        }
        await items.return();
        expect(source.destroyed).toBe(true);
      }
    },
  );

  it('joins its lines of data exactly, and places them in the stream', async () => {
    const text = ': hi\ndata: {"a":\r\nid: 1\ndata:  [1,\ndata:2]}\n\n';
    const [[, root]] = await collect(streamEvents(text), ([name, data]) => [name, data.keep()]);
    expect(root.raw()).toBe('{"a":\n [1,\n2]}');
    expect(root.get('a').at(1).location).toEqual({
      offset: text.indexOf('2]'),
      line: 5,
      column: 6,
    });
  });

  it("is not removed by protoKeys for its name, though its data's keys are", async () => {
    const text = 'event: __proto__\ndata: {"__proto__":1}\n\n';
    expect(await valuesOf(text, { protoKeys: 'remove' })).toEqual([['__proto__', {}]]);
  });
});

describe('the end of a stream', () => {
  it('is [DONE], which closes the source', async () => {
    const source = new PassThrough();
    source.write('data: {}\n\ndata: [DONE]\n\ndata: oops\n\n');
    expect(await valuesOf(source)).toEqual([['message', {}]]);
    expect(source.destroyed).toBe(true);
  });

  it.each([
    ['data: {}', [{}]],
    ['data: true', [true]],
    ['data: 12\n', [12]],
    ['data: [DONE]', []],
    ['event: a\ndata', []],
    ['data: 12', ['UNEXPECTED_END 1:9']],
    ['data: {"a":\n', ['UNEXPECTED_END 1:12']],
    ['data: [\ndata: "ab', ['UNEXPECTED_END 2:10']],
    ['data: [DON', ['UNEXPECTED_END 1:11']],
    ['data: {x', ['EXPECTED_KEY 1:8']],
  ])('with no blank line, in %j', async (text, expected) => {
    expect(await outcomes(text)).toEqual(expected);
  });

  it('inside a character is UNEXPECTED_END', async () => {
    await expect(valuesOf(Buffer.from('data: "é').subarray(0, -1))).rejects.toMatchObject({
      code: 'UNEXPECTED_END',
    });
  });

  it.each(['{"error": "no key"}', '<html>\n</html>\n', gzipSync('data: 1\n\n')])(
    'fails where the answer was no event stream at all (%#)',
    async (answer) => {
      await expect(valuesOf(answer)).rejects.toThrow(/Expected server-sent events/);
    },
  );
});

describe('a failure', () => {
  const text =
    'data: {"n":1}\n\n: note\nevent: a\ndata: {"n":x}\n\ndata: {"n":"3"}\n\ndata: {"n":4}\n\n';

  it('is thrown after the events before it, with its place in the stream', async () => {
    for (const read of [(all) => all.values(), (all) => all]) {
      const [items, error] = await collectUntilError(read(streamEvents(text)));
      expect(items).toHaveLength(1);
      expect(error).toMatchObject({ code: 'EXPECTED_VALUE', line: 5, offset: text.indexOf('x') });
    }
  });

  it('costs only its event under an onError function', async () => {
    const Row = decoder(z.object({ n: z.number() }));
    expect(await outcomes(text, {}, Row)).toEqual([
      { n: 1 },
      'EXPECTED_VALUE 5:12',
      'SCHEMA_MISMATCH 7:12',
      { n: 4 },
    ]);
    expect(await outcomes(text.replace('x', '2'), {}, Row)).toContain('SCHEMA_MISMATCH 7:12');
  });

  it('is not hidden by halves of a value in two events', async () => {
    expect(await outcomes('data: [1,\n\ndata: 2]\n\n')).toEqual([
      'UNEXPECTED_END 1:10',
      'TRAILING_CONTENT 3:8',
    ]);
  });

  it.each([
    ['data: [10,2,3]\n\n', [[10, 2, 3]]],
    ['data: [10,20,3]\n\ndata: 1\n\n', ['CAPACITY 1:7', 1]],
    ['data: [1,2,\ndata: 3,4,\ndata: 5]\n\ndata: 1\n\n', ['CAPACITY 1:7', 1]],
    [': a long comment\ndata: 1\n\n', ['CAPACITY 1:1', 1]],
    ['event: too long\ndata: 1\n\ndata: 2\n\n', ['CAPACITY 1:1', 2]],
    [`data: 1\n${': ping\n'.repeat(50)}\n`, [1]],
  ])('is CAPACITY for each event and each other line (%#)', async (stream, expected) => {
    expect(await outcomes(stream, { maxCapacity: 8 })).toEqual(expected);
  });

  it.each([
    ['data: "', 'a'],
    [':', 'a'],
    ['data: [', '\ndata: 1,'],
  ])('stops a stream that goes on forever after %j', async (start, piece) => {
    async function* endless() {
      for (yield start; ;) yield piece.repeat(16);
    }
    await expect(valuesOf(endless(), { maxCapacity: 3e5 })).rejects.toMatchObject({
      code: 'CAPACITY',
    });
  });

  it('is OUT_OF_MEMORY, and no crash, for an event with millions of lines', () => {
    const read = async ({ streamEvents }) => {
      async function* endless() {
        for (;;) yield 'data\n'.repeat(1e4);
      }
      return streamEvents(endless())
        .forEach(() => {})
        .catch((error) => error.code);
    };
    expect(isolated(read, { flags: ['--max-old-space-size=64'] })).toBe('OUT_OF_MEMORY');
  });

  it.each(['data: {}\n\n', 'event: a\n', ': ping\n\n', ':\n'])(
    'of another stream function names streamEvents for %j',
    async (events) => {
      for (const open of [streamMany, streamArray])
        await expect(collect(open(inPieces(events, 1)).values())).rejects.toThrow(/streamEvents/);
    },
  );
});

describe('lastEventId', () => {
  const text = 'id: 1\ndata: {}\n\ndata: {}\n\nid: 3\ndata: {}\n\nid: 4\n\nid: 5\ndata: {';

  it('never runs ahead of the events that were given out', async () => {
    const slow = decoder(z.object({}).refine(async () => true));
    for (const read of [(all) => all, (all) => all.values(), (all) => all.values(slow)]) {
      const stream = streamEvents(text, { onError() {} });
      const ids = [stream.lastEventId, ...(await collect(read(stream), () => stream.lastEventId))];
      expect([...ids, stream.lastEventId]).toEqual(['', '1', '1', '3', '4']);
    }
  });

  it('stays at the event at which the reading stopped', async () => {
    const stream = streamEvents(text);
    const values = stream.values();
    await values.next();
    await values.return();
    await values.next();
    expect(stream.lastEventId).toBe('1');
  });
});

it.runIf(hasAddon)('takes one native call for the events of a chunk', async () => {
  const chunk = Buffer.from('event: a\r\nid: 7\r\ndata: {"n":1}\r\n\r\n: ping\n\n'.repeat(100));
  const Row = decoder({ n: 'number' });
  expect(await nativeCalls(() => collect(streamEvents(chunk).values(Row)))).toEqual(['walk']);
  // A new stream's first call only finds that its tape needs more room.
  expect(await nativeCalls(() => collect(streamEvents(chunk)))).toEqual(['parse', 'parse']);
});

it.runIf(hasAddon)('takes one walk for an event that has a chunk to itself', async () => {
  const chunks = ['id: 7\r\ndata: {"n":1}\r\n\r\n', ': ping\n\ndata:\t{"n":2}\n\n'];
  async function* source() {
    for (const chunk of chunks) yield Buffer.from(chunk);
  }
  const Row = decoder({ n: 'number' });
  const read = () => collect(streamEvents(source()).values(Row));
  expect(await nativeCalls(read)).toEqual(['walk', 'walk']);
});

describe('a batch of events', () => {
  it('ends where its table of names is full, and loses none', async () => {
    const text = Array.from({ length: 5000 }, (_, i) => `id:${i}\nevent:${i % 3}\ndata:[]\n\n`);
    await expectAsReference(text.join(''), [], {});
    await expectAsReference('data:[]\n\n'.repeat(5000), [], {});
  });

  it('takes over the name and the ID that an earlier chunk began', async () => {
    const text = 'id: 1\nevent: a\ndata: [1]\n\ndata: [2]\n\nevent: b\n\ndata: [3]\n\n';
    for (let cut = 1; cut < text.length; cut++) await expectAsReference(text, [cut, cut, cut], {});
  });

  it.each([1017, 1018, 1019, 70_000])('may meet a name of %d characters', async (length) => {
    const text = `data: [1]\n\nevent: ${'n'.repeat(length)}\ndata: [2]\n\ndata: [3]\n\n`;
    await expectAsReference(text, [], {});
  });
});

it('rejects when its signal aborts, and refuses a format', async () => {
  await expect(
    valuesOf(new PassThrough(), { signal: AbortSignal.timeout(1) }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(() => streamEvents('', { format: 'lines' })).toThrow(TypeError);
});

it.each(['json', 'json5'])('agrees with eventsource-parser on %s', async (syntax) => {
  const texts = textsBySyntax[syntax];
  const streams = eventStreams(
    fc.oneof({ weight: 9, arbitrary: texts }, { weight: 1, arbitrary: damaged(texts) }),
  );
  await fc.assert(
    fc.asyncProperty(streams, fc.array(fc.noBias(fc.nat())), (text, cuts) =>
      expectAsReference(text, cuts, { syntax }),
    ),
  );
});

describeCorpus('streamEvents on recorded streams', () => {
  it('agrees with eventsource-parser', async () => {
    for (const path of corpusFiles('real/llm-chunks', /\.txt$/)) {
      const lines = String(readCorpus(path)).trim().split('\n');
      const text = lines.map((line, i) => `event: e${i % 3}\nid: ${i}\ndata: ${line}\n\n`).join('');
      await expectAsReference(text, [1000, 5000, 5001], {});
    }
  });
});
