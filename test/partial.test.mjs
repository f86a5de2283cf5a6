import fc from 'fast-check';
import { parse, PartialParser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { damaged } from './support/arbitraries.mjs';
import { corpusFiles, describeCorpus, readCorpus } from './support/corpus.mjs';
import { textsBySyntax } from './support/dialects.mjs';
import { expectAsParse, outcomeOf } from './support/partial.mjs';
import { isolated } from './support/processes.mjs';
import { piecesOf } from './support/streams.mjs';

const bytewise = (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte));

/** A copy of the value after each piece. */
function steps(pieces, options) {
  const parser = new PartialParser(options);
  return pieces.map((piece) => structuredClone(parser.push(piece)));
}

describe('the value so far', () => {
  it('shows a container when it opens, a string as it grows, and a number once it is complete', () => {
    expect(steps([' ', '{', '"a', '":', '"', 'x', '","n":1', '2', ',"t":[tru', 'e'])).toEqual([
      undefined,
      {},
      {},
      {},
      { a: '' },
      { a: 'x' },
      { a: 'x' },
      { a: 'x' },
      { a: 'x', n: 12, t: [] },
      { a: 'x', n: 12, t: [true] },
    ]);
  });

  it('never shows half of an escape, a character or a surrogate pair', () => {
    const escaped = ['"\\', 'n\\u00', 'e9\\ud83d', '\\ude0', '0\\ud83d', '"'];
    expect(steps(escaped)).toEqual(['', '\n', '\né', '\né', '\né😀', '\né😀\ud83d']);
    expect(steps(['"\ud83d', '\ude00'])).toEqual(['', '😀']);
    expect(steps(bytewise(Buffer.from('"😀')))).toEqual(['', '', '', '', '😀']);
  });

  it('shows the first byte at once, and still detects UTF-16 and UTF-32', () => {
    expect(steps([Buffer.from('[')])).toEqual([[]]);
    const utf16 = Buffer.from('["é",1]', 'utf16le');
    const utf32 = Buffer.from([...'[1,x]'].flatMap((c) => [c.charCodeAt(0), 0, 0, 0]));
    for (const bytes of [utf16, Buffer.from(utf16).swap16(), utf32])
      expectAsParse(bytes, bytewise(bytes));
  });

  it('replaces the value of a repeated key when the new one appears', () => {
    expect(steps(['{"a":[1],"a":2', '}'])).toEqual([{ a: [1] }, { a: 2 }]);
  });

  it('grows a string under __proto__ as an own member', () => {
    const parser = new PartialParser();
    parser.push('{"__proto__":"a');
    expect(Object.entries(parser.push('b'))).toEqual([['__proto__', 'ab']]);
  });

  it("never shows what protoKeys: 'remove' leaves out", () => {
    const pieces = ['{"__proto__":{"a":"b', 'c"},"constructor":{"x":1,', '"prototype":{}', '}}'];
    expect(steps(pieces, { protoKeys: 'remove' })).toEqual([{}, {}, {}, {}]);
  });

  it('keeps places and long tokens after it has let go of earlier bytes', () => {
    const long = 'é'.repeat(1e5);
    const text = `[\n{"${long}":"${long}", "n":0.${'1'.repeat(2e5)} /*${long}*/ }`;
    for (const each of [`${text}]`, text, `${text},"${long}`, `${text},x`])
      expectAsParse(each, each.match(/[^]{1,9999}/g), { syntax: 'jsonc' });
  });

  it('takes a chunk of several megabytes', () => {
    const text = JSON.stringify(Array(3).fill('😀'.repeat(4e5)));
    for (const each of [text, Buffer.from(text)]) expectAsParse(each, [each]);
  });
});

