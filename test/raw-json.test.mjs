import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import fc from 'fast-check';
import * as t from 'tapejson';
import { describe, expect, it, onTestFinished } from 'vitest';
import { damaged, jsonText } from './support/arbitraries.mjs';
import { loadCopy } from './support/copies.mjs';
import { kernels, thrown } from './support/elements.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { isolated } from './support/processes.mjs';
import { expectStoredAsParsed, throughTransform } from './support/writing.mjs';

const { rawJson, stringify, stringifyBytes, stringifyStream } = t;

const TEXT = '{ "z": [1.50, 9007199254740993, -0, 1E2],\r\n\t"a": "é😀\\u00e9\\n\\/", "z2": {} }';

/** The text of `value` from each writer. */
async function fromEach(value, options, library = t) {
  const transform = library.createStringifyStream({ ...options, format: 'array' });
  transform.end(value[0]);
  return [
    library.stringify(value, options),
    String(library.stringifyBytes(value, options)),
    await text(library.stringifyStream(value, options)),
    await text(transform),
  ];
}

async function expectCopied(raw, json, library = t) {
  expect(await fromEach([raw], {}, library)).toEqual(Array(4).fill(`[${json}]`));
}

describe('checking the input', () => {
  it.each(kernels)('accepts and refuses what parse does, on the kernel %s', async (kernel) => {
    const before = t.activeImplementation();
    onTestFinished(() => t.setActiveImplementation(before));
    t.setActiveImplementation(kernel);
    await fc.assert(fc.asyncProperty(fc.oneof(jsonText, damaged(jsonText)), expectStoredAsParsed), {
      numRuns: 150,
    });
  });

  it.each([
    ...[
      '',
      ' \n',
      '1 2',
      '{}\n{}',
      '1,"admin":true',
      '1}',
      '[1,]',
      '{"a"}',
      '01',
      '1.',
      '-',
      'nul',
    ],
    ...['truex', 'NaN', '"a', '"\n"', '"\\x"', '"\\u12"', "'a'", '/**/1', '1//', '[1]\0'],
    ...['\ufeff', '\ufeff\ufeff1', ' \ufeff1', '[\ud800]', '"\\\ud800"'],
  ])('refuses %j as parse does', async (json) => {
    for (const input of [json, Buffer.from(json), ' '.repeat(5000) + json]) {
      expect(thrown(() => rawJson(input))).toBeInstanceOf(t.JsonSyntaxError);
      await expectStoredAsParsed(input);
    }
  });

  it.each(['ff', 'c3', 'c080', 'eda080', 'f4908080'])('refuses the bytes %s', async (hex) => {
    const input = Buffer.from(`5b22${hex}225d`, 'hex');
    expect(thrown(() => rawJson(input)).code).toBe('INVALID_ENCODING');
    await expectStoredAsParsed(input);
  });

  it.each([
    ['[[1]]', { maxDepth: 1 }, 'DEPTH'],
    ['['.repeat(5000) + ']'.repeat(5000), undefined, 'DEPTH'],
    ['[1, 2]', { maxCapacity: 5 }, 'CAPACITY'],
    ['"éé"', { maxCapacity: 5 }, 'CAPACITY'],
  ])('keeps to the limits, case %#', async (json, options, code) => {
    expect(thrown(() => rawJson(json, options)).code).toBe(code);
    for (const input of [json, Buffer.from(json)]) await expectStoredAsParsed(input, options);
  });

  it('accepts a text that just meets the limits', async () => {
    await expectCopied(rawJson('[[1]]', { maxDepth: 2, maxCapacity: 5 }), '[[1]]');
    const deep = '['.repeat(2000) + ']'.repeat(2000);
    const raw = rawJson(deep, { maxDepth: 2000 });
    await expectCopied(raw, deep);
    expect(stringify(raw, { indent: 1 }).replace(/\s/g, '')).toBe(deep);
  });

  it.each([[undefined], [null], [1], [{}], ['1', { maxDepth: -1 }], ['1', { syntax: 'json5' }]])(
    'refuses the arguments %j, %j',
    (...parameters) => expect(() => rawJson(...parameters)).toThrow(/^Expected|^Unknown option/),
  );
});

