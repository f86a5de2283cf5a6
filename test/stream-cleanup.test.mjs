// Streams and borrowed elements that have to wait for their turn, and streams that are left early.
import { EventEmitter, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate, setTimeout } from 'node:timers/promises';
import * as t from 'tapejson';
import { describe, expect, it } from 'vitest';
import { temporaryFiles } from './support/processes.mjs';
import { collect } from './support/streams.mjs';

const { createStringifyStream, streamArray, streamMany, streamObject, stringifyStream } = t;
const file = temporaryFiles();

async function* each(...items) {
  yield* items;
}

async function* slow() {
  yield await setTimeout(20, 1);
}

const plainRows = (length) => Array.from({ length }, (_, id) => ({ id, tags: ['a'] }));

// Vitest fails the run on an uncaught exception, which is what each of these would otherwise be.
describe('a Node stream that fails before its turn', () => {
  const failing = () => new PassThrough().destroy(new Error('early'));
  function failingSoon() {
    const stream = new PassThrough();
    void setImmediate().then(() => stream.destroy(new Error('early')));
    return stream;
  }
  const late = () => ({ first: slow(), second: failing() });
  const lazily = async function* (...makers) {
    for (const make of makers) yield make();
  };
  const withGetter = (get) =>
    Object.defineProperty({ first: slow() }, 'second', { get, enumerable: true });
  const amongRows = (row) => plainRows(150_000).toSpliced(75_000, 0, row);

  it.each([
    ['in a row of a generator', () => lazily(late)],
    ['in a row of a nested generator', () => each({ rows: lazily(late) })],
    ['after a long text', () => lazily(() => ['x'.repeat(3e6), failing()])],
    ['in a row that a Readable has read ahead', () => Readable.from(lazily(slow, failingSoon))],
    ['from toJSON', () => [{ toJSON: late }]],
    ['from a getter', () => withGetter(failing)],
    ['inside the result of a getter', () => withGetter(() => ({ inner: failing() }))],
    ['from a getter, with sortKeys', () => withGetter(late), { sortKeys: true }],
    ['from a replacer', () => [0], { replacer: (_, value) => (value === 0 ? late() : value) }],
    [
      'in a Map that a replacer writes',
      () => [slow(), new Map([['a', failing()]])],
      { replacer: (_, value) => (value instanceof Map ? [...value] : value) },
    ],
    ['in a proxy', () => new Proxy(late(), {})],
    ['among many rows', () => amongRows(failing())],
    ['inside one of many rows', () => amongRows({ a: [{ b: failing() }] })],
    ['between many rows', () => [plainRows(99_000), { a: [failing()] }, plainRows(99_000)]],
    ['under streamMany', () => [slow(), streamMany(failing())]],
  ])('fails stringifyStream: %s', async (_, make, options) => {
    await expect(text(stringifyStream(make(), options))).rejects.toThrow('early');
  });

  it.each(['lines', 'array'])('fails createStringifyStream for %s', async (format) => {
    const streams = Array.from({ length: 4 }, () => createStringifyStream({ format }));
    const [written, ended, corked, piped] = streams;
    for (const stream of [written, ended]) stream.write(slow());
    written.write({ a: failing() });
    ended.end({ a: failing() });
    corked.cork();
    corked.write([failing()]);
    void setTimeout(5).then(() => corked.end());
    Readable.from(lazily(...Array(17).fill(() => [slow()]), failingSoon)).pipe(piped);
    await Promise.all(streams.map((stream) => expect(text(stream)).rejects.toThrow('early')));
  });

  it.each([streamMany, streamArray, streamObject])('fails the first read of %o', async (open) => {
    const documents = open(createReadStream(file('missing')));
    await setTimeout(20);
    await expect(collect(documents)).rejects.toMatchObject({ code: 'ENOENT' });
  });

  it('is reported though it has only emitted its error', async () => {
    const source = new PassThrough();
    const documents = streamMany(source);
    source.emit('error', new Error('early'));
    await expect(collect(documents)).rejects.toThrow('early');
    expect(source.destroyed).toBe(true);
  });

  it('is closed quietly after an abort, and after an error in its row', async () => {
    const sources = Array.from({ length: 3 }, () => createReadStream(file('missing')));
    const closed = sources.map((source) => new Promise((done) => source.on('close', done)));
    const row = { source: sources[1], toJSON: () => JSON.parse('') };
    createStringifyStream().destroy().write([sources[2]]);
    await Promise.all([
      expect(t.parseAsync(sources[0], { signal: AbortSignal.abort() })).rejects.toThrow('abort'),
      expect(text(stringifyStream(each(row)))).rejects.toThrow(SyntaxError),
      ...closed,
    ]);
    expect(sources.map((source) => source.destroyed)).toEqual([true, true, true]);
  });
});

