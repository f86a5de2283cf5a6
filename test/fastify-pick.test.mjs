// Fastify's `pick` never changes whether a body is valid.
import Fastify from 'fastify';
import plugin from 'tapejson/fastify';
import { expect, it } from 'vitest';

const number = { type: 'number' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const capped = { type: 'number', maximum: { $data: '1/limit' } };

/** An application's keyword, which reads a sibling of its value. */
const notAbove = {
  keyword: 'notAbove',
  validate: (name, value, _, { parentData }) => !(value > parentData[name]),
};

/** The answers to a body without `pick` and with it. */
async function answers(schema, body) {
  const both = [];
  for (const pick of [false, true]) {
    const customOptions = { $data: true, strict: false, keywords: [notAbove] };
    const app = await Fastify({ ajv: { customOptions } }).register(plugin, { pick });
    app.addSchema({ $id: 'capped', ...object({ n: capped }) });
    app.post('/', { schema: { body: schema } }, (request) => request.body);
    both.push(await app.inject({ method: 'POST', url: '/', body }));
    await app.close();
  }
  return both;
}

const over = { n: 5, limit: 1 };

it.each([
  ['$data for a sibling', object({ n: capped }), over],
  ['$data from the root', object({ n: { maximum: { $data: '/limit' } } }), over],
  [
    '$data from an item',
    object({ list: { type: 'array', items: { maximum: { $data: '2/limit' } } } }),
    { list: [5], limit: 1 },
  ],
  ['$data in const', object({ n: { const: { $data: '1/limit' } } }), over],
  ['$data in required', object({ n: number }, { required: { $data: '0/of' } }), { of: ['n'] }],
  ['$data in a shared schema', { $ref: 'capped#' }, over],
  [
    '$data under then',
    object({ a: { if: true, then: object({ n: { maximum: { $data: '2/limit' } } }) } }),
    { a: { n: 5 }, limit: 1 },
  ],
  [
    '$data behind an anchor',
    object({ n: { $ref: '#cap' } }, { definitions: { cap: { $id: '#cap', ...capped } } }),
    over,
  ],
  ["an application's keyword", object({ n: { ...number, notAbove: 'limit' } }), over],
  ['maxProperties', object({ n: number }, { maxProperties: 1 }), over],
  ['dependencies', object({ n: number }, { dependencies: { limit: ['other'] } }), over],
  ['not', object({ n: number }, { not: { required: ['limit'] } }), over],
  ['if', object({ n: number }, { if: { required: ['limit'] }, then: false }), over],
  ['propertyNames', object({ n: number }, { propertyNames: { maxLength: 1 } }), over],
  ['patternProperties', object({ n: number }, { patternProperties: { '^l': false } }), over],
  ['oneOf', { oneOf: [object({ n: number }), { required: ['limit'] }] }, over],
  [
    'prefixItems, which draft 7 ignores',
    { type: 'array', prefixItems: [object({ n: number })], items: object({ limit: false }) },
    [over],
  ],
])('refuses what Fastify refuses under %s', async (_, schema, body) => {
  const statuses = (await answers(schema, body)).map(({ statusCode }) => statusCode);
  expect(statuses).toEqual([400, 400]);
});

it('accepts a body that meets its $data', async () => {
  const [, picked] = await answers(object({ n: capped }), { n: 5, limit: 9 });
  expect([picked.statusCode, picked.json().n]).toEqual([200, 5]);
});

it('still picks where only an unused shared schema, or a name, has $data', async () => {
  const [, picked] = await answers(object({ n: number, $data: number }), over);
  expect(picked.json()).toEqual({ n: 5 });
});
