import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import {
  JsonSyntaxError,
  parse,
  parseDocument,
  parseFile,
  Parser,
  tryParse,
  validate,
} from 'tapejson';
import { describe, expect, it } from 'vitest';
import { accepts, damaged, jsonText } from './support/arbitraries.mjs';
import {
  corpusFiles,
  corpusPath,
  describeCorpus,
  readCorpus,
  realFiles,
} from './support/corpus.mjs';
import { placeOf, thrown } from './support/elements.mjs';
import { MISTAKES } from './support/mistakes.mjs';
import { isolated, temporaryFiles } from './support/processes.mjs';

const file = temporaryFiles();
/** Enough calls with a shape for it to be compiled. */
const HOT = 30;

function expectSame(actual, text) {
  const expected = JSON.parse(text);
  deepStrictEqual(actual, expected);
  deepStrictEqual(JSON.stringify(actual), JSON.stringify(expected), 'The order of keys differs.');
}

const repeated = (text, count = HOT) => `[${Array(count).fill(text)}]`;

function parseHot(text) {
  const bytes = Buffer.from(text);
  for (let i = 0; i < HOT; i++) parse(bytes);
  return parse(bytes);
}

const ODD_KEYS = [
  '"',
  '\\',
  '*/',
  '${a}',
  '\u2028',
  '\u2029',
  '`',
  '\n',
  '\ud800',
  '',
  '":process.exit(1),"',
  '__proto__',
  'constructor',
  'toString',
  'v0',
  's',
  '0',
  '-0',
  '4294967294',
  'k'.repeat(33),
  'k'.repeat(300),
];
const objectWith = (keys) =>
  `{${keys.map((key, i) => `${JSON.stringify(key)}:${i % 2 ? `"v${i}"` : '{"x":1}'}`)}}`;
const many = (count) => Array.from({ length: count }, (_, i) => `key${i}`);
const ODD_TEXTS = [
  ...ODD_KEYS.map((key) => [key, 'a', key]),
  ODD_KEYS,
  ODD_KEYS.slice(0, -1),
  [...ODD_KEYS, ...many(200)],
].map((keys) => repeated(objectWith(keys)));

/** In a process of its own: the texts for which parse and JSON.parse differ. */
function findDifferences({ parse }, { path, prepare, hot }) {
  const { isDeepStrictEqual } = process.getBuiltinModule('node:util');
  const texts = JSON.parse(process.getBuiltinModule('node:fs').readFileSync(path, 'utf8'));
  if (prepare === 'freeze') Object.freeze(Object.prototype);
  if (prepare === 'setter')
    Object.defineProperty(Object.prototype, 'a', {
      set() {
        process.exit(3);
      },
    });
  return texts.filter((text) =>
    [0, hot, 0].some((calls, round) => {
      for (let i = 0; i < calls; i++) parse(Buffer.from(text));
      const options = round === 2 ? { numbers: Number } : {};
      const [ours, theirs] = [parse(Buffer.from(text), options), JSON.parse(text)];
      return !isDeepStrictEqual(ours, theirs) || JSON.stringify(ours) !== JSON.stringify(theirs);
    }),
  );
}

function differences(texts, { flags, prepare } = {}) {
  return isolated(findDifferences, {
    flags,
    data: { path: file('texts.json', JSON.stringify(texts)), prepare, hot: HOT },
  });
}

const NO_CODE = ['--disallow-code-generation-from-strings'];

