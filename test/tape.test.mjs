// The library reads simdjson's internal tape. This pins the layout that docs/architecture.md gives.
import { expect, it } from 'vitest';
import { addonInUse } from './support/watching.mjs';

const addon = addonInUse();
const entry = (tag, payload = 0, count = 0) =>
  (BigInt(tag.charCodeAt(0)) << 56n) | (BigInt(count) << 32n) | BigInt(payload);

function makeArena() {
  const arena = new ArrayBuffer(64 + 3 * 512);
  const kernel = addon.kernels.findIndex((each) => each.supported);
  new Uint32Array(arena).set([64, 64, 64, kernel, 16]);
  return arena;
}

it('lays a document out as documented', () => {
  const arena = makeArena();
  addon.parse(Buffer.from('{"a":[-1,0.5,18446744073709551615,true,false,null],"é":"\\n"}'), arena);
  expect([...new BigUint64Array(arena, 64, 18)]).toEqual([
    ...[entry('r', 18), entry('{', 17, 2), entry('"', 0), entry('[', 14, 6)],
    ...[entry('l'), 2n ** 64n - 1n, entry('d'), 0x3fe0000000000000n, entry('u'), 2n ** 64n - 1n],
    ...[entry('t'), entry('f'), entry('n'), entry(']', 3)],
    ...[entry('"', 6), entry('"', 13), entry('}', 1), entry('r')],
  ]);
  expect(Buffer.from(arena, 64 + 512, 19).toString('hex')).toBe(
    '010000006100' + '02000000c3a900' + '010000000a00',
  );
});

it('refuses bad arguments to the addon instead of crashing', () => {
  const lying = makeArena();
  new Uint32Array(lying)[0] = 2 ** 32 - 1;
  const odd = [
    undefined,
    -1,
    2 ** 32 - 1,
    'text',
    {},
    new ArrayBuffer(3),
    lying,

    new DataView(makeArena()),
  ];
  for (const [name, call] of Object.entries(addon)) {
    if (
      typeof call !== 'function' ||
      /^(?:preferHugePages|collectGarbage|externalMemory)$/.test(name)
    )
      continue;
    for (const value of odd)
      expect(() => call(value, value, value, value, value, value)).toThrow(TypeError);
  }
  expect(() => addon.parse(Buffer.from('1'), lying)).toThrow(TypeError);
});
