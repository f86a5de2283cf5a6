// Values, replacers and spaces for every writer, and the check that each agrees with JSON.stringify.
import { deepStrictEqual } from 'node:assert';
import { isUtf8 } from 'node:buffer';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import * as t from 'tapejson';
import { anyBigInt, anyDate, anyDouble, anyString } from './scalars.mjs';

/** Stands for a bigint in what JSON.stringify is given. No generated string has these characters. */
export const marked = (value) => `\u{10fffe}${value}\u{10fffe}`;
export const unmark = (json) => json?.replace(/"\u{10fffe}(-?\d+)\u{10fffe}"/gu, '$1');

const string = fc.oneof(
  fc.string(),
  anyString,
  fc.constantFrom('"\\\n', '\ud800', '😀é', '$&', 'x'.repeat(70), 'y'.repeat(20_000)),
);

/** Each recipe makes a fresh value, given a log for its calls and a way to make a bigint. */
const { recipe } = fc.letrec((tie) => ({
  recipe: fc.oneof(
    { maxDepth: 4, depthSize: 'medium' },
    fc
      .oneof(
        string,
        anyDouble,
        anyDate,
        fc.constantFrom(
          true,
          null,
          undefined,
          Symbol('s'),
          () => {},
          new Date(0),
          new Map(),
          Object(1),
          Object('s'),
          Object(false),
          Object.assign(Array(3), { 1: 'sparse', extra: 1 }),
          new Float32Array([0.1, NaN]),
          Buffer.from('ab'),
          Object.create({ inherited: 1 }, { hidden: { value: 1 } }),
          Object.assign(Object.create(null), { a: 1 }),
          new Proxy([{ a: 1 }], {}),
          new Proxy({ a: [1] }, {}),
        ),
      )
      .map((value) => () => value),
    anyBigInt.map((value) => (log, big) => big(value)),
    fc.array(tie('recipe')).map(
      (items) =>
        (...all) =>
          items.map((make) => make(...all)),
    ),
    fc
      .array(
        fc.tuple(
          fc.oneof(fc.constantFrom('a', 'b', '1', '', '__proto__'), fc.string(), anyString),
          tie('recipe'),
        ),
      )
      .map(
        (members) =>
          (...all) =>
            Object.fromEntries(members.map(([key, make]) => [key, make(...all)])),
      ),
    fc.tuple(tie('recipe'), fc.nat(99)).map(([make, id]) => (log, big) => ({
      toJSON: (key) => (log.push(`toJSON ${id} ${key}`), make(log, big)),
    })),
  ),
}));

const replacer = fc.constantFrom(
  () => undefined,
  () => undefined,
  () => undefined,
  () => ['b', 1, 'a', 'b', Object(''), null],
  (log) =>
    function (key, value) {
      log.push(`${key} in ${Array.isArray(this)}`);
      return key === 'b' ? undefined : typeof value === 'number' ? [String(value)] : value;
    },
);
const space = fc.constantFrom(
  undefined,
  undefined,
  0,
  2,
  11,
  '',
  '\t',
  '$&',
  '\n ',
  'abcdefghijklm',
);

export const writingCase = fc.tuple(recipe, replacer, space);

export function throughTransform(items, options) {
  const stream = t.createStringifyStream(options);
  for (const item of items) stream.write(item);
  return text(stream.end());
}

const WRITERS = [
  (value, { replacer, indent }) => t.stringify(value, replacer, indent),
  (value, options) => t.stringify(value, options),
  (value, options) => t.stringifyBytes(value, options).toString(),
  (value, options) => text(t.stringifyStream(value, options)),
];

export async function expectAsJsonStringify([make, makeReplacer, indent]) {
  async function outcome(write, big, wrap = (value) => value) {
    const log = [];
    try {
      return [await write(wrap(make(log, big)), { replacer: makeReplacer(log), indent }), log];
    } catch (error) {
      if (!error.message.startsWith('JSON cannot hold')) throw error;
      return [undefined, log];
    }
  }
  const standard = (value, options) =>
    unmark(JSON.stringify(value, options.replacer, options.indent));
  const expected = await outcome(standard, marked);
  for (const write of WRITERS) deepStrictEqual(await outcome(write, BigInt), expected);

  const rows = (value) => [[value], { a: 1 }];
  const [json, log] = await outcome(standard, marked, rows);
  // The stream has no root to call a replacer for.
  const calls = typeof makeReplacer([]) === 'function' ? log.slice(1) : log;
  deepStrictEqual(
    await outcome(
      (items, options) => throughTransform(items, { ...options, format: 'array' }),
      BigInt,
      rows,
    ),
    [json, calls],
  );
  if (indent) return;
  deepStrictEqual(
    await outcome(throughTransform, BigInt, rows),
    await outcome(
      (items, options) => items.map((item) => `${standard(item, options)}\n`).join(''),
      marked,
      rows,
    ),
  );
}

/** `rawJson` throws what `parse` throws, or else each writer gives UTF-8 that holds the same value. */
export async function expectStoredAsParsed(input, options) {
  const attempt = (read) => {
    try {
      return { value: read(input, options) };
    } catch (error) {
      return { error: [error.constructor, error.message, { ...error }] };
    }
  };
  const [parsed, stored] = [attempt(t.parse), attempt(t.rawJson)];
  deepStrictEqual(stored.error, parsed.error);
  if (parsed.error) return;
  const envelope = { data: stored.value };
  const bytes = t.stringifyBytes(envelope);
  const line = await throughTransform([envelope]);
  deepStrictEqual([isUtf8(bytes), line.search(/[\r\n]/)], [true, line.length - 1]);
  for (const json of [bytes, line, t.stringify(envelope), t.stringify(envelope, null, 1)])
    deepStrictEqual(JSON.parse(json), { data: parsed.value });
}

/** From Node 25 on, `stringify` first checks for plain data, and leaves that to `JSON.stringify`. */
export const hasFastStringify = parseInt(process.versions.node) >= 25;
