// Decoders that are made from the schemas of zod, ArkType and valibot.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import fc from 'fast-check';
import { decoder, JsonError, parseDocument, Parser, streamArray, streamMany } from 'tapejson';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { thrown } from './support/elements.mjs';
import { isolated } from './support/processes.mjs';
import { collect, collectUntilError } from './support/streams.mjs';

const ID = 9007199254740993n;

/** What is built for the schema, before the schema has had its say. */
function built(schema, text, options) {
  const spy = decoder(
    { '~standard': { validate: (value) => ({ value }) }, [Symbol.for('tapejson.pick')]: schema },
    options,
  );
  expect(parseDocument(text).value(spy)).toEqual(spy.parse(text));
  return spy.parse(text);
}

/** As Fastify's `pick` hands over a route's JSON Schema. */
const ofJsonSchema = (schema) => ({
  '~standard': { vendor: 'fastify', jsonSchema: { input: () => schema } },
});

describe("agrees with zod's own result", () => {
  const key = fc.constantFrom('a', 'b', 'c');
  const scalars = fc.constantFrom(1, 2.5, 'a', '', true, null);
  const anything = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalars,
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(key, tie('value')),
    ),
  })).value;
  const mostly = (values) =>
    fc.oneof({ weight: 12, arbitrary: values }, { weight: 1, arbitrary: anything });
  const one =
    (make) =>
    ([schema, values]) => [make(schema), values];
  /** Each is a schema, with values that mostly suit it. */
  const { pair } = fc.letrec((tie) => {
    const shapes = fc.dictionary(key, tie('pair')).map((members) => [
      Object.fromEntries(Object.entries(members).map(([name, [schema]]) => [name, schema])),
      fc.record(
        {
          x: anything,
          ...Object.fromEntries(
            Object.entries(members).map(([name, [, values]]) => [name, mostly(values)]),
          ),
        },
        { requiredKeys: Object.keys(members) },
      ),
    ]);
    const objects = fc
      .tuple(shapes, fc.constantFrom(z.object, z.object, z.looseObject, z.strictObject))
      .map(([[shape, values], make]) => [make(shape), values]);
    const wrappers = fc.constantFrom(
      (schema) => schema.optional(),
      (schema) => schema.nullable(),
      (schema) => schema.readonly(),
      (schema) => z.lazy(() => schema),
      (schema) => schema.catch((context) => JSON.stringify(context.value)),
      (schema) => schema.refine((value) => JSON.stringify(value).length % 5 > 0),
      (schema) => schema.transform((value) => [value]),
      (schema) => z.preprocess((value) => value?.x ?? value, schema),
      (schema) => z.unknown().pipe(schema),
      (schema) => schema.meta({ odd: true }),
    );
    return {
      pair: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(
          [z.string(), fc.constant('a')],
          [z.number(), fc.constant(1)],
          [z.unknown(), anything],
          [z.custom(), anything],
          [z.coerce.string(), scalars],
          [z.json(), anything],
        ),
        objects,
        objects,
        fc.tuple(tie('pair'), wrappers).map(([inner, wrap]) => one(wrap)(inner)),
        tie('pair').map(([schema, values]) => [
          z.array(schema),
          fc.array(mostly(values), { maxLength: 3 }),
        ]),
        tie('pair').map(([schema, values]) => [
          z.record(z.string(), schema),
          fc.dictionary(key, mostly(values)),
        ]),
        fc
          .tuple(tie('pair'), tie('pair'))
          .map(([a, b]) => [z.union([a[0], b[0]]), fc.oneof(a[1], b[1])]),
        fc
          .tuple(tie('pair'), tie('pair'))
          .map(([a, b]) => [z.tuple([a[0]], b[0]), fc.tuple(a[1], b[1], b[1])]),
        fc
          .tuple(shapes, shapes)
          .map(([a, b]) => [
            z.object(a[0]).and(z.object(b[0])),
            fc.tuple(a[1], b[1]).map(([x, y]) => ({ ...x, ...y })),
          ]),
      ),
    };
  });

  it('on generated schemas', { tags: 'long' }, () => {
    const cases = pair.chain(([schema, values]) =>
      fc.tuple(
        fc.constant(schema),
        mostly(values).map((value) => JSON.stringify(value)),
      ),
    );
    fc.assert(
      fc.property(cases, ([schema, text]) => {
        let theirs;
        try {
          theirs = schema.safeParse(JSON.parse(text));
        } catch {
          // zod cannot merge the results of some intersections.
          fc.pre(false);
        }
        const issues = theirs.error?.issues.map(({ path, message }) => ({
          pointer: path.map((step) => `/${step}`).join(''),
          message,
        }));
        const made = decoder(schema);
        for (const ours of [made.tryParse(text), parseDocument(text).tryValue(made)])
          expect([ours.value, ours.error?.issues]).toEqual([theirs.data, issues]);
      }),
      { numRuns: fc.readConfigureGlobal().numRuns * 4 },
    );
  });
});