describe("the result is JSON.parse's", () => {
  it('for generated documents: cold, compiled, from a string and from an element', () => {
    fc.assert(
      fc.property(jsonText, (text) => {
        expectSame(parse(Buffer.from(text)), text);
        expectSame(parse(Buffer.from(repeated(text))), repeated(text));
        expectSame(parseHot(text), text);
        expectSame(parse(repeated(text)), repeated(text));
        expectSame(parse(text, { numbers: Number }), text);
        expectSame(parseDocument(`[0,${text}]`).at(1).value(), text);
      }),
    );
  });

  it('where code generation is forbidden', { tags: 'long' }, () => {
    const texts = fc.sample(jsonText).map((text) => repeated(text));
    expect(differences([...texts, ...ODD_TEXTS], { flags: NO_CODE })).toEqual([]);
  });

  it.each([undefined, 'freeze', 'setter'])(
    'for keys that look like code or are inherited (prototype: %s)',
    (prepare) => {
      expect(differences(ODD_TEXTS, { prepare })).toEqual([]);
    },
  );

  it('for strings of every length and kind, across blocks', () => {
    const lengths = [
      0, 1, 12, 13, 15, 16, 17, 31, 32, 33, 64, 255, 511, 1023, 1024, 1025, 4096, 5000,
    ];
    const strings = lengths.flatMap((length) =>
      ['a', 'é', 'ж', '€', '😀', '\ud800', 'aж😀€'].flatMap((unit) => [
        unit.repeat(length),
        'x'.repeat(length) + unit,
      ]),
    );
    const text = JSON.stringify([strings, 'y'.repeat(2 ** 24)]);
    expectSame(parse(Buffer.from(text)), text);
    fc.assert(
      fc.property(fc.array(fc.string({ unit: 'binary', size: 'medium' })), (list) =>
        deepStrictEqual(parse(Buffer.from(JSON.stringify(list))), list),
      ),
    );
  });

  it('for containers that take many programs', () => {
    const count = 50_000;
    const large = {
      numbers: many(count).map((_, i) => i / 2),
      map: Object.fromEntries(many(count).map((key) => [key, [key]])),
    };
    const text = `{"a":${JSON.stringify([large, [[large]], 1])},"__proto__":${JSON.stringify(large)},"7":[${Array(2000).fill('1.5')}],"a":[${Array(2000).fill('[1,2,3,4,5]')}]}`;
    expectSame(parse(Buffer.from(text)), text);
  });

  it('for shapes that are compiled within one large document', () => {
    const text = repeated(objectWith(['large', ...ODD_KEYS.slice(0, -1)]), 12_000);
    expectSame(parse(Buffer.from(text)), text);
  });

  it('for a new shape inside itself, and for shapes that begin alike', () => {
    const nested = `${'{"inside":'.repeat(6)}1${'}'.repeat(6)}`;
    expectSame(parse(Buffer.from(nested)), nested);
    const keys = fc.array(fc.constantFrom('a', 'b', 'a\0', 'k'.repeat(40), `${'k'.repeat(39)}j`));
    fc.assert(
      fc.property(fc.array(keys), (lists) => {
        const text = `[${lists.map((list) => objectWith(['first', ...list]))}]`;
        expectSame(parseHot(text), text);
      }),
    );
  });

  it('for an array of more runs than are joined at once', { tags: 'long' }, () => {
    const count = 18_000_000;
    const items = parse(Buffer.from(`[${'7,'.repeat(count)}0.5,"last"]`));
    expect([items.length, items.lastIndexOf(7), ...items.slice(-2)]).toEqual([
      count + 2,
      count - 1,
      0.5,
      'last',
    ]);
  });

  it('for more shapes than the cache holds', () => {
    const text = `[${many(10_000).map((key) => repeated(`{"${key}":1,"z":2}`, 3))}]`;
    for (let i = 0; i < 2; i++) expectSame(parse(Buffer.from(text)), text);
  });

  it('with fast objects and packed arrays', () => {
    const slow = isolated(
      ({ parse }, text) => {
        const isFast = new Function(
          'v',
          'return Array.isArray(v) ? !%HasHoleyElements(v) : %HasFastProperties(v)',
        );
        const values = Array.from({ length: 30 }, () => parse(Buffer.from(text))).flat();
        const long = ['1', '0.5', '"a"'].map((item) =>
          parse(Buffer.from(`[${Array(50_000).fill(item)}]`)),
        );
        return [...values, ...long].filter((value) => !isFast(value)).length;
      },
      {
        flags: ['--allow-natives-syntax'],
        data: repeated(
          `${objectWith(many(90))},{"a":1},[1,2,3,4,5],[0.5,1,2,3,4],["a","b","c","d"]`,
        ),
      },
    );
    expect(slow).toBe(0);
  });
});

describeCorpus('values of the corpus', () => {
  const paths = () => [...realFiles(), ...corpusFiles('jsontestsuite/test_parsing', /^y_/)];

  it("are JSON.parse's, cold and compiled", () => {
    for (const path of paths()) {
      const bytes = readCorpus(path);
      expectSame(parseFile(corpusPath(path)), bytes.toString());
      expectSame(parseHot(bytes), bytes.toString());
    }
  });

  it("are JSON.parse's where code generation is forbidden", { tags: 'long' }, () => {
    expect(
      differences(
        paths().map((path) => readCorpus(path).toString()),
        { flags: NO_CODE },
      ),
    ).toEqual([]);
  });
});