describe('a failure', () => {
  it.each(['{"a":x', '[1 n', '[tx', '"\\q', 'x', '[] 1'])('is thrown at once for %s', (text) => {
    for (const input of [text, Buffer.from(text)])
      expect(outcomeOf(() => new PartialParser().push(input))).toEqual({
        ...outcomeOf(() => parse(input)),
        name: 'JsonSyntaxError',
      });
  });

  it('is thrown again by every later call', () => {
    const parser = new PartialParser();
    const caught = (call) => {
      try {
        return call();
      } catch (error) {
        return error;
      }
    };
    const first = caught(() => parser.push('[1,]'));
    expect(first.code).toBe('TRAILING_COMMA');
    expect(caught(() => parser.push('2]'))).toBe(first);
    expect(caught(() => parser.end())).toBe(first);
  });

  it('is UNEXPECTED_END for an unfinished text', () => {
    const parser = new PartialParser();
    parser.push('{"a":[1');
    expect(outcomeOf(() => parser.end())).toMatchObject({ code: 'UNEXPECTED_END', offset: 7 });
  });

  it('is CAPACITY for a string that never ends', () => {
    const parser = new PartialParser({ maxCapacity: 9 });
    expect(parser.push('"éééé')).toBe('éééé');
    expect(outcomeOf(() => parser.push('é'))).toMatchObject({ code: 'CAPACITY', offset: 0 });
  });

  it('is NUMBER_OUT_OF_RANGE for an integer that is too long for a bigint', () => {
    const text = `[ ${'9'.repeat(4097)}]`;
    for (const numbers of ['bigint', 'bigintString']) expectAsParse(text, [text], { numbers });
  });

  it.each([
    ['a string', '"', 'abcdefgh'],
    ['an array', '[', '{},'],
    ['objects with an index for a key', '[', '{"7":1},'],
    ['a list of strings', '[', `"${'ж'.repeat(99)}",`],
  ])('is OUT_OF_MEMORY, and no crash, on a heap full of %s', (_, start, piece) => {
    const fill = ({ PartialParser }, [start, piece]) => {
      const parser = new PartialParser();
      try {
        for (parser.push(start); ;) parser.push(piece);
      } catch (error) {
        return error.code;
      }
    };
    expect(isolated(fill, { flags: ['--max-old-space-size=64'], data: [start, piece] })).toBe(
      'OUT_OF_MEMORY',
    );
  });
});

describe('misuse', () => {
  it('refuses a wrong option or chunk, and then goes on', () => {
    expect(() => new PartialParser({ reviver() {} })).toThrow(TypeError);
    const parser = new PartialParser();
    expect(() => parser.push(undefined)).toThrow(TypeError);
    expect(parser.push('[1]')).toEqual([1]);
  });

  it('refuses a push after the end, and one from its own callback', () => {
    const ended = new PartialParser();
    ended.push('12');
    expect([ended.end(), ended.end()]).toEqual([12, 12]);
    expect(() => ended.push(' ')).toThrow(/has ended/);
    const parser = new PartialParser({ numbers: () => parser.push('1') });
    expect(() => parser.push('[1,')).toThrow(/cannot call its own/);
  });
});

const options = fc.record(
  {
    numbers: fc.constantFrom('bigint', 'bigintString', 'string', (text) => `#${text}`),
    strict: fc.boolean(),
    maxDepth: fc.nat(4),
    containerRoot: fc.boolean(),
    duplicateKeys: fc.constant('error'),
    protoKeys: fc.constantFrom('error', 'remove'),
  },
  { requiredKeys: [] },
);

it.each(Object.entries(textsBySyntax))("leads to parse's result in %s", (syntax, texts) => {
  fc.assert(
    fc.property(
      fc.oneof(texts, damaged(texts)),
      fc.array(fc.noBias(fc.nat()), { maxLength: 40, size: 'max' }),
      fc.oneof(fc.constant({}), options),
      (text, cuts, given) => {
        for (const input of [text, Buffer.from(text)])
          expectAsParse(input, piecesOf(input, cuts), { ...given, syntax });
      },
    ),
  );
});

describeCorpus('a PartialParser on public files', () => {
  it("gives parse's verdict, code and place for JSONTestSuite, a byte at a time", () => {
    for (const path of corpusFiles('jsontestsuite', /\.json$/)) {
      const bytes = readCorpus(path);
      const parser = new PartialParser();
      const ours = outcomeOf(() => {
        for (const byte of bytewise(bytes)) parser.push(byte);
        return parser.end();
      });
      expect(ours, path).toEqual(outcomeOf(() => parse(bytes)));
    }
  });

  it('reads recorded tool arguments', () => {
    const pieces = String(readCorpus('real/llm-chunks/deepseek-tool-call.chunks.txt'))
      .trim()
      .split('\n')
      .flatMap((line) => JSON.parse(line).choices[0]?.delta.tool_calls ?? [])
      .map((call) => call.function.arguments);
    expect(pieces.length).toBeGreaterThan(5);
    expect(steps(pieces).at(-1)).toEqual(JSON.parse(pieces.join('')));
  });
});