describe('what is built', () => {
  const text = `{"a":{"id":${ID},"n":1},"b":[{"id":1,"n":2}],"c":3}`;
  const picked = { a: { id: ID }, b: [{ id: 1n }] };
  const [zId, vId, arkId] = [
    z.object({ id: z.bigint() }),
    v.object({ id: v.bigint() }),
    type({ id: 'bigint' }),
  ];

  it.each([
    ['zod', z.object({ a: zId.optional(), b: z.array(zId) })],
    ['zod, compiled', z.compile(z.object({ a: zId, b: z.array(zId) }))],
    ['ArkType', type({ a: arkId, b: arkId.array() })],
    ['valibot', toStandardJsonSchema(v.object({ a: vId, b: v.array(vId) }))],
  ])('is what %s declares, with its bigints', (_, schema) => {
    expect([built(schema, text), decoder(schema).parse(text)]).toEqual([picked, picked]);
  });

  it.each([
    ['a loose object', z.looseObject({ a: zId })],
    ['a strict one', z.strictObject({ a: zId })],
    ["ArkType's narrow", type({ a: arkId }).narrow(() => true)],
    ["valibot's loose object", toStandardJsonSchema(v.looseObject({ a: vId }))],
    ["ArkType's morph", type({ a: arkId }).pipe((value) => value)],
    [
      'an unknown keyword',
      ofJsonSchema({
        properties: { a: { properties: { id: { type: 'bigint' } } } },
        minProperties: 1,
      }),
    ],
  ])('has the undeclared members too for %s', (_, schema) => {
    expect(built(schema, text)).toMatchObject({ a: { id: ID }, b: [{ id: 1, n: 2 }], c: 3 });
  });

  it.each([
    ['a function that comes first', z.preprocess((value) => value, z.object({ a: zId }))],
    ['a schema with no JSON Schema', v.object({ a: vId })],
    ['a reference that leads nowhere', ofJsonSchema({ $ref: '#/nowhere' })],
    ['an object with no properties', ofJsonSchema({ type: 'object' })],
    ['a value of another type', z.array(zId)],
  ])('is everything for %s', (_, schema) => {
    expect(built(schema, text)).toEqual(JSON.parse(text));
  });

  it('follows recursion, tuples, records and required keys', () => {
    const Tree = z.object({
      id: z.bigint(),
      get children() {
        return z.array(Tree);
      },
    });
    expect(built(Tree, '{"id":1,"x":0,"children":[{"id":2,"x":0}]}')).toEqual({
      id: 1n,
      children: [{ id: 2n }],
    });
    expect(built(z.tuple([z.number(), z.bigint()]), '[1,2,3]')).toEqual([1, 2n, 3]);
    expect(built(z.record(z.string(), zId), '{"k":{"id":1,"x":0}}')).toEqual({ k: { id: 1n } });
    expect(
      built(ofJsonSchema({ properties: { c: {} }, required: ['a'] }), '{"a":1,"b":2}'),
    ).toEqual({
      a: 1,
    });
  });

  it('leaves it to the schema where a bigint is not an integer', () => {
    expect(built(z.array(z.bigint()), '[1e3,1.5,"1",null]')).toEqual([1000n, 1.5, '1', null]);
    expect(decoder(z.literal(5n)).parse('5')).toBe(5n);
  });

  it('tells a bigint from a number by the tag of a union, or else by its size', () => {
    const Event = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('small'), of: z.object({ id: z.number() }) }),
      z.object({ kind: z.enum(['large', 'huge']), of: zId }),
    ]);
    const events = '[{"of":{"id":1},"kind":"huge"},{"kind":"small","of":{"id":9007199254740993}}]';
    expect(
      decoder(z.array(Event))
        .parse(events)
        .map(({ of }) => of.id),
    ).toEqual([1n, 2 ** 53]);
    expect(built(z.array(z.union([z.number(), z.bigint()])), `[1,${ID}]`)).toEqual([1, ID]);
  });

  it('follows `fields`, and the schema still has the last word', () => {
    const made = decoder(v.object({ a: vId }), { fields: { a: { id: 'bigint' } } });
    expect(made.parse(text)).toEqual({ a: { id: ID } });
    expect(made.tryParse('{"a":{"id":"1"}}').error).toMatchObject({
      code: 'SCHEMA_MISMATCH',
      pointer: '/a/id',
    });
  });
});

