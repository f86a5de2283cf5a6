// Numbers with tens of thousands of digits, and an exponent to match.
import fc from 'fast-check';
import * as t from 'tapejson';
import { expect, it } from 'vitest';
import { hugeNumber } from './support/arbitraries.mjs';
import { kernels } from './support/elements.mjs';
import { collect } from './support/streams.mjs';

const zeros = (count) => '0'.repeat(count);
const NUMBERS = [
  `5${zeros(65_540)}e-655370`,
  `-0.${zeros(65_540)}5e655370`,
  `-5${zeros(655_400)}e-655397`,
  `0.${zeros(655_400)}123456789012345678901e655403`,
  ...fc.sample(hugeNumber, { seed: 1, numRuns: 8 }),
];

it.each(NUMBERS.map((number) => [`${number.slice(0, 4)}…${number.slice(-12)}`, number]))(
  'reads %s as JSON.parse does, on every path',
  async (_, number) => {
    const value = JSON.parse(number);
    const bytes = Buffer.from(`[${number}]`);
    const ways = {
      parse: () => t.parse(bytes)[0],
      root: () => t.parse(Buffer.from(number)),
      reviver: () => t.parse(bytes, { reviver: (key, each) => each })[0],
      dialect: () => t.parse(`[${number},]`, { syntax: 'json5' })[0],
      decoder: () => t.decoder(['number']).parse(bytes)[0],
      background: async () => (await t.parseAsync(`[${number}]${' '.repeat(1 << 20)}`))[0],
      lines: async () => (await collect(t.streamMany(`1\n${number}\n2\n`).values()))[1],
      items: async () => (await collect(t.streamArray(bytes), (item) => item.asNumber()))[0],
      events: async () =>
        (await collect(t.streamEvents(`data: [${number}]\n\n`).values()))[0][1][0],
    };
    for (const implementation of kernels)
      ways[implementation] = () => new t.Parser({ implementation }).parse(number).asNumber();
    for (const [name, way] of Object.entries(ways)) expect(await way(), name).toBe(value);
    expect(t.tryParse(bytes, { strict: true }).ok).toBe(Number.isFinite(value));
  },
);

it('compares such a number, and makes a bigint of it, by its true value', () => {
  const root = t.parseDocument(`[5${zeros(65_540)}e-655370,5${zeros(655_400)}e-655397]`);
  expect(root.query('$[?@ == 5000]').map((each) => each.asBigInt())).toEqual([5000n]);
  expect(root.query('$[?@ < 1]')).toHaveLength(1);
});
