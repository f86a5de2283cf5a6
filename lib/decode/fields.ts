// Validates the `fields` of a decoder, and converts them to a Selection.
import { badArgument } from '../base/arguments.js';
import { slowPaths } from '../base/loader.js';
import { quote } from '../base/wording.js';
import { EVERYTHING, Accepts, Selection, selectAllOf } from './selection.js';
import { isStandardSchema } from './standard-schema.js';

const LEAVES = new Map<unknown, number>([
  ['string', Accepts.String],
  ['number', Accepts.Number],
  ['boolean', Accepts.Boolean],
  ['bigint', Accepts.Number | Accepts.AsBigInt],
]);

const EXPECTED =
  "true, 'string', 'number', 'boolean', 'bigint', 'raw', an object of fields, or an array of one";

/** One value within `fields` to convert. `path` names it in messages. */
interface Task {
  readonly fields: unknown;
  readonly path: string;
  /** The task of the enclosing object. */
  readonly parent?: Task | undefined;
  readonly store: (selection: Selection) => void;
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (Object.prototype.toString.call(value) !== '[object Object]') return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

const pathSegment = (key: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${quote(key)}]`;

/** `path` looks like a JSON Schema. `badPath` is the value in it that is not valid as fields. */
function notAJsonSchema(path: string, badPath?: string): TypeError {
  return new TypeError(
    `Expected ${path} to be fields or a Standard Schema, but got a JSON Schema, which a decoder cannot validate. ` +
      "Use a schema of zod, ArkType or valibot, or fields such as { id: 'bigint' }. " +
      "In Fastify, the plugin's `pick: true` builds what a route's JSON Schema declares." +
      (badPath ? ` If these are meant as fields, then ${badPath} must be ${EXPECTED}.` : ''),
  );
}

/**
 * The error for invalid fields. Only now does it check whether they are a JSON Schema, since a
 * schema such as `{ type: 'string' }` is also valid as fields.
 */
function invalidFields({ fields, path, parent }: Task): Error {
  const { looksLikeJsonSchema } = slowPaths();
  let outermost: Task | undefined;
  for (let task = parent; task; task = task.parent)
    if (looksLikeJsonSchema(task.fields as Record<string, unknown>)) outermost = task;
  return outermost ? notAJsonSchema(outermost.path, path) : badArgument(path, EXPECTED, fields);
}

/** Returns the selection for one value, and the tasks for its children. */
function expand(task: Task, alsoAccepts: number): [Selection, Task[]] {
  const { fields, path } = task;
  if (fields === true) return [EVERYTHING, []];
  if (fields === 'raw') return [new Selection(Accepts.AsRaw), []];
  const leaf = LEAVES.get(fields);
  if (leaf !== undefined) return [selectAllOf(leaf | alsoAccepts), []];
  if (Array.isArray(fields) && fields.length === 1) {
    const selection = selectAllOf(Accepts.Array | alsoAccepts);
    const store = (item: Selection): unknown => (selection.items = item);
    return [selection, [{ ...task, fields: fields[0], path: `${path}[0]`, store }]];
  }
  if (isStandardSchema(fields))
    throw new TypeError(
      `Expected ${path} to be fields, but got a schema. A schema stands for the whole document.`,
    );
  if (!isPlainObject(fields)) throw invalidFields(task);
  if (isTypeBoxType(fields)) throw notAJsonSchema(path);
  const selection = selectAllOf(Accepts.Object | alsoAccepts);
  selection.rest = undefined;
  const children = Object.entries(fields).map(([key, member]): Task => ({
    fields: member,
    path: path + pathSegment(key),
    parent: task,
    store: (found) => selection.members.set(key, found),
  }));
  return [selection, children];
}

/**
 * With `forSchema`, a value of an unexpected type is built whole, so that the schema reports it.
 * The traversal uses its own stack, on which a function marks the end of a value's children.
 */
export function selectionOfFields(fields: unknown, forSchema: boolean): Selection {
  let root = EVERYTHING;
  const done = new Map<unknown, Selection>();
  const open = new Set<unknown>();
  const pending: (Task | (() => void))[] = [
    { fields, path: 'fields', store: (selection) => (root = selection) },
  ];
  for (let task = pending.pop(); task; task = pending.pop()) {
    if (typeof task === 'function') {
      task();
    } else if (done.has(task.fields)) {
      task.store(done.get(task.fields)!);
    } else {
      const current = task.fields;
      if (open.has(current))
        throw new TypeError(
          `Expected ${task.path} to be fields that end, but they contain themselves.`,
        );
      const alsoAccepts = forSchema ? Accepts.Anything : open.size > 0 ? Accepts.Null : 0;
      const [selection, children] = expand(task, alsoAccepts);
      task.store(selection);
      open.add(current);
      pending.push(() => open.delete(current) && done.set(current, selection));
      for (const each of children.reverse()) pending.push(each);
    }
  }
  return root;
}

/** TypeBox marks its types with a symbol up to 0.34, and with a hidden property from 1.0 on. */
function isTypeBoxType(value: object): boolean {
  return (
    Symbol.for('TypeBox.Kind') in value ||
    Object.getOwnPropertyDescriptor(value, '~kind')?.enumerable === false
  );
}
