// The option `replies`, beside a response schema of Fastify and an Express app's own `res.json`.
import { createServer } from 'node:http';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { edit, parseDocument, rawJson } from 'tapejson';
import { json } from 'tapejson/express';
import plugin from 'tapejson/fastify';
import { describe, expect, it } from 'vitest';
import { listen } from './support/servers.mjs';

const ID = '9007199254740993';
const objectOf = (properties, more) => ({ type: 'object', properties, ...more });

describe('a response schema', () => {
  async function answer(schema, value, route) {
    const app = await Fastify().register(plugin, { replies: true });
    app.get('/', { schema: { response: { 200: schema } }, ...route }, () => value);
    return (await app.inject('/')).body;
  }

  class Entity {
    #id = parseDocument(ID);
    get id() {
      return this.#id;
    }
  }

  describe.each([
    ['an element', { id: parseDocument(ID), secret: 1 }],
    ['a node', Object.freeze({ id: edit(ID), secret: 1 })],
    ['a bigint', { id: BigInt(ID) }],
    ['a whole document', parseDocument(`{"id":${ID},"secret":1}`)],
    ['a rawJson', { id: rawJson(ID), secret: 1 }],
    ['a whole rawJson', rawJson(`{ "id": ${ID}, "secret": 1 }`)],
    ['a getter', new Entity()],
    ['toJSON', { toJSON: () => ({ id: parseDocument(ID) }) }],
  ])('keeps every digit of %s', (_, value) => {
    it.each([
      [{ type: 'integer' }, ID],
      [{ type: 'number' }, ID],
      [{ type: ['integer', 'null'] }, ID],
      [{ anyOf: [{ type: 'boolean' }, { type: 'integer', minimum: 0 }] }, ID],
      [{}, ID],
      [{ type: 'string' }, `"${ID}"`],
    ])('under %j', async (id, written) => {
      expect(await answer(objectOf({ id }), value)).toBe(`{"id":${written}}`);
    });
  });

  it('writes elements as their values, and ids that round alike apart', async () => {
    const text = `{"name":"é","ids":[${ID},9007199254740992,-${ID}${ID},7],"more":{"a":[${ID}]}}`;
    const root = parseDocument(text);
    const schema = objectOf(
      { name: { type: 'string' }, ids: { type: 'array', items: { type: 'integer' } } },
      { additionalProperties: true },
    );
    expect(await answer(schema, Object.fromEntries(root.entries()))).toBe(text);
  });

  it('still takes dates, and a cycle in what it leaves out', async () => {
    const value = { at: new Date(0), id: 1n };
    value.self = value;
    const schema = objectOf({ at: { type: 'string', format: 'date' }, id: { type: 'integer' } });
    expect(await answer(schema, value)).toMatch(/^\{"at":"19\d\d-\d\d-\d\d","id":1\}$/);
  });

  it.each(['application/json', '*/*'])('may be one for the content type %s', async (type) => {
    const schema = { content: { [type]: { schema: objectOf({ id: { type: 'integer' } }) } } };
    expect(await answer(schema, { id: BigInt(ID), secret: 1 })).toBe(`{"id":${ID}}`);
  });

  it("gives the app's own compiler the value as it is", async () => {
    const serializerCompiler =
      () =>
      ({ id }) =>
        typeof id;
    expect(await answer({}, { id: BigInt(ID) }, { serializerCompiler })).toBe('bigint');
  });
});

describe.each([
  [4, express4],
  [5, express5],
])('in Express %i', (_, express) => {
  it.each(['json', 'jsonp', 'send'])(
    "%s goes through a mounted app's own method",
    async (method) => {
      const mounted = express().use((_, response) => response[method]({ id: 1, secret: 2 }));
      for (const name of ['json', 'jsonp'])
        mounted.response[name] = function ({ id }) {
          return express.response[name].call(this, { id });
        };
      const app = express()
        .use(json({ replies: true }))
        .use('/mounted', mounted)
        .use((_, response) => response[method]({ id: BigInt(ID) }));
      const send = await listen(createServer(app));
      expect([await send('{}', undefined, { path: '/mounted' }), await send('{}')]).toEqual([
        [200, '{"id":1}'],
        [200, `{"id":${ID}}`],
      ]);
    },
  );
});
