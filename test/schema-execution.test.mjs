// A decoder gives the answer of the application's own schema, whatever code that schema has.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import { type as type2 } from 'arktype2';
import fc from 'fast-check';
import Joi from 'joi';
import { decoder, parseDocument, streamMany } from 'tapejson';
import { readJson } from 'tapejson/http';
import * as v from 'valibot';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import * as mini44 from 'zod44/mini';
import { thrown } from './support/elements.mjs';
import { describedTexts, LIBRARIES } from './support/libraries.mjs';
import { isolated } from './support/processes.mjs';
import { collect } from './support/streams.mjs';
import { ZODS } from './support/zods.mjs';

const ZODS_4 = ZODS.slice(1);

const summary = (value, issues) => ({
  value: issues ? undefined : value,
  issues:
    issues &&
    Array.from(issues, ({ path = [], message }) => [
      Array.from(path, (step) => step?.key ?? step).join('/'),
      message,
    ]),
});

/** Checks the walk and the tape against the schema run directly, and returns that answer. */
function expectOwnAnswer(schema, text, made = decoder(schema)) {
  const { value, issues } = schema['~standard'].validate(JSON.parse(text));
  const theirs = summary(value, issues);
  for (const ours of [made.tryParse(text), parseDocument(text).tryValue(made)])
    expect(summary(ours.value, ours.error?.schemaIssues), text).toEqual(theirs);
  return theirs;
}

it.each(LIBRARIES)('agrees with %s on generated schemas', (_, make) => {
  const seen = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(describedTexts, ([described, texts]) => {
      let schema;
      try {
        schema = make(described);
        for (const text of texts) schema['~standard'].validate(JSON.parse(text));
      } catch {
        // ArkType refuses to make some unions, and its release 2 throws on some values of others.
        fc.pre(false);
      }
      const made = decoder(schema);
      for (const text of texts)
        seen[expectOwnAnswer(schema, text, made).issues ? 'refused' : 'accepted']++;
    }),
    { numRuns: fc.readConfigureGlobal().numRuns * 2 },
  );
  expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(20);
});

