// For a union whose options disagree about a bigint: gives each option its own view of the value
// (restore-numbers.ts). This is the only case in which a decoder does not run the application's own
// schema object. The union and the schemas around it are made anew, and all others stay as they are.
import type { SelectionBuilder } from './json-schema.js';
import { firstMembers, type Keywords } from './keywords.js';
import { restorersOf, type Restorer } from './restore-numbers.js';

type Members = Record<string, unknown>;
/** An object schema's members. */
type Shape<Schema> = Readonly<Record<string, Schema>>;

/** The members of a schema's definition that lead to other schemas. */
export interface Inside<Schema> {
  readonly holders: readonly (readonly [name: string, held: Schema | readonly Schema[]])[];
  readonly shape?: Shape<Schema> | undefined;
  readonly getter?: ((input: unknown) => Schema) | undefined;
  /** What `getter` returned when the schema was analyzed. */
  readonly target?: Schema | undefined;
}

/** What differs between zod and valibot. */
export interface Library<Schema> {
  /** `undefined` for a schema that cannot be made anew. */
  inside(schema: Schema): Inside<Schema> | undefined;
  /** A union's options, if it may try more than one of them on a value. */
  optionsOf(schema: Schema): readonly Schema[] | undefined;
  /** Makes a schema like this one, with other members in its definition. */
  remake(schema: Schema, members: Members): Schema;
  /** A schema that passes `restore(value)` to `option`. */
  withInput(option: Schema, restore: Restorer): Schema;
}

/** The unions, and every schema that contains one. */
function schemasAround<Schema>(
  unions: Iterable<Schema>,
  all: Iterable<Schema>,
  library: Library<Schema>,
): Set<Schema> {
  const parents = new Map<unknown, Schema[]>();
  for (const schema of all) {
    const { holders = [], shape = {}, target } = library.inside(schema) ?? {};
    const members = Object.values(firstMembers(shape));
    for (const child of [target, ...members, ...holders.flatMap(([, held]) => held)]) {
      if (!parents.has(child)) parents.set(child, []);
      parents.get(child)!.push(schema);
    }
  }
  const found = new Set(unions);
  // `found` grows during the loop.
  for (const schema of found) for (const parent of parents.get(schema) ?? []) found.add(parent);
  return found;
}

/** Returns `root` itself if no union's options disagree. */
export function withUnionViews<Schema extends object>(
  root: Schema,
  keywords: ReadonlyMap<Schema, Keywords>,
  builder: SelectionBuilder,
  library: Library<Schema>,
): Schema {
  const restorers = new Map<Schema, Restorer[]>();
  for (const schema of keywords.keys()) {
    const options = library.optionsOf(schema);
    const own = options && restorersOf(schema, options, keywords, builder);
    if (own) restorers.set(schema, own);
  }
  const around = schemasAround(restorers.keys(), keywords.keys(), library);
  const copies = new WeakMap<Schema, Schema>();

  /** A getter may return a new schema each time. `analyzed` is the one that first stood in its place. */
  function adapt(schema: Schema, analyzed: Schema | undefined): Schema {
    if (copies.has(schema)) return copies.get(schema)!;
    if (keywords.has(schema)) analyzed = schema;
    const first = analyzed && around.has(analyzed) && library.inside(analyzed);
    const own = first && library.inside(schema);
    if (!own) return schema;
    const members = adaptMembers(own, first);
    const restore = library.optionsOf(schema) && restorers.get(analyzed!);
    if (restore)
      members.options = (members.options as Schema[]).map((option, i) =>
        restore[i] ? library.withInput(option, restore[i]) : option,
      );
    return copies.set(schema, library.remake(schema, members)).get(schema)!;
  }

  function adaptMembers(
    { holders, shape, getter }: Inside<Schema>,
    first: Inside<Schema>,
  ): Members {
    const members: Members = {};
    for (const [name, held] of holders) {
      const twins = first.holders.flatMap(([key, each]) => (key === name ? each : []));
      const adapted = ([held].flat() as Schema[]).map((each, i) => adapt(each, twins[i]));
      members[name] = Array.isArray(held) ? adapted : adapted[0];
    }
    if (getter) members.getter = (input: unknown) => adapt(getter(input), first.target);
    if (!shape) return members;
    // Each member is adapted on first use, because an object schema may contain itself.
    members.shape = {};
    for (const key of Reflect.ownKeys(shape) as string[]) {
      const get = (): Schema => adapt(shape[key], firstMembers(first.shape ?? {})[key]);
      Object.defineProperty(members.shape, key, { get, enumerable: true, configurable: true });
    }
    return members;
  }

  return adapt(root, root);
}
