import { deepStrictEqual } from 'node:assert';
import { cpus } from 'node:os';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { parseAsync, parseDocumentAsync, validate, validateAsync, validateFile } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { damaged } from './support/arbitraries.mjs';
import { textsBySyntax } from './support/dialects.mjs';
import { placeOf } from './support/elements.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { MISTAKES } from './support/mistakes.mjs';
import { hasAddon, isolated, temporaryFiles } from './support/processes.mjs';
import { cutAt, inPieces } from './support/streams.mjs';

const file = temporaryFiles();
const value = Array.from({ length: 30_000 }, (_, i) => ({
  id: i,
  text: `é😀 number ${i}`,
  list: [i / 4],
}));
const text = JSON.stringify(value);

it('parses a large input of any kind, many at once', async () => {
  const sources = [
    text,
    Buffer.from(`\ufeff${text}`),
    ENCODERS['utf-16be'](text),
    inPieces(Buffer.from(text), 9999),
    new Blob([text]).stream(),
  ];
  const results = await Promise.all([
    ...sources.map((source) => parseAsync(source)),
    parseDocumentAsync(Buffer.from(text)).then((root) => root.value()),
  ]);
  for (const result of results) deepStrictEqual(result, value);
});

it('keeps calls apart that follow one another in the same memory', async () => {
  const slices = [30_000, 4000, 12_000, 4001].map((count) => value.slice(-count));
  const inputs = slices.map((slice) => Buffer.from(JSON.stringify(slice)));
  for (let round = 0; round < 3; round++) {
    const stop = new AbortController();
    const aborted = parseAsync(inputs[0], { signal: stop.signal }).catch((error) => error.name);
    stop.abort();
    deepStrictEqual(await Promise.all(inputs.map((input) => parseAsync(input))), slices);
    expect(await aborted).toBe('AbortError');
    // The rest of the text that was there before must not complete this one.
    await expect(parseAsync(inputs[round].subarray(0, -1))).rejects.toMatchObject({
      code: 'UNEXPECTED_END',
    });
    const commented = Buffer.concat([Buffer.from('\ufeff/* c */'), inputs[round + 1]]);
    deepStrictEqual(await parseAsync(commented, { syntax: 'jsonc' }), slices[round + 1]);
  }
});

it('lets a reviver start another large parse', async () => {
  await parseAsync(Buffer.from(text));
  let inner;
  const reviver = (key, each, { source }) => {
    inner ??= parseAsync(Buffer.from(JSON.stringify(value.toReversed())));
    return key === 'id' ? Number(source) : each;
  };
  deepStrictEqual(await parseAsync(Buffer.from(text), { reviver }), value);
  deepStrictEqual(await inner, value.toReversed());
});

it('takes the options, and what only the careful reader accepts', async () => {
  const result = await parseAsync(`/* c */ [${text}, 18446744073709551617]`, {
    syntax: 'jsonc',
    numbers: 'bigint',
  });
  deepStrictEqual(result, [value, 2n ** 64n + 1n]);
  expect(
    (await parseAsync(text, { reviver: (key, each) => (key === 'list' ? undefined : each) }))[5],
  ).toEqual({ id: 5, text: 'é😀 number 5' });
  for (const source of [text, inPieces(Buffer.from(text), 9999)]) {
    expect((await parseDocumentAsync(source, { maxCapacity: text.length })).error.code).toBe(
      'CAPACITY',
    );
  }
});

it.each(MISTAKES)('has the usual failure for $marked', async ({ text: bad, options, inBytes }) => {
  const bytes = Buffer.from(bad);
  const failures = [
    await parseAsync(bytes, options).catch((error) => error),
    (await parseDocumentAsync(inPieces(bytes, 1), options)).error,
    (await validateAsync(inPieces(bytes, 1), options)).error,
    (await validateFile(file('bad.json', bytes), options)).error,
  ];
  expect(failures.map(placeOf)).toEqual(Array(4).fill(inBytes));
});

it('places a failure of a large input, and what it points back to', async () => {
  const gap = ' '.repeat(300_000);
  for (const bad of [
    `\n${text.slice(0, -1)}`,
    `[1,${gap}]`,
    `{"constructor":{${gap}"prototype":1}}`,
    `["${gap}`,
    `{"${gap}":1,"${gap}":2}`,
  ]) {
    const [input, options] = [Buffer.from(bad), { protoKeys: 'error', duplicateKeys: 'error' }];
    const { error } = validate(input, options);
    expect((await parseDocumentAsync(input, options)).error).toEqual(error);
    expect((await validateAsync(inPieces(input, 10_000), options)).error).toEqual(error);
  }
});

it.each(Object.keys(textsBySyntax))('validates %s in chunks as it does whole', (syntax) =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(textsBySyntax[syntax], damaged(textsBySyntax[syntax])),
      fc.array(fc.nat()),
      fc.boolean(),
      async (each, cuts, strict) => {
        for (const input of [each, Buffer.from(each)]) {
          for (const source of [cutAt(input, cuts), inPieces(input, 1)]) {
            deepStrictEqual(
              await validateAsync(source, { syntax, strict }),
              validate(input, { syntax, strict }),
            );
          }
        }
      },
    ),
  ),
);

