import { deepStrictEqual } from 'node:assert';
import { Writable } from 'node:stream';
import fc from 'fast-check';
import { edit, JsonNode, parse, parseDocument, Parser, stringify } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { jsonText } from './support/arbitraries.mjs';
import { textsBySyntax } from './support/dialects.mjs';
import { define, thrown } from './support/elements.mjs';
import { ENCODERS } from './support/encodings.mjs';

const jsonc = { syntax: 'jsonc' };

describe.each(Object.entries(textsBySyntax))('in %s', (syntax, texts) => {
  const walkAll = (node) => [node.comments, ...Array.from(node, walkAll)];

  it('writes an unedited document byte for byte', { tags: 'long' }, () => {
    fc.assert(
      fc.property(
        texts,
        fc.constantFrom(...Object.values(ENCODERS)),
        fc.constantFrom('', '\ufeff'),
        (text, encode, mark) => {
          const node = edit(mark + text, { syntax });
          walkAll(node);
          expect([
            String(node),
            String(node.clone()),
            String(parseDocument(mark + text, { syntax }).edit()),
          ]).toEqual(Array(3).fill(mark + text));
          expect(edit(encode(`\ufeff${text}`), { syntax }).toBuffer()).toEqual(
            encode(`\ufeff${text}`),
          );
        },
      ),
    );
  });

  const step = fc.record({
    way: fc.array(fc.nat(), { maxLength: 3 }),
    action: fc.constantFrom(
      'set',
      'set',
      'add',
      'add',
      'remove',
      'remove',
      'clear',
      'replace',
      'comment',
    ),
    pick: fc.nat(),
    key: fc.constantFrom('a', 'new', '__proto__', '"*/\n', ''),
    value: fc.jsonValue({ maxDepth: 2 }),
    comment: fc.constantFrom('// c', '/* c */', '// c\n/* d\n*/', undefined),
  });

  /** Does the same to a node and to plain JS, which `holder[name]` holds. */
  function apply(node, holder, name, { way, action, pick, key, value, comment }) {
    const keysOf = (model) =>
      Array.isArray(model) ? [...model.keys()] : Object.keys(Object(model) === model ? model : {});
    for (const turn of way) {
      const keys = keysOf(holder[name]);
      if (keys.length > 0)
        [holder, name, node] = [
          holder[name],
          keys[turn % keys.length],
          node.get(keys[turn % keys.length]),
        ];
    }
    const model = holder[name];
    const keys = keysOf(model);
    const chosen = keys[pick % keys.length];
    const copy = structuredClone(value);
    if (action === 'comment') {
      if (syntax !== 'json') node.comments[['before', 'inline', 'after'][pick % 3]] = comment;
    } else if (action === 'replace' || Object(model) !== model) {
      node.replace(value);
      define(holder, name, copy);
    } else if (action === 'clear') {
      node.clear();
      define(holder, name, Array.isArray(model) ? [] : {});
    } else if (action === 'add' && Array.isArray(model)) {
      node.insert(pick % (keys.length + 1), value);
      model.splice(pick % (keys.length + 1), 0, copy);
    } else if (action === 'add' || (action === 'set' && keys.length > 0)) {
      node.set(action === 'add' ? key : chosen, value);
      define(model, action === 'add' ? key : chosen, copy);
    } else if (keys.length > 0) {
      expect(node.remove(chosen)).toBe(true);
      if (Array.isArray(model)) model.splice(chosen, 1);
      else delete model[chosen];
    }
  }

  it('follows a plain JS model through random edits', () => {
    fc.assert(
      fc.property(texts, fc.array(step, { maxLength: 8 }), (text, steps) => {
        const root = edit(text, { syntax });
        const holder = { model: parse(text, { syntax }) };
        for (const each of steps) apply(root, holder, 'model', each);
        deepStrictEqual(root.value(), holder.model);
        for (const written of [
          String(root),
          root.toBuffer(),
          root.format(),
          root.format({ indent: 0, sortKeys: true }),
        ]) {
          deepStrictEqual(parse(written, { syntax }), holder.model);
        }
        deepStrictEqual(JSON.parse(root.format({ comments: false })), holder.model);
      }),
    );
  });
});