describe('bad text', () => {
  it.each(MISTAKES)(
    'has the same failure from every function: $marked',
    ({ text, options, inString, inBytes }) => {
      for (const [input, place] of [
        [text, inString],
        [Buffer.from(text), inBytes],
      ]) {
        const error = thrown(() => parse(input, options));
        expect(error instanceof SyntaxError).toBe(place.code !== 'DEPTH');
        expect(
          [error, tryParse(input, options).error, validate(input, options).error].map(placeOf),
        ).toEqual([place, place, place]);
      }
      expect(thrown(() => parseFile(file('bad.json', text), options))).toMatchObject({
        ...inBytes,
        file: file('bad.json'),
      });
    },
  );

  it('is refused exactly when JSON.parse refuses it', () => {
    fc.assert(
      fc.property(
        damaged(jsonText),
        (text) => tryParse(Buffer.from(text)).ok === accepts(JSON.parse, text),
      ),
    );
  });

  it('is too deep in a string as well', () => {
    for (const text of [
      '['.repeat(1025) + ']'.repeat(1025),
      `${'['.repeat(1025)}"${'x'.repeat(1e6)}"${']'.repeat(1025)}`,
    ]) {
      expect(tryParse(text).error.code).toBe('DEPTH');
    }
    expect(tryParse('"éé"', { maxCapacity: 5 }).error.code).toBe('CAPACITY');
  });
});

it('validates, and gives the type of the root', () => {
  expect(['{}', '[]', '""', '1', 'true', 'null'].map((text) => validate(text).value)).toEqual([
    'object',
    'array',
    'string',
    'number',
    'boolean',
    'null',
  ]);
  expect(tryParse('null')).toEqual({ ok: true, value: null });
  expect(() => validate('1', { numbers: 'bigint' })).toThrow(/"numbers"/);
  expect(thrown(() => parseFile(file('missing')))).toMatchObject({
    code: 'IO_ERROR',
    cause: { code: 'ENOENT' },
  });
});

describe('numbers', () => {
  const small =
    '9007199254740991,9007199254740992,-9007199254740993,18446744073709551615,1e20,2.50,-0';
  const exact = [
    9007199254740991,
    9007199254740992n,
    -9007199254740993n,
    2n ** 64n - 1n,
    1e20,
    2.5,
    -0,
  ];

  it('become bigint only outside the safe range', () => {
    expect(parse(Buffer.from(`[${small}]`), { numbers: 'bigint' })).toEqual(exact);
    expect(parse(`[${small},-${'9'.repeat(30)}]`, { numbers: 'bigint' })).toEqual([
      ...exact,
      1n - 10n ** 30n,
    ]);
    expect(parseDocument(`[[${small}]]`).at(0).value({ numbers: 'bigint' })).toEqual(exact);
    expect(parse('9007199254740993', { numbers: 'bigint' })).toBe(9007199254740993n);
  });

  it('fail past 4,096 digits, and leave the next parse sound', () => {
    const shapes = repeated('{"fresh":1,"keys":2}');
    const text = `[ ${'1'.repeat(4097)},${shapes}]`;
    const error = thrown(() => parse(text, { numbers: 'bigint' }));
    expect(error).toBeInstanceOf(JsonSyntaxError);
    expect(error).toMatchObject({ code: 'NUMBER_OUT_OF_RANGE', offset: 2 });
    expect(parseDocument(text).tryValue({ numbers: 'bigint' }).error.code).toBe(
      'NUMBER_OUT_OF_RANGE',
    );
    expectSame(parse(Buffer.from(shapes)), shapes);
  });

  it('give their source text to "string" and to a function', () => {
    for (const input of [`[${small}]`, Buffer.from(`[${small}]`)]) {
      expect(parse(input, { numbers: 'string' })).toEqual(small.split(','));
      expect(parse(input, { numbers: (text) => ({ text }) })).toEqual(
        small.split(',').map((text) => ({ text })),
      );
    }
  });
});

describe('a reviver', () => {
  it("is called in JSON.parse's order, with its this, and can drop and replace", () => {
    const run = (parser, text) => {
      const calls = [];
      const result = parser(text, function (key, value) {
        calls.push([key, JSON.stringify(value), JSON.stringify(this)]);
        if (key === 'a') this.b = [[1], 2];
        return value === true ? undefined : typeof value === 'number' ? [value] : value;
      });
      return [calls, result];
    };
    fc.assert(
      fc.property(jsonText, (text) => deepStrictEqual(run(parse, text), run(JSON.parse, text))),
    );
  });

  it('gets the source of each primitive that is as it was parsed', () => {
    const sources = [];
    parse('{"d":1,"x":[1.0,"\\u0061",2],"d":1e0}', function (key, value, context) {
      if (key === 'd') this.x[2] = 3;
      sources.push(context);
      return value;
    });
    expect(sources).toEqual([
      { source: '1e0' },
      { source: '1.0' },
      { source: '"\\u0061"' },
      {},
      {},
      {},
    ]);
  });

  it('may call the library again, on the same parser too', () => {
    const parser = new Parser();
    const again = (text) =>
      [
        parser.parse('[0]').size,
        parseDocument('[]').size,
        parse(Buffer.from('{"z":[9]}')),
        parse(text, () => text),
      ][3];
    const text = '{"a":[1,"two"],"b":3.0}';
    const options = {
      numbers: again,
      reviver: (key, value, { source }) => (source ? again(source) : value),
    };
    for (const value of [parse(text, options), parser.parse(text).value(options)])
      expect(value).toEqual({ a: ['1', '"two"'], b: '3.0' });
  });

  it('has its own errors thrown on, also by tryParse', () => {
    expect(() => tryParse('1', { reviver: () => parse('{') })).toThrow(JsonSyntaxError);
    expect(() =>
      parse('[1,2]', function (key, value) {
        this[1] = this;
        return value;
      }),
    ).toThrow(RangeError);
  });
});

