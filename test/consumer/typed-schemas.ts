// The types that a decoder takes from each library's schemas. It is type-checked, and never run.
import { type } from 'arktype';
import { decoder } from 'tapejson';
import * as v from 'valibot';
import { z } from 'zod';
import { typeOf } from './typed.js';

typeOf(decoder(z.object({ id: z.bigint(), size: z.string().transform(Number) })).parse('')).is<{
  id: bigint;
  size: number;
}>();
typeOf(decoder(type({ id: 'bigint', 'name?': 'string' })).parse('')).is<{
  id: bigint;
  name?: string;
}>();
typeOf(decoder(v.object({ ids: v.array(v.number()) })).parse('')).is<{ ids: number[] }>();