describe('only the edited place differs', () => {
  it.each([
    ['{"a":1.0, "b" : 2}', (n) => n.set('b', [1]), '{"a":1.0, "b" : [1]}'],
    ['{"a":1}', (n) => n.set('b', { c: 2 }), '{"a":1,"b":{"c":2}}'],
    ['{ "a": 1 }', (n) => n.set('b', 2), '{ "a": 1, "b": 2 }'],
    [
      '{\r\n\t"a": 1\r\n}\r\n',
      (n) => n.set('b', [2]),
      '{\r\n\t"a": 1,\r\n\t"b": [\r\n\t\t2\r\n\t]\r\n}\r\n',
    ],
    [
      '{\n    "a": {}\n}',
      (n) => n.setPointer('/a/b/c', 1),
      '{\n    "a": {\n        "b": {\n            "c": 1\n        }\n    }\n}',
    ],
    ['{\n  "a": 1 // one\n}', (n) => n.set('b', 2), '{\n  "a": 1, // one\n  "b": 2\n}'],
    ['[\n  1,\n]', (n) => n.push(2), '[\n  1,\n  2,\n]'],
    ['[1, 2]', (n) => n.unshift(0).insert(-1, 9), '[0, 1, 9, 2]'],
    ['[1, 2, 3]', (n) => n.remove(0) && n.remove(-1), '[2]'],
    ['[ // list\n  1\n]', (n) => n.unshift(0), '[ // list\n  0,\n  1\n]'],
    ['{\n  "a": 1\n}', (n) => n.remove('a'), '{}'],
    [
      '{\n  "a": 1, // A\n  // about b\n  "b": 2 // B\n  // last\n}',
      (n) => n.remove('b'),
      '{\n  "a": 1 // A\n  // last\n}',
    ],
    [
      '{\n  // part\n\n  // about a\n  "a": 1,\n  "b": 2\n}',
      (n) => n.remove('a'),
      '{\n  // part\n\n  "b": 2\n}',
    ],
    ['{ // top\n  "a": 1\n}', (n) => n.clear(), '{ // top\n}'],
    [
      '// top\n{"a":/* c */1} // end',
      (n) => n.get('a').replace(-0),
      '// top\n{"a":/* c */-0} // end',
    ],
  ])('in %j', (before, change, after) => {
    const node = edit(before, jsonc);
    change(node);
    expect(String(node)).toBe(after);
  });
});

it('builds a document from nothing, and knows its way around', () => {
  const root = JsonNode.from({})
    .set('list', [])
    .setPointer('/list/-', 2n ** 64n)
    .set('e', parseDocument('[ 1.50 ]'));
  const item = root.atPointer('/list/0');
  root.get('list').unshift('first');
  expect([item.key, item.parent.key, item.parent.parent, root.parent]).toEqual([
    1,
    'list',
    root,
    undefined,
  ]);
  expect([
    [...root.keys()],
    root.size,
    root.has('e'),
    root.get('x'),
    root.atPointer('/list/5'),
  ]).toEqual([['list', 'e'], 2, true, undefined, undefined]);
  expect(stringify([root])).toBe('[{"list":["first",18446744073709551616],"e":[1.50]}]');
});

it('copies what is set, also a node into itself, and leaves an old node whole', () => {
  const root = edit('{"a":[1],"b":2}');
  const [a, b] = [root.get('a'), root.get('b')];
  root.set('a', b).set('b', a).get('b').push(root);
  a.push(5);
  expect([String(root), a.parent, String(a)]).toEqual([
    '{"a":2,"b":[1,{"a":2,"b":[1]}]}',
    undefined,
    '[1,5]',
  ]);
});

it('owns the copy that an element gives', () => {
  const parser = new Parser();
  const node = parser.parse('[0, { "a": 1 }]').at(1).edit();
  parser.parse('null');
  expect(String(node.set('a', 2))).toBe('{ "a": 2 }');
});

