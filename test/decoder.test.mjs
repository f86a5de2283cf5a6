import { Type } from '@sinclair/typebox';
import fc from 'fast-check';
import * as t from 'tapejson';
import { afterEach, describe, expect, it } from 'vitest';
import { accepts, damaged } from './support/arbitraries.mjs';
import { loadCopy } from './support/copies.mjs';
import { corpusFiles, describeCorpus, readCorpus, realFiles } from './support/corpus.mjs';
import { kernels, placeOf, thrown } from './support/elements.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { anyFields, byTheRule, fieldsFor, outcomeOf, textsForFields } from './support/fields.mjs';
import { MISTAKES } from './support/mistakes.mjs';
import { hasAddon, isolated } from './support/processes.mjs';
import { collect, collectUntilError, cutAt, inPieces } from './support/streams.mjs';

const { decoder } = t;
afterEach(() => t.setActiveImplementation(kernels[0]));

const options = fc.record(
  {
    numbers: fc.constantFrom('bigint', 'bigintString', 'string', (text) => [text]),
    protoKeys: fc.constantFrom('error', 'remove'),
    duplicateKeys: fc.constant('error'),
    strict: fc.boolean(),
    containerRoot: fc.boolean(),
    maxDepth: fc.nat(4),
    syntax: fc.constant('json5'),
  },
  { requiredKeys: [] },
);
const someOptions = fc.oneof(fc.constant({}), options).map((given) => ({ ...given }));
const dice = fc.array(fc.noBias(fc.nat(59)), { minLength: 20 });
const suiting = (text, rolls, other) =>
  accepts(JSON.parse, text) && rolls[0] % 4 ? fieldsFor(JSON.parse(text), rolls) : other;

describe.each(kernels)('on the %s kernel', (kernel) => {
  it('follows the rule for fields, on generated and damaged documents', () => {
    t.setActiveImplementation(kernel);
    const texts = fc.oneof(textsForFields, textsForFields, damaged(textsForFields));
    fc.assert(
      fc.property(texts, dice, anyFields, someOptions, (text, rolls, other, given) => {
        const fields = suiting(text, rolls, other);
        const made = decoder(fields, given);
        // A long text is walked where it lies, and a short one in a copy.
        for (const input of [text, Buffer.from(text), Buffer.from(' '.repeat(3000) + text)])
          expect(outcomeOf(() => made.parse(input))).toEqual(byTheRule(fields, input, given));
      }),
      { numRuns: fc.readConfigureGlobal().numRuns * 3 },
    );
  });

  describeCorpus('JSONTestSuite', () => {
    it("gets parse's verdict, code and place, wanted or left out", () => {
      t.setActiveImplementation(kernel);
      for (const given of [{}, { strict: true, protoKeys: 'error' }]) {
        const decoders = [{ a: true }, { b: true }, {}, { a: 'raw' }].map((each) =>
          decoder(each, given),
        );
        for (const path of corpusFiles('jsontestsuite', /[yni]_.*\.json$/)) {
          const file = readCorpus(path);
          expect(
            outcomeOf(() => decoder(true, given).parse(file)),
            path,
          ).toEqual(outcomeOf(() => t.parse(file, given)));
          for (const [before, after] of [
            ['{"a":', '}'],
            ['{"a":[{"k":', '}],"b":1}'],
          ]) {
            const bytes = Buffer.concat([Buffer.from(before), file, Buffer.from(after)]);
            const { error } = t.parseDocument(bytes, given);
            for (const each of decoders) expect(each.tryParse(bytes).error, path).toEqual(error);
          }
        }
      }
    });
  });
});

describeCorpus('real documents', () => {
  it('follow the rule', () => {
    for (const [i, path] of realFiles().entries()) {
      const bytes = readCorpus(path);
      const fields = fieldsFor(t.parse(bytes), [1, 7, 5, 2, 11, i, 13, 1, 4]);
      expect(
        outcomeOf(() => decoder(fields).parse(bytes)),
        path,
      ).toEqual(byTheRule(fields, bytes));
    }
  });
});

