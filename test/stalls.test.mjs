// Odd input must not block the event loop. These tests count; `npm run bench -- stalls` times.
import {
  decoder,
  parseAsync,
  parseDocumentAsync,
  streamArray,
  streamEvents,
  streamMany,
} from 'tapejson';
import { readDocument } from 'tapejson/http';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { placeOf, thrown } from './support/elements.mjs';
import { webRequestOf } from './support/entries.mjs';
import { hasAddon, isolated } from './support/processes.mjs';
import { collect, inPieces } from './support/streams.mjs';

/** Settles `work`, and counts the turns of the event loop meanwhile. */
async function withTurns(work) {
  let turns = 0;
  const tick = () => (turns++, (timer = setImmediate(tick)));
  let timer = setImmediate(tick);
  const [{ value, reason }] = await Promise.allSettled([work()]);
  clearImmediate(timer);
  return { value, reason, turns };
}

const rows = (count, last = '') =>
  `\n[${Array.from({ length: count }, (_, i) => `{"id":${i}, "name":"é\\n${i}"}`).join(',\n')}${last}]`;

it.runIf(hasAddon)('compiles few makers for a text of new shapes, and all that stay hot', () => {
  const { first, total } = isolated(
    ({ parse }) => {
      let total = 0;
      globalThis.Function = new Proxy(Function, {
        construct: (target, list) => (total++, new target(...list)),
      });
      const objects = Array.from({ length: 13_000 }, (_, i) => `{"k${Math.floor(i / 26)}":1}`);
      parse(Buffer.from(`[${objects}]`));
      const first = total;
      for (let i = 0; i < 1000; i++) parse(Buffer.from(`[${objects.slice(-2600)}]`));
      return { first, total };
    },
    { env: { TAPEJSON_WARM: '1' } },
  );
  expect(first).toBeLessThanOrEqual(20);
  expect(total).toBeGreaterThanOrEqual(100);
});

describe.each([
  ['parseAsync', parseAsync, (value) => value],
  ['a decoder', (text) => decoder([{ name: 'string' }]).parseAsync(text), (value) => value],
  [
    'parseDocumentAsync',
    async (text) => (await parseDocumentAsync(text)).orThrow(),
    (root) => root.value(),
  ],
  ['a lazy body', (text) => readDocument(webRequestOf(text)), (root) => root.value()],
])('%s', (_, read, valueOf) => {
  it.runIf(hasAddon)('takes no turn for a small valid text', async () => {
    const { value, turns } = await withTurns(() => read(Buffer.from(rows(3000))));
    expect([valueOf(value).length, turns]).toEqual([3000, 0]);
  });

  it.each([3000, 30_000])('reads %i rows in slices if simdjson refuses them', async (count) => {
    const cut = await withTurns(() => read(Buffer.from(rows(count).slice(0, -1))));
    expect(cut.reason.message).toContain(`line ${count + 1},`);
    expect(cut.turns).toBeGreaterThan(1);
    const odd = await withTurns(() => read(Buffer.from(rows(count, ',{"name":"\\ud800"}'))));
    expect(valueOf(odd.value).at(-1)).toEqual({ name: '\ud800' });
    // Without the addon, `JSON.parse` may take this text.
    if (hasAddon) expect(odd.turns).toBeGreaterThan(1);
  });
});

describe.each([3000, 40_000])('a schema on %i rows', (count) => {
  const ids = decoder(z.array(z.object({ id: z.number().transform(BigInt) })));
  it.each([
    ',{"id":"x"}',
    ',{"name":"\\ud800","id":"x"}',
    ',{"id":9007199254740993}',
    ',{"name":"\\ud800","id":9007199254740993}',
  ])('locates the mismatch in %s in slices, where `parse` does', async (last) => {
    for (const input of [rows(count, last), Buffer.from(rows(count, last))]) {
      const { reason, turns } = await withTurns(() => ids.parseAsync(input));
      expect(reason).toMatchObject({ code: 'SCHEMA_MISMATCH', pointer: `/${count}/id` });
      expect(placeOf(reason)).toEqual(placeOf(thrown(() => ids.parse(input))));
      expect(turns).toBeGreaterThan(0);
    }
  });
});

describe.each([
  ['comments among events', streamEvents, '', ':\n', 'data: 1\n\n'],
  ['blank lines among events', streamEvents, '', '\r\n', 'data: 1\n\n'],
  [
    'blank records',
    (source) => streamMany(source, { format: 'sequence' }),
    '',
    '\x1e\n',
    '\x1e1\n',
  ],
  [
    'comment lines',
    (source) => streamMany(source, { syntax: 'jsonc' }),
    '',
    `//${'-'.repeat(60)}\n`,
    '1\n',
  ],
  ['comments in an array', (source) => streamArray(source, { syntax: 'jsonc' }), '[', '/**/', '1]'],
])('a stream with a flood of %s', (_, stream, first, filler, last) => {
  it.each([500, Infinity])('yields to the event loop, in chunks of %d bytes', async (size) => {
    const text = Buffer.from(first + filler.repeat(300_000 / filler.length) + last);
    const source = size === Infinity ? text : inPieces(text, size);
    const { value, turns } = await withTurns(() => collect(stream(source), () => 'found'));
    expect(value).toEqual(['found']);
    expect(turns).toBeGreaterThan(1);
  });
});
