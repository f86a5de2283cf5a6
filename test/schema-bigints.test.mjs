// A schema never makes a bigint from a rounded number.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import { decoder, parseDocument } from 'tapejson';
import * as v from 'valibot';
import { describe, expect, it, vi } from 'vitest';
import { z as newest } from 'zod';
import { byEveryWay } from './support/decoding.mjs';
import { isolated } from './support/processes.mjs';
import { ZODS } from './support/zods.mjs';

const ID = 9007199254740993n;
const TEXT = `{"id":${ID},"other":1}`;

async function expectValue(schema, text, value, options) {
  for (const [way, outcome] of await byEveryWay(decoder(schema, options), text))
    expect(outcome, way).toEqual({ value });
}

async function expectRemedy(schema, text, pointer, options) {
  for (const [way, { error }] of await byEveryWay(decoder(schema, options), text))
    expect(error?.issues, way).toEqual([
      { pointer, message: expect.stringMatching(/rounded.*'bigint' in the decoder's fields$/) },
    ]);
}

describe.each(ZODS)('with %s', (_, { z, loose, transform, preprocess, pipe, ...more }) => {
  const exact = z.coerce.bigint();

  it.each([
    ['a bigint', z.bigint()],
    ['a coerced one', exact],
    ['an optional one', z.optional(z.nullable(exact))],
    ['a literal', z.literal(ID)],
    ['a pipe from unknown', pipe(z.unknown(), exact)],
    ['a pipe from a union', pipe(z.union([z.string(), z.number(), z.bigint()]), exact)],
    ['a lazy one', z.lazy(() => exact)],
    ['an intersection', z.intersection(exact, z.unknown())],
    ['a refined one', more.refine(exact, (id) => id > 0n)],
  ])('keeps every digit for %s', (_, id) => expectValue(z.object({ id }), TEXT, { id: ID }));

  it('keeps every digit in records, tuple tails and intersected objects', async () => {
    await expectValue(z.record(z.string(), exact), TEXT, { id: ID, other: 1n });
    await expectValue(more.withRest([z.number()], exact), `[1,2,${ID}]`, [1, 2n, ID]);
    const both = z.intersection(z.object({ id: z.bigint() }), z.object({ other: z.number() }));
    await expectValue(both, TEXT, { id: ID, other: 1 });
    await expectValue(z.array(exact), '[9.007199254740993e15]', [ID]);
  });

  it.each([
    ['a transform', transform(z.number(), BigInt)],
    ['arithmetic', transform(z.number(), (n) => BigInt(n) * 100n)],
    ['a pipe from a number', pipe(z.number(), exact)],
    ['preprocess', preprocess((n) => BigInt(n), z.bigint())],
    ['a text in between', transform(z.coerce.string(), BigInt)],
    ['a result under a symbol', transform(z.number(), (n) => ({ [Symbol.for('id')]: BigInt(n) }))],
    ['a result in a Map', transform(z.unknown(), (n) => new Map([[BigInt(n), 1]]))],
  ])('names the remedy for %s', (_, id) => expectRemedy(z.object({ id }), TEXT, '/id'));

  it('names the remedy for an object that is transformed, a fraction and overriding fields', async () => {
    const whole = transform(z.object({ id: z.number() }), ({ id }) => [BigInt(id)]);
    await expectRemedy(whole, TEXT, '/id');
    await expectRemedy(z.array(exact), `[1,${ID}.5]`, '/1');
    await expectRemedy(z.object({ id: exact }), TEXT, '/id', { fields: { id: 'number' } });
  });

  it('is exact once the remedy is followed', async () => {
    const schema = z.object({ id: preprocess((n) => BigInt(n), z.bigint()) });
    await expectValue(schema, TEXT, { id: ID }, { fields: { id: 'bigint' } });
  });

  it('refuses nothing that was not rounded, or did not become a bigint', async () => {
    const id = transform(z.number(), BigInt);
    await expectValue(z.array(id), `[5,${2n ** 60n}]`, [5n, 2n ** 60n]);
    const mixed = z.object({
      id: z.bigint(),
      text: transform(z.string(), BigInt),
      size: transform(z.number(), Math.abs),
    });
    await expectValue(mixed, `{"id":${ID},"text":"${ID + 2n}","size":6.02e23}`, {
      id: ID,
      text: ID + 2n,
      size: 6.02e23,
    });
    const beside = z.object({ id: z.number(), other: transform(z.number(), () => 10n ** 18n) });
    await expectValue(beside, TEXT, { id: 2 ** 53, other: 10n ** 18n });
  });

  it('runs none of the code of the schema until the first document', () => {
    const fallback = vi.fn(() => {
      throw new Error('no default yet');
    });
    const member = vi.fn(() => z.optional(Later));
    const shape = {
      id: exact,
      at: more.withDefault(z.number(), fallback),
      next: z.lazy(member),
    };
    const made = decoder(z.object(shape));
    expect(member).not.toHaveBeenCalled();
    const Later = z.object({ id: z.bigint() });
    expect(made.parse(`{"id":${ID},"at":1,"next":{"id":2}}`)).toEqual({
      id: ID,
      at: 1,
      next: { id: 2n },
    });
    expect(fallback).not.toHaveBeenCalled();
    expect(() => made.parse(TEXT)).toThrow('no default yet');
    expect(fallback).toHaveBeenCalledOnce();
  });

  it('throws what a lazy part throws, and tries again at the next document', () => {
    const made = decoder(z.object({ id: z.lazy(() => Later) }));
    expect(() => made.parse(TEXT)).toThrow(ReferenceError);
    const Later = exact;
    expect(made.parse(TEXT)).toEqual({ id: ID });
  });

  it('builds no undeclared member', () => {
    const numbers = vi.fn(Number);
    decoder(z.object({ a: z.number() }), { numbers }).parse('{"a":1,"b":2}');
    expect(numbers.mock.calls).toEqual([['1']]);
  });

  it('adds fields to what the schema declares', async () => {
    const qty = more.withDefault(z.number(), 1);
    const item = z.object({ id: z.unknown(), qty, ref: z.bigint() });
    await expectValue(
      z.object({ items: z.array(item), note: loose({ price: z.string() }) }),
      `{"items":[{"id":${ID},"qty":50,"ref":2}],"note":{"price":1.50,"x":1}}`,
      { items: [{ id: ID, qty: 50, ref: 2n }], note: { price: '1.50', x: 1 } },
      { fields: { items: [{ id: 'bigint' }], note: { price: 'raw' } } },
    );
  });
});

describe('with the newest zod', () => {
  const z = newest;

  it('names the remedy for a codec, an overwrite and an async transform', async () => {
    const codec = z.codec(z.number(), z.bigint(), { decode: BigInt, encode: Number });
    await expectRemedy(z.object({ id: codec }), TEXT, '/id');
    await expectRemedy(z.object({ id: z.unknown().overwrite(BigInt) }), TEXT, '/id');
    const late = decoder(z.object({ id: z.number().transform(async (n) => BigInt(n)) }));
    for (let i = 0; i < 2; i++) await expect(late.parseAsync(TEXT)).rejects.toThrow(/rounded/);
  });

  it('keeps every digit under keys that a pattern chooses', () =>
    expectValue(z.looseRecord(z.string().regex(/^id/), z.coerce.bigint()), TEXT, {
      id: ID,
      other: 1,
    }));

  it("resolves a shape's getter at the first document", () => {
    const made = decoder(
      z.object({
        get id() {
          return Later;
        },
      }),
    );
    const Later = z.bigint();
    expect(made.parse(TEXT)).toEqual({ id: ID });
  });

  it('reads a schema that unfolds without end', () => {
    const node = () => z.object({ id: z.bigint(), next: z.lazy(node).optional() });
    expect(decoder(node()).parse('{"id":1,"next":{"id":2}}')).toEqual({ id: 1n, next: { id: 2n } });
  });

  it("points at the rounded number from the root of an element's document", () => {
    const made = decoder(z.object({ id: z.number().transform(BigInt) }));
    const { error } = parseDocument(`[0,${TEXT}]`).at(1).tryValue(made);
    expect(error).toMatchObject({ code: 'SCHEMA_MISMATCH', pointer: '/1/id', offset: 9 });
  });
});

describe('with valibot', () => {
  const wrapped = (id) => toStandardJsonSchema(v.object({ id }));

  it.each([
    ['toBigint', v.pipe(v.unknown(), v.toBigint())],
    ['a pipe from unknown', v.pipe(v.unknown(), v.bigint())],
    ['a fallback', v.fallback(v.bigint(), 0n)],
  ])('keeps every digit for %s', (_, id) => expectValue(wrapped(id), TEXT, { id: ID }));

  it.each([
    ['toBigint', wrapped(v.pipe(v.number(), v.toBigint()))],
    ['a transform', wrapped(v.pipe(v.number(), v.transform(BigInt)))],
    [
      'a pipe at the root',
      toStandardJsonSchema(
        v.pipe(
          v.object({ id: v.number() }),
          v.transform(({ id }) => BigInt(id)),
        ),
      ),
    ],
  ])('names the remedy for %s', (_, schema) => expectRemedy(schema, TEXT, '/id'));

  it('resolves a lazy part at the first document, and leaves defaults to the schema', () => {
    const fallback = vi.fn(() => 1);
    const entries = { id: v.lazy(() => Later), other: v.optional(v.number(), fallback) };
    const made = decoder(toStandardJsonSchema(v.object(entries)));
    const Later = v.bigint();
    expect(made.parse(TEXT)).toEqual({ id: ID, other: 1 });
    expect(fallback).not.toHaveBeenCalled();
  });

  it('keeps the members that fields do not name, in a schema that is not wrapped', () => {
    const schema = v.object({ id: v.bigint(), other: v.optional(v.number(), 7) });
    return expectValue(schema, TEXT, { id: ID, other: 1 }, { fields: { id: 'bigint' } });
  });
});

describe('with ArkType', () => {
  it('keeps every digit under a pattern key and in the tail of a tuple', async () => {
    await expectValue(type({ '[/^id/]': 'bigint' }), TEXT, { id: ID, other: 1 });
    await expectValue(type(['...', 'number[]', 'bigint']), `[1,${ID}]`, [1, ID]);
  });

  it('names the remedy for a morph, also in a cyclic type', async () => {
    const id = type('number').pipe((n) => BigInt(n));
    await expectRemedy(type({ id }), TEXT, '/id');
    const { outer } = scope({ outer: { a: 'inner' }, inner: { id, 'b?': 'outer' } }).export();
    await expectRemedy(outer, `{"a":${TEXT}}`, '/a/id');
  });

  it('leaves defaults to the schema', () => {
    const fallback = vi.fn(() => 7);
    const schema = type({ id: 'bigint', other: ['number', '=', fallback] });
    fallback.mockClear();
    expect(decoder(schema).parse(TEXT)).toEqual({ id: ID, other: 1 });
    expect(fallback).not.toHaveBeenCalled();
  });
});

it('says why a library has no JSON Schema, when that makes an id round', () => {
  const input = () => {
    throw new Error('cannot convert');
  };
  const validate = ({ id }) => ({ value: BigInt(id) });
  const made = decoder({ '~standard': { vendor: 'other', validate, jsonSchema: { input } } });
  expect(made.parse('{"id":5}')).toBe(5n);
  expect(made.tryParse(TEXT).error.issues[0].message).toMatch(/rounded.*cannot convert/);
});

it('warns once, at the first integer that is rounded for a schema that it cannot see into', () => {
  const counts = isolated(
    async ({ decoder, streamMany }) => {
      const codes = [];
      process.on('warning', ({ code, message }) => codes.push([code, message.split(' is ')[0]]));
      const counts = [];
      const count = async () => {
        await new Promise(setImmediate);
        counts.push(codes.length);
      };
      const props = { version: 1, vendor: 'other', validate: (value) => ({ value }) };
      const text = '{"id":9007199254740993}';
      decoder({ '~standard': props }).parse('[5,9007199254740992,6.02e23,"9007199254740993"]');
      decoder({ '~standard': props }, { numbers: 'bigint' }).parse(text);
      decoder({ '~standard': props }, { fields: { id: 'bigint' } }).parse(text);
      // This is what Fastify's pick makes for a route whose schema has no converter.
      decoder({ '~standard': { ...props, jsonSchema: undefined } }).parse(text);
      await count();
      await streamMany(`{}\n${text}\n`)
        .batches(decoder({ '~standard': props }))
        .next();
      await count();
      decoder({ '~standard': props }).parse(text);
      await count();
      return [counts, codes];
    },
    { flags: ['--no-warnings'] },
  );
  expect(counts).toEqual([[0, 1, 1], [['TAPEJSON_ROUNDED', 'The integer at "/id"']]]);
});

it.each([`${ID}.5`, '9.007199254740993e15'])(
  'warns when an unseen schema makes a bigint of %s',
  async (text) => {
    const validate = (value) => ({ value: BigInt(value) });
    const program = `async ({ decoder }) => {
    const warning = new Promise((resolve) => process.on('warning', resolve));
    decoder({ '~standard': { validate: ${validate} } }).parse('${text}');
    return (await warning).code;
  }`;
    expect(isolated(program, { flags: ['--no-warnings'] })).toBe('TAPEJSON_ROUNDED');
  },
);

// V8 gives every multiple of 2^64 the same hash. A set of these bigints took minutes to fill.
it('checks many different huge numbers in linear time', () => {
  const numbers = Array.from({ length: 50_000 }, (_, i) => `${i + 1}e100`);
  const size = newest.number().transform(Math.abs);
  const made = decoder(newest.tuple([newest.array(size), newest.array(newest.bigint())]));
  const ids = numbers.map((_, i) => BigInt(i + 1) << 64n);
  const start = performance.now();
  expect(made.parse(`[[${numbers}],[${ids}]]`)[1].at(-1)).toBe(ids.at(-1));
  expect(performance.now() - start).toBeLessThan(15_000);
});
