import fc from 'fast-check';
import { createRequire } from 'node:module';
import { edit, parseDocument, Parser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { jsonText } from './support/arbitraries.mjs';
import { isolated } from './support/processes.mjs';

const { prepareValue } = createRequire(import.meta.url)('pg/lib/utils');
const ID = '9007199254740993';

describe.each([
  ['an element', parseDocument],
  ['a borrowed element', (json, options) => new Parser(options).parse(json)],
  ['a node', edit],
])('%s', (_, open) => {
  it('gives plain numbers from toJSON() without a key', () => {
    const root = open(`[${ID}]`);
    expect([root.toJSON(), root.toJSON(0)]).toEqual([[2 ** 53], [2 ** 53]]);
  });

  it('shows a replacer the numbers that a double holds', () => {
    const root = open('[1.50, 1e2, 0.0, 0.30000000000000004, 9007199254740992, 5e-324]');
    const types = (key, value) => (key === '' ? value : typeof value);
    expect(JSON.stringify(root, types)).toBe(JSON.stringify(Array(6).fill('number')));
    expect(JSON.stringify(root)).toBe(JSON.stringify(root.value()));
  });

  describe.runIf(JSON.rawJSON)('under JSON.stringify', () => {
    it.each([
      ID,
      `-${ID}`,
      '18446744073709551615',
      '1000000000000000000000',
      '123456789012345678901234567890',
      '0.1234567890123456789',
      `${ID}.0`,
      '1e999',
      '1e-999',
      '1.2345e-323',
    ])('keeps every digit of %s', (number) => {
      expect(JSON.stringify(open(number))).toBe(number);
      const json = `{"é€":"😀","a":[${number}],"z":"€"}`;
      expect(JSON.stringify({ '€': [open(json)] })).toBe(`{"€":[${json}]}`);
      expect(JSON.stringify(open(json).get('a'))).toBe(`[${number}]`);
    });

    it('keeps them in a parameter of pg', () => {
      expect(prepareValue(open(`{"id": ${ID}}`))).toBe(`{"id":${ID}}`);
    });

    it('works with a replacer, a list of keys and an indent', () => {
      const root = open(`{"id":${ID},"n":1.50,"secret":1}`);
      const replacer = (key, value) =>
        key === 'secret' ? undefined : typeof value === 'number' ? value * 2 : value;
      expect(JSON.stringify(root, replacer, 1)).toBe(`{\n "id": ${ID},\n "n": 3\n}`);
      expect(JSON.stringify(root, ['id'])).toBe(`{"id":${ID}}`);
    });

    it('writes the numbers of a dialect as JSON, and follows protoKeys', () => {
      const root = open(`{a: [0x20000000000001, +${ID}, NaN, -Infinity, .5], __proto__: 1}`, {
        syntax: 'json5',
        protoKeys: 'remove',
      });
      expect(JSON.stringify(root)).toBe(`{"a":[${ID},${ID},null,null,0.5]}`);
    });

    it('writes a text that parses to its value', () => {
      const unsigned = (_, value) => (value === 0 ? 0 : value);
      fc.assert(
        fc.property(jsonText, (json) => {
          const root = open(`[${ID},${json}]`);
          expect(JSON.parse(JSON.stringify(root), unsigned)).toEqual(
            root.value({ reviver: unsigned }),
          );
        }),
      );
    });
  });
});

it.runIf(JSON.rawJSON)('keeps the digits of a bigint that was set on a node', () => {
  expect(JSON.stringify(edit('{}').set('id', BigInt(ID)))).toBe(`{"id":${ID}}`);
});

it.each(['parseDocument', 'edit'])(
  'warns once where JSON.stringify rounds what %s gave',
  (name) => {
    const work = async (library, name) => {
      const warnings = [];
      process.on('warning', ({ code, message }) =>
        warnings.push([code, /"(.*?)"/.exec(message)[1]]),
      );
      const counts = [];
      for (const text of ['[1.50, 1e2]', '{"id":9007199254740993}', '[9007199254740995]']) {
        library[name](text).toJSON();
        JSON.stringify(library[name](text));
        await new Promise(setImmediate);
        counts.push(warnings.length);
      }
      return [counts, warnings];
    };
    expect(isolated(work, { flags: ['--no-warnings'], data: name })).toEqual(
      JSON.rawJSON ? [[0, 0, 0], []] : [[0, 1, 1], [['TAPEJSON_ROUNDED', '/id']]],
    );
  },
);