it('refuses what JSON cannot hold or has no place for, and stays as it was', () => {
  const cycle = {};
  cycle.self = cycle;
  const root = edit('{"a":[1],"s":"x"}');
  for (const value of [
    cycle,
    () => {},
    NaN,
    undefined,
    [Infinity],
    { deep: Symbol('s') },
    new Map([[1, 2]]),
  ]) {
    for (const change of [
      () => root.setPointer('/x/y', value),
      () => root.get('a').push(value),
      () => root.mergePatch({ s: null, value }),
    ])
      expect(change).toThrow(TypeError);
  }
  expect(thrown(() => root.setPointer('/s/x', 1))).toMatchObject({
    code: 'INCORRECT_TYPE',
    pointer: '/s/x',
  });
  expect(thrown(() => root.get('a').set(2, 1))).toMatchObject({
    code: 'INDEX_OUT_OF_BOUNDS',
    pointer: '/a/2',
  });
  expect(
    [() => root.push(1), () => root.setPointer('x', 1)].map((change) => thrown(change).code),
  ).toEqual(['INCORRECT_TYPE', 'INVALID_POINTER']);
  expect(String(root)).toBe('{"a":[1],"s":"x"}');
});

it('touches no prototype', () => {
  const root = edit('{}')
    .setPointer('/__proto__/polluted', 1)
    .mergePatch(JSON.parse('{"constructor":{"prototype":{"polluted":1}}}'));
  expect([Object.keys(root.value()), {}.polluted]).toEqual([
    ['__proto__', 'constructor'],
    undefined,
  ]);
});

it.each([0, 200])('leaves no old value of a repeated key, among %i others', (count) => {
  const others = Array.from({ length: count }, (_, i) => `"k${i}":0,`).join('');
  const text = `{${others}"a":{"x":1},"b":0,"\\u0061":{"x":2}}`;
  expect(String(edit(text).set('a', 3))).toBe(`{${others}"b":0,"\\u0061":3}`);
  expect(String(edit(text).setPointer('/a/x', 3))).toBe(`{${others}"b":0,"\\u0061":{"x":3}}`);
  const root = edit(text);
  expect([root.remove('a'), root.remove('a'), String(root)]).toEqual([
    true,
    false,
    `{${others}"b":0}`,
  ]);
});

it('takes many changes, and any depth', () => {
  const root = JsonNode.from({ list: [] });
  for (let i = 0; i < 100_000; i++) root.set(`k${i}`, i).get('list').push(i);
  expect([root.size, root.value().list.length, root.get('k99999').value()]).toEqual([
    100_001, 100_000, 99_999,
  ]);
  const deep = edit('['.repeat(20_000) + ']'.repeat(20_000), { maxDepth: 20_000 });
  deep.atPointer('/0'.repeat(19_999)).push(1);
  expect(deep.clone().equals(deep) && deep.format({ indent: 0, sortKeys: true })).toBe(
    `${'['.repeat(20_000)}1${']'.repeat(20_000)}`,
  );
});

it('writes appended children the same, whether or not they have been looked at', () => {
  const starts = ['[]', '{}', '[1, 2,]', '{\n  "a": 1, // last\n}', '[\r\n\t1\r\n\t// end\r\n]'];
  const withNul = edit("'\0'", { syntax: 'json5' });
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom('\0', 'x'.repeat(5000), withNul),
  );
  const step = fc.tuple(
    fc.constantFrom('add', 'add', 'add', 'many', 'remove', 'write'),
    fc.nat(20),
    value,
  );
  const run = (start, steps, afterEach) => {
    const root = edit(start, { syntax: 'jsonc' });
    const add = (key, item) =>
      afterEach(root.type === 'array' ? root.push(item) : root.set(`k"${key}`, item));
    for (const [kind, key, item] of steps) {
      if (kind === 'add') add(key, item);
      if (kind === 'many') for (let i = 0; i < 600; i++) add(i, i);
      if (kind === 'remove') root.remove(root.type === 'array' ? key : `k"${key}`);
      if (kind === 'write') root.toString();
    }
    return [root.size, root.toString(), [...root.keys()]];
  };
  fc.assert(
    fc.property(fc.constantFrom(...starts), fc.array(step), (start, steps) => {
      expect(run(start, steps, () => {})).toEqual(run(start, steps, (root) => root.keys().next()));
    }),
    { seed: 8, numRuns: 150 },
  );
});