describe('the text that is written', () => {
  it.each([
    TEXT,
    '1e999',
    '1'.repeat(400),
    'null',
    '""',
    '{"a":1,"a":2,"__proto__":3}',
    '"\\ud800"',
  ])('is the input as it is, case %#', async (json) => {
    await expectCopied(rawJson(json), json);
    await expectCopied(rawJson(Buffer.from(json)), json);
    expect([stringify(rawJson(json)), String(stringifyBytes(rawJson(json)))]).toEqual([json, json]);
  });

  it.each(Object.keys(ENCODERS))('is UTF-8 with no BOM, from %s', async (encoding) => {
    for (const bom of ['', '\ufeff'])
      for (const json of [TEXT, '7', '"\ufeff"'])
        await expectCopied(rawJson(ENCODERS[encoding](bom + json)), json);
  });

  it('has no BOM from a string', () => expectCopied(rawJson(`\ufeff${TEXT}`), TEXT));

  it('has an escape for a lone surrogate, which UTF-8 cannot hold', async () => {
    const json = '{"\udc00":"\ud800 😀\\\\\udfff"}';
    await expectCopied(rawJson(json), '{"\\udc00":"\\ud800 😀\\\\\\udfff"}');
    await expectStoredAsParsed(ENCODERS['utf-16le'](json));
  });

  it('comes from any kind of input', async () => {
    const bytes = new Uint8Array(Buffer.from(TEXT));
    const inside = Buffer.from(`xx${TEXT}xx`).subarray(2, -2);
    const pieces = Array.from(bytes, (byte) => Uint8Array.of(byte));
    for (const input of [bytes, bytes.buffer, inside, pieces])
      await expectCopied(rawJson(input), TEXT);
  });

  it('stands anywhere in a value, many times, and at any size', async () => {
    for (const count of [1, 100, 30_000]) {
      const json = `[${Array(count).fill('"é€😀"').join(', ')}]`;
      const around = (data) => [{ a: 'é', data, b: [data, 0.5, { toJSON: () => data }], c: '€' }];
      const expected = JSON.stringify(around('@')).replaceAll('"@"', json);
      const written = await fromEach(around(rawJson(json)));
      expect(written.map((each) => each === expected)).toEqual(Array(4).fill(true));
    }
    const numbers = Array.from({ length: 20_000 }, (_, i) => i);
    expect(await fromEach([numbers.map((i) => rawJson(`${i}`))])).toEqual(
      Array(4).fill(JSON.stringify([numbers])),
    );
  });

  it('takes one line of NDJSON', async () => {
    const raw = rawJson('\r\n{"a":\n[1.50,\r"x\\n y"]\n}\n');
    const line = '{"a":[1.50,"x\\n y"]}';
    expect(await throughTransform([raw, { raw }, { toJSON: () => [raw] }])).toBe(
      `${line}\n{"raw":${line}}\n[${line}]\n`,
    );
    expect(stringify(raw)).toContain('\n[1.50,\r');
  });
});

describe('as an element of the same text', () => {
  const TEXTS = [TEXT, ' 1.50 ', '"a"', 'null', '[ ]', '{"b":1,"a":2,"b":3}', '"\ud800"'];

  it.each([
    { indent: 2 },
    { indent: '\n ' },
    { sortKeys: true },
    { sortKeys: true, indent: '\t' },
    { replacer: ['data', 'z', 'b'] },
    { replacer: (key, value) => (key === 'a' ? undefined : value === 100 ? 'hundred' : value) },
  ])('with the options %o', async (options) => {
    for (const json of TEXTS)
      expect(await fromEach([{ data: rawJson(json) }], options)).toEqual(
        await fromEach([{ data: t.parseDocument(json) }], options),
      );
  });

  it('to a replacer, and from one', () => {
    const callsWith = (data) => {
      const calls = [];
      const replacer = (key, value) => (
        calls.push(key && [key, value]),
        key === 'x' ? data : value
      );
      return [stringify({ data, x: 0 }, replacer), calls];
    };
    expect(callsWith(rawJson(TEXT))).toEqual(callsWith(t.parseDocument(TEXT)));
  });

  it('in JSON.stringify', () => {
    // Where there is no JSON.rawJSON, a number that a double cannot hold is rounded with a warning.
    for (const json of JSON.rawJSON ? TEXTS : TEXTS.slice(1))
      expect(JSON.stringify({ data: rawJson(json) }, null, 1)).toBe(
        JSON.stringify({ data: t.parseDocument(json) }, null, 1),
      );
  });

  it.each(['{"a":0}', '{\n  "a": 0\n}'])('as a value given to a JsonNode of %j', (target) => {
    const editedWith = (value) => {
      const node = t.edit(target);
      node.set('a', value);
      node.set('b', { inside: [value] });
      return [String(node), node.value(), String(t.JsonNode.from(value))];
    };
    for (const json of TEXTS)
      expect(editedWith(rawJson(json))).toEqual(editedWith(t.parseDocument(json)));
  });
});

