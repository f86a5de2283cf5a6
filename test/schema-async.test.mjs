// Each refinement and transform of zod runs once, and what it throws reaches the caller. Vitest fails
// the run for any rejection that is left unhandled.
import { setTimeout as sleep } from 'node:timers/promises';
import { decoder, streamMany } from 'tapejson';
import { describe, expect, it, vi } from 'vitest';
import { ASYNC_WAYS, SYNC_WAYS } from './support/decoding.mjs';
import { isolated } from './support/processes.mjs';
import { collect } from './support/streams.mjs';
import { ZODS } from './support/zods.mjs';

const outage = new Error('outage');
const fail = () => {
  throw outage;
};
const failLate = (ms) => () => sleep(ms).then(fail);

describe.each(ZODS)('with %s', (_, { z, refine, superRefine, transform, preprocess, pipe }) => {
  const kinds = Object.entries({
    refinement: (call) => refine(z.string(), call),
    superRefine: (call) => superRefine(z.string(), call),
    transform: (call) => transform(z.string(), call),
    preprocess: (call) => preprocess(call, z.string()),
    pipe: (call) => pipe(z.string(), refine(z.string(), call)),
    'lazy refinement': (call) => z.lazy(() => refine(z.string(), call)),
    ...(z.codec && { codec: (call) => z.codec(z.string(), z.string(), { decode: call }) }),
  });

  it.each(kinds)('runs an async %s once', async (_, make) => {
    for (const [name, way] of Object.entries(ASYNC_WAYS)) {
      const call = vi.fn((value) => Promise.resolve(value));
      const made = decoder(z.object({ a: make(call) }));
      for (const count of [1, 2]) {
        expect(await way(made, '{"a":"x"}'), name).toEqual({ a: 'x' });
        expect(call, name).toHaveBeenCalledTimes(count);
      }
    }
  });

  it.each(kinds)('passes on what a %s throws or rejects with', async (_, make) => {
    for (const [name, way] of Object.entries(ASYNC_WAYS)) {
      for (const call of [vi.fn(fail), vi.fn(async () => fail())]) {
        const made = decoder(z.object({ a: make(call) }));
        for (const count of [1, 2]) {
          const error = await way(made, '{"a":"x"}').catch((thrown) => thrown);
          if (name === 'readJson') expect(error.statusCode).toBe(500);
          else expect(error, name).toBe(outage);
          expect(call, name).toHaveBeenCalledTimes(count);
        }
      }
    }
  });

  it.each(kinds)('gives a caller who cannot wait a TypeError for an async %s', (_, make) => {
    for (const way of Object.values(SYNC_WAYS)) {
      const [late, now] = [vi.fn(() => Promise.resolve('x')), vi.fn(fail)];
      expect(() => way(decoder(z.array(make(late))), '["x"]')).toThrow(TypeError);
      expect(() => way(decoder(z.array(make(now))), '["x"]')).toThrow(outage);
      expect([late.mock.calls.length, now.mock.calls.length]).toEqual([1, 1]);
    }
  });

  it('rejects when one function fails beside an invalid member', async () => {
    const [slow, quick] = [failLate(6), failLate(1)].map((call) => refine(z.string(), call));
    for (const schema of [z.object({ a: quick, b: slow }), z.record(z.string(), quick)]) {
      const made = decoder(schema);
      for (let i = 0; i < 2; i++)
        await expect(made.parseAsync('{"a":"x","b":1}')).rejects.toBe(outage);
    }
    await sleep(20);
  });

  it("gives zod's own order of keys and issues, from the first document on", async () => {
    const late = (ms) => refine(z.string(), (text) => sleep(ms).then(() => text !== 'bad'));
    const schema = z.object({
      a: late(5),
      b: transform(z.string(), String),
      c: late(1),
      d: z.string(),
    });
    for (const value of [
      { a: '', b: '', c: '', d: '' },
      { a: 'bad', b: 1, c: 'bad', d: 1 },
    ]) {
      const { data, error } = await schema.safeParseAsync(value);
      const ours = await decoder(schema)
        .parseAsync(JSON.stringify(value))
        .catch(({ schemaIssues }) => schemaIssues);
      expect(JSON.stringify(ours)).toBe(JSON.stringify(data ?? error.issues));
    }
  });

  it("gives zod's own result, with one call each, when a promise comes after other calls", async () => {
    const calls = [];
    const noted = (name, call) => (value, context) => (calls.push(name), call(value, context));
    const complain = (value, context) => {
      if (value === 'bad') context.addIssue({ code: 'custom', message: 'bad', path: ['deep'] });
    };
    const item = z.object({
      upper: transform(
        z.string(),
        noted('upper', (text) => text.toUpperCase()),
      ),
      early: superRefine(z.string(), noted('early', complain)),
      late: superRefine(
        z.string(),
        noted('late', (value, context) =>
          value === 'now' ? undefined : sleep(1).then(() => complain(value, context)),
        ),
      ),
    });
    const schema = z.array(item);
    const row = (early, late) => ({ upper: early + late, early, late });
    for (const rows of [
      [row('a', 'now'), row('b', 'later'), row('c', 'later')],
      [row('bad', 'now'), row('bad', 'bad'), row('c', 'bad')],
    ]) {
      const { data, error } = await schema.safeParseAsync(rows);
      const theirCalls = calls.splice(0).sort();
      const ours = await decoder(schema)
        .parseAsync(JSON.stringify(rows))
        .catch(({ issues }) => issues.map(({ pointer }) => pointer).sort());
      expect(ours).toEqual(data ?? error.issues.map(({ path }) => `/${path.join('/')}`).sort());
      expect(calls.splice(0).sort()).toEqual(theirCalls);
    }
  });

  it('keeps what an async refinement changes in its object', async () => {
    const load = async (order) => void (order.user = await Promise.resolve('Ada'));
    const made = decoder(superRefine(z.object({ id: z.number() }), load));
    expect(await made.parseAsync('{"id":1}')).toEqual({ id: 1, user: 'Ada' });
  });

  it('keeps whole batches for a schema whose refinements are synchronous', async () => {
    const test = vi.fn((n) => n > 0);
    const Row = decoder(z.object({ n: transform(refine(z.number(), test), String) }));
    const batches = await collect(streamMany('{"n":1}\n'.repeat(200)).batches(Row));
    expect([batches.length, batches[0][199], test.mock.calls.length]).toEqual([1, { n: '1' }, 200]);
  });
});

it("runs a refinement once under zod's global compilation", () => {
  const calls = isolated(async ({ decoder }) => {
    require('zod/compile');
    const { z } = require('zod');
    let count = 0;
    const a = z.string().refine(() => (count++, Promise.resolve(false)));
    const made = decoder(z.object({ a }));
    return [await made.parseAsync('{"a":"x"}').catch(({ code }) => code), count];
  });
  expect(calls).toEqual(['SCHEMA_MISMATCH', 1]);
});
