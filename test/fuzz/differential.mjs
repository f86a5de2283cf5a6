// Mutates generated documents, and compares every way of reading them with the others and JSON.parse.
// It compares every writer with JSON.stringify too, and `rawJson` with `parse`.
import { deepStrictEqual } from 'node:assert';
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import * as t from 'tapejson';
import { accepts, hugeNumber, jsonText } from '../support/arbitraries.mjs';
import { loadCopy } from '../support/copies.mjs';
import { textsBySyntax } from '../support/dialects.mjs';
import { kernels, placeOf, walk } from '../support/elements.mjs';
import { eventStreams, expectAsReference } from '../support/events.mjs';
import { byTheRule, fieldsFor, outcomeOf } from '../support/fields.mjs';
import { expectAsParse } from '../support/partial.mjs';
import { collect, cutAt, describeElement, piecesOf } from '../support/streams.mjs';
import { expectAsJsonStringify, expectStoredAsParsed, writingCase } from '../support/writing.mjs';
import { fuzz } from './driver.mjs';

/** Hands short texts to JSON.parse, as a new thread does. It is loaded afresh before it gets warm. */
let cold;
let cases = 0;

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

async function compareDecoders(text, bytes, settings, cuts, dice) {
  const fields = fieldsFor(t.parse(text, { syntax: 'json5' }), dice);
  const made = t.decoder(fields, settings);
  for (const kernel of kernels) {
    t.setActiveImplementation(kernel);
    // A long text is walked where it lies, and a short one in a copy.
    for (const input of [bytes, Buffer.concat([Buffer.alloc(2100, ' '), bytes])])
      deepStrictEqual(
        outcomeOf(() => made.parse(input)),
        byTheRule(fields, input, settings),
      );
  }
  t.setActiveImplementation(kernels[dice[0] % kernels.length]);
  for (const open of [
    t.streamMany,
    t.streamArray,
    (source, more) => t.streamMany(source, { ...more, format: 'concatenated' }),
  ]) {
    const many = Buffer.concat([bytes, Buffer.from('\n'), bytes]);
    const rows = await collect(open(many, settings), (row) => row.tryValue(made));
    deepStrictEqual(
      await collect(open(cutAt(many, cuts), { ...settings, onError() {} }).values(made)),
      rows.filter(({ ok }) => ok).map(({ value }) => value),
    );
  }
}

async function compare(text, mutations, given, cuts, dice, toWrite, events) {
  t.setActiveImplementation(kernels[dice[1] % kernels.length]);
  await expectAsJsonStringify(toWrite);
  const bytes = mutations.reduce(mutate, Buffer.from(text));
  for (const input of [text, bytes])
    await expectStoredAsParsed(input, { maxDepth: given.maxDepth });
  const settings = { ...given };
  if (cases++ % 20_000 === 0) cold = loadCopy({ warm: false });
  const expected = await outcome(() => t.parse(bytes, settings));
  const ways = [
    ...kernels.map(
      (implementation) => () => walk(new t.Parser({ ...settings, implementation }).parse(bytes)),
    ),
    () => t.parse(bytes, { ...settings, reviver: (key, value) => value }),
    () => cold.parse(bytes, settings),
    () => t.parseDocument(bytes, settings).keep().value(),
    () => t.edit(bytes, settings).clone().value(),
    () => t.parseAsync(cutAt(bytes, cuts), settings),
  ];
  for (const way of ways) deepStrictEqual(await outcome(way), expected);
  await compareDecoders(text, bytes, settings, cuts, dice);
  expectAsParse(bytes, piecesOf(bytes, cuts), settings);
  // The reference takes a string, so a mutation that breaks the UTF-8 becomes U+FFFD.
  const stream = String(mutations.reduce(mutate, Buffer.from(`:\n\n${events}`)).subarray(3));
  await expectAsReference(`:\n\n${stream}\n\n`, cuts, settings);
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
  const rows = await collect(t.createParseStream({ ...settings, onError() {} }).end(bytes));
  const values = await collect(t.streamMany(bytes, { ...settings, onError() {} }).values());
  deepStrictEqual(
    rows,
    values.filter((value) => value !== null),
  );
  const items = (source) => collect(t.streamArray(source, settings), describeElement);
  deepStrictEqual(await items(cutAt(bytes, cuts)), await items(bytes));
}

const texts = fc.oneof(jsonText, ...Object.values(textsBySyntax));
const withHugeNumber = fc.oneof(
  hugeNumber,
  fc.tuple(hugeNumber, jsonText).map(([number, text]) => `{"a":[${number},${text}]}`),
);
await fuzz(
  'differential',
  fc.asyncProperty(
    fc.oneof({ arbitrary: texts, weight: 100 }, { arbitrary: withHugeNumber, weight: 1 }),
    fc.array(mutation, { maxLength: 2 }),
    fc.oneof(fc.constant({}), options),
    fc.array(fc.nat()),
    fc.array(fc.noBias(fc.nat(59)), { minLength: 20 }),
    writingCase,
    eventStreams(texts),
    compare,
  ),
);