describe("runs the application's own schema", () => {
  it.each(ZODS_4.filter(([, { z }]) => z.partialRecord))(
    'with a partial record beside a refinement, in %s',
    (_, { z, refine, withDefault }) => {
      for (const values of [z.string(), withDefault(z.string(), 'none')]) {
        const labels = z.partialRecord(z.enum(['en', 'de']), values);
        const schema = z.object({ name: refine(z.string(), Boolean), labels });
        const text = '{"name":"a","labels":{"en":"Hi"}}';
        expect(expectOwnAnswer(schema, text).value).toEqual(JSON.parse(text));
      }
    },
  );

  const order = { type: z3.literal('order'), id: z3.bigint() };
  const vOrder = { type: v.literal('order'), id: v.bigint() };
  it.each([
    ['zod 3', (roles) => z3.object({ role: z3.lazy(() => z3.enum([...roles])).transform(String) })],
    [
      'zod 3, in a union that disagrees about a bigint',
      (roles) =>
        z3.lazy(() =>
          z3.union([z3.object(order), z3.object({ role: z3.enum([...roles]), id: z3.number() })]),
        ),
    ],
    [
      'valibot',
      (roles) => toStandardJsonSchema(v.object({ role: v.lazy(() => v.picklist([...roles])) })),
    ],
    [
      'valibot, in a union that disagrees about a bigint',
      (roles) =>
        toStandardJsonSchema(
          v.lazy(() =>
            v.union([v.object(vOrder), v.object({ role: v.picklist([...roles]), id: v.number() })]),
          ),
        ),
    ],
  ])('with the latest answer of a lazy getter, in %s', (_, make) => {
    const roles = new Set(['user', 'admin']);
    const made = decoder(make(roles));
    expect(made.tryParse('{"role":"admin","id":1}').ok).toBe(true);
    roles.delete('admin');
    expect(made.tryParse('{"role":"admin","id":1}').ok).toBe(false);
  });

  it.each([
    ['zod 3', z3, (schema) => schema],
    ['valibot', v, toStandardJsonSchema],
  ])('with the members that a getter of %s asks for later', (_, { object, lazy, number }, wrap) => {
    let inner = object({ a: number() });
    const made = decoder(
      wrap(
        object({
          lazy: lazy(() => inner),
          get own() {
            return inner;
          },
        }),
      ),
    );
    const text = '{"lazy":{"a":1,"b":2},"own":{"a":1,"b":2}}';
    expect(made.parse(text)).toEqual({ lazy: { a: 1 }, own: { a: 1 } });
    inner = object({ b: number() });
    expect(made.parse(text)).toEqual({ lazy: { b: 2 }, own: { b: 2 } });
  });

  it.each(ZODS_4)('and passes on what %s itself throws', async (_, { z }) => {
    const error = () => {
      throw new RangeError('no translation');
    };
    const made = decoder(z.object({ a: z.string({ error }) }));
    expect(() => made.tryParse('{}')).toThrow('no translation');
    await expect(made.parseAsync('{}')).rejects.toThrow('no translation');
    const option = () => z.object({ type: z.literal('a') });
    const twice = decoder(z.lazy(() => z.discriminatedUnion('type', [option(), option()])));
    expect(() => twice.tryParse('{"type":"a"}')).toThrow(/Duplicate discriminator/);
  });

  it("and does not take the string 'promise' for one", () => {
    expect(decoder(z3.enum(['a'])).tryParse('"promise"').error.code).toBe('SCHEMA_MISMATCH');
  });

  it.each(ZODS)('by a `validate` that replaces that of %s', (_, { z }) => {
    const schema = z.object({ id: z.bigint() });
    const { validate } = schema['~standard'];
    schema['~standard'].validate = (value) =>
      'x' in value ? { issues: [{ message: 'no x' }] } : validate(value);
    const made = decoder(schema);
    expect(made.tryParse('{"id":5,"x":1}').error.issues[0].message).toBe('no x');
    expect(made.parse('{"id":5}')).toEqual({ id: 5n });
  });

  it.each(ZODS_4)('if it is of a core class of %s, which has no methods', (_, { z }) => {
    const schema = new z.core.$ZodObject({ type: 'object', shape: { id: z.bigint() } });
    expect(decoder(schema).parse('{"id":5,"x":1}')).toEqual({ id: 5n });
    expect(expectOwnAnswer(schema, '{"id":"5"}').issues).toHaveLength(1);
  });

  it.each(ZODS_4)('if it is frozen, in %s', (_, { z }) => {
    const schema = z.object({ n: z.number() });
    const { issues } = schema['~standard'].validate({});
    expect(decoder(Object.freeze(schema)).tryParse('{}').error.schemaIssues).toEqual(issues);
  });

  it('if a check has registered its id', () => {
    const schema = mini44.object({ n: mini44.number() }).check(mini44.meta({ id: 'Counted' }));
    expect(decoder(schema).parse('{"n":1}')).toEqual({ n: 1 });
  });

  it('with the code that z.compile made for it', () => {
    const schema = z.compile(z.object({ n: z.number().refine((n) => n > 0) }));
    const compiled = vi.spyOn(schema, 'safeParse');
    const interpreted = vi.spyOn(schema.shape.n._zod, 'run');
    expect(decoder(schema).parse('{"n":1}')).toEqual({ n: 1 });
    expect([compiled.mock.calls.length, interpreted.mock.calls.length]).toEqual([1, 0]);
  });

  it.each(ZODS)('beside a union that disagrees about a bigint, in %s', async (_, zod) => {
    const { z, refine, loose } = zod;
    const test = vi.fn(async ({ qty }) => qty > 0);
    const order = refine(
      z.object({ type: z.literal('order'), id: z.bigint(), qty: z.number() }),
      test,
    );
    const event = z.union([order, loose({ type: z.string() })]);
    const labels = (z.partialRecord ?? z.record)(z.enum(['en', 'de']), z.string());
    const value = { event: { type: 'order', id: 5, qty: 0 }, labels: { en: 'Hi' } };
    expect(await decoder(z.object({ event, labels })).parseAsync(JSON.stringify(value))).toEqual(
      value,
    );
    expect(test).toHaveBeenCalledOnce();
  });
});