it('compares deeply, exactly, and loosely if asked', () => {
  const root = edit('{"a":[1.0,"2"],"b":9007199254740993}');
  expect(root.equals({ b: 9007199254740993n, a: [1, '2'] })).toBe(true);
  expect([
    root.equals({ b: 9007199254740992, a: [1, '2'] }),
    root.equals(() => {}),
    root.get('a').equals([true, 2]),
  ]).toEqual([false, false, false]);
  expect(
    [
      [true, 2],
      ['1', 2],
      [1, 3],
      [null, 2],
    ].map((other) => root.get('a').equals(other, { loose: true })),
  ).toEqual([true, true, false, false]);
});

it.each([
  ['"12"', { string: '12', number: 12, integer: 12, bigint: 12n, boolean: true }],
  ['-3.9', { string: '-3.9', number: -3.9, integer: -3, bigint: -3n, boolean: true }],
  ['0', { string: '0', number: 0, integer: 0, bigint: 0n, boolean: false }],
  ['false', { string: 'false', number: 0, integer: 0, bigint: 0n, boolean: false }],
  [
    '"9007199254740993.5"',
    {
      string: '9007199254740993.5',
      number: 9007199254740994,
      bigint: 9007199254740993n,
      boolean: true,
    },
  ],
  ['"12 apples"', { string: '12 apples' }],
  ['[ 1 ]', { string: '[1]' }],
  ['null', {}],
])('converts %s', (text, expected) => {
  for (const to of ['string', 'number', 'integer', 'bigint', 'boolean']) {
    expect(edit(text).canConvert(to), to).toBe(to in expected);
    if (to in expected) expect(edit(text).convert(to)).toBe(expected[to]);
    else
      expect(thrown(() => edit(text).convert(to)).code).toMatch(
        /INCORRECT_TYPE|NUMBER_OUT_OF_RANGE/,
      );
  }
});

it('writes to a stream with backpressure, and passes its error on', async () => {
  const root = JsonNode.from(Array(100_000).fill('some text'));
  const chunks = [];
  let fullest = 0;
  const stream = new Writable({
    write(chunk, _, done) {
      chunks.push(chunk);
      fullest = Math.max(fullest, this.writableLength);
      setImmediate(done);
    },
  });
  await root.writeTo(stream);
  expect([Buffer.concat(chunks).equals(root.toBuffer()), fullest, stream.writableEnded]).toEqual([
    true,
    65_536,
    false,
  ]);
  await expect(
    root.writeTo(new Writable({ write: (chunk, _, done) => done(new Error('Full.')) })),
  ).rejects.toThrow('Full.');
});

it('writes the same whether or not anything has looked at the tree between changes', () => {
  const value = fc.constantFrom(1, 'é\ud800', null, [1], 2n ** 64n);
  fc.assert(
    fc.property(
      jsonText,
      fc.array(fc.tuple(fc.nat(), value), { maxLength: 20 }),
      (text, changes) => {
        const pointers = [''];
        const visit = (node, pointer) => {
          for (const [key, child] of node.entries()) {
            pointers.push(`${pointer}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`);
            visit(child, pointers.at(-1));
          }
        };
        const [plain, looked] = [edit(text), edit(text)];
        visit(looked, '');
        for (const [pick, each] of changes) {
          const [ours, theirs] = [plain, looked].map((root) => {
            try {
              return root.setPointer(pointers[pick % pointers.length], each).toBuffer();
            } catch (error) {
              return error.code;
            }
          });
          expect(ours).toEqual(theirs);
        }
        expect([plain.size, String(plain)]).toEqual([looked.size, String(looked)]);
      },
    ),
  );
});
