import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import JSON5 from 'json5';
import jsoncParser from 'jsonc-parser';
import { minify, parse, parseDocument, prettify, tryParse } from 'tapejson';
import { describe, expect, it, vi } from 'vitest';
import { accepts, damaged } from './support/arbitraries.mjs';
import { corpusFiles, describeCorpus, readCorpus } from './support/corpus.mjs';
import { json5Text, jsoncText } from './support/dialects.mjs';
import { define, thrown } from './support/elements.mjs';

const [jsonc, json5] = [{ syntax: 'jsonc' }, { syntax: 'json5' }];

// The json5 package warns of every U+2028 in a string.
vi.spyOn(console, 'warn').mockImplementation(() => {});

/** jsonc-parser's own `parse` lets `__proto__` set a prototype, so the value is made from its tree. */
function referenceJsonc(text) {
  const errors = [];
  const tree = jsoncParser.parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) throw new SyntaxError('Not JSONC.');
  const build = ({ type, children, value }) => {
    if (type === 'array') return children.map(build);
    if (type !== 'object') return value;
    return children.reduce(
      (object, { children: [key, child] }) => define(object, key.value, build(child)),
      {},
    );
  };
  return build(tree);
}

describe.each([
  ['jsonc', jsoncText, referenceJsonc],
  ['json5', json5Text, JSON5.parse],
])('%s', (syntax, texts, reference) => {
  it('agrees with its reference package, and is written as plain JSON', () => {
    fc.assert(
      fc.property(texts, (text) => {
        const expected = reference(text);
        const element = parseDocument(text, { syntax });
        deepStrictEqual(parse(Buffer.from(text), { syntax }), expected);
        deepStrictEqual(reference(element.raw()), expected);
        for (const plain of [
          minify(text, { syntax }),
          prettify(text, { syntax }),
          element.minify(),
        ])
          deepStrictEqual(JSON.parse(plain), expected);
      }),
    );
  });

  it('accepts a damaged text exactly when its reference does', () => {
    fc.assert(
      fc.property(
        damaged(texts),
        (text) => tryParse(text, { syntax }).ok === accepts(reference, text),
      ),
    );
  });
});

it('takes a bare number as a key under relaxed, as it is spelled', () => {
  const text = '{1: "a", -2.50: "b", 0x1F: "c", name: 9007199254740993}';
  expect(minify(text, { syntax: 'relaxed' })).toBe(
    '{"1":"a","-2.50":"b","0x1F":"c","name":9007199254740993}',
  );
  expect(parse(text, { syntax: 'relaxed', numbers: 'bigint' })).toEqual({
    1: 'a',
    '-2.50': 'b',
    '0x1F': 'c',
    name: 9007199254740993n,
  });
});

it('keeps what spelling JSON allows, and converts hexadecimal exactly', () => {
  expect(minify("[+1.50e+3, .5, 5., 0xFFFFFFFFFFFFFFFFF, '\\u00e9\\x41\"',]", json5)).toBe(
    '[1.50e+3,0.5,5.0,295147905179352825855,"\\u00e9\\u0041\\""]',
  );
  expect(parseDocument('-0xFFFFFFFFFFFFFFFFF', json5).asBigInt()).toBe(1n - 2n ** 68n);
});

it('reads NaN and Infinity, but never writes them as null', () => {
  expect(parse('[NaN, -Infinity, +Infinity]', json5)).toEqual([NaN, -Infinity, Infinity]);
  const text = '{a: [1,\n -Infinity]}';
  const writers = [
    () => minify(text, json5),
    () => minify(text, { ...json5, validate: false }),
    () => prettify(text, json5),
    () => parseDocument(text, json5).get('a').minify(),
  ];
  for (const write of writers)
    expect(thrown(write)).toMatchObject({
      code: 'NUMBER_OUT_OF_RANGE',
      offset: 9,
      line: 2,
      column: 2,
    });
});

describeCorpus('dialect files', () => {
  it('passes the JSON5 tests', () => {
    for (const path of corpusFiles('json5', /\.json5?$/))
      deepStrictEqual(
        parse(readCorpus(path), json5),
        JSON5.parse(readCorpus(path).toString()),
        path,
      );
    for (const path of corpusFiles('json5', /\.txt$/))
      expect(tryParse(readCorpus(path), json5).ok, path).toBe(false);
  });

  it('reads the real JSONC files', () => {
    for (const path of corpusFiles('real', /\.jsonc$/))
      deepStrictEqual(
        parse(readCorpus(path), jsonc),
        referenceJsonc(readCorpus(path).toString()),
        path,
      );
  });

  /** Lists a value as jsoncpp's `.expected` files do: a path and a value on each line. */
  function listing(value, path = '.') {
    if (typeof value !== 'object' || value === null) return [[path, value]];
    const name = (key) =>
      Array.isArray(value) ? `${path}[${key}]` : `${path.replace(/\.$/, '')}.${key}`;
    return [
      [path, Array.isArray(value) ? '[]' : '{}'],
      ...Object.entries(value).flatMap(([key, child]) => listing(child, name(key))),
    ];
  }

  it("reads jsoncpp's files as it does, but for leading zeros", () => {
    for (const path of corpusFiles('jsoncpp', /^(legacy_)?test.*\.json$/)) {
      const { value, error } = tryParse(readCorpus(path), jsonc);
      expect(error?.code, path).toBe(/basic_0[12]/.test(path) ? 'INVALID_NUMBER' : undefined);
      const expected = readCorpus(path.replace(/json$/, 'expected')).toString();
      for (const [place, leaf] of error ? [] : listing(value).slice(0, 500)) {
        // The root and a member with an empty key are both listed as ".".
        const rest = `\n${expected}`.split(`\n${place}=`).at(leaf === '{}' ? 1 : -1);
        if (typeof leaf === 'number')
          expect(parseFloat(rest.replace('inf', 'Infinity')), path).toBeOneOf([
            leaf,
            Number(leaf.toPrecision(16)),
          ]);
        else expect(rest.replace(/^"/, '').startsWith(String(leaf)), `${path} ${place}`).toBe(true);
      }
    }
  });

  it("refuses jsoncpp's bad files", () => {
    for (const path of corpusFiles('jsoncpp', /^fail/))
      expect(tryParse(readCorpus(path), /strict/.test(path) ? {} : jsonc).ok, path).toBe(false);
  });
});

it("gives decimal digits under 'bigintString', however the integer is spelled", () => {
  const options = { ...json5, numbers: 'bigintString' };
  expect(parse('[0x20000000000001, +9007199254740993]', options)).toEqual([
    '9007199254740993',
    '9007199254740993',
  ]);
});
