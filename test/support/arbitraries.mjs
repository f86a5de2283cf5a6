// JSON texts with every spelling that the grammar allows, and ways to damage them.
import fc from 'fast-check';

const space = fc.constantFrom('', '', '', ' ', '\n', '\r\n', '\t', '\r');
const escapeUnit = (unit) => `\\u${unit.toString(16).padStart(4, '0')}`;

const piece = fc.oneof(
  fc.constantFrom(
    'a',
    'b',
    ' ',
    'é',
    'ж',
    '€',
    '😀',
    '\u2028',
    '\x7f',
    '*/',
    '${x}',
    "'",
    ',',
    ']',
    'a longer run of plain text',
  ),
  fc.constantFrom(
    '\\n',
    '\\"',
    '\\\\',
    '\\/',
    '\\b',
    '\\f',
    '\\r',
    '\\t',
    '\\u0000',
    '\\uD83D\\uDE00',
  ),
  fc.integer({ min: 0, max: 0xd7ff }).map(escapeUnit),
);
const loneSurrogate = fc.constantFrom('\\ud800', '\\uDC00', '\\udbff');

const string = fc
  .array(fc.oneof({ arbitrary: piece, weight: 60 }, { arbitrary: loneSurrogate, weight: 1 }), {
    maxLength: 6,
  })
  .map((pieces) => `"${pieces.join('')}"`);

/** From Node 24 on, a key with a backslash makes `JSON.parse`, the judge, misread later keys. */
const misleadsJudge = (text) =>
  parseInt(process.versions.node) > 22 && JSON.parse(text).includes('\\');

const key = fc.oneof(
  string.filter((text) => !misleadsJudge(text)),
  fc
    .constantFrom(
      'a',
      'b',
      'c',
      'id',
      '',
      '0',
      '1',
      '42',
      '-1',
      '4294967295',
      '__proto__',
      'constructor',
      'prototype',
      'toString',
    )
    .map((name) => `"${name}"`),
);

const number = fc.oneof(
  { weight: 10, arbitrary: fc.integer().map(String) },
  {
    weight: 10,
    arbitrary: fc
      .double({ noNaN: true, noDefaultInfinity: true })
      .map((value) => value.toExponential()),
  },
  { weight: 4, arbitrary: fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map(String) },
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      '0',
      '-0',
      '-0.0',
      '1.0',
      '1E2',
      '1e-999',
      '9007199254740993',
      '268435456',
      '-268435457',
    ),
  },
  {
    weight: 1,
    arbitrary: fc.constantFrom('1e999', '-1e999', '18446744073709551616', '-9223372036854775809'),
  },
);

/** Texts in which `gap` stands between any two tokens. */
export function textsWith({
  gap = space,
  keys = key,
  scalars = [],
  lastComma = fc.constant(''),
} = {}) {
  const padded = (inner) => fc.tuple(gap, inner, gap).map((parts) => parts.join(''));
  const container = (open, child, close) =>
    fc
      .tuple(fc.array(child, { maxLength: 6 }), lastComma, gap)
      .map(
        ([children, comma, end]) =>
          open + children.join(',') + (children.length > 0 ? comma : '') + end + close,
      );
  return fc.letrec((tie) => ({
    value: padded(
      fc.oneof(
        { maxDepth: 4, depthSize: 'medium' },
        fc.oneof(string, number, fc.constantFrom('true', 'false', 'null'), ...scalars),
        container('[', tie('value'), ']'),
        container(
          '{',
          fc.tuple(padded(keys), tie('value')).map((member) => member.join(':')),
          '}',
        ),
      ),
    ),
  })).value;
}

export const jsonText = textsWith();

const intruder = fc.constantFrom(...'{}[]",:\\/*-+.01eEuxtn \n\t\'\x01é', '');

/** A text with one character cut, added or replaced, or with its end cut off. */
export function damaged(texts) {
  return fc
    .tuple(texts, fc.nat(), fc.constantFrom(0, 1, 1, Infinity), intruder)
    .map(([text, place, cut, added]) => {
      const characters = [...text];
      characters.splice(place % (characters.length + 1), cut, added);
      return characters.join('');
    });
}

export function accepts(parse, text) {
  try {
    parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * A number with a long run of zeros, and an exponent that about cancels it, is ten times that, or
 * adds to it. simdjson stops reading an exponent at 65,536.
 */
export const hugeNumber = fc
  .tuple(
    fc.constantFrom('', '-'),
    fc.constantFrom('5', '123456789012345678901'),
    fc.oneof(fc.integer({ min: 65_200, max: 66_000 }), fc.constantFrom(400, 20_000, 655_400)),
    fc.constantFrom('whole', 'leading', 'trailing'),
    fc.constantFrom(1, 10, 10, -1),
    fc.integer({ min: -30, max: 30 }),
  )
  .map(([sign, digits, count, place, factor, shift]) => {
    const zeros = '0'.repeat(count);
    const exponent = count * factor + shift;
    if (place === 'leading') return `${sign}0.${zeros}${digits}e${exponent}`;
    return `${sign}${digits}${place === 'whole' ? '' : '.'}${zeros}e${-exponent}`;
  });