describe('a mismatch', () => {
  const text = '{"a/b":[1,\n"2"],"o":{}}';
  it.each([
    z.object({ 'a/b': z.array(z.number()), o: z.object({ k: z.string() }) }),
    type({ 'a/b': 'number[]', o: { k: 'string' } }),
    v.object({ 'a/b': v.array(v.number()), o: v.object({ k: v.string() }) }),
  ])('has all the issues, and the place of the first (%#)', (schema) => {
    const { error } = decoder(schema).tryParse(text);
    expect(error).toMatchObject({
      code: 'SCHEMA_MISMATCH',
      pointer: '/a~1b/1',
      offset: 11,
      line: 2,
      column: 1,
    });
    expect(error.issues).toStrictEqual(
      ['/a~1b/1', '/o/k'].map((pointer) => ({ pointer, message: expect.any(String) })),
    );
    expect(thrown(() => decoder(schema).parse(text))).toSatisfy(
      (each) => each instanceof JsonError && each.issues.length === 2,
    );
  });

  it('stands at the object that lacks a member, and counts from the root of an element', () => {
    const { error } = parseDocument('[0, {}]')
      .at(1)
      .tryValue(decoder(z.object({ k: z.string() })));
    expect(error).toMatchObject({ pointer: '/1/k', offset: 4, issues: [{ pointer: '/1/k' }] });
  });

  it('does not copy a long key for each issue, in any release of zod', () => {
    const counts = isolated(
      ({ decoder }) =>
        ['zod3', 'zod3/v4', 'zod41', 'zod41/mini', 'zod44', 'zod44/mini', 'zod', 'zod/mini'].map(
          (name) => {
            const z = require(name);
            const made = decoder(z.record(z.string(), z.array(z.string())));
            const text = JSON.stringify({ ['k'.repeat(75_000)]: Array(5000).fill(1) });
            return made.tryParse(text).error.issues.length;
          },
        ),
      { flags: ['--max-old-space-size=100'] },
    );
    expect(counts).toEqual(Array(8).fill(5000));
  });

  it('survives a schema that ends the loan, or calls the library', () => {
    const parser = new Parser();
    const made = decoder(
      z.object({ a: z.string().refine(() => parser.parse('[]') && decoder(true).parse('false')) }),
    );
    expect(parser.parse('{"a":"b"}').tryValue(made).error).toMatchObject({
      code: 'SCHEMA_MISMATCH',
      pointer: '/a',
    });
    expect(made.tryParse('{"a":"b"}').error.offset).toBe(5);
  });
});

describe.each([
  ['a schema', (n) => n !== 3],
  ['an async schema', async (n) => n !== 3],
])('in a stream, %s', (_, test) => {
  const Row = decoder(z.object({ n: z.number().refine(test) }).transform(({ n }) => n));
  const rows = Array.from({ length: 20_000 }, (_, i) => `{"x":"é","n":${i % 10_000}}`);

  it('refuses a row with its line, after the good ones', async () => {
    const [values, error] = await collectUntilError(streamMany(rows.join('\n')).values(Row));
    expect([values, error.code, error.line, error.column]).toEqual([
      [0, 1, 2],
      'SCHEMA_MISMATCH',
      4,
      14,
    ]);
  });

  it.each([
    [streamMany, rows.join('\n'), {}],
    [streamMany, rows.join('\n'), { duplicateKeys: 'error' }],
    [streamArray, `[${rows.join(',\n')}]`, {}],
  ])('skips it for an onError function (%#)', async (open, text, options) => {
    const lines = [];
    const batches = await collect(
      open(text, { ...options, onError: ({ line }) => lines.push(line) }).batches(Row),
    );
    expect([batches.flat().length, lines, batches.every((batch) => batch.length > 0)]).toEqual([
      19_998,
      [4, 10_004],
      true,
    ]);
  });
});

