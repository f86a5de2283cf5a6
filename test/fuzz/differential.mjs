// Mutates generated documents, and compares every way of reading them with the others and JSON.parse.
import { deepStrictEqual } from 'node:assert';
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import * as t from 'tapejson';
import { accepts, jsonText } from '../support/arbitraries.mjs';
import { textsBySyntax } from '../support/dialects.mjs';
import { kernels, placeOf, walk } from '../support/elements.mjs';
import { collect, cutAt, describeElement } from '../support/streams.mjs';
import { fuzz } from './driver.mjs';

const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('{}[]",:\\/-0.eu \n')));
const mutation = fc.tuple(fc.nat(), fc.nat(3), fc.array(byte, { maxLength: 2 }), fc.nat(12));
const options = fc.record(
  {
    syntax: fc.constantFrom(...Object.keys(textsBySyntax)),
    strict: fc.boolean(),
    maxDepth: fc.nat(4),
    containerRoot: fc.boolean(),
    duplicateKeys: fc.constant('error'),
    protoKeys: fc.constant('error'),
  },
  { requiredKeys: [] },
);

function mutate(bytes, [place, cut, added, repeated]) {
  const at = place % (bytes.length + 1);
  return Buffer.concat([
    bytes.subarray(0, at),
    Buffer.from(added),
    bytes.subarray(at, repeated > 8 ? at + repeated : at),
    bytes.subarray(at + cut),
  ]);
}

async function outcome(read) {
  try {
    return { value: await read() };
  } catch (error) {
    if (!(error.code in t.ErrorCode)) throw error;
    return placeOf(error);
  }
}

async function compare(text, mutations, given, cuts) {
  const bytes = mutations.reduce(mutate, Buffer.from(text));
  const settings = { ...given };
  const expected = await outcome(() => t.parse(bytes, settings));
  const ways = [
    ...kernels.map(
      (implementation) => () => walk(new t.Parser({ ...settings, implementation }).parse(bytes)),
    ),
    () => t.parse(bytes, { ...settings, reviver: (key, value) => value }),
    () => t.parseDocument(bytes, settings).keep().value(),
    () => t.edit(bytes, settings).clone().value(),
    () => t.parseAsync(cutAt(bytes, cuts), settings),
  ];
  for (const way of ways) deepStrictEqual(await outcome(way), expected);
  // This one never asks simdjson.
  const careful = await t.validateAsync(cutAt(bytes, cuts), settings);
  for (const failure of [careful.error, t.diagnose(bytes, settings)[0]])
    deepStrictEqual(failure && placeOf(failure), expected.code && expected);
  if (careful.error) t.formatFailure(careful.error, bytes);

  if (isUtf8(bytes) && !bytes.subarray(0, 2).includes(0) && bytes[0] !== 0xef) {
    const plain = await outcome(() => t.parse(bytes));
    deepStrictEqual(plain.code === undefined, accepts(JSON.parse, String(bytes)));
    if (!plain.code)
      for (const each of [bytes, t.minify(bytes), t.prettify(bytes)])
        deepStrictEqual(JSON.parse(each), plain.value);
  }
  for (const format of ['lines', 'concatenated']) {
    const whole = Array.from(new t.Parser(settings).parseMany(bytes, { format }), describeElement);
    const values = t.streamMany(cutAt(bytes, cuts), { ...settings, format, onError() {} }).values();
    deepStrictEqual(
      await collect(values),
      whole.filter((each) => !each.code).map((each) => each.value),
    );
    deepStrictEqual(
      await collect(t.streamMany(cutAt(bytes, cuts), { ...settings, format }), describeElement),
      whole,
    );
  }
  const items = (source) => collect(t.streamArray(source, settings), describeElement);
  deepStrictEqual(await items(cutAt(bytes, cuts)), await items(bytes));
}

const texts = fc.oneof(jsonText, ...Object.values(textsBySyntax));
await fuzz(
  'differential',
  fc.asyncProperty(
    texts,
    fc.array(mutation, { maxLength: 2 }),
    fc.oneof(fc.constant({}), options),
    fc.array(fc.nat()),
    compare,
  ),
);
