// Generates one schema for each supported library from the same description, with code in it that
// reads undeclared members.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type as ark3 } from 'arktype';
import { type as ark2 } from 'arktype2';
import fc from 'fast-check';
import Joi from 'joi';
import * as v from 'valibot';
import { ZODS } from './zods.mjs';

const key = fc.constantFrom('a', 'b', 'c');
const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 2.5, 'a', '', true, null),
    fc.array(tie('anything'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('a', 'b', 'x'), tie('anything')),
  ),
}));
const mostly = (values) =>
  fc.oneof({ weight: 10, arbitrary: values }, { weight: 1, arbitrary: anything });

const WRAPPERS = ['nullable', 'lazy', 'refine', 'transform', 'message', 'peek', 'modified'];

/** A description is a kind and the descriptions inside it. */
const { description } = fc.letrec((tie) => {
  const inner = tie('description');
  const object = fc.tuple(
    fc.constantFrom('object', 'object', 'object', 'loose', 'strict'),
    fc.dictionary(key, inner),
  );
  return {
    description: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(['string'], ['number'], ['unknown']),
      object,
      object,
      fc.tuple(fc.constantFrom(...WRAPPERS), inner),
      fc.tuple(fc.constantFrom('array', 'record'), inner),
      fc.tuple(fc.constant('union'), inner, inner),
    ),
  };
});

function valuesOf([kind, first, second]) {
  if (kind === 'union') return fc.oneof(valuesOf(first), valuesOf(second));
  if (kind === 'array') return fc.array(mostly(valuesOf(first)), { maxLength: 3 });
  if (kind === 'record') return fc.dictionary(key, mostly(valuesOf(first)));
  if (WRAPPERS.includes(kind)) return valuesOf(first);
  if (!first) return { string: fc.constant('a'), number: fc.constant(1), unknown: anything }[kind];
  const members = Object.entries(first).map(([name, each]) => [name, mostly(valuesOf(each))]);
  const requiredKeys = Object.keys(first);
  return fc.record({ x: anything, ...Object.fromEntries(members) }, { requiredKeys });
}

/** A description, and texts that mostly suit it. */
export const describedTexts = description.chain((described) =>
  fc.tuple(
    fc.constant(described),
    fc.array(mostly(valuesOf(described)).map(JSON.stringify), { minLength: 3, maxLength: 3 }),
  ),
);

function build(kinds, [kind, ...inside]) {
  const make = (each) =>
    Array.isArray(each)
      ? build(kinds, each)
      : Object.fromEntries(Object.entries(each).map(([name, member]) => [name, make(member)]));
  return kinds[kind](...inside.map(make));
}

/** Each of these depends on every member of its argument. */
const show = (value) => `got ${JSON.stringify(value)}`;
const isLucky = (value) => show(value).length % 4 > 0;

function zodKinds({ z, loose, refine, transform }) {
  const is3 = !z.string()._zod;
  const refuse = (schema, payload) => ({ code: 'custom', message: show(payload), inst: schema });
  return {
    ...Object.fromEntries(
      ['string', 'number', 'unknown', 'object', 'array', 'nullable'].map((name) => [name, z[name]]),
    ),
    loose,
    strict: z.strictObject,
    record: (values) => z.record(z.string(), values),
    union: (...options) => z.union(options),
    lazy: (schema) => z.lazy(() => schema),
    refine: (schema) => refine(schema, isLucky),
    transform: (schema) => transform(schema, show),
    message: (schema) =>
      z.union(
        [schema, z.boolean()],
        is3
          ? { errorMap: (_, { data }) => ({ message: show(data) }) }
          : { error: ({ input }) => show(input) },
      ),
    peek(schema) {
      if (is3) return z.preprocess((value) => (isLucky(value) ? value : 0), schema);
      return z.union([schema, z.boolean()]).check(z.refine(isLucky, { when: () => true }));
    },
    modified(schema) {
      const union = z.union([schema, z.boolean()]);
      if (is3) {
        const parse = union._parse.bind(union);
        union._parse = (input) =>
          isLucky(input.parent.data) ? parse(input) : z.never()._parse(input);
        return union;
      }
      const { run } = union._zod;
      union._zod.run = (payload, context) => {
        if (isLucky(payload.value)) return run(payload, context);
        payload.issues.push(refuse(union, payload.value));
        return payload;
      };
      return union;
    },
  };
}