describe('an async schema', () => {
  const Late = decoder(z.object({ a: z.string().refine(async (a) => a === 'good') }));

  it('is awaited by parseAsync, whose input may be reused at once', async () => {
    expect(await Late.parseAsync('{"a":"good","b":1}')).toEqual({ a: 'good' });
    for (const size of [0, 2e6]) {
      const bytes = Buffer.from('{"a":"bad"}'.padEnd(size));
      const refused = Late.parseAsync(bytes);
      bytes.fill(0);
      await expect(refused).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH', offset: 5 });
    }
    await expect(Late.parseAsync('{}', { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
  });

  it('is a TypeError for parse, which names the remedy', () => {
    expect(() => Late.tryParse('{"a":"good"}')).toThrow(/parseAsync/);
  });
});

describe('rarer schemas', () => {
  const wrapped = (entry) => toStandardJsonSchema(v.object({ id: entry }));
  const tagged = (other) =>
    z.discriminatedUnion('k', [z.object({ k: z.literal('a'), v: z.bigint() }), other]);

  it.each([
    ['a catch', z.object({ id: z.bigint().catch(0n) })],
    ['examples', z.object({ id: z.bigint().meta({ examples: [1n], id: 'a%20b' }) })],
    ['required', toStandardJsonSchema(v.required(v.object({ id: v.optional(v.bigint()) })))],
    ['nonNullable', toStandardJsonSchema(v.nonNullable(v.nullable(v.object({ id: v.bigint() }))))],
    ['a literal', wrapped(v.literal(ID))],
    ['a picklist', wrapped(v.picklist([ID, 'x']))],
  ])('builds a bigint under %s', (_, schema) => {
    expect(decoder(schema).parse(`{"id":${ID}}`)).toEqual({ id: ID });
  });

  const b = z.literal('b');
  const withX = v.object({ x: v.any() });
  it.each([
    ["ArkType's object", type({ x: 'object', '+': 'delete' })],
    [
      'a loose record',
      z.looseRecord(z.enum(['v']), z.union([z.number(), z.object({ b: z.number() })])),
    ],
    [
      'a getter with a default',
      toStandardJsonSchema(v.lazy((x = {}) => (x.x ? withX : v.object({ k: v.any() })))),
    ],
    ['unknown beside a bigint', tagged(z.object({ k: b, v: z.unknown() }))],
    ['a loose object beside a bigint', tagged(z.looseObject({ k: b }))],
    ['constants beside a bigint', tagged(z.object({ k: b, v: z.literal([1, 'x']) }))],
  ])("gives the library's own result for %s", (_, schema) => {
    const text = '{"k":"b","v":1,"x":{"a":1}}';
    expect(decoder(schema).parse(text)).toEqual(
      schema['~standard'].validate(JSON.parse(text)).value,
    );
  });

  it('takes a reference as relative to the id', () => {
    const named = ($id, key) => ({ $id, type: 'object', properties: { [key]: {} } });
    const schema = {
      $id: 'http://example.test/a/main',
      $ref: 'u',
      $defs: [named('u', 'x'), named('http://example.test/a/u', 'y')],
    };
    expect(built(ofJsonSchema(schema), '{"x":1,"y":2}')).toEqual({ y: 2 });
  });

  it('reports a mismatch after the schema has detached the input', () => {
    const bytes = new TextEncoder().encode('1234');
    const schema = z
      .number()
      .refine(() => !structuredClone(bytes.buffer, { transfer: [bytes.buffer] }));
    expect(decoder(schema).tryParse(bytes).error.code).toBe('SCHEMA_MISMATCH');
  });
});