describe('builds a member that code may read', () => {
  const open = Joi.object({ a: Joi.number() }).unknown();
  const refuse = (_, { error }) => error('any.invalid');
  const withoutX = (value) => !('x' in value);
  const cyclic = scope({
    outer: { a: 'number', 'in?': 'inner' },
    inner: [{ 'out?': 'outer' }, '=>', (value) => Object.keys(value)],
  }).export().outer;
  const inner = v.object({ a: v.number() });

  class Zod3Object extends z3.ZodObject {
    _parse(input) {
      return withoutX(input.data) ? super._parse(input) : z3.never()._parse(input);
    }
  }
  function refuseX(schema) {
    const { run } = schema._zod;
    schema._zod.run = (payload, context) =>
      (withoutX(payload.value) ? run : z.never()._zod.run)(payload, context);
  }
  class Zod4Object extends z.ZodObject {
    constructor(definition) {
      super(definition);
      refuseX(this);
    }
  }
  const CustomObject = z.core.$constructor('ZodClosedObject', (schema, definition) => {
    z.ZodObject.init(schema, definition);
    const { parse } = schema._zod;
    schema._zod.parse = (payload, context) =>
      (withoutX(payload.value) ? parse : z.never()._zod.run)(payload, context);
  });
  const plain = z.object({ a: z.number() });
  const wrap = ({ '~standard': props }) => ({
    '~standard': {
      vendor: props.vendor,
      jsonSchema: props.jsonSchema,
      validate: (value) =>
        withoutX(value) ? props.validate(value) : { issues: [{ message: 'x' }] },
    },
  });

  it.each([
    [
      "Joi's when",
      Joi.object({ a: Joi.number().when('x', { is: 1, then: Joi.forbidden() }) }).unknown(),
    ],
    ["Joi's without", open.without('a', 'x')],
    [
      "Joi's custom",
      open.custom((value, helpers) => (withoutX(value) ? value : refuse(value, helpers))),
    ],
    [
      'a narrow that reads the root',
      type({ a: type.number.narrow((_, { root }) => withoutX(root)) }),
    ],
    [
      'withContext',
      type({ a: 'number' })
        .pipe((value) => value, type({ 'x?': 'string' }))
        .withContext({}),
    ],
    [
      'a JSON Schema that was configured',
      type({ a: 'number', 'x?': 'string' }).configure({
        jsonSchema: { type: 'object', properties: { a: {} } },
      }),
    ],
    ['a constraint on keys', type2({ a: 'number', '[string <= 8]': 'number > 1' })],
    ["a subclass of zod 3's object", new Zod3Object(z3.object({ a: z3.number() })._def)],
    ["a subclass of zod 4's object", new Zod4Object(plain.def)],
    ['a constructor that extends it', new CustomObject(plain.def)],
    [
      'a parser of the application',
      z.withParser(
        plain.refine(() => false),
        (value) => (withoutX(value) ? value : z.INVALID),
      ),
    ],
    ['a wrapper of a zod schema', wrap(plain)],
    ['a wrapper of a valibot schema', wrap(toStandardJsonSchema(inner))],
    ['a wrapper of an ArkType type', wrap(type({ a: 'number' }))],
    [
      "a replaced '~run'",
      toStandardJsonSchema(
        v.nullable({
          ...inner,
          '~run': (dataset, config) =>
            (withoutX(dataset.value) ? inner : v.never())['~run'](dataset, config),
        }),
      ),
    ],
    [
      'a bound getter',
      toStandardJsonSchema(
        v.lazy(((input = {}) => (withoutX(input) ? inner : v.never())).bind(null)),
      ),
    ],
  ])('and so refuses it under %s', (_, schema) => {
    expect(expectOwnAnswer(schema, '{"a":2,"x":1}').issues).toBeDefined();
  });

  it.each([
    ["Joi's rename", open.rename('x', 'y'), '{"a":1,"x":2}', { a: 1, y: 2 }],
    ['a morph in a cyclic scope', cyclic, '{"a":1,"in":{"x":2}}', { a: 1, in: ['x'] }],
    [
      "valibot's record, which matches an array",
      toStandardJsonSchema(
        v.union([v.array(v.object({ id: v.number() })), v.record(v.string(), v.unknown())]),
      ),
      '[{"name":"ada"}]',
      { 0: { name: 'ada' } },
    ],
    [
      "ArkType's object, which matches an array",
      type({ id: 'number' })
        .array()
        .or({ 0: { name: 'string' } }),
      '[{"name":"ada"}]',
      [{ name: 'ada' }],
    ],
  ])('and so keeps it under %s', (_, schema, text, value) => {
    expect(expectOwnAnswer(schema, text).value).toEqual(value);
  });

  it.each(ZODS_4)('for the messages of %s', (_, { z }) => {
    const options = [z.object({ a: z.string() }), z.object({ b: z.string() })];
    const error = (issue) => `no ${issue.input.event}`;
    const late = z.refine(() => false, { when: () => true, error });
    for (const schema of [z.union(options, { error }), z.union(options).check(late)])
      expect(expectOwnAnswer(schema, '{"event":"push"}').issues.at(-1)[1]).toBe('no push');
  });

  it("for zod's global error map", () => {
    const message = isolated(({ decoder }) => {
      const { z } = require('zod');
      z.config({ customError: (issue) => `no ${issue.input?.event}` });
      const schema = z.union([z.object({ a: z.string() }), z.object({ b: z.string() })]);
      return decoder(schema).tryParse('{"event":"push"}').error.issues[0].message;
    });
    expect(message).toBe('no push');
  });

  it('and its bigints stay exact', () => {
    const error = (issue) => issue.input.event;
    const schema = z.union([z.object({ a: z.string() }, { error }), z.object({ id: z.bigint() })]);
    expect(decoder(schema).parse('{"id":5}')).toEqual({ id: 5n });
  });
});

