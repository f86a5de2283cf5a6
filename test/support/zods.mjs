// The releases of zod that decoders support, behind the few functions in which their APIs differ.
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { z as z40 } from 'zod3/v4';
import { z as z41 } from 'zod41';
import { z as z44 } from 'zod44';

const classic = (zod) => ({
  z: zod,
  loose: (shape) => zod.object(shape).passthrough(),
  refine: (schema, test) => schema.refine(test),
  superRefine: (schema, check) => schema.superRefine(check),
  transform: (schema, change) => schema.transform(change),
  preprocess: zod.preprocess,
  pipe: (first, next) => first.pipe(next),
  withDefault: (schema, value) => schema.default(value),
  withRest: (items, rest) => zod.tuple(items).rest(rest),
});

export const ZODS = [
  ['zod 3.25', classic(z3)],
  ['zod 4.0', classic(z40)],
  ['zod 4.1', classic(z41)],
  ['zod 4.4', classic(z44)],
  ['the newest zod', classic(z)],
  [
    'zod/mini',
    {
      z: mini,
      loose: mini.looseObject,
      refine: (schema, test) => schema.check(mini.refine(test)),
      superRefine: (schema, check) => schema.check(mini.superRefine(check)),
      transform: (schema, change) => mini.pipe(schema, mini.transform(change)),
      preprocess: (change, schema) => mini.pipe(mini.transform(change), schema),
      pipe: mini.pipe,
      withDefault: mini._default,
      withRest: mini.tuple,
    },
  ],
];
