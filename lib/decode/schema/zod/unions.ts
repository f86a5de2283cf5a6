// How union-views.ts makes a schema of zod anew.
import type { Library } from '../union-views.js';
import {
  definitionOf,
  holdersOf,
  isUnmodified,
  isZodSchema,
  shapeOf,
  targetOf,
  typeOf,
  withDefinition,
  type ZodSchema,
} from './definitions.js';

/** An object that inherits everything from `base`, apart from `members`. */
const extend = <T extends object>(base: T, members: object): T =>
  Object.create(base, Object.getOwnPropertyDescriptors(members)) as T;

function remake(schema: ZodSchema, members: Record<string, unknown>): ZodSchema {
  const def = definitionOf(schema);
  const { shape, options } = members as { shape?: object; options: ZodSchema[] };
  if (shape && !schema._zod) members.shape = () => shape;
  // Zod 4 keeps a lazy schema's answer here, and zod 3 a discriminated union's options by their tags.
  if (members.getter) members._cachedInner = undefined;
  if (def.optionsMap)
    members.optionsMap = new Map(
      [...def.optionsMap].map(([tag, option]) => [tag, options[def.options.indexOf(option)]]),
    );
  // Metadata is registered when its check is attached, and an id may be registered only once.
  if (schema._zod) members.checks = def.checks?.filter(({ _zod }) => _zod.def.check !== 'meta');
  const copy = withDefinition(schema, members);
  // `import 'zod/compile'` would generate code from the options' definitions, and bypass `withInput`.
  if (copy._zod?.run.__originalRun) copy._zod.run = copy._zod.run.__originalRun;
  return copy;
}

export const ZOD_UNIONS: Library<ZodSchema> = {
  inside(schema) {
    if (!isZodSchema(schema) || !isUnmodified(schema)) return undefined;
    const type = typeOf(schema);
    return {
      holders: holdersOf(schema),
      shape: type === 'object' ? shapeOf(schema) : undefined,
      ...(type === 'lazy' && {
        target: targetOf(schema),
        getter: schema._zod ? () => targetOf(schema) : definitionOf(schema).getter,
      }),
    };
  },

  optionsOf(schema) {
    if (!isZodSchema(schema) || typeOf(schema) !== 'union') return undefined;
    const { options, discriminator, unionFallback } = definitionOf(schema);
    return discriminator === undefined || unionFallback ? options : undefined;
  },

  remake,

  withInput(option, restore) {
    const { _zod: internals } = option;
    if (!internals)
      return extend(option, {
        _parse: ({ data, path, parent }: Record<string, unknown>) =>
          option._parse!({ data: restore(data), path, parent }),
      });
    const run: typeof internals.run = (payload, context) => {
      payload.value = restore(payload.value);
      return internals.run(payload, context);
    };
    return extend(option, { _zod: extend(internals, { run }) });
  },
};
