import fc from 'fast-check';
import { minify, parse, parseDocument, prettify, stringify } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { jsonText } from './support/arbitraries.mjs';
import { describeCorpus, readCorpus, realFiles } from './support/corpus.mjs';
import { placeOf, thrown } from './support/elements.mjs';
import { MISTAKES } from './support/mistakes.mjs';

const withoutSpace = (text) => text.replace(/("(?:[^"\\]|\\.)*")|\s+/gs, '$1');
const indents = fc.constantFrom(undefined, 0, 1, 4, 20, '', '\t', 'a long indent');

describe('minify and prettify', () => {
  it('change nothing but white space', () => {
    fc.assert(
      fc.property(jsonText, (text) => {
        const expected = withoutSpace(text);
        expect([
          minify(text),
          minify(text, { validate: false }),
          minify(prettify(text)),
          String(parseDocument(text)),
        ]).toEqual(Array(4).fill(expected));
        expect(minify(Buffer.from(text))).toEqual(Buffer.from(expected));
      }),
    );
  });

  it("give JSON.stringify's layout", () => {
    fc.assert(
      fc.property(fc.jsonValue(), indents, (value, indent) => {
        const [text, expected] = [
          JSON.stringify(value, null, 3),
          JSON.stringify(value, null, indent ?? 2),
        ];
        expect(prettify(text, { indent })).toBe(expected);
        expect(prettify(Buffer.from(text), { indent })).toEqual(Buffer.from(expected));
        expect(parseDocument(`[${text}]`).at(0).prettify({ indent })).toBe(expected);
      }),
    );
  });

  it.each(MISTAKES)('refuse $marked', ({ text, options, inString }) => {
    for (const format of [minify, prettify])
      expect(placeOf(thrown(() => format(text, options)))).toEqual(inString);
  });

  it('skip the check only when told to', () => {
    expect(minify('[1 2]', { validate: false })).toBe('[12]');
    expect(thrown(() => minify('["a', { validate: false })).code).toBe('UNCLOSED_STRING');
  });

  it('give each result memory of its own, and keep a raw lone surrogate', () => {
    const first = minify(Buffer.from('[ 1 ]'));
    expect([minify('[ "\ud800" ]'), first.toString()]).toEqual(['["\ud800"]', '[1]']);
  });
});

describeCorpus('layout of the corpus', () => {
  it('keeps every value', () => {
    for (const path of realFiles()) {
      const canonical = JSON.stringify(JSON.parse(readCorpus(path)));
      expect(prettify(canonical) === JSON.stringify(JSON.parse(canonical), null, 2), path).toBe(
        true,
      );
      expect(JSON.stringify(JSON.parse(minify(readCorpus(path)))) === canonical, path).toBe(true);
    }
  });
});

describe('stringify', () => {
  it('writes what JSON.stringify writes', () => {
    const anything = fc.anything({
      withDate: true,
      withBoxedValues: true,
      withMap: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    fc.assert(
      fc.property(anything, indents, (value, indent) => {
        const all = [value, { toJSON: (key) => key }, () => {}, { s: Symbol('s'), value }];
        expect(stringify(all, { indent })).toBe(JSON.stringify(all, null, indent));
      }),
    );
  });

  it('writes a long string whole, with a pair at any place', () => {
    for (const text of ['😀'.repeat(2 ** 20), `\n${'😀'.repeat(2 ** 20)}`])
      expect(stringify(text) === JSON.stringify(text)).toBe(true);
  });

  it('takes a bigint on the round trip', () => {
    const text = '{"id":18446744073709551617,"list":[-9007199254740993,1.5]}';
    expect(stringify(parse(text, { numbers: 'bigint' }))).toBe(text);
  });

  it('writes an element with every digit, also indented and sorted', () => {
    const value = {
      z: parseDocument('{ "b": 1.10, "10": 0, "9": 0, "a": 9007199254740993 }'),
      a: [],
    };
    expect(stringify(value)).toBe('{"z":{"b":1.10,"10":0,"9":0,"a":9007199254740993},"a":[]}');
    expect(stringify(value, { sortKeys: true, indent: 1 })).toBe(
      '{\n "a": [],\n "z": {\n  "10": 0,\n  "9": 0,\n  "a": 9007199254740993,\n  "b": 1.10\n }\n}',
    );
  });

  it('says where a cycle is, and refuses a root with no JSON', () => {
    const cycle = { a: [0] };
    cycle.a.push(cycle);
    expect(() => stringify(cycle)).toThrow(
      new TypeError('JSON cannot hold a cycle, found at "/a/1" of the value.'),
    );
    expect(() => stringify(undefined)).toThrow(TypeError);
  });
});