describe('the search for such streams', () => {
  it('opens the stream of a getter once', async () => {
    let opened = 0;
    const value = {
      get rows() {
        return Readable.from([++opened]);
      },
    };
    expect([await text(stringifyStream([value])), opened]).toEqual(['[{"rows":[1]}]', 1]);
  });

  it('runs no getter in rows that have one', () => {
    let reads = 0;
    const lazy = { get: () => ++reads, enumerable: true };
    stringifyStream(plainRows(120_000).map((row) => Object.defineProperty(row, 'lazy', lazy)));
    expect(reads).toBe(0);
  });

  it('ends on cycles, shared subtrees and sparse arrays, and adds one listener', async () => {
    const source = new PassThrough();
    const rows = plainRows(100_000);
    rows.forEach((row, i) => Object.assign(row, { next: rows[i + 1], rows, self: row }));
    let shared = [source];
    for (let i = 0; i < 100; i++) shared = [shared, shared];
    const stream = stringifyStream([shared, new Array(2 ** 32 - 1), rows]);
    expect(EventEmitter.getEventListeners(source, 'error')).toHaveLength(1);
    await once(stream.destroy(), 'close');
    expect(source.destroyed).toBe(true);
  });
});

describe('borrowed elements under backpressure', () => {
  const rows = Array.from({ length: 12_000 }, (_, i) => `{"id":9007199254740993,"n":${i}.50}`);
  const lines = `${rows.join('\n')}\n`;
  const entries = rows.map((row, i) => `["k${i}",${row}]`);
  const wrapped = async function* () {
    for await (const row of streamMany(lines)) yield { row: [row] };
  };
  const SOURCES = [
    ['streamMany', () => streamMany(lines), rows],
    ['streamArray', () => streamArray(`[${rows}]`), rows],
    ['streamObject', () => streamObject(`{${rows.map((row, i) => `"k${i}":${row}`)}}`), entries],
    ['a generator', wrapped, rows.map((row) => `{"row":[${row}]}`)],
  ].flatMap(([name, open, expected]) => [
    [name, open, expected],
    [`Readable.from(${name})`, () => Readable.from(open()), expected],
  ]);

  async function writeSlowly(...stages) {
    const chunks = [];
    const write = (chunk, _, done) => void setImmediate(chunks.push(chunk)).then(() => done());
    await pipeline(...stages, new Writable({ write, highWaterMark: 1 }));
    return Buffer.concat(chunks).toString();
  }

  it.each(SOURCES)('are written from %s', async (_, open, expected) => {
    const outputs = [
      await writeSlowly(open(), createStringifyStream()),
      await writeSlowly(open(), createStringifyStream({ format: 'array', sortKeys: true })),
      await writeSlowly(stringifyStream(open())),
    ];
    const wanted = [`${expected.join('\n')}\n`, `[${expected}]`, `[${expected}]`];
    expect(outputs.map((output, i) => output === wanted[i])).toEqual([true, true, true]);
  });

  it('are written after a source in their row', async () => {
    const [parser, stream] = [new t.Parser(), createStringifyStream()];
    stream.write([slow(), parser.parse('1.0')]);
    stream.end(parser.parse('2.0'));
    parser.release();
    expect(await text(stream)).toBe('[[1],1.0]\n2.0\n');
  });

  it('give the failure of a bad line that has waited', async () => {
    const stream = createStringifyStream();
    stream.write(slow());
    await expect(writeSlowly(streamMany('1\n{]\n2'), stream)).rejects.toMatchObject({ line: 2 });
  });

  it('leave a Readable as it was', async () => {
    const [piped, nested] = [Readable.from([1]), Readable.from([1])];
    await writeSlowly(piped, createStringifyStream());
    await writeSlowly(stringifyStream(nested));
    expect([piped.push, nested.push]).toEqual([Readable.prototype.push, Readable.prototype.push]);
  });
});

describe('a web stream is unlocked', () => {
  const webStream = (chunk, then) =>
    new ReadableStream({ start: (controller) => controller.enqueue(chunk), pull: then });

  describe.each([
    ['streamMany', (source, options) => collect(streamMany(source, options))],
    ['streamArray', (source, options) => streamArray(source, options).forEach(() => {})],
    ['streamObject', (source, options) => collect(streamObject(source, options).values())],
    ['parseAsync', t.parseAsync],
    ['parseDocumentAsync', t.parseDocumentAsync],
    ['validateAsync', t.validateAsync],
    ['a decoder', t.decoder(['number']).parseAsync],
    ['stringifyStream', (source, options) => text(stringifyStream({ source }, options))],
    [
      'createStringifyStream',
      (source, options) => text(createStringifyStream(options).end(source)),
    ],
  ])('by %s', (name, read) => {
    const json = name === 'streamObject' ? '{"a":1}\n' : '[1]\n';

    it('after its end', async () => {
      const source = webStream(json, (controller) => controller.close());
      await read(source);
      expect(source.locked).toBe(false);
    });

    it('after its error', async () => {
      const source = webStream(json, (controller) => controller.error(new Error('lost')));
      await expect(read(source)).rejects.toThrow('lost');
      expect(source.locked).toBe(false);
    });

    it('after an abort, even if it never finishes cancelling', async () => {
      const source = new ReadableStream({ cancel: () => new Promise(() => {}) });
      await expect(read(source, { signal: AbortSignal.timeout(5) })).rejects.toThrow(/abort/);
      expect(source.locked).toBe(false);
    });
  });

  it('and cancelled after a break, and after bad text', async () => {
    const sources = [webStream('1\n2\n'), webStream('[}, 1, 2]')];
    for await (const row of streamMany(sources[0])) if (row.asNumber() === 1) break;
    expect((await t.validateAsync(sources[1])).ok).toBe(false);
    for (const source of sources) expect((await source.getReader().read()).done).toBe(true);
  });
});