describe('fields', () => {
  it('build only what is named, with exact numbers and source text', () => {
    const Row = decoder({ level: 'string', user: { id: 'bigint' }, items: [{ price: 'raw' }] });
    const text =
      '{"level":"a","l\\u0065vel":"b","x":[1],"user":{"id":9007199254740993,"y":1},"items":[{"price": 1.50 },null,{}]}';
    expect(Row.parse(text)).toStrictEqual({
      level: 'b',
      user: { id: 9007199254740993n },
      items: [{ price: '1.50' }, null, {}],
    });
    expect(decoder(['bigint']).parse(`[-0,1.0,1e3,${'9'.repeat(30)}]`)).toEqual([
      0n,
      1n,
      1000n,
      10n ** 30n - 1n,
    ]);
  });

  it('count the last of repeated keys, whatever the type of an earlier one', () => {
    expect(decoder({ a: { b: 'number' } }).parse('{"a":1,"a":{"b":1},"a":{}}')).toEqual({ a: {} });
  });

  it('refuse another type, with its pointer and place', () => {
    const { error } = decoder({ a: [{ 'b/c': 'number' }] }).tryParse('{"a":[null,\n{"b/c":"1"}]}');
    expect(error).toMatchObject({
      code: 'INCORRECT_TYPE',
      pointer: '/a/1/b~1c',
      line: 2,
      column: 8,
    });
    expect(error.reason).toBe(
      'Expected a number at "/a/1/b~1c" but found a string, at line 2, column 8.',
    );
    expect(thrown(() => decoder({}).parse('null'))).toBeInstanceOf(t.JsonError);
  });

  it.each(MISTAKES)('fail as parse does for $marked', ({ text, options: given, inString }) => {
    expect(placeOf(decoder({ unused: true }, given).tryParse(text).error)).toEqual(inString);
  });

  it('read every encoding', () => {
    for (const encode of Object.values(ENCODERS))
      expect(decoder({ é: 'raw' }).parse(encode('\ufeff{"é":"😀","b":1}'))).toEqual({ é: '"😀"' });
    expect(decoder(['string'], { encoding: 'latin1' }).parse(Buffer.from('["é"]'))).toEqual(['Ã©']);
    expect(decoder({}, { maxCapacity: 8 }).tryParse('{"é":12}').error.code).toBe('CAPACITY');
  });

  const cycle = { a: [] };
  cycle.a.push(cycle);
  it.each([
    [{ a: { 'b c': ['strng'] } }, 'fields.a["b c"][0]'],
    [{ a: false }, 'fields.a'],
    [{ a: [] }, 'fields.a'],
    [[true, true], 'fields'],
    [{ a: new Map() }, 'fields.a'],
    [{ a: { '~standard': { validate() {} } } }, 'fields.a'],
    [undefined, 'fields'],
    [cycle, 'fields.a[0]'],
  ])('that are bad (%#) throw a TypeError that names the place', (fields, place) => {
    const error = thrown(() => decoder(fields));
    expect([error.name, error.message]).toEqual([
      'TypeError',
      expect.stringContaining(`Expected ${place} to be`),
    ]);
  });

  it.each([
    [{ type: 'object', properties: { id: { type: 'integer' } }, required: ['id'] }],
    [{ properties: { id: { type: 'string' } }, required: ['id'], type: 'object' }],
    [{ type: 'array', items: { type: 'string' } }],
    [{ type: 'string', minLength: 1 }],
    [{ anyOf: [{ type: 'string' }, { type: 'number' }] }],
    [{ $ref: '#/$defs/user' }],
    [Type.Object({ id: Type.Integer() })],
    [Type.String()],
    [{ name: Type.String() }],
  ])('that are a JSON Schema (%#) throw a TypeError that says so, and what to use', (fields) => {
    const error = thrown(() => decoder(fields));
    expect([error.name, error.message]).toEqual([
      'TypeError',
      expect.stringMatching(/got a JSON Schema.*zod.*fields/),
    ]);
  });

  it('may have the names of keywords', () => {
    const Feature = decoder({ type: 'string', properties: { title: 'string' } });
    expect(Feature.parse('{"type":"Feature","id":1}')).toEqual({ type: 'Feature' });
    expect(() => decoder({ type: 'string', id: 'bignt' })).toThrow('Expected fields.id to be true');
    expect(() => decoder({ type: 'string', properties: { title: 'strng' } })).toThrow(
      'fields.properties.title',
    );
  });

  it('are checked when the decoder is made, also beside a schema', () => {
    const schema = { '~standard': { validate: (value) => ({ value }) } };
    expect(() => decoder(schema, { fields: { id: 'bignt' } })).toThrow('fields.id');
    expect(() => decoder(schema, { numbers: 'huge' })).toThrow('Expected numbers');
  });

  it('take no reviver, and no further fields', () => {
    for (const name of ['reviver', 'fields'])
      expect(() => decoder(true, { [name]: true })).toThrow(/Unknown option/);
  });

  it.each([[[]], [['--disallow-code-generation-from-strings']]])(
    'are data, under the flags %j',
    (flags) => {
      const names = [
        '"}`${process.exit(1)}//',
        '__proto__',
        '\u2028',
        '\ud800',
        '~standard',
        'toString',
        '1',
      ];
      const results = isolated(
        ({ decoder }, keys) => {
          const made = decoder(Object.fromEntries(keys.map((key) => [key, 'number'])));
          return keys.map((key) => {
            const text = Buffer.from(`{"other":0,${JSON.stringify(key)}:1}`);
            return Array.from({ length: 500 }, () => Object.entries(made.parse(text))).pop();
          });
        },
        { flags, data: names },
      );
      expect(results).toEqual(names.map((name) => [[name, 1]]));
    },
  );
});

