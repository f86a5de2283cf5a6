import { decoder, loadMany, parse } from 'tapejson';
import type * as Zod from 'zod';
import {
  contender,
  peer,
  plainParse,
  threeOf,
  THREE_FIELDS,
  type Contender,
  type Contenders,
  type Webhook,
} from '../contender.js';
import { isAffordable, orderSchema } from '../orders.js';

const zod = (): typeof Zod => peer<typeof Zod>('zod');

function elevenFields(): Zod.ZodType {
  const z = zod();
  const account = z.object({ login: z.string(), id: z.number() });
  const repository = z.object({
    id: z.number(),
    name: z.string(),
    full_name: z.string(),
    private: z.boolean(),
    default_branch: z.string().optional(),
    owner: account.partial(),
  });
  return z.object({
    action: z.string().optional(),
    sender: account.extend({ type: z.string() }).optional(),
    repository: repository.optional(),
  });
}

/** A schema that names every member of a value. */
function naming(values: unknown[]): Zod.ZodType {
  const z = zod();
  const present = values.filter((value) => value !== null && value !== undefined);
  const types = new Set(present.map((value) => (Array.isArray(value) ? 'array' : typeof value)));
  if (types.size !== 1) return z.unknown();
  if (types.has('array')) return z.array(naming(present.flat())).nullish();
  if (!types.has('object')) return z[[...types][0] as 'string']().nullish();
  const objects = present as Record<string, unknown>[];
  const keys = [...new Set(objects.flatMap(Object.keys))];
  return z
    .object(
      Object.fromEntries(
        keys.map((key) => [key, naming(objects.map((each) => each[key])).optional()]),
      ),
    )
    .nullish();
}

/** Each document gets a schema of its own, as each route of a service would. */
const withEveryMember =
  (make: (schema: Zod.ZodType) => (bytes: Buffer) => unknown) => (): Contender<unknown> =>
    contender({
      prepare: (bytes) => ({ bytes, read: make(naming([plainParse(bytes)])) }),
      run: ({ bytes, read }) => read(bytes),
    });

/** Schemas that name every member of an order. */
const ORDER_SCHEMAS = {
  plain: () => orderSchema(zod()),
  compiled: () => zod().compile(orderSchema(zod())),
  'compiled, with a refinement': () => zod().compile(orderSchema(zod()).refine(isAffordable)),
};

const onOrders = Object.entries(ORDER_SCHEMAS).flatMap(
  ([name, make]): [string, () => Contender<unknown>][] => [
    [`order decoder, ${name}`, () => contender({ run: decoder(make()).parse })],
    [
      `order parse, ${name}`,
      () => {
        const schema = make();
        return contender({ run: (bytes: Buffer) => schema.parse(parse(bytes)) });
      },
    ],
  ],
);

const afterJsonParse = (schema: Zod.ZodType): Contender<unknown> =>
  contender({ run: (bytes: Buffer) => schema.parse(plainParse(bytes)) });

interface Statuses {
  statuses: { id: number; text: string }[];
}

const sumOf = ({ statuses }: Statuses): number =>
  statuses.reduce((sum, { id, text }) => sum + id + text.length, 0);

export const decoders: Contenders = {
  ...Object.fromEntries(onOrders),
  'three JSON.parse': () => contender({ run: (bytes: Buffer) => threeOf(plainParse(bytes)) }),
  'three decoder': () => {
    const Three = decoder(THREE_FIELDS);
    return contender({ run: (bytes: Buffer) => threeOf(Three.parse(bytes)) });
  },
  'three JSON.parse of a string': () =>
    contender({ prepare: String, run: (text) => threeOf(JSON.parse(text) as Webhook) }),
  'three decoder of a string': () => {
    const Three = decoder(THREE_FIELDS);
    return contender({ prepare: String, run: (text) => threeOf(Three.parse(text)) });
  },
  'model JSON.parse': () =>
    contender({ run: (bytes: Buffer) => plainParse<{ model: string }>(bytes).model }),
  'model decoder': () => {
    const Chat = decoder({ model: 'string' });
    return contender({ run: (bytes: Buffer) => Chat.parse(bytes).model });
  },
  'eleven zod': () => afterJsonParse(elevenFields()),
  'eleven z.compile': () => afterJsonParse(zod().compile(elevenFields())),
  'eleven Ajv': () => {
    const Ajv = peer<new () => { compile(schema: object): (value: unknown) => boolean }>('ajv');
    const schema = elevenFields();
    const isValid = new Ajv().compile(
      zod().toJSONSchema(schema, { target: 'draft-07', io: 'input' }),
    );
    return contender({
      run(bytes: Buffer) {
        const value = plainParse(bytes);
        return isValid(value) && value;
      },
      answer: (value) => schema.parse(value),
    });
  },
  'eleven decoder': () => contender({ run: decoder(elevenFields()).parse }),
  'every parse': withEveryMember((schema) => (bytes) => schema.parse(parse(bytes))),
  'every decoder': withEveryMember((schema) => decoder(schema).parse),
  'statuses JSON.parse': () =>
    contender({ prepare: String, run: (text) => sumOf(JSON.parse(text) as Statuses) }),
  'statuses decoder': () => {
    const Two = decoder({ statuses: [{ id: 'number', text: 'string' }] });
    return contender({ run: (bytes: Buffer) => sumOf(Two.parse(bytes) as Statuses) });
  },
  'batches decoder': () => {
    const Row = decoder({ home_team: 'string', home_score: 'number' });
    return contender({
      prepare: String,
      async run(path) {
        let sum = 0;
        for await (const rows of loadMany(path).batches(Row))
          for (const row of rows) sum += row.home_team!.length + row.home_score!;
        return sum;
      },
    });
  },
};
