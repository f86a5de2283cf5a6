// A thread that is still cold hands short texts to JSON.parse. The rest of the suite runs warm.
import fc from 'fast-check';
import * as warm from 'tapejson';
import { expect, it } from 'vitest';
import { damaged, jsonText } from './support/arbitraries.mjs';
import { loadWatchedCopy, proveOwnWay } from './support/copies.mjs';
import { MISTAKES } from './support/mistakes.mjs';
import { hasAddon } from './support/processes.mjs';

it.runIf(hasAddon)('runs the rest of the suite on our own way', () => {
  expect(proveOwnWay).not.toThrow();
});

it.runIf(hasAddon)(
  'hands over at first, also under the options of a server, and later stops',
  () => {
    const [cold, handedOver] = loadWatchedCopy({ warm: false });
    const text = `{"a":"${'é'.repeat(5000)}"}`;
    const bytes = Buffer.from(text);
    expect([
      cold.parse(bytes),
      cold.parse(bytes, { protoKeys: 'error', containerRoot: true }),
    ]).toEqual([JSON.parse(text), JSON.parse(text)]);
    expect(handedOver).toEqual([text, text]);
    for (let i = 0; i < 10_000; i++) cold.parse(bytes);
    expect(handedOver.length).toBeLessThan(7000);
  },
);

it('gives the same values and failures while it is cold', () => {
  const [cold, handedOver] = loadWatchedCopy({ warm: false });
  const options = fc.record(
    {
      protoKeys: fc.constantFrom('error', 'remove'),
      duplicateKeys: fc.constant('error'),
      numbers: fc.constant('bigint'),
      strict: fc.boolean(),
      containerRoot: fc.boolean(),
      maxDepth: fc.nat(4),
      maxCapacity: fc.nat(100),
    },
    { requiredKeys: [] },
  );
  const expectSame = (input, given) =>
    expect(cold.tryParse(input, given)).toEqual(warm.tryParse(input, given));
  fc.assert(
    fc.property(
      fc.oneof(jsonText, damaged(jsonText)),
      fc.oneof(fc.constant({}), options),
      (text, given) => {
        for (const input of [
          text,
          text.padEnd(600),
          Buffer.from(text),
          Buffer.from(text, 'latin1'),
        ])
          expectSame(input, { ...given });
      },
    ),
    { numRuns: fc.readConfigureGlobal().numRuns * 4 },
  );
  for (const { text, options: given } of MISTAKES) expectSame(Buffer.from(text), given);
  const deep = '['.repeat(1025) + ']'.repeat(1025);
  for (const input of [deep, Buffer.from(deep)])
    expect(cold.tryParse(input).error.code).toBe('DEPTH');
  expect(handedOver.length).toBeGreaterThan(200);
});
