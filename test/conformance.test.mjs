import { deepStrictEqual } from 'node:assert';
import { basename } from 'node:path';
import fc from 'fast-check';
import { Parser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { accepts, damaged, jsonText } from './support/arbitraries.mjs';
import { corpusFiles, describeCorpus, readCorpus, realFiles } from './support/corpus.mjs';
import { kernels, placeOf, walk } from './support/elements.mjs';

const suite = (kind) => corpusFiles('jsontestsuite/test_parsing', new RegExp(`^${kind}_`));

/** The text that a file holds, or `undefined` where its bytes are not valid. */
function decoded(path) {
  const encoding = /16LE/.test(path) ? 'utf-16le' : /16BE/.test(path) ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(readCorpus(path));
  } catch {
    return undefined;
  }
}

function strictCode(name) {
  if (/underflow|huge_neg_exp|500_nested/.test(name)) return undefined;
  if (name.startsWith('i_number')) return 'NUMBER_OUT_OF_RANGE';
  return /surrogate/.test(name) && !/UTF8/.test(name) ? 'LONE_SURROGATE' : 'INVALID_ENCODING';
}

describe.each(kernels)('the %s kernel', (implementation) => {
  const parser = new Parser({ implementation });

  describeCorpus(`JSONTestSuite on ${implementation}`, () => {
    it('reads every y_ file as JSON.parse does', () => {
      for (const path of suite('y'))
        deepStrictEqual(walk(parser.parse(readCorpus(path))), JSON.parse(decoded(path)), path);
    });

    it('refuses every n_ file, at the same place as any other kernel', () => {
      const other = new Parser({ implementation: kernels.at(-1) });
      for (const path of suite('n')) {
        const { error } = parser.parse(readCorpus(path));
        expect(error?.offset, path).toBeTypeOf('number');
        expect(error).toEqual(other.parse(readCorpus(path)).error);
      }
    });

    it('reads every i_ file that is validly encoded as JSON.parse does', () => {
      for (const path of suite('i')) {
        const element = parser.parse(readCorpus(path));
        if (decoded(path) === undefined) expect(element.error?.code, path).toBe('INVALID_ENCODING');
        else deepStrictEqual(walk(element), JSON.parse(decoded(path)), path);
      }
    });

    it('refuses under strict the i_ files that simdjson refuses', () => {
      const strict = new Parser({ implementation, strict: true });
      for (const path of suite('i')) {
        expect(strict.parse(readCorpus(path)).error?.code, path).toBe(strictCode(basename(path)));
      }
    });
  });

  describeCorpus(`real files on ${implementation}`, () => {
    it('reads every JSON number of the float files to the exact bits', () => {
      const lines = corpusFiles('floats', /\.txt$/).flatMap((path) =>
        readCorpus(path).toString().trim().split('\n'),
      );
      const cases = lines
        .map((line) => line.split(' '))
        .filter(([, , , text]) => accepts(JSON.parse, text));
      const bits = Buffer.alloc(8);
      const wrong = cases.filter(([, , expected, text]) => {
        bits.writeDoubleBE(parser.parse(`[${text}]`).at(0).asNumber());
        return bits.toString('hex') !== expected.toLowerCase();
      });
      expect(cases.length).toBeGreaterThan(20_000);
      expect(wrong).toEqual([]);
    });

    it('gives what JSON.parse gives, through elements', () => {
      for (const path of realFiles()) {
        deepStrictEqual(
          walk(parser.parse(readCorpus(path))),
          JSON.parse(readCorpus(path).toString()),
          path,
        );
      }
    });
  });

  it('reads generated documents as JSON.parse does', () => {
    fc.assert(
      fc.property(jsonText, (text) => {
        deepStrictEqual(walk(parser.parse(Buffer.from(text))), JSON.parse(text));
        deepStrictEqual(walk(parser.parse(text)), JSON.parse(text));
      }),
    );
  });

  it('accepts a damaged document exactly when JSON.parse does', () => {
    fc.assert(
      fc.property(damaged(jsonText), (text) => {
        expect(parser.parse(Buffer.from(text)).error === undefined).toBe(accepts(JSON.parse, text));
      }),
    );
  });

  it('keeps the sign of -0', () => {
    deepStrictEqual(walk(parser.parse('[0,-0,{"a":-0},-0.0,-0e1,-1]')), [
      0,
      -0,
      { a: -0 },
      -0,
      -0,
      -1,
    ]);
    expect(parser.parse('-0').asNumber()).toBe(-0);
  });
});

describe('the careful reader', () => {
  const parser = new Parser();
  const flatten = (element) => [
    [element.type, element.numberType, element.raw(), element.location],
    ...(element.type === 'array' || element.type === 'object'
      ? [element.size, ...Array.from(element, flatten)]
      : []),
  ];

  it('writes the same values, types and spans as simdjson', () => {
    fc.assert(
      fc.property(jsonText, (text) => {
        const quick = flatten(parser.parse(`[1e111,${text}]`).at(1));
        // simdjson refuses this number, and so leaves the whole text to the careful reader.
        const careful = parser.parse(`[1e999,${text}]`).at(1);
        deepStrictEqual(flatten(careful), quick);
        deepStrictEqual(walk(careful), JSON.parse(text));
      }),
    );
  });

  it('fails at the first character that cannot continue a document', () => {
    const isCutOff = (text) => [undefined, text.length].includes(parser.parse(text).error?.offset);
    fc.assert(
      fc.property(damaged(jsonText), (text) => {
        const { error } = parser.parse(text);
        fc.pre(error !== undefined && error.code !== 'TRAILING_COMMA');
        expect(isCutOff(text.slice(0, error.offset))).toBe(true);
        const lines = text.slice(0, error.offset).split(/\r\n|\r|\n/);
        expect(placeOf(error)).toMatchObject({
          line: lines.length,
          column: lines.at(-1).length + 1,
        });
        const fromV8 = /position (\d+)/.exec(errorOfJsonParse(text));
        if (fromV8) expect(error.offset).toBe(Number(fromV8[1]));
      }),
    );
  });
});

function errorOfJsonParse(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    return error.message;
  }
}
