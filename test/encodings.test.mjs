import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { minify, parse, parseDocument, tryParse, validate } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { jsonText } from './support/arbitraries.mjs';
import { ENCODERS } from './support/encodings.mjs';

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

describe.each(Object.entries(ENCODERS))('%s', (name, encode) => {
  it('is detected, with a mark and without', () => {
    fc.assert(
      fc.property(jsonText, fc.constantFrom('', '\ufeff'), (text, mark) =>
        deepStrictEqual(parse(encode(mark + text)), JSON.parse(text)),
      ),
    );
    for (const text of ['1', '"一"', `"${'😀'.repeat(50_000)}"`])
      expect(minify(encode(text)).toString()).toBe(text);
  });

  it('has its offsets in the bytes that were given', () => {
    const before = '\ufeff{"😀":\n ["é", ';
    const place = { offset: encode(before).length, line: 2, column: 8 };
    expect(tryParse(encode(`${before}?]}`)).error).toMatchObject(place);
    expect(parseDocument(encode(`${before}1]}`)).atPointer('/😀/1').location).toEqual(place);
  });

  it('is refused under strict, unless it is plain UTF-8', () => {
    expect(validate(encode('[]'), { strict: true }).error?.code).toBe(
      name === 'utf-8' ? undefined : 'INVALID_ENCODING',
    );
    expect(validate(encode('\ufeff[]'), { strict: true }).error).toMatchObject({
      code: 'INVALID_ENCODING',
      offset: 0,
    });
  });
});

it('reads windows-1252 as itself, not as Latin-1', () => {
  for (const encoding of ['windows-1252', 'latin1'])
    expect(parse(bytes('"', [0x80, 0x93, 0xe9, 0x9f], '"'), { encoding })).toBe('€“éŸ');
});

it('reads other code pages, where a backslash byte may be half a character', () => {
  expect(parse(bytes('"', [0xc4, 0xe0], '"'), { encoding: 'windows-1251' })).toBe('Да');
  expect(parse(bytes('"', [0x95, 0x5c], '"'), { encoding: 'shift_jis' })).toBe('表');
  expect(
    tryParse(bytes('["', [0x95, 0x5c, 0xb1], '"?'), { encoding: 'shift_jis' }).error,
  ).toMatchObject({ offset: 6, column: 6 });
});

it('lets a mark override the option, and ignores the option for a string', () => {
  for (const input of [Buffer.from('\ufeff"é"'), '"é"'])
    expect(parse(input, { encoding: 'koi8-r' })).toBe('é');
  expect(() => parse('1', { encoding: 'klingon' })).toThrow(/encoding/);
});

it.each([
  ['a lone surrogate in UTF-16', ENCODERS['utf-16le']('["a\ud800"]'), {}, 6],
  ['half a unit of UTF-16', bytes(ENCODERS['utf-16be']('[1]'), [0]), {}, 6],
  [
    'no code point in UTF-32',
    bytes(ENCODERS['utf-32le']('["'), [0, 0, 0x11, 0], ENCODERS['utf-32le']('"]')),
    {},
    8,
  ],
  ['a gap in a code page', bytes('["', [0xe1, 0xff], '"]'), { encoding: 'windows-1253' }, 3],
  ['a cut character of Shift_JIS', bytes('["', [0x95, 0x5c, 0x95]), { encoding: 'shift_jis' }, 4],
  ['bad UTF-8 in a comment', bytes('1 //', [0xe9], '\n'), { syntax: 'jsonc' }, 4],
])('refuses %s, with its place', (_, input, options, offset) => {
  expect(tryParse(input, options).error).toMatchObject({ code: 'INVALID_ENCODING', offset });
});

it('reads a syllable that Windows adds to EUC-KR right, or refuses it', () => {
  const { value, error } = tryParse(bytes('"', [0x8c, 0x63], '"'), { encoding: 'euc-kr' });
  expect(['똠', 'INVALID_ENCODING at 1']).toContain(value ?? `${error.code} at ${error.offset}`);
  expect(parse(bytes('"', [0xb0, 0xa1], '"'), { encoding: 'euc-kr' })).toBe('가');
});
