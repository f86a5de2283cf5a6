import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import {
  loadMany,
  parse,
  parseDocument,
  Parser,
  streamArray,
  streamMany,
  validate,
} from 'tapejson';
import { describe, expect, it } from 'vitest';
import { damaged, jsonText } from './support/arbitraries.mjs';
import { corpusPath, describeCorpus, readCorpus } from './support/corpus.mjs';
import { json5Text } from './support/dialects.mjs';
import { kernels, placeOf, thrown } from './support/elements.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { temporaryFiles } from './support/processes.mjs';
import {
  collect,
  collectUntilError,
  cutAt,
  describeElement,
  inPieces,
} from './support/streams.mjs';

const file = temporaryFiles();
const oneLine = jsonText.map((text) => text.replaceAll('\n', ' '));
const mostlyGood = (texts) =>
  fc.oneof({ weight: 8, arbitrary: texts }, { weight: 1, arbitrary: damaged(texts) });
const linesText = fc
  .array(fc.tuple(mostlyGood(oneLine), fc.constantFrom('\n', '\r\n', '\n\n', '\n \n')), {
    maxLength: 8,
  })
  .map((lines) => lines.flat().join(''));
const encoder = fc.constantFrom((text) => text, ...Object.values(ENCODERS));
const cuts = fc.array(fc.nat(), { maxLength: 30 });
const brief = (element) => element.error?.code ?? element.raw();
const many = (input, options, parser = new Parser()) =>
  Array.from(parser.parseMany(input, options), brief);

describe('lines', () => {
  it('are each read as a document of their own would be', () => {
    fc.assert(
      fc.property(linesText, fc.constantFrom(...kernels), (text, implementation) => {
        let offset = 0;
        const expected = text.split('\n').flatMap((line, i) => {
          const start = offset;
          offset += line.length + 1;
          const alone = parseDocument(line.replace(/\r$/, ''));
          const at = (alone.error ?? alone.location).offset;
          const place = { offset: start + at, line: i + 1, column: at + 1 };
          if (alone.error?.code === 'EMPTY') return [];
          return [
            alone.error
              ? { code: alone.error.code, ...place }
              : { raw: alone.raw(), value: alone.value(), ...place },
          ];
        });
        const found = Array.from(new Parser({ implementation }).parseMany(text), (each) =>
          each.error ? placeOf(each.error) : describeElement(each),
        );
        deepStrictEqual(found, expected);
      }),
    );
  });

  it('end at LF alone, and may lack the last', () => {
    expect(many('\ufeff"a\u2028b"\r\n\r\n  \n2')).toEqual(['"a\u2028b"', '2']);
    expect(many('')).toEqual([]);
    expect(many('// note\n{a:1}\n', {}, new Parser({ syntax: 'json5' }))).toEqual(['{a:1}']);
  });

  it('never join into one document, or split into two', () => {
    expect(many('1,2\n[3\n4]\n')).toEqual([
      'TRAILING_CONTENT',
      'UNEXPECTED_END',
      'TRAILING_CONTENT',
    ]);
    expect(many('"a\nb",1\n')).toEqual(['UNCLOSED_STRING', 'EXPECTED_VALUE']);
    expect(many('1]\n[2\n')).toEqual(['TRAILING_CONTENT', 'UNEXPECTED_END']);
  });

  it.each([
    ['{} {}\n', /format: 'concatenated'/],
    ['{\n"a":1}\n', /format: 'concatenated'/],
    ['{}\r{}\r', /end in CR/],
  ])('name the remedy for %j', (text, message) => {
    expect(new Parser().parseMany(text).next().value.error.message).toMatch(message);
  });

  it('are each held to the options', () => {
    const parser = new Parser({
      maxDepth: 1,
      containerRoot: true,
      duplicateKeys: 'error',
      protoKeys: 'error',
      maxCapacity: 20,
    });
    const bad = {
      DEPTH: '[[]]',
      BAD_ROOT: '1',
      DUPLICATE_KEY: '{"a":1,"a":1}',
      FORBIDDEN_KEY: '{"__proto__":1}',
      CAPACITY: `[${' '.repeat(19)}]`,
    };
    for (const [code, line] of Object.entries(bad))
      expect(many(`[1]\n${line}\n[2]\n`, {}, parser)).toEqual(['[1]', code, '[2]']);
    expect(many('[1]\n'.repeat(5000), {}, new Parser({ maxMemory: 2000 }))).toEqual(
      Array(5000).fill('[1]'),
    );
  });

  it('cost only themselves when past maxCapacity, and may be larger than a batch', async () => {
    const long = JSON.stringify('x'.repeat(3e6));
    const input = Buffer.from(`1\n${long}\n?\n`);
    const read = (options) =>
      collect(streamMany(inPieces(input, 50_000), options), (each) =>
        each.error ? placeOf(each.error) : each.raw().length,
      );
    const last = { code: 'EXPECTED_VALUE', offset: long.length + 3, line: 3, column: 1 };
    expect(await read()).toEqual([1, long.length, last]);
    expect(await read({ maxCapacity: 1e6 })).toEqual([
      1,
      { code: 'CAPACITY', offset: 2, line: 2, column: 1 },
      last,
    ]);
  });
});

