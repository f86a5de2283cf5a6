// `streamObject`, and JSON text sequences.
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { decoder, Parser, streamMany, streamObject, tryParse, validateAsync } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { damaged, jsonText } from './support/arbitraries.mjs';
import { collect } from './support/streams.mjs';

function inChunks(text, size) {
  const bytes = Buffer.from(text);
  const count = Math.ceil(bytes.length / size);
  return Readable.from(
    Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size)),
  );
}

const sizes = fc.constantFrom(1, 7, 100, 400, 1e6);
const space = fc.constantFrom('', ' ', '\n ');
const members = fc.array(fc.tuple(fc.string({ maxLength: 2, unit: 'grapheme' }), jsonText, space), {
  maxLength: 30,
  size: 'max',
});
const objectOf = (all) =>
  `{${all.map(([key, text, gap]) => gap + JSON.stringify(key) + `${gap}:${text}`).join()}}`;

describe('streamObject', () => {
  it('gives every pair, however the text is cut', async () => {
    const check = async (all, size) => {
      const open = () =>
        streamObject(inChunks(`{"x":[${objectOf(all)}],"y":1}`, size), { pointer: '/x/0' });
      const values = all.map(([key, text]) => [key, JSON.parse(text)]);
      expect(await collect(open().values())).toEqual(values);
      expect((await collect(open().batches())).flat()).toEqual(values);
      const seen = [];
      await open().forEach((element, key) => seen.push([key, element.raw()]));
      expect(seen).toEqual(all.map(([key, text]) => [key, text.trim()]));
    };
    await fc.assert(fc.asyncProperty(members, sizes, check), { numRuns: 60 });
  });

  it('throws its failure after the good pairs', async () => {
    const seen = [];
    const loop = async () => {
      for await (const [key, element] of streamObject('{"a":1,\n"a":[2],"b" 3}'))
        seen.push([key, element.location.line]);
    };
    await expect(loop()).rejects.toMatchObject({ code: 'EXPECTED_COLON', line: 2, column: 13 });
    expect(seen).toEqual([
      ['a', 1],
      ['a', 2],
    ]);
    await expect(collect(streamObject('[]'))).rejects.toThrow('Expected an object at the root');
    await expect(collect(streamObject('{"a":12').values())).rejects.toMatchObject({
      code: 'UNEXPECTED_END',
    });
  });

  it('keeps to the rules on keys, and reads dialects', async () => {
    const text = '{"a":1,"__proto__":2,"constructor":{"prototype":3},"a":4}';
    const read = (options, from = text) => collect(streamObject(from, options).values());
    expect(await read({ protoKeys: 'remove' })).toEqual([
      ['a', 1],
      ['a', 4],
    ]);
    await expect(read({ protoKeys: 'error' })).rejects.toMatchObject({ code: 'FORBIDDEN_KEY' });
    await expect(read({ duplicateKeys: 'error' })).rejects.toMatchObject({ code: 'DUPLICATE_KEY' });
    expect(await read({ syntax: 'json5' }, "{a:/**/1,'b':2,}")).toEqual([
      ['a', 1],
      ['b', 2],
    ]);
  });

  it('takes a decoder', async () => {
    const pointers = [];
    const stream = streamObject('{"a":{"id":1},"b":{},"c":{"id":3}}', {
      onError: ({ pointer }) => pointers.push(pointer),
    });
    const Row = decoder(z.object({ id: z.bigint() }).refine(async () => true));
    expect(await collect(stream.values(Row))).toEqual([
      ['a', { id: 1n }],
      ['c', { id: 3n }],
    ]);
    expect(pointers).toEqual(['/id']);
  });
});

it('validates a stream of many members as it does the whole text', async () => {
  const texts = members.map(objectOf);
  const check = async (text, size, strict) => {
    const { ok, error } = await validateAsync(inChunks(text, size), { strict, maxDepth: 4 });
    const whole = tryParse(Buffer.from(text), { strict, maxDepth: 4 });
    expect([ok, error]).toEqual([whole.ok, whole.error]);
  };
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(texts, damaged(texts)),
      fc.constantFrom(400, 1e6),
      fc.boolean(),
      check,
    ),
  );
});

it.each([1, 8, 1e6])('holds a key to maxCapacity, in chunks of %d', async (size) => {
  const pairs = (key) =>
    collect(streamObject(inChunks(`{"a":0,"${key}":1}`, size), { maxCapacity: 20 }).values());
  expect(await pairs('k'.repeat(18))).toHaveLength(2);
  await expect(pairs('k'.repeat(19))).rejects.toMatchObject({ code: 'CAPACITY', offset: 7 });
});

describe("format: 'sequence'", () => {
  it('takes a comment for the end of a value', () => {
    const records = ['[1] /* c */', '{} // c', '12/**/', '12 // c', '/* c */ 12', 'true'];
    const many = new Parser({ syntax: 'jsonc' }).parseMany(`\x1e${records.join('\x1e')}`, {
      format: 'sequence',
    });
    expect(Array.from(many, (row) => row.error?.code ?? row.value())).toEqual([
      ...[[1], {}, 12, 12],
      ...['UNEXPECTED_END', 'UNEXPECTED_END'],
    ]);
  });

  const text = 'x\x1e{\n"a":1}\n\x1e\x1e{"a"\x1e12\x1e"s"\x1e true\n\x1enull';
  const expected = [
    'EXPECTED_VALUE 1',
    { a: 1 },
    'UNEXPECTED_END 3',
    'UNEXPECTED_END 3',
    's',
    true,
    'UNEXPECTED_END 4',
  ];
  const shown = (row) => (row.error ? `${row.error.code} ${row.error.line}` : row.value());

  it.each([1, 5, 100])('loses only the bad records, in chunks of %i', async (size) => {
    const seen = [];
    await streamMany(inChunks(text, size), { format: 'sequence' }).forEach((row) =>
      seen.push(shown(row)),
    );
    expect(seen).toEqual(expected);
    expect(Array.from(new Parser().parseMany(text, { format: 'sequence' }), shown)).toEqual(
      expected,
    );
  });

  it('is named as the cause, and so are server-sent events', async () => {
    expect(tryParse('\x1e{}').error.message).toContain("format: 'sequence'");
    await expect(collect(streamMany('\x1e{}\n').values())).rejects.toThrow("format: 'sequence'");
    await expect(collect(streamMany('data: {}\n\n').values())).rejects.toThrow(
      'server-sent events',
    );
  });
});
