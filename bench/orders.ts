// The schema of the generated orders, which names every member.
import type * as Zod from 'zod';

export interface Order {
  id: number;
  lines: { quantity: number; price: number }[];
}

export function orderSchema(z: typeof Zod): Zod.ZodType<Order, Order> {
  const address = z.object({ street: z.string(), city: z.string(), zip: z.string() });
  const line = z.object({
    sku: z.string(),
    title: z.string(),
    quantity: z.number().int().positive(),
    price: z.number(),
    isGift: z.boolean(),
    tags: z.array(z.string()),
  });
  return z.object({
    id: z.number(),
    customer: z.object({ name: z.string(), address }),
    lines: z.array(line),
  });
}

export const isAffordable = ({ lines }: Order): boolean =>
  lines.every(({ quantity, price }) => quantity * price < 1e6);
