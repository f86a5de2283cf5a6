// The types that Hono's handlers and its RPC client take from `json`. It is type-checked, and never run.
import { Hono } from 'hono';
import { hc, type InferRequestType } from 'hono/client';
import { decoder } from 'tapejson';
import { json, replies } from 'tapejson/hono';
import { z } from 'zod';
import { typeOf } from './typed.js';

const Order = z.object({ id: z.bigint(), size: z.string().transform(Number) });
const Names = decoder(z.array(z.string()));

export const app = new Hono<{ Variables: { user: string } }>()
  .use(replies())
  .post('/orders/:shop', json(Order, { limit: '1mb' }), (c) => {
    typeOf(c.req.valid('json')).is<{ id: bigint; size: number }>();
    typeOf(c.req.param('shop')).is<string>();
    typeOf(c.get('user')).is<string>();
    return c.json({ size: c.req.valid('json').size });
  })
  .post('/names', json(Names, { verify: (request) => request.headers.has('signature') }), (c) => {
    typeOf(c.req.valid('json')).is<string[]>();
    return c.body(null);
  });

const client = hc<typeof app>('http://localhost/');
const post = client.orders[':shop'].$post;
typeOf({} as InferRequestType<typeof post>['json']).is<{ id: bigint | number; size: string }>();

export async function order(): Promise<void> {
  const param = { shop: 'a' };
  const response = await post({ param, json: { id: 1, size: '2' } });
  typeOf(await response.json()).is<{ size: number }>();
  await client.names.$post({ json: ['a'] });
  // @ts-expect-error The client sends the schema's input, and not its output.
  await post({ param, json: { id: 1, size: 2 } });
  // @ts-expect-error The body is required.
  await post({ param });
}

// @ts-expect-error Fields need decoder().
json({ id: 'bigint' });
// @ts-expect-error The decoder is the first argument.
json(Order, { decoder: Names });
// @ts-expect-error A decoder builds the body, so there is no reviver.
json(Order, { reviver: () => 1 });