const VALIBOT = {
  ...Object.fromEntries(
    ['string', 'number', 'unknown', 'object', 'array', 'nullable'].map((name) => [name, v[name]]),
  ),
  loose: v.looseObject,
  strict: v.strictObject,
  record: (values) => v.record(v.string(), values),
  union: (...options) => v.union(options),
  lazy: (schema) => v.lazy(((input) => (isLucky(input) ? schema : v.null())).bind(null)),
  refine: (schema) => v.pipe(schema, v.check(isLucky)),
  transform: (schema) => v.pipe(schema, v.transform(show)),
  message: (schema) => v.union([schema, v.boolean()], ({ input }) => show(input)),
  peek: (schema) =>
    v.pipe(
      v.union([schema, v.boolean()]),
      v.rawCheck(({ dataset, addIssue }) => {
        if (dataset.issues) addIssue({ message: show(dataset.value) });
      }),
    ),
  modified: (schema) => ({
    ...schema,
    '~run': (dataset, config) =>
      (isLucky(dataset.value) ? schema : v.never())['~run'](dataset, config),
  }),
};

/** ArkType keeps undeclared members, which a decoder leaves out, so `object` deletes them. */
const arkKinds = (type) => ({
  string: () => type.string,
  number: () => type.number,
  unknown: () => type.unknown,
  object: (shape) => type({ ...shape, '+': 'delete' }),
  loose: (shape) => type({ ...shape, '[string]': 'unknown' }),
  strict: (shape) => type({ ...shape, '+': 'reject' }),
  array: (items) => items.array(),
  record: (values) => type({ '[string]': values }),
  union: (first, second) => first.or(second),
  nullable: (schema) => schema.or('null'),
  lazy: (schema) => schema,
  refine: (schema) => schema.narrow(isLucky),
  transform: (schema) => schema.pipe(show),
  message: (schema) => schema.configure({ message: ({ data }) => show(data) }),
  peek: (schema) => schema.narrow((_, context) => isLucky(context.root)),
  modified: (schema) => schema.configure({ jsonSchema: { properties: { a: {} } } }),
});

const JOI = {
  string: () => Joi.string(),
  number: () => Joi.number(),
  unknown: () => Joi.any(),
  object: (shape) => Joi.object(shape).unknown(),
  loose: (shape) => Joi.object(shape).unknown().rename('x', 'y'),
  strict: (shape) => Joi.object(shape),
  array: (items) => Joi.array().items(items),
  record: (values) => Joi.object().pattern(Joi.string(), values),
  union: (...options) => Joi.alternatives(...options),
  nullable: (schema) => schema.allow(null),
  lazy: (schema) => schema,
  refine: (schema) =>
    schema.custom((value, { error }) => (isLucky(value) ? value : error('any.invalid'))),
  transform: (schema) => schema.custom(show),
  message: (schema) => schema.messages({ 'any.invalid': '{{#value}}' }),
  peek: (schema) => schema.when('/x', { is: 1, then: Joi.forbidden() }),
  modified: (schema) => Joi.object({ a: schema }).unknown().without('a', 'x'),
};

/** For each library, its name and a function that makes the described schema. */
export const LIBRARIES = [
  ...ZODS.map(([name, zod]) => [name, (described) => build(zodKinds(zod), described)]),
  ['valibot', (described) => toStandardJsonSchema(build(VALIBOT, described))],
  ['ArkType 2', (described) => build(arkKinds(ark2), described)],
  ['the newest ArkType', (described) => build(arkKinds(ark3), described)],
  ['Joi', (described) => build(JOI, described)],
];
