import { parseDocument, Parser } from 'tapejson';
import { expect, it } from 'vitest';
import { kernels, placeOf } from './support/elements.mjs';
import { MISTAKES } from './support/mistakes.mjs';

it.each(MISTAKES)(
  'gives $code and its place for $marked',
  ({ text, options, inString, inBytes }) => {
    for (const implementation of kernels) {
      const parser = new Parser({ ...options, implementation });
      expect(placeOf(parser.parse(text).error)).toEqual(inString);
      expect(placeOf(parser.parse(Buffer.from(text)).error)).toEqual(inBytes);
    }
    expect(parseDocument(text, options).error.message).toContain(
      `line ${inString.line}, column ${inString.column}`,
    );
  },
);

it.each(['80', 'c0af', 'e080af', 'eda080', 'f4908080', 'e282', 'ff'])(
  'refuses the bytes %s as UTF-8',
  (hex) => {
    for (const [before, after] of [
      ['["é', '"]'],
      ['["é', ''],
      ['[', ']'],
    ]) {
      const input = Buffer.concat([
        Buffer.from(before),
        Buffer.from(hex, 'hex'),
        Buffer.from(after),
      ]);
      for (const implementation of kernels) {
        const { error } = new Parser({ implementation }).parse(input);
        expect(error).toMatchObject({
          code: 'INVALID_ENCODING',
          offset: Buffer.byteLength(before),
        });
      }
    }
  },
);

it('keeps a raw lone surrogate of a string, unless strict', () => {
  expect(parseDocument('"a\udc00"').asString()).toBe('a\udc00');
  expect(parseDocument('"a\udc00"', { strict: true }).error).toMatchObject({
    code: 'LONE_SURROGATE',
    offset: 2,
  });
});

it('makes a failure plain data, with no stack trace', () => {
  const { error } = parseDocument('?');
  expect(Object.getPrototypeOf(error)).toBe(Object.prototype);
  expect(Object.keys(error)).toEqual(['code', 'message', 'reason', 'offset', 'line', 'column']);
});
