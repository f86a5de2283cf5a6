import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { diagnose, formatFailure, parseDocument, validate } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { damaged } from './support/arbitraries.mjs';
import { textsBySyntax } from './support/dialects.mjs';
import { ENCODERS } from './support/encodings.mjs';

describe('a message names the cause and the remedy', () => {
  it.each([
    ['{▶// note\n}', /comment.*syntax: 'jsonc'/],
    ['[1▶,]', /trailing comma.*syntax: 'jsonc'/],
    ["{▶'a':1}", /single quotes.*syntax: 'json5'/],
    ["[▶'a']", /single quotes/],
    ['{▶name:1}', /bare key.*syntax: 'json5'/],
    ['{▶1:1}', /syntax: 'relaxed'/],
    ['[▶NaN]', /no NaN.*syntax: 'json5'/],
    ['[-▶Infinity]', /no -Infinity.*syntax: 'json5'/],
    ['{"a":▶undefined}', /no undefined/],
    ['[▶True]', /Python's True: write true/],
    ['[▶None]', /Python's None: write null/],
    ['{▶“a”:1}', /curly quote/],
    ['{"a":▶\u00a01}', /no-break space/],
    ['▶```json\n{}\n```', /Markdown code fence/],
    ['\n▶<!DOCTYPE html><html>', /HTML page/],
    ['{"a":1}\n▶{"a":2}\n', /one a line.*parseMany/],
    ['{}▶{}', /format: 'concatenated'/],
    ['▶', /empty/],
    ['{"a":\n [1, 2▶', /array that began at line 2, column 2.*cut off/],
    ['{"a": "b▶', /string that began at line 1, column 7/],
    ['{"path":"C:\\▶Users\\me"}', /Windows path/],
    ['["C:\\temp\\u▶sers"]', /Windows path/],
    ['["one▶\ntwo"]', /line break inside a string.*\\n/],
    ['[0▶7]', /leading zero/],
    ['["say "▶hi"."]', /quote inside a string/],
  ])('for %j', (marked, message) => {
    const { error } = validate(marked.replace('▶', ''));
    expect(error).toMatchObject({
      offset: marked.indexOf('▶'),
      message: expect.stringMatching(message),
    });
  });

  it('for gzip bytes, and for a legacy code page', () => {
    expect(validate(gzipSync('{}')).error).toMatchObject({
      offset: 0,
      message: expect.stringMatching(/gzip.*gunzip/),
    });
    expect(validate(Buffer.from('"café"', 'latin1')).error).toMatchObject({
      offset: 4,
      message: expect.stringMatching(/0xE9.*code page.*encoding:/),
    });
  });

  it.each(['\n', '\r\n', '\r'])('with the right line for %j', (end) => {
    expect(validate(['[', '1,', '', ' ?]'].join(end)).error).toMatchObject({ line: 4, column: 2 });
  });
});

describe('diagnose', () => {
  it.each([
    '{"a":1}',
    '{\n"a": 1\n▶"b": tru▶,\n"c": [1▶,],\n"d": ▶\'x, y\',\n▶e: ▶NaN ▶// note\n}',
    '{"a": "open,▶\n"b": 0▶1}',
    '{"a": "two▶\nlines", "b": "C:\\▶dir\\sub", "c" ▶2}',
    '{"a": [1, 2▶}, "b": ▶?}',
    '{"x": {"a": [1, 2▶}, "b": ▶?}',
    '{"a": [1]▶], "b": ▶?}',
    '[{"a": 1, ▶{"a": 2}, ▶?]',
    '{"a": ▶, "b": 1,▶, "c" ▶= 2▶; "d": "say "▶hi" now", ▶“e”: ▶“f”}',
    '▶```json\n{"a": ▶None}\n▶```',
    '▶<html><body>{a}</body></html>',
    '[1, ▶\u00a02, [3▶',
    '{}\n▶{}\n{}',
  ])('finds each mistake of %j and no other', (marked) => {
    const pieces = marked.split('▶');
    const offsets = pieces.slice(1).map((_, i) => pieces.slice(0, i + 1).join('').length);
    expect(diagnose(pieces.join('')).map((failure) => failure.offset)).toEqual(offsets);
  });

  it('lists what options forbid, and stops at 100', () => {
    const failures = diagnose('{"a":1,"a":1e999,"__proto__":0}', {
      duplicateKeys: 'error',
      protoKeys: 'error',
      strict: true,
    });
    expect(failures.map((failure) => failure.code)).toEqual([
      'DUPLICATE_KEY',
      'NUMBER_OUT_OF_RANGE',
      'FORBIDDEN_KEY',
    ]);
    expect(diagnose(`[${'x,'.repeat(500)}1]`)).toHaveLength(100);
    expect(diagnose('[1]', { maxCapacity: 2 })).toMatchObject([{ code: 'CAPACITY' }]);
  });

  it.each(Object.keys(textsBySyntax))(
    'begins with the usual failure in %s, and repeats no place',
    (syntax) => {
      fc.assert(
        fc.property(damaged(damaged(textsBySyntax[syntax])), (text) => {
          const failures = diagnose(text, { syntax });
          expect(failures[0]).toEqual(validate(text, { syntax }).error);
          expect(new Set(failures.map((failure) => failure.offset)).size).toBe(failures.length);
        }),
      );
    },
  );
});

describe('formatFailure', () => {
  const shown = (input, options) =>
    formatFailure(validate(input, options).error, input, options).split('\n').slice(1);

  it('puts a caret under the place, in every encoding', () => {
    const text = '\ufeff[\r\n\t"é日", ?, 2\r\n]';
    for (const input of [text, ...Object.values(ENCODERS).map((encode) => encode(text))]) {
      expect(shown(input)).toEqual(['2 |  "é日", ?, 2', '  |         ^']);
    }
    expect(shown(Buffer.from('["é"?]', 'latin1'), { encoding: 'latin1' })).toEqual([
      '1 | ["é"?]',
      '  |     ^',
    ]);
  });

  it('stays short on a line of 50 MB', () => {
    const [line, caret] = shown(Buffer.from(`[${'"é",'.repeat(5e6)}?${',"é"'.repeat(5e6)}]`));
    expect(line.length).toBeLessThan(120);
    expect(caret.indexOf('^')).toBe(line.indexOf('?'));
  });

  it('prints no raw control character', () => {
    const input = '{"\x9b\u202e":1,"\x9b\u202e":\x1b[31m}';
    for (const failure of diagnose(input, { duplicateKeys: 'error' })) {
      expect(formatFailure(failure, input).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    }
  });

  it('gives the message alone for a failure with no place', () => {
    const { error } = parseDocument('{}').get('a');
    expect(formatFailure(error, '{}')).toBe(error.message);
  });
});
