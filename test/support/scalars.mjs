// Numbers, dates and strings at the places where a writer changes its method.
import fc from 'fast-check';

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const withNegatives = (values) => values.flatMap((value) => [value, -value]);

const view = new DataView(new ArrayBuffer(8));
export const doubleOfBits = (bits) => (view.setBigUint64(0, bits), view.getFloat64(0));
const bitsOfDouble = (double) => (view.setFloat64(0, double), view.getBigUint64(0));
const withNeighbours = (double) =>
  [-1n, 0n, 1n].map((step) => doubleOfBits(bitsOfDouble(double) + step));

export const EDGE_DOUBLES = withNegatives([
  ...[0, NaN, Infinity, Number.MAX_VALUE, 0.1 + 0.2, 1 / 3, 4.35, 123456789012345680000],
  ...range(-1074, 1023).flatMap((power) => withNeighbours(2 ** power)),
  ...range(-323, 308).flatMap((power) => withNeighbours(Number(`1e${power}`))),
  // Each count of digits at each place of the point, around the two switches to an exponent.
  ...range(1, 17).flatMap((digits) =>
    range(-25, 25).map((power) => Number(`${'12345678912345678'.slice(0, digits)}e${power}`)),
  ),
]);

export const EDGE_BIGINTS = withNegatives(
  [
    ...range(0, 130).map((power) => 2n ** BigInt(power)),
    ...[...range(0, 40), 400, 5000].map((power) => 10n ** BigInt(power)),
  ].flatMap((edge) => [edge - 1n, edge, edge + 1n]),
);

const LAST_TIME = 8.64e15;
const YEARS = [
  -271820, -100000, -10000, -400, -100, -4, -1, 0, 1, 4, 99, 100, 400, 999, 1000, 1582, 1600, 1900,
  1969, 1970, 2000, 2024, 2038, 2100, 9999, 10000, 99999, 100000, 275760,
];
export const EDGE_TIMES = [
  NaN,
  ...[
    -LAST_TIME,
    LAST_TIME,
    ...YEARS.flatMap((year) =>
      range(0, 11).map((month) => new Date(0).setUTCFullYear(year, month)),
    ),
  ].flatMap((time) => [time - 1, time, time + 1]),
];

/** One of each way to escape or encode a character, and the neighbours of each that need none. */
export const SPECIAL_CHARACTERS = [
  ...'"\\\n\t\0\x0b\x1f /\x7f\x80é\xff\u0100\u07ff\u0800\u2028\ud7ff\ue000\ufeff\uffff😀\u{10ffff}',
  // One of the two bytes of each would need an escape alone.
  ...'\u0122\u015c\u010a\u2200\u5c00\u8000',
  ...['\ud800', '\udbff', '\udc00', '\udfff', '\udc00\ud800'],
];

const between = (min, max) => fc.noBias(fc.bigInt({ min: BigInt(min), max: BigInt(max) }));

export const anyDouble = fc.oneof(
  between(0, 2n ** 64n - 1n).map(doubleOfBits),
  between(0, 2n ** 52n).map(doubleOfBits),
  fc.nat(EDGE_DOUBLES.length - 1).map((i) => EDGE_DOUBLES[i]),
  fc.tuple(fc.integer(), fc.nat(12)).map(([digits, places]) => digits / 10 ** places),
  fc.maxSafeInteger(),
  fc.integer(),
);

export const anyBigInt = fc.oneof(
  fc.bigInt(),
  between(-(2n ** 64n), 2n ** 64n),
  fc.constantFrom(...EDGE_BIGINTS),
);

export const anyDate = fc
  .oneof(between(-LAST_TIME, LAST_TIME), between(-7e13, 2.6e14), fc.constantFrom(...EDGE_TIMES))
  .map((time) => new Date(Number(time)));

/** Runs of one character, of any length around a vector's, with special characters between them. */
export const anyString = fc
  .array(
    fc.oneof(
      fc.constantFrom(...SPECIAL_CHARACTERS),
      fc.tuple(fc.constantFrom(...'aaaéя€"\x01😀'), fc.nat(70)).map(([c, n]) => c.repeat(n)),
    ),
    { maxLength: 6 },
  )
  .map((pieces) => pieces.join(''));
