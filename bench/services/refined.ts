// Services whose schema names every member of an order, and has a refinement.
import { isAffordable, orderSchema, type Order } from '../orders.js';
import type { Recipe } from './child.js';

const schema = async (): Promise<ReturnType<typeof orderSchema>> =>
  orderSchema(await import('zod')).refine(isAffordable);
const answerTo = ({ id, lines }: Order): object => ({ id, lines: lines.length });

/** Each takes whether to use tapejson, or the framework's usual validator. */
export const REFINED: Record<string, (isOurs: boolean) => Promise<Recipe>> = {
  async 'Hono, a refined schema'(isOurs) {
    const app = new (await import('hono')).Hono();
    if (isOurs) {
      const { json } = await import('tapejson/hono');
      app.post('/', json(await schema()), (c) => c.json(answerTo(c.req.valid('json'))));
    } else {
      const { zValidator } = await import('@hono/zod-validator');
      app.post('/', zValidator('json', await schema()), (c) =>
        c.json(answerTo(c.req.valid('json'))),
      );
    }
    return { app };
  },
  async 'Fastify, a refined schema'(isOurs) {
    const [app, body] = [(await import('fastify')).default(), await schema()];
    if (isOurs)
      await app.register((await import('tapejson/fastify')).default, {
        decoder: (await import('tapejson')).decoder(body),
      });
    else app.setValidatorCompiler((await import('fastify-type-provider-zod')).validatorCompiler);
    app.post<{ Body: Order }>('/', { schema: isOurs ? {} : { body } }, (request) =>
      answerTo(request.body),
    );
    return { app };
  },
};
