// Texts in each dialect, with every spelling that it adds.
import fc from 'fast-check';
import { jsonText, textsWith } from './arbitraries.mjs';

const COMMON_GAPS = [
  '',
  '',
  '',
  ' ',
  '\n',
  '\r\n  ',
  '// a "note" é\n',
  '/**/',
  ' /* a\n * b, ] */ ',
  '//\r',
];
const lastComma = fc.constantFrom('', ',');

export const jsoncText = textsWith({ gap: fc.constantFrom(...COMMON_GAPS), lastComma });

const quoted = fc
  .array(
    fc.constantFrom(
      'a',
      '"',
      "\\'",
      '\\x41',
      '\\v',
      '\\0 ',
      '\\q',
      '\\é',
      '\\\n',
      '\\\r\n',
      '\t',
      '\\u00e9',
      '\\\\',
      '😀',
    ),
    { maxLength: 5 },
  )
  .map((pieces) => `'${pieces.join('')}'`);

export const json5Text = textsWith({
  gap: fc.constantFrom(...COMMON_GAPS, '\u00a0', '\v\f', ' \ufeff', '//x\u2028'),
  keys: fc.oneof(
    quoted,
    fc.constantFrom('a', '$_1', 'ключ', 'null', 'NaN', '\\u0061b', '"b"', 'a\u0301'),
  ),
  scalars: [
    quoted,
    fc.constantFrom(
      '+1',
      '.5',
      '-.5e1',
      '5.',
      '5.e2',
      '0x1F',
      '-0X0',
      '+0xFFFFFFFFFFFFFFFFF',
      '-0x8000000000000000',
    ),
  ],
  lastComma,
});

export const textsBySyntax = {
  json: jsonText,
  jsonc: jsoncText,
  json5: json5Text,
  relaxed: json5Text,
};