it('reports a file that cannot be read', async () => {
  expect((await validateFile(file('missing'))).error.code).toBe('IO_ERROR');
});

it('lets the caller change or transfer the input right after the call', async () => {
  const [changed, moved, small] = [
    Buffer.from(text),
    new TextEncoder().encode(text),
    Buffer.from('[1]'),
  ];
  const results = Promise.all([parseAsync(changed), parseDocumentAsync(moved), parseAsync(small)]);
  changed.fill(0);
  small.fill(0);
  structuredClone(moved, { transfer: [moved.buffer] });
  const [first, second, third] = await results;
  deepStrictEqual([first, second.raw(), third], [value, text, [1]]);
});

it('has copied a very large input whole when the call returns', async () => {
  const bytes = Buffer.from(`[${Array(12).fill(text)}]`);
  const expected = Buffer.from(bytes);
  const results = [1, 2, 3].map(() => parseDocumentAsync(bytes));
  bytes.fill(0);
  for (const root of await Promise.all(results)) expect(root.bytes().equals(expected)).toBe(true);
});

it('survives an async hook that transfers the input in mid-call', () => {
  const type = isolated(async ({ parseDocumentAsync }) => {
    const bytes = new Uint8Array(2 ** 26).fill(0x31);
    const hook = process.getBuiltinModule('node:async_hooks').createHook({
      init(_, name) {
        if (name !== 'tapejson' || bytes.length === 0) return;
        structuredClone(bytes, { transfer: [bytes.buffer] });
        globalThis.gc();
      },
    });
    hook.enable();
    return (await parseDocumentAsync(bytes)).type;
  });
  // With one core there is no helper, and the hook runs after the copy.
  expect(type).toBe(hasAddon && cpus().length > 1 ? 'error' : 'number');
});

it('lets the event loop turn for a large input, and skips the hop for a small one', async () => {
  const turnsDuring = async (work) => {
    let turns = 0;
    let immediate;
    const count = () => (immediate = setImmediate(() => (turns++, count())));
    count();
    await work();
    clearImmediate(immediate);
    return turns;
  };
  expect(await turnsDuring(() => parseAsync('[1]'))).toBe(0);
  expect(
    await turnsDuring(() => parseAsync(Buffer.from(`[${text},${text},${text}]`))),
  ).toBeGreaterThan(0);
});

describe('stopping', () => {
  it('by an abort rejects, and closes the source', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const source = new PassThrough();
    const calls = [
      parseAsync(Buffer.from(text), { signal }),
      parseDocumentAsync(source, { signal }),
    ];
    controller.abort();
    const results = await Promise.allSettled([
      ...calls,
      parseAsync('1', { signal }),
      validateAsync('1', { signal }),
    ]);
    expect(results.map((result) => result.reason.name)).toEqual(Array(4).fill('AbortError'));
    expect(source.destroyed).toBe(true);
  });

  it('by terminating workers in mid-parse is clean, with the addon in many at once', () => {
    const ended = isolated(async () => {
      const { Worker } = process.getBuiltinModule('node:worker_threads');
      const script = `const { parseAsync, parse, streamMany } = require('tapejson');
        const input = Buffer.from('[' + '{"a":"text"},'.repeat(200000) + '1]');
        const again = (work) => work().then(() => again(work));
        again(() => parseAsync(input));
        again(() => streamMany('[1]\\n'.repeat(200000)).forEach(() => parse(Buffer.from('{"b":"c"}'))));
        require('worker_threads').parentPort.postMessage(0);`;
      const run = (delay) =>
        new Promise((resolve) => {
          const worker = new Worker(script, { eval: true });
          worker.on('message', () => setTimeout(() => resolve(worker.terminate()), delay));
        });
      return Promise.all([0, 1, 3, 7, 15, 30, 60, 100].map(run));
    });
    expect(ended).toEqual(Array(8).fill(1));
  });

  it('by process.exit() in mid-parse is clean', () => {
    const said = isolated(({ parseDocumentAsync }) => {
      const input = Buffer.from(`[${'1.5,'.repeat(5e6)}1]`);
      for (let i = 0; i < 4; i++) void parseDocumentAsync(input);
      setTimeout(() => process.exit(0), 5);
      return 'exiting';
    });
    expect(said).toBe('exiting');
  });
});

it('reads detached memory, and a view that is out of bounds, as empty', async () => {
  const [detached, shrunk] = [
    new Uint8Array(8),
    new Uint8Array(new ArrayBuffer(8, { maxByteLength: 8 }), 0, 8),
  ];
  structuredClone(detached, { transfer: [detached.buffer] });
  shrunk.buffer.resize(4);
  for (const input of [detached, detached.buffer, shrunk]) {
    expect([validate(input).error.code, (await validateAsync(input)).error.code]).toEqual([
      'EMPTY',
      'EMPTY',
    ]);
  }
});