describe('parseMany', () => {
  it('lends each element until the next step, and has its own copy of the input', () => {
    const input = Buffer.from('{"a":1}\n{"a":2}\n3\n');
    const parser = new Parser();
    const iterator = parser.parseMany(input);
    input.fill(0);
    const first = iterator.next().value;
    const kept = first.keep();
    expect(iterator.next().value.get('b').error.pointer).toBe('/b');
    expect([thrown(() => first.type).code, kept.raw()]).toEqual(['STALE_ELEMENT', '{"a":1}']);
    expect(parser.parse('[5]').at(0).raw()).toBe('5');
    expect(thrown(() => iterator.next()).code).toBe('STALE_ELEMENT');
  });

  it('keeps the inputs of iterators apart, also of those that come after one has ended', () => {
    const lines = (text) => Buffer.from(`${text}\n`.repeat(40_000));
    const ended = new Parser().parseMany(lines(1));
    ended.return();
    const first = new Parser().parseMany(lines(2));
    ended.return();
    const second = new Parser().parseMany(lines(3));
    expect([first, second].map((each) => Array.from(each, brief).join(''))).toEqual([
      '2'.repeat(40_000),
      '3'.repeat(40_000),
    ]);
  });

  it('stays within what the parser has allocated, also for lines larger than a batch', () => {
    const line = `[${'1,'.repeat(50_000)}1]\n`;
    const parser = new Parser();
    parser.allocate(line.length);
    const before = parser.memoryUsage;
    expect(many(line.repeat(10), {}, parser)).toHaveLength(10);
    expect(parser.memoryUsage).toBe(before);
  });

  it('throws or reports a failure, if asked to', () => {
    const failures = [];
    expect(many('1\n?\n2', { onError: (failure) => failures.push(failure.line) })).toEqual([
      '1',
      '2',
    ]);
    expect(failures).toEqual([2]);
    expect(() => many('1\n?\n2', { onError: 'throw' })).toThrow(SyntaxError);
    expect(many('\ufeff1', {}, new Parser({ strict: true }))).toEqual(['INVALID_ENCODING']);
  });

  it('reads concatenated documents up to the first failure', () => {
    const concatenated = (text) => many(text, { format: 'concatenated' });
    expect(concatenated('{}[\n1\n]"a"1"b"truefalse 2 ')).toEqual([
      '{}',
      '[\n1\n]',
      '"a"',
      '1',
      '"b"',
      'true',
      'false',
      '2',
    ]);
    expect(concatenated('{} ? {}')).toEqual(['{}', 'EXPECTED_VALUE']);
    expect(concatenated('{} {"a":')).toEqual(['{}', 'UNEXPECTED_END']);
    expect(concatenated('1,2 ')).toEqual(['1', 'EXPECTED_VALUE']);
  });
});

describe('the result never depends on where chunks end', { tags: 'long' }, () => {
  const limits = fc.constantFrom(
    {},
    {},
    { maxCapacity: 40 },
    { maxDepth: 3, duplicateKeys: 'error', protoKeys: 'error' },
  );

  async function expectSameAnyhow(open, input, places) {
    const whole = await collect(open(input), describeElement);
    deepStrictEqual(await collect(open(cutAt(input, places)), describeElement), whole);
    deepStrictEqual(await collect(open(inPieces(input, 1)), describeElement), whole);
    const values = whole.filter((each) => !each.code).map((each) => each.value);
    deepStrictEqual(await collect(open(cutAt(input, places), { onError() {} }).values()), values);
    return whole;
  }

  it.each(['lines', 'concatenated'])('for %s', (format) =>
    fc.assert(
      fc.asyncProperty(
        linesText,
        encoder,
        fc.constantFrom('', '\ufeff'),
        cuts,
        limits,
        async (text, encode, mark, places, options) => {
          const input = encode(mark + text);
          const whole = await expectSameAnyhow(
            (source, more) => streamMany(source, { ...options, ...more, format }),
            input,
            places,
          );
          deepStrictEqual(
            Array.from(new Parser(options).parseMany(input, { format }), describeElement),
            whole,
          );
        },
      ),
    ),
  );

  it.each([
    ['json', jsonText],
    ['json5', json5Text],
  ])('for an array in %s', (syntax, texts) =>
    fc.assert(
      fc.asyncProperty(
        fc.array(mostlyGood(texts), { maxLength: 6 }),
        texts,
        encoder,
        cuts,
        limits,
        async (items, other, encode, places, limit) => {
          const input = encode(`{"before":${other},"list":[0,[${items}]],"after":${other}}`);
          const options = { ...limit, syntax };
          const found = await expectSameAnyhow(
            (source, more) => streamArray(source, { ...options, ...more, pointer: '/list/1' }),
            input,
            places,
          );
          if (limit.maxCapacity) return;
          const root = parseDocument(input, options);
          if (root.error) deepStrictEqual(placeOf(found.at(-1)), placeOf(root.error));
          else deepStrictEqual(found, Array.from(root.atPointer('/list/1'), describeElement));
        },
      ),
    ),
  );
});