describe('owning its bytes', () => {
  it.each([
    ['a Buffer', (size) => Buffer.alloc(size)],
    ['a padded Buffer', (size) => t.allocPadded(size)],
    ['shared memory', (size) => Buffer.from(new SharedArrayBuffer(size))],
  ])('does not see a later write to %s', async (_, allocate) => {
    for (const json of [TEXT, `[${Array(2000).fill(TEXT)}]`]) {
      for (const inputOf of [(bytes) => bytes, (bytes) => [bytes]]) {
        const bytes = allocate(Buffer.byteLength(json)).fill(json);
        const raw = rawJson(inputOf(bytes));
        bytes.fill('!');
        await expectCopied(raw, json);
      }
    }
  });

  it('outlives a transfer of the input, and other parses', async () => {
    const { buffer } = new Uint8Array(Buffer.from(TEXT));
    const raw = rawJson(buffer);
    structuredClone(buffer, { transfer: [buffer] });
    for (const read of [rawJson, t.parse, t.parseDocument]) read(`["${'x'.repeat(500)}"]`);
    await expectCopied(raw, TEXT);
  });

  it.each([1, 5000])('does not see a write to what a writer gave out, of %i items', async (n) => {
    const json = `[${Array(n).fill(TEXT.replace('\r\n', ''))}]`;
    const raw = rawJson(json);
    for (const value of [raw, [raw]]) {
      stringifyBytes(value).fill('!');
      for (const stream of [stringifyStream(value), t.createStringifyStream().end(value)])
        await new Promise((done) => stream.on('data', (chunk) => chunk.fill('!')).on('end', done));
    }
    await expectCopied(raw, json);
  });

  it('checks the very bytes that it keeps, while another thread changes the input', () => {
    const work = async ({ rawJson, stringify }) => {
      const { Worker } = require('node:worker_threads');
      const json = `[${Array(400).fill('"abc"')}]`;
      const bytes = Buffer.from(new SharedArrayBuffer(json.length)).fill(json);
      function flip() {
        const { workerData, parentPort } = require('node:worker_threads');
        parentPort.postMessage('running');
        for (let i = 0; ; i++) Atomics.store(workerData, 3, i % 2 ? 0x22 : 0x62);
      }
      const worker = new Worker(`(${flip})()`, { eval: true, workerData: bytes });
      await new Promise((resolve) => worker.once('message', resolve));
      const written = new Set([json]);
      for (let i = 0; i < 3000; i++) {
        try {
          written.add(stringify(rawJson(bytes)));
        } catch (error) {
          if (error.name !== 'JsonSyntaxError') throw error;
        }
      }
      await worker.terminate();
      return written.size;
    };
    expect(isolated(work)).toBe(1);
  });
});

describe('being opaque', () => {
  const FORGED = '1,"admin":true';

  /** The output is valid JSON with no forged member, or the writer refuses the value. */
  function expectNoForgery(data) {
    for (const write of [stringify, stringifyBytes, (value) => t.JsonNode.from(value)]) {
      let json;
      try {
        json = String(write({ data }));
      } catch (error) {
        expect(error.name).toMatch(/^(?:TypeError|RangeError|JsonSyntaxError)$/);
        continue;
      }
      expect(Object.keys(JSON.parse(json))).toEqual(['data']);
    }
  }

  it('has no property that holds its text, and its class is not exported', () => {
    const raw = rawJson('"secret"');
    expect([Object.keys(raw), 'RawJson' in t]).toEqual([[], false]);
    expect(inspect(raw, { showHidden: true, customInspect: false })).not.toMatch(/secret|Uint8/);
  });

  it('cannot be made from unchecked text', () => {
    const raw = rawJson('1');
    const bytes = Buffer.from(FORGED);
    const members = { bytes, text: FORGED, json: FORGED, rawJSON: FORGED };
    expectNoForgery(members);
    expectNoForgery(Object.setPrototypeOf({ ...members }, Object.getPrototypeOf(raw)));
    expectNoForgery(Object.setPrototypeOf({ ...members }, raw));
    expectNoForgery(new Proxy(raw, {}));
    expectNoForgery({ toJSON: raw.toJSON });
    for (const given of [FORGED, bytes])
      expectNoForgery({ toJSON: () => new raw.constructor(given) });
  });

  it.each(['length', 'byteLength', 'byteOffset'])('is not misled by a false %s', (name) => {
    for (const value of [3, 100]) {
      const bytes = Object.defineProperty(Buffer.from('[1,"admin",true]'), name, { value });
      expectNoForgery({ toJSON: () => rawJson(bytes) });
    }
  });

  it('gives no method its own bytes to hand out', async () => {
    const raw = rawJson('[1,2,3]');
    for (const holder of [Object.getPrototypeOf(raw), raw.constructor]) {
      for (const key of Reflect.ownKeys(holder)) {
        let result;
        try {
          result = typeof holder[key] === 'function' ? holder[key].call(raw, raw) : raw[key];
        } catch {
          continue;
        }
        if (ArrayBuffer.isView(result)) result.fill(0x21);
      }
    }
    await expectCopied(raw, '[1,2,3]');
  });
});

describe('another copy of the library', () => {
  it('writes the same value, with every digit', async () => {
    const copy = loadCopy();
    const json = '{"id":9007199254740993,"a":["é"]}';
    await expectCopied(rawJson(json), json, copy);
    await expectCopied(copy.rawJson(json), json);
    expect(String(copy.JsonNode.from([rawJson(json)]))).toBe(`[${json}]`);
  });
});
