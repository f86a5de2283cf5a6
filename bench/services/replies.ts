// Services whose time goes into the reply. Each validates a small body first.
import type { Recipe } from './child.js';

/** A service writes many kinds of value, and so its writer is not tuned to the measured one. */
const OTHER_SHAPES = 400;

const Query = async (): Promise<import('zod').ZodType<{ page: number }, { page: number }>> => {
  const { z } = await import('zod');
  return z.object({ page: z.number().int().min(0) });
};

async function writeOtherShapes(isOurs: boolean): Promise<void> {
  const write = isOurs ? (await import('tapejson')).stringifyBytes : JSON.stringify;
  for (let i = 0; i < OTHER_SHAPES * 20; i++) {
    const n = i % OTHER_SHAPES;
    const inner = { [`at${n}`]: new Date(i), [`list${n}`]: [i, i / 7, null, `é${i}`] };
    write({ [`id${n}`]: i, [`name${n}`]: `name ${i}`, [`inner${n}`]: inner, ok: i % 2 === 0 });
  }
}

/** As a database driver gives them. */
const ROWS = Array.from({ length: 100 }, (_, i) => ({
  id: 48_000 + i,
  email: `customer${i}@example.com`,
  name: `Customer ${i}`,
  status: i % 3 ? 'active' : 'invited',
  balance: (i * 1237) / 100,
  verified: i % 2 === 0,
  note: i % 4 ? null : 'Prefers to be called in the morning.',
  createdAt: new Date(1.7e12 + i * 86_400_123),
  updatedAt: new Date(1.75e12 + i * 3_600_457),
}));

const pageOfRows = (page: number): object => ({ page, total: 5000, rows: ROWS });
const receipt = (page: number): object => ({
  id: 48_000 + page,
  status: 'accepted',
  location: '/v1/orders/48000/receipt',
  page,
  retry: false,
  next: null,
});

async function express(isOurs: boolean, answer: typeof receipt): Promise<Recipe> {
  const [framework, query] = [(await import('express')).default, await Query()];
  await writeOtherShapes(isOurs);
  const app = framework().use(
    isOurs ? (await import('tapejson/express')).json({ replies: true }) : framework.json(),
  );
  app.post('/', ({ body }, response) => void response.json(answer(query.parse(body).page)));
  return { app };
}

async function fastify(isOurs: boolean, answer: typeof receipt): Promise<Recipe> {
  const [app, query] = [(await import('fastify')).default(), await Query()];
  await writeOtherShapes(isOurs);
  if (isOurs) await app.register((await import('tapejson/fastify')).default, { replies: true });
  app.post('/', ({ body }) => answer(query.parse(body).page));
  return { app };
}

async function hono(isOurs: boolean): Promise<Recipe> {
  const [app, query] = [new (await import('hono')).Hono(), await Query()];
  await writeOtherShapes(isOurs);
  if (isOurs) {
    const { json, replies } = await import('tapejson/hono');
    app.use(replies()).post('/', json(query), (c) => c.json(receipt(c.req.valid('json').page)));
  } else {
    const { zValidator } = await import('@hono/zod-validator');
    app.post('/', zValidator('json', query), (c) => c.json(receipt(c.req.valid('json').page)));
  }
  return { app };
}

async function storedJson(isOurs: boolean): Promise<Recipe> {
  const stored = Buffer.from(JSON.stringify((await import('../generate.js')).pageOfSize(3e5)));
  const read = isOurs
    ? (await import('tapejson')).rawJson
    : (bytes: Buffer): unknown => JSON.parse(bytes.toString());
  return fastify(isOurs, (page) => ({ page, cached: true, data: read(stored) }));
}

/** Each takes whether to use tapejson with `replies`, or only the framework. */
export const REPLIES: Record<string, (isOurs: boolean) => Promise<Recipe>> = {
  'Express replies with rows': (isOurs) => express(isOurs, pageOfRows),
  'Fastify replies with rawJson': storedJson,
  'Express replies': (isOurs) => express(isOurs, receipt),
  'Fastify replies': (isOurs) => fastify(isOurs, receipt),
  'Hono replies': hono,
};