describe('large and deep documents', { tags: 'long' }, () => {
  const rows = Array.from({ length: 200_000 }, (_, id) => ({ id, name: `é${id}`, other: [id] }));
  const bytes = Buffer.from(JSON.stringify({ rows }));
  const Rows = decoder({ rows: [{ id: 'number', name: 'string' }] });
  const expected = JSON.stringify({ rows: rows.map(({ id, name }) => ({ id, name })) });

  it('give the same at once, in slices, and from an element', async () => {
    const values = [
      Rows.parse(bytes),
      await Rows.parseAsync(bytes),
      await Rows.parseAsync(inPieces(bytes, 1e5)),
      t.parseDocument(bytes).value(Rows),
    ];
    for (const value of values) expect(JSON.stringify(value) === expected).toBe(true);
  });

  it('need no recursion', () => {
    const depth = 50_000;
    const text = '{"a":'.repeat(depth) + '1' + '}'.repeat(depth);
    let fields = 'number';
    for (let i = 0; i < depth; i++) fields = { a: fields };
    expect(t.stringify(decoder(fields, { maxDepth: depth }).parse(text)) === text).toBe(true);
    expect(decoder({}, { maxDepth: depth }).parse(text)).toEqual({});
    expect(decoder({}).tryParse(text).error.code).toBe('DEPTH');
  });

  it('stay under the heap guard', () => {
    const codes = isolated(
      ({ decoder }) => {
        const list = (item, count) =>
          Buffer.concat(
            ['[', Buffer.alloc((item.length + 1) * count, `${item},`), 'null]'].map((each) =>
              Buffer.from(each),
            ),
          );
        const long = list(`"${'x'.repeat(2000)}"`, 1e5);
        return [
          decoder([{ a: [{}] }]).tryParse(list('{"a":[{}]}', 3e6)),
          decoder(['string']).tryParse(long),
          decoder(['raw']).tryParse(long),
          decoder([{}]).tryParse(list(`{"a":"${'x'.repeat(2000)}"}`, 1e5)),
        ].map(({ error }) => error?.code ?? 'ok');
      },
      { flags: ['--max-old-space-size=100'] },
    );
    expect(codes).toEqual(['OUT_OF_MEMORY', 'OUT_OF_MEMORY', 'OUT_OF_MEMORY', 'ok']);
  });
});