describe('protoKeys', () => {
  const cases = [
    ['{"a":{"\\u005f_proto__":{"x":1},"b":2}}', { a: { b: 2 } }],
    ['[{"constructor":{"prototype":1},"b":2}]', [{ b: 2 }]],
    ['{"constructor":1,"constructor":{"prototype":{}}}', {}],
  ];

  it.each(cases)('keeps, removes or refuses %s', (text, removed) => {
    for (const input of [text, Buffer.from(text), Buffer.from(`\ufeff${text}`)]) {
      expectSame(parse(input), text);
      deepStrictEqual(parse(input, { protoKeys: 'remove' }), removed);
      deepStrictEqual(parseDocument(input, { protoKeys: 'remove' }).keep().value(), removed);
      expect(tryParse(input, { protoKeys: 'error' }).error.code).toBe('FORBIDDEN_KEY');
    }
  });

  it('leaves harmless uses of the words alone', () => {
    const text =
      '{"prototype":"__proto__","constructor":["prototype"],"a":{"constructor":{"b":{"prototype":1}}},"c":{"constructor":1,"d":{"prototype":1}}}';
    for (const protoKeys of ['remove', 'error']) {
      for (const each of [text, `[1e999,${text}]`]) expectSame(parse(each, { protoKeys }), each);
    }
  });
});

it('finds a repeated key exactly where there is one', () => {
  const repeats = (element) =>
    (element.type === 'object' && new Set(element.keys()).size < element.size) ||
    (['object', 'array'].includes(element.type) && [...element].some(repeats));
  fc.assert(
    fc.property(
      jsonText,
      (text) => tryParse(text, { duplicateKeys: 'error' }).ok !== repeats(parseDocument(text)),
    ),
  );
  const long = 'k'.repeat(20_000);
  expect(
    tryParse(objectWith([`${long}a`, `${long}b`, `${long}a`]), { duplicateKeys: 'error' }).error
      .offset,
  ).toBeGreaterThan(40_000);
});

it('builds a tree of the caller', () => {
  const builder = {
    object: (entries) => new Map(entries),
    array: (items) => new Set(items),
    string: (value) => Symbol.for(value),
    number: (value, source) => [value, source],
    boolean: (value) => (value ? 'yes' : 'no'),
    null: () => undefined,
  };
  const element = parseDocument('{"a":[1.0,"s",true,null]}');
  expect(element.build(builder)).toEqual(
    new Map([['a', new Set([[1, '1.0'], Symbol.for('s'), 'yes', undefined])]]),
  );
  expect(() => element.build({ ...builder, null: 1 })).toThrow(/builder\.null/);
  expect(JSON.stringify({ element })).toBe('{"element":{"a":[1,"s",true,null]}}');
});

it('reads options afresh at each call, also from the same object', () => {
  const options = { numbers: 'string' };
  const results = [parse('1', options), parse('1', options)];
  options.numbers = 'number';
  results.push(parse('1', options), parse('1', { numbers: 'string' }));
  expect(results).toEqual(['1', '1', 1, '1']);
  expect(() => validate('1', { numbers: 'string' })).toThrow('Unknown option');
  for (let i = 0; i < 2; i++) expect(() => parse('1', { maxDepth: -1 })).toThrow(RangeError);
});

it('carries no option over from one short text to the next', () => {
  const bytes = Buffer.from('{"__proto__":[1],"a":9007199254740993,"a":9007199254740993}');
  const plain = JSON.parse(bytes);
  const outcomes = [
    [{ maxDepth: 1 }, 'DEPTH'],
    [{ maxCapacity: 10 }, 'CAPACITY'],
    [{ duplicateKeys: 'error' }, 'DUPLICATE_KEY'],
    [{ protoKeys: 'error' }, 'FORBIDDEN_KEY'],
    [{ protoKeys: 'remove' }, { a: 2 ** 53 }],
    [{ numbers: 'bigint' }, { ...plain, a: 2n ** 53n + 1n }],
    [{ reviver: () => 0 }, 0],
    [undefined, plain],
  ];
  for (const [options, expected] of outcomes.flatMap((a) => outcomes.flatMap((b) => [a, b]))) {
    const { value, error } = tryParse(bytes, options);
    deepStrictEqual(error?.code ?? value, expected);
  }
});