describe('streamArray', () => {
  it.each([
    ['{"a":1}', '', ['INCORRECT_TYPE']],
    ['{"a":1}', '/a/b', ['INCORRECT_TYPE']],
    ['{"a":{"x":{"b":[1]}},"b":[2]}', '/a/b', ['NO_SUCH_FIELD']],
    ['[[1]]', '/1', ['INDEX_OUT_OF_BOUNDS']],
    ['[[1]]', '/-', ['INDEX_OUT_OF_BOUNDS']],
    ['[[1]]', '/00', ['INVALID_POINTER']],
    ['{"a":[1],"a":[2]}', '/a', ['1', 'DUPLICATE_KEY']],
    ['{"\\u0061/":[]}', '/a~1', []],
    ['[1,23', '', ['1', 'UNEXPECTED_END']],
    ['[1] x', '', ['1', 'TRAILING_CONTENT']],
    ['', '', ['EMPTY']],
  ])('reads %s at %j', async (text, pointer, expected) => {
    expect(await collect(streamArray(text, { pointer }), brief)).toEqual(expected);
  });

  it('refuses a bad pointer at once', () => {
    expect(thrown(() => streamArray('[]', { pointer: 'a' })).code).toBe('INVALID_POINTER');
  });

  it('places a failure far into a long input', async () => {
    const input = Buffer.from(`{"é":\r\n [${'{"ж":[1, "😀"]},\r\n'.repeat(150_000)}1`);
    for (const source of [input, inPieces(input, 65_537)]) {
      const [values, error] = await collectUntilError(
        streamArray(source, { pointer: '/é' }).values(),
      );
      expect(values.length).toBe(150_000);
      expect({ ...error, message: error.message }).toEqual(validate(input).error);
    }
  });
});

describe('loadMany', () => {
  it('gives every line once, with its place, for ranges that tile a file', () =>
    fc.assert(
      fc.asyncProperty(
        linesText,
        fc.constantFrom(...Object.values(ENCODERS)),
        fc.array(fc.nat(), { maxLength: 6 }),
        async (text, encode, places) => {
          const bytes = encode(`\ufeff"\u0a0a\u0100\u0a00"\n${text}`);
          const path = file('tiled.ndjson', bytes);
          const edges = [
            0,
            ...places.map((place) => place % (bytes.length + 1)).sort((a, b) => a - b),
            bytes.length,
          ];
          const parts = await Promise.all(
            edges
              .slice(1)
              .map((end, i) => collect(loadMany(path, { start: edges[i], end }), describeElement)),
          );
          deepStrictEqual(parts.flat(), await collect(loadMany(path), describeElement));
        },
      ),
      { numRuns: 150 },
    ));

  it('reads a file of many batches in each of the four ways', async () => {
    const rows = Array.from({ length: 100_000 }, (_, i) => ({ id: i, name: `name é${i}` }));
    const lines = rows.map((row) => JSON.stringify(row));
    const path = file('large.ndjson', lines.toSpliced(70_000, 0, '{"bad').join('\n'));
    const failures = [];
    const open = () =>
      loadMany(path, { onError: (failure) => failures.push([failure.line, failure.file]) });
    const visited = [];
    await open().forEach((element) => void visited.push(element.value()));
    const all = [
      visited,
      await collect(open(), (element) => parse(element.raw())),
      await collect(open().values()),
      (await collect(open().batches())).flat(),
    ];
    for (const values of all) deepStrictEqual(values, rows);
    expect(failures).toEqual(Array(4).fill([70_001, path]));
  });

  it('fails clearly for a missing file and for a bad range', async () => {
    await expect(collect(loadMany(file('missing')))).rejects.toMatchObject({ code: 'IO_ERROR' });
    expect(() => loadMany('a', { start: 2, end: 1 })).toThrow(RangeError);
    expect(() => loadMany('a', { start: 2, format: 'concatenated' })).toThrow(/format/);
  });
});

describeCorpus('real NDJSON', () => {
  it.each(['bench/amazon_cellphones.ndjson', 'real/ndjson/gsm8k-test.jsonl'])(
    '%s reads as JSON.parse reads its lines',
    async (path) => {
      const expected = readCorpus(path)
        .toString()
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      for (const format of ['lines', 'concatenated'])
        deepStrictEqual(await collect(loadMany(corpusPath(path), { format }).values()), expected);
    },
  );
});
