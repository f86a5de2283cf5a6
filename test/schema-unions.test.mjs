// Where a union's branches disagree on a bigint.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import fc from 'fast-check';
import { decoder, parseDocument, stringify } from 'tapejson';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import * as mini41 from 'zod41/mini';
import * as mini44 from 'zod44/mini';
import { isolated } from './support/processes.mjs';
import { ZODS } from './support/zods.mjs';

const ID = 9007199254740993n;
const KEYS = ['id', 'ref', 'qty'];
const TAGS = ['order', 'refund', 'ping'];

/** A branch as data. One with no `tags` is a catch-all. */
const branchWith = (tags) =>
  fc.record({
    tags,
    isLoose: fc.boolean(),
    members: fc.dictionary(
      fc.constantFrom(...KEYS),
      fc.record({
        kind: fc.constantFrom('bigint', 'bigint', 'number', 'unknown'),
        nesting: fc.constantFrom('none', 'none', 'none', 'object', 'array'),
        isOptional: fc.boolean(),
      }),
    ),
  });

/** Branches whose sets of tags differ, so that the tag tells any two of them apart. */
const unions = fc
  .uniqueArray(
    fc.oneof(
      { weight: 3, arbitrary: branchWith(fc.subarray(TAGS, { minLength: 1, maxLength: 2 })) },
      branchWith(fc.constant(undefined)),
    ),
    { minLength: 2, maxLength: 4, selector: ({ tags }) => String(tags) },
  )
  .map((branches) => ({
    branches,
    // All branches nest a member alike, so that they compete for the same integer.
    nestingOf: (key) => branches.find(({ members }) => members[key])?.members[key].nesting,
  }));

const documents = fc.record(
  {
    type: fc.constantFrom(...TAGS, 'other'),
    ...Object.fromEntries(KEYS.map((key) => [key, fc.constantFrom(5n, -1n, ID)])),
  },
  { requiredKeys: ['type'] },
);

const nested = (nesting, value) => ({ object: { n: value }, array: [value] })[nesting] ?? value;