describe('still skips a member that no code can read', () => {
  const numbersBuilt = (schema) => {
    const numbers = vi.fn(Number);
    decoder(schema, { numbers }).parse('{"a":[{"n":1,"x":2}],"x":3}');
    return numbers.mock.calls.flat();
  };

  it.each(ZODS)('in %s', (_, { z, refine, transform }) => {
    const item = z.object({
      n: z.number({ message: 'no number' }),
      s: z.optional(z.email?.() ?? z.string()),
    });
    const a = z.optional(
      z.array(z.union([refine(item, Boolean), z.null()]), { message: 'no list' }),
    );
    const schema = transform(z.object({ a: a.optional?.().nullable() ?? a }), String);
    expect(numbersBuilt(schema)).toEqual(['1']);
  });

  it.each([
    [
      'a compiled schema',
      z.compile(z.object({ a: z.array(z.object({ n: z.number() })).min(1, 'few') })),
    ],
    [
      'a schema with a template literal',
      z.object({
        a: z.array(z.object({ n: z.number() })),
        size: z.templateLiteral([z.number(), 'px']).optional(),
      }),
    ],
    [
      'valibot',
      toStandardJsonSchema(
        v.pipe(
          v.partial(
            v.object({
              a: v.pipe(v.array(v.object({ n: v.number('no number') })), v.minLength(1)),
            }),
          ),
          v.check(Boolean),
          v.transform(String),
        ),
      ),
    ],
    [
      'ArkType 2',
      type2({
        a: type2({ n: 'number.integer > 0', 'm?': 'number.safe', 's?': 'string.email' }).array(),
      }),
    ],
    [
      'the newest ArkType',
      type({ a: type({ n: 'number.integer > 0', s: 'string.email = "a@b.cd"' }).array() }),
    ],
  ])('in %s', (_, schema) => {
    expect(numbersBuilt(schema)).toEqual(['1']);
  });
});

it.skipIf(process.env.TAPEJSON_ADDON === 'none')(
  'builds the whole value while the plan has next to nothing to skip',
  () => {
    const schema = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.number()])));
    const value = Object.fromEntries([...'abcdefghij'].map((key, i) => [key, i]));
    const safeParse = vi.spyOn(schema, 'safeParse');
    const made = decoder(schema);
    const extraAfter = (count, x) => {
      for (let i = 0; i < count; i++)
        expect(made.parse(Buffer.from(JSON.stringify({ ...value, x })))).toEqual(value);
      return safeParse.mock.lastCall[0].x;
    };
    const large = Array(50).fill(0);
    expect([extraAfter(1, 1), extraAfter(20, 1), extraAfter(20, large)]).toEqual([
      undefined,
      1,
      undefined,
    ]);
  },
);

describe('schemaIssues', () => {
  it.each([
    ...ZODS.map(([name, { z }]) => [name, z.object({ a: z.string() }), 'invalid_type']),
    ['ArkType', type({ a: 'string' }), 'domain'],
  ])('are the issues of %s', (_, schema, code) => {
    const [issue, ...more] = decoder(schema).tryParse('{"a":1}').error.schemaIssues;
    expect([issue.code, [...issue.path], more]).toEqual([code, ['a'], []]);
    expect(JSON.stringify(issue)).toContain(code);
  });

  it('are on every failure and error, and in no JSON of one', async () => {
    const made = decoder(z.object({ a: z.string() }));
    const headers = { 'content-type': 'application/json' };
    const request = new Request('http://localhost/', { method: 'POST', headers, body: '{}' });
    const all = [
      made.tryParse('{}').error,
      thrown(() => made.parse('{}')),
      parseDocument('{}').tryValue(made).error,
      await made.parseAsync('{}').catch((error) => error),
      await readJson(request, { decoder: made }).catch((error) => error),
    ];
    await collect(streamMany('{}\n', { onError: (failure) => all.push(failure) }).values(made));
    expect(all.map(({ schemaIssues }) => schemaIssues[0].code)).toEqual(
      Array(6).fill('invalid_type'),
    );
    for (const each of all) expect(Object.keys(each)).not.toContain('schemaIssues');
  });
});
