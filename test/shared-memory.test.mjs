import { decoder, Parser } from 'tapejson';
import { expect, it } from 'vitest';
import { isolated } from './support/processes.mjs';

/** Calls each function for a while on bytes that a worker keeps changing, and lists what was thrown. */
async function race(t, { grows }) {
  const { Worker } = require('node:worker_threads');
  const text = Buffer.from(`[${Array(40).fill('{"id":123456789012345678901234,"s":"é\\n"}')}]`);
  const memory = new SharedArrayBuffer(text.length, grows ? { maxByteLength: 1 << 22 } : {});
  const bytes = new Uint8Array(memory);
  bytes.set(text);
  function change() {
    const { bytes, size, grows } = require('node:worker_threads').workerData;
    for (let i = 0; ; i++) {
      const at = (i * 7919) % size;
      const old = Atomics.exchange(bytes, at, [0x22, 0x5c, 0xff, 0x78, 0x7d][i % 5]);
      for (let wait = i % 50; wait > 0; wait--) Atomics.load(bytes, 0);
      Atomics.store(bytes, at, old);
      if (grows && i % 20 === 0 && bytes.length < 1 << 22) bytes.buffer.grow(bytes.length + 1);
    }
  }
  const workerData = { bytes, size: text.length, grows };
  const worker = new Worker(`(${change})()`, { eval: true, workerData });
  await new Promise((resolve) => worker.once('online', resolve));
  const [parser, decoder] = [new t.Parser(), t.decoder([{ id: 'bigint' }])];
  const calls = [
    () => t.tryParse(bytes),
    () => t.tryParse(bytes, { numbers: 'bigint' }),
    () => t.tryParse(bytes, { syntax: 'json5', reviver: (_, value) => value }),
    () => t.tryParse(bytes, { encoding: 'shift_jis' }),
    () => t.validate(bytes),
    () => t.diagnose(bytes),
    () => decoder.tryParse(bytes),
    () => parser.parse(bytes, { inPlace: true }).tryValue(),
    () => Array.from(parser.parseMany(bytes), (row) => row.tryValue()),
    () => t.parseDocument(bytes).tryValue(),
    () => t.parseDocumentAsync(bytes),
    () => t.validateAsync(bytes),
    () => t.streamMany(bytes).forEach((row) => void row.tryValue()),
  ];
  const thrown = new Set();
  for (const call of calls) {
    for (const end = Date.now() + 100; Date.now() < end;) {
      try {
        await call();
      } catch (error) {
        thrown.add(`${call}: ${error.name}`);
      }
    }
  }
  await worker.terminate();
  return [...thrown];
}

it.each([
  ['changes', false],
  ['grows', true],
])('gives a result or a failure for shared memory that another thread %s', (_, grows) => {
  expect(isolated(race, { data: { grows }, env: { TAPEJSON_WARM: '0' } })).toEqual([]);
});

it.each([
  ['a view', (memory) => new Uint8Array(memory, 0, 7)],
  ['a SharedArrayBuffer', (memory) => memory],
  ['one piece', (memory) => [new Uint8Array(memory, 0, 7)]],
])('does not see a later write to %s of shared memory', (_, inputOf) => {
  const bytes = Buffer.from(new SharedArrayBuffer(200)).fill(' ');
  bytes.write('{"a":1}');
  const element = new Parser().parse(inputOf(bytes.buffer), { inPlace: true });
  const rows = new Parser().parseMany(inputOf(bytes.buffer));
  // A failed schema has its input parsed again, to locate the issue.
  const validate = () => (bytes.fill('x'), { issues: [{ message: 'no', path: ['a'] }] });
  const schema = { '~standard': { version: 1, vendor: 'test', validate } };
  expect(decoder(schema).tryParse(inputOf(bytes.buffer)).error).toMatchObject({ offset: 5 });
  expect(element.raw()).toBe('{"a":1}');
  expect(Array.from(rows, (row) => row.value())).toEqual([{ a: 1 }]);
});