describe.each(ZODS)('with %s', (_, { z, loose, refine, withDefault }) => {
  function schemaOf({ tags, isLoose, members }, nestingOf) {
    const shape = { type: !tags ? z.string() : tags[1] ? z.enum(tags) : z.literal(tags[0]) };
    for (const [key, { kind, isOptional }] of Object.entries(members)) {
      const leaf = z[kind]();
      const inner = { object: z.object({ n: leaf }), array: z.array(leaf) }[nestingOf(key)] ?? leaf;
      shape[key] = isOptional ? z.optional(inner) : inner;
    }
    return isLoose ? loose(shape) : z.object(shape);
  }

  /** What the branch is given for an integer, by the documented rules. */
  function given(integer, key, branch, admitting) {
    const kindIn = ({ members, isLoose }) => members[key]?.kind ?? (isLoose && 'unknown');
    // The first branch that admits the tag decides. If it strips the member, the others have to agree.
    const kinds = (kindIn(admitting[0]) ? [admitting[0]] : admitting).map(kindIn).filter(Boolean);
    const first = kinds.indexOf('bigint');
    if (first < 0) return Number(integer);
    if (integer === ID) return integer;
    const isAgreed = first === 0 && !kinds.includes('number');
    return isAgreed && kindIn(branch) === 'bigint' ? integer : Number(integer);
  }

  it('gives each generated union what its branches make of the documented values', () => {
    const seen = { bigint: 0, fellThrough: 0, refused: 0 };
    fc.assert(
      fc.property(unions, fc.array(documents, { minLength: 6 }), ({ branches, nestingOf }, all) => {
        const schemas = branches.map((branch) => schemaOf(branch, nestingOf));
        const made = decoder(z.union(schemas));
        for (const { type: tag, ...integers } of all) {
          const documentOf = (valueOf) => ({
            ...Object.fromEntries(
              Object.entries(integers).map(([key, n]) => [
                key,
                nested(nestingOf(key), valueOf(n, key)),
              ]),
            ),
            type: tag,
          });
          const admitting = branches.filter(({ tags }) => tags?.includes(tag) ?? true);
          const results = admitting.map((branch) =>
            schemas[branches.indexOf(branch)].safeParse(
              documentOf((n, key) => given(n, key, branch, admitting)),
            ),
          );
          const expected = results.find(({ success }) => success)?.data;
          const text = stringify(documentOf((n) => n));
          for (const { value, error } of [made.tryParse(text), parseDocument(text).tryValue(made)])
            expect([value, error?.code], text).toEqual([
              expected,
              expected ? undefined : 'SCHEMA_MISMATCH',
            ]);
          seen.bigint += Object.values(expected ?? {}).includes(5n);
          seen.fellThrough += !!expected && !results[0].success;
          seen.refused += !expected;
        }
      }),
      { seed: 20, numRuns: 80 },
    );
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
  });

  const Order = z.object({ type: z.literal('order'), id: z.bigint(), qty: z.number() });

  it('gives a catch-all its numbers, also when the first branch fails', () => {
    const made = decoder(z.union([Order, loose({ type: z.string() })]));
    expect(made.parse('{"type":"ping","id":5}')).toEqual({ type: 'ping', id: 5 });
    expect(made.parse('{"type":"order","id":5}')).toEqual({ type: 'order', id: 5 });
    expect(made.parse('{"id":5,"qty":1,"type":"order"}')).toMatchObject({ id: 5n });
  });

  it('gives a small order to its own branch, and builds the members of the catch-all too', () => {
    const Other = z.object({ type: z.string(), id: z.number(), note: z.optional(z.string()) });
    const made = decoder(z.union([refine(Order, ({ qty }) => qty > 0), Other]));
    expect(made.parse('{"type":"order","id":5,"qty":2}')).toEqual({
      type: 'order',
      id: 5n,
      qty: 2,
    });
    expect(made.parse('{"type":"order","id":5,"qty":0,"note":"a"}')).toEqual({
      type: 'order',
      id: 5,
      note: 'a',
    });
  });

  it('goes by a second constant, and by a missing one', () => {
    const version = (n, id) => z.object({ type: z.literal('a'), v: n, id });
    const made = decoder(
      z.union([
        version(z.literal(1), z.number()),
        version(withDefault(z.literal(2), 2), z.bigint()),
        z.object({ type: z.literal('b'), id: z.number() }),
      ]),
    );
    const ids = ['"type":"a","v":1', '"type":"a","v":2', '"type":"a"', '"type":"b"'].map(
      (members) => made.parse(`{${members},"id":5}`).id,
    );
    expect(ids).toEqual([5, 5n, 5n, 5]);
  });

  it('gives a safe integer only to a branch that declares a bigint, with no constant', () => {
    const made = decoder(z.union([z.object({ id: z.bigint(), a: z.string() }), z.unknown()]));
    expect([made.parse('{"id":5,"a":""}').id, made.parse('{"id":5}').id]).toEqual([5n, 5]);
    expect(decoder(z.array(z.union([z.bigint(), z.number()]))).parse(`[5,${ID}]`)).toEqual([5, ID]);
    const strict = z.union([z.strictObject({ a: z.null() }), z.strictObject({ id: z.bigint() })]);
    expect(decoder(strict).parse('{"id":5}')).toEqual({ id: 5n });
  });

  it('gives a catch-all its numbers beside fields that name other members', () => {
    const order = z.object({ type: z.literal('order'), id: z.bigint(), qty: z.number() });
    const events = z.array(z.union([order, loose({ type: z.string() })]));
    const text = '{"events":[{"type":"order","id":5}],"ref":1}';
    const parse = (fields) =>
      decoder(z.object({ events, ref: z.unknown() }), { fields }).parse(text);
    expect(parse({ ref: 'bigint' })).toEqual({ events: [{ type: 'order', id: 5 }], ref: 1n });
    expect(parse({ events: [{ id: 'bigint' }] }).events[0].id).toBe(5n);
  });

  it('lets fields decide in every branch', () => {
    const made = decoder(z.union([Order, loose({ type: z.string() })]), {
      fields: { id: 'bigint' },
    });
    expect(made.parse('{"type":"ping","id":5}')).toEqual({ type: 'ping', id: 5n });
  });
});

it.each([
  [
    'valibot',
    toStandardJsonSchema(
      v.union([
        v.object({ type: v.literal('order'), id: v.bigint() }),
        v.looseObject({ type: v.string() }),
      ]),
    ),
  ],
  ['ArkType', type({ type: "'order'", id: 'bigint' }).or({ type: 'string', id: 'number' })],
])('tells a catch-all apart with %s', (_, schema) => {
  const ids = ['order', 'ping'].map((tag) => decoder(schema).parse(`{"type":"${tag}","id":5}`).id);
  expect(ids).toEqual([5n, 5]);
});

const EVENTS = '[{"type":"order","id":5,"qty":1},{"type":"order","id":6},{"type":"ping","id":7}]';
const idsOf = (events) => events.map(({ id }) => id);

