// Drives random sequences of calls with random arguments. Whatever is thrown must be one of the
// library's own errors, and afterwards the library must still give right answers.
// Requests overlap with those calls, and each must get its own body.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import * as t from 'tapejson';
import { jsonText } from '../support/arbitraries.mjs';
import { loadCopy } from '../support/copies.mjs';
import { fuzz } from './driver.mjs';
import { overlap, requests } from './requests.mjs';

const FUNCTIONS = [
  'decoder',
  'parse',
  'tryParse',
  'validate',
  'minify',
  'prettify',
  'stringify',
  'stringifyBytes',
  'rawJson',
  'parseDocument',
  'edit',
  'diagnose',
  'formatFailure',
  'parseAsync',
  'parseDocumentAsync',
  'validateAsync',
  'streamMany',
  'streamArray',
];
const PLAIN = [
  undefined,
  null,
  -1,
  0,
  1,
  2,
  1.5,
  NaN,
  1n,
  '',
  'a',
  '/a',
  '/0',
  '/-',
  '$..*',
  '$[?@>0]',
  'string',
  true,
  {},
  [],
  Symbol('s'),
  [2n ** 64n, -1e21, '\ud83d', '\ude00é', new Date(NaN), new Date(-1e14)],
  { indent: 1 },
  { sortKeys: true },
  { inPlace: true },
  { numbers: 'bigint' },
  { numbers: 'string' },
  { numbers: 'bigintString' },
  { a: 'raw', b: [true], id: 'bigint' },
  [{ a: true }],
  { format: 'concatenated' },
  { before: '// c' },
  [{ op: 'move', from: '/0', path: '/1' }],
];
const OWN_MESSAGE = /^(?:Expected|Unknown option|JSON cannot hold|This DocumentStream)/;
const MOST_CALLS = 400;

/** More copies of the JS than the addon keeps shapes for. Now and then one is loaded afresh. */
const copies = [t, ...Array.from({ length: 9 }, () => loadCopy())];
let drives = 0;

function inputsOf(text) {
  const bytes = Buffer.from(text);
  const filled = (buffer, length) => {
    const view = new Uint8Array(buffer, 0, length);
    view.set(bytes);
    return view;
  };
  const resizable = () => new ArrayBuffer(bytes.length + 64, { maxByteLength: bytes.length + 200 });
  return [
    text,
    `${text}\n${text}`,
    bytes,
    t.allocPadded(bytes.length).fill(bytes),
    filled(resizable(), bytes.length),
    filled(resizable()).fill(32, bytes.length),
    filled(new SharedArrayBuffer(bytes.length + 64), bytes.length),
  ];
}

function spoil(input, how) {
  if (
    typeof input === 'string' ||
    (Buffer.isBuffer(input) && input.buffer.byteLength === Buffer.poolSize)
  )
    return;
  const { buffer } = input;
  if (buffer.byteLength === 0) return;
  if (how % 3 === 0 && buffer.resizable) buffer.resize(how % buffer.maxByteLength);
  else if (how % 3 === 1 && buffer instanceof ArrayBuffer)
    structuredClone(buffer, { transfer: [buffer] });
  else if (input.length > 0) input[how % input.length] = how;
}

function checkError(error) {
  if (!(error.code in t.ErrorCode) && !OWN_MESSAGE.test(error.message)) throw error;
}

async function drive(texts, steps, plans) {
  if (++drives % 100 === 0) copies[1 + ((drives / 100) % 9)] = loadCopy();
  const inputs = texts.flatMap(inputsOf);
  const things = [
    new t.Parser(),
    new t.Parser({ maxMemory: 3000, syntax: 'json5' }),
    t.parseDocument(texts[0]),
    t.edit(texts[0]),
    t.decoder({ a: true, b: 'raw', id: ['bigint'] }),
    t.decoder(
      {
        '~standard': {
          validate: (value) => (
            reenter('', value),
            calls % 2 ? { value } : { issues: [{ message: 'no', path: ['a', 0] }] }
          ),
        },
      },
      { fields: [true] },
    ),
  ];
  const stored = [t.rawJson(inputs[2]), t.rawJson(inputs[6])];
  const waiting = [];
  let calls = 0;
  let depth = 0;
  const reenter = (key, value) => {
    if (depth++ < 2) act(steps[calls % steps.length]);
    depth--;
    return value ?? key;
  };
  const callbacks = [
    { reviver: reenter },
    { numbers: reenter },
    { onError: reenter },
    reenter,
    { toJSON: reenter },
    stored[0],
    ['before', 0.5, { toJSON: reenter }, stored, { after: 1n }],
  ];

  function act([target, member, ...picks]) {
    if (calls++ > MOST_CALLS) return;
    const pools = [inputs, PLAIN, PLAIN, things, callbacks];
    const parameters = picks.map(
      (pick) => pools[pick % 5][Math.floor(pick / 5) % pools[pick % 5].length],
    );
    if (target % 8 === 0) return spoil(inputs[member % inputs.length], picks[0] ?? 0);
    const object =
      target % 8 < 3
        ? copies[Math.floor(target / 8) % copies.length]
        : things[Math.floor(target / 8) % things.length];
    const names = copies.includes(object)
      ? FUNCTIONS
      : object.next
        ? ['next', 'return']
        : Object.getOwnPropertyNames(
            object.tryParse ? object : Object.getPrototypeOf(object),
          ).filter((name) => !/^(?:constructor|load)$/.test(name));
    const name = names[member % names.length] ?? 'next';
    if (/^parse|^stream|^edit|^rawJson/.test(name) && member % 4 > 0)
      parameters.unshift(inputs[member % inputs.length]);
    try {
      const result =
        typeof object[name] === 'function' ? object[name](...parameters) : object[name];
      if (name === 'rawJson') stored.push(result);
      else if (name === 'stringifyBytes') result.fill(0);
      else if (result instanceof Promise) waiting.push(result.catch(checkError));
      else if (
        /^_?Json(?:Element|Node)$/.test(result?.constructor?.name) ||
        result?.tryParse ||
        result?.next ||
        result?.batches
      )
        things.push(result);
    } catch (error) {
      checkError(error);
    }
  }

  const rest = [...steps];
  await overlap(plans, () => rest.splice(0, 4).forEach(act));
  for (const step of rest) act(step);
  await Promise.all(waiting);
  deepStrictEqual(
    [t.parse(Buffer.from(texts[0])), things[0].parse(texts[0]).value(), things[2].value()],
    Array(3).fill(JSON.parse(texts[0])),
  );
  for (const copy of copies)
    deepStrictEqual(copy.parseDocument(texts[0]).value(), JSON.parse(texts[0]));
  deepStrictEqual(
    JSON.parse(t.stringifyBytes(stored)).slice(0, 2),
    Array(2).fill(JSON.parse(texts[0])),
  );
  deepStrictEqual(t.stringify(JSON.parse(texts[0])), JSON.stringify(JSON.parse(texts[0])));
  deepStrictEqual(things[3].value(), t.parse(String(things[3]), { syntax: 'jsonc' }));
}

const step = fc.array(fc.noBias(fc.nat(100_000)), { minLength: 2, maxLength: 4 });
await fuzz(
  'misuse',
  fc.asyncProperty(
    fc.array(jsonText, { minLength: 1, maxLength: 2 }),
    fc.array(step, { minLength: 1, maxLength: 150, size: 'max' }),
    requests,
    drive,
  ),
);