it.runIf(hasAddon)(
  'makes no tape, and one native call for a document or a batch, also under protoKeys',
  () => {
    const calls = isolated(async () => {
      const { dlopen } = process;
      let addon;
      process.dlopen = (module, path) => (dlopen(module, path), (addon = module.exports));
      for (const file of Object.keys(require.cache)) delete require.cache[file];
      const { decoder, streamMany } = require('tapejson');
      const seen = [];
      for (const name of ['walk', 'parse', 'program']) {
        const call = addon[name];
        addon[name] = (...all) => (seen.push(name), call(...all));
      }
      const row = '{"a":"\\u00e9\\n","constructor":{"b":[1e5]}}';
      const Row = decoder({ a: 'string' }, { protoKeys: 'error' });
      Row.parse(Buffer.from(row));
      await streamMany(`${row}\n`.repeat(100), { protoKeys: 'error' }).batches(Row).next();
      return seen;
    });
    expect(calls).toEqual(['walk', 'walk']);
  },
);

describe('elements, nodes and streams', () => {
  it("take a decoder, under the document's own read options", () => {
    const User = decoder({ id: 'bigint' }, { maxDepth: 0 });
    const root = t.parseDocument('{users: [{id: 0x10, x: 1}, {id: "2"}]}', { syntax: 'json5' });
    expect(root.get('users').at(0).value(User)).toEqual({ id: 16n });
    expect(root.get('users').at(1).tryValue(User).error).toMatchObject({
      pointer: '/users/1/id',
      offset: 32,
    });
    expect(root.get('none').tryValue(User).error.code).toBe('NO_SUCH_FIELD');
    expect(t.edit('{}').set('id', 5).value(User)).toEqual({ id: 5n });
  });

  it('take the decoder of another copy of the package', async () => {
    const User = loadCopy().decoder({ id: 'bigint' });
    expect(t.parseDocument('{"id":1,"x":2}').value(User)).toEqual({ id: 1n });
    expect(await collect(t.streamMany('{"id":1}\n').values(User))).toEqual([{ id: 1n }]);
  });

  it.each([
    ['lines', (texts) => texts.map((text) => text.replace(/[\r\n]/g, ' ')).join('\n')],
    ['lines', (texts) => texts.join('\n')],
    ['concatenated', (texts) => texts.join('')],
    ['array', (texts) => `[${texts}]`],
  ])('give for %s what each element gives', async (format, join) => {
    const texts = fc.array(
      fc.oneof(
        { weight: 9, arbitrary: textsForFields },
        { weight: 1, arbitrary: damaged(textsForFields) },
      ),
    );
    await fc.assert(
      fc.asyncProperty(
        texts,
        dice,
        anyFields,
        fc.array(fc.nat()),
        someOptions,
        async (all, rolls, other, cuts, { numbers, ...read }) => {
          const made = decoder(suiting(all[0] ?? '', rolls, other), { numbers });
          const bytes = Buffer.from(join(all));
          const open = (more) =>
            format === 'array'
              ? t.streamArray(cutAt(bytes, cuts), { ...read, ...more })
              : t.streamMany(cutAt(bytes, cuts), { ...read, ...more, format });
          const expected = await collect(open(), (row) => outcomeOf(() => row.value(made)));
          const found = [];
          for await (const batch of open({
            onError: (failure) => found.push(placeOf(failure)),
          }).batches(made))
            found.push(...batch.map((value) => ({ value })));
          expect(found).toEqual(expected);
        },
      ),
    );
  });

  it('keep lines apart, and count them across batches', async () => {
    const text = `${'{"a":1}\n\n'.repeat(20_000)}{"a":\n2}\n`;
    const [rows, error] = await collectUntilError(
      t.streamMany(text).values(decoder({ a: 'number' })),
    );
    expect([rows.length, error.code, error.line]).toEqual([20_000, 'UNEXPECTED_END', 40_001]);
    expect((await collectUntilError(t.streamMany('{} {}\n').values(decoder({}))))[1].code).toBe(
      'TRAILING_CONTENT',
    );
  });
});