describe('when the deciding branch of a valibot union refuses', () => {
  const order = v.object({ type: v.literal('order'), id: v.bigint(), qty: v.number() });
  const other = v.object({ type: v.string(), id: v.number() });
  const event = v.union([order, other]);
  const made = (schema) => decoder(toStandardJsonSchema(schema));

  it.each([
    ['a union', v.array(event)],
    ['a loose catch-all', v.array(v.union([order, v.looseObject({ type: v.string() })]))],
    ['a variant', v.array(v.variant('type', [order, other]))],
    ['a nested variant', v.array(v.variant('type', [order, v.variant('type', [other])]))],
    ['a lazy union', v.array(v.lazy(() => v.union([order, other])))],
    ['a tuple', v.tupleWithRest([event, v.nullable(event)], v.intersect([event, v.object({})]))],
    ['pipes', v.pipe(v.array(v.pipe(event, v.description('a'))), v.minLength(1))],
    [
      'an async pipe',
      v.pipeAsync(
        v.arrayAsync(v.unionAsync([order, other])),
        v.checkAsync(async () => true),
      ),
    ],
  ])('gives the next one numbers in %s', async (_, schema) => {
    expect(idsOf(await made(schema).parseAsync(EVENTS))).toEqual([5n, 6, 7]);
  });

  it("keeps valibot's defaults, fallbacks, issues and global configuration", () => {
    const name = v.pipe(v.string(), v.minLength(2), v.email(), v.toUpperCase(), v.maxLength(0));
    const schema = v.object({
      event,
      name: v.optional(name),
      kept: v.fallback(name, 'x'),
      n: v.optional(v.number(), 1),
    });
    const value = { event: { type: 'order', id: 6 }, kept: 'a' };
    expect(made(schema).parse(JSON.stringify(value))).toEqual(v.parse(schema, value));
    const bad = { ...value, name: 'a', n: 'a' };
    for (const config of [{}, { abortPipeEarly: true }, { abortEarly: true }]) {
      v.setGlobalConfig(config);
      const ours = made(schema).tryParse(JSON.stringify(bad)).error.issues;
      const theirs = v.safeParse(schema, bad).issues;
      v.deleteGlobalConfig();
      expect(ours.map(({ message }) => message)).toEqual(theirs.map(({ message }) => message));
    }
  });
});

describe('with an ArkType union', () => {
  const order = type({ type: "'order'", id: 'bigint', qty: 'number' });

  it('gives the catch-all numbers when the deciding branch refuses', () => {
    const made = decoder(order.or({ type: 'string', id: 'number' }).array());
    expect(idsOf(made.parse(EVENTS))).toEqual([5n, 6, 7]);
    expect(made.tryParse('[{"type":"order","id":6},{"type":"order"}]').ok).toBe(false);
  });

  it('lets the branch with the constant decide, wherever ArkType sorts it', () => {
    const made = decoder(order.or({ at: 'string', type: 'string', id: 'number' }));
    expect(made.parse('{"type":"order","id":5,"qty":1}').id).toBe(5n);
  });
});

describe('a catch-all gets a number once the deciding branch has refused', () => {
  const refused = { type: 'order', id: 5, qty: 'many' };
  const eventOf = (z, loose = z.looseObject) =>
    z.union([
      z.object({ type: z.literal('order'), id: z.bigint(), qty: z.number() }),
      loose({ type: z.string() }),
    ]);

  it.each([
    ...ZODS.map(([name, { z, loose }]) => [name, z, loose, (schema) => schema]),
    ['valibot', v, v.looseObject, toStandardJsonSchema],
  ])('under a getter that makes a new schema each time, in %s', (_, z, loose, wrap) => {
    const chain = z.object({
      event: eventOf(z, loose),
      get next() {
        return z.optional(chain);
      },
    });
    const value = { event: refused, next: { event: refused, next: { event: refused } } };
    expect(decoder(wrap(chain)).parse(JSON.stringify(value))).toEqual(value);
  });

  it.each([
    ['4.1', mini41],
    ['4.4', mini44],
  ])('in a codec and a discriminated union of zod/mini %s', (_, z) => {
    const listed = z.codec(eventOf(z), z.any(), { decode: (event) => [event], encode: String });
    expect(decoder(listed).parse(JSON.stringify(refused))).toEqual([refused]);
    const tagged = z.discriminatedUnion('v', [z.object({ v: z.literal(1), event: eventOf(z) })]);
    const value = { v: 1, event: refused };
    expect(decoder(tagged).parse(JSON.stringify(value))).toEqual(value);
  });

  it("under zod's global compilation", () => {
    const result = isolated(({ decoder }) => {
      require('zod/compile');
      const { z } = require('zod');
      const event = z.union([
        z.object({ type: z.literal('order'), id: z.bigint(), qty: z.number() }),
        z.looseObject({ type: z.string() }),
      ]);
      const made = decoder(z.object({ event, last: event.default({ type: 'none' }) }));
      const value = made.parse('{"event":{"type":"order","id":5}}');
      return [typeof value.event.id, value.last];
    });
    expect(result).toEqual(['number', { type: 'none' }]);
  });
});
