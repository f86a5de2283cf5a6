// A few edits of plain JSON are spliced into the source, with slots and offsets only where needed.
import fc from 'fast-check';
import { edit, parseDocument, Parser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { jsonText, textsWith } from './support/arbitraries.mjs';
import { loadCopy } from './support/copies.mjs';
import { hasAddon } from './support/processes.mjs';
import { addonInUse, allocations } from './support/watching.mjs';

const names = ['a', 'b', 'c', '', '0', '-', 'é', 'a/~"\n', '__proto__'];
const spelledKeys = fc.constantFrom(...names.map((name) => JSON.stringify(name)), '"\\u0061"');
const strings = fc.string({ unit: fc.constantFrom(...'\\\\"a:, é\n\x01'), maxLength: 24 });
const data = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(strings, fc.integer(), fc.constantFrom(true, false, null, -1.5e-30)),
    tie('container'),
  ),
  container: fc.oneof(
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...names), tie('value'), { maxKeys: 4 }),
  ),
}));

/** Documents as programs write them: on one line or indented, and perhaps cut out of another. */
const tidyTexts = fc
  .tuple(
    data.container,
    fc.constantFrom('', '', '  ', '\t', '    '),
    fc.constantFrom('\n', '\r\n', '\n   ', ' ', ''),
    fc.constantFrom('', '', '\n', ' ', '\r\n  '),
    fc.constantFrom('', '', '\n', '\r\n'),
  )
  .map(
    ([value, unit, line, before, after]) =>
      before + JSON.stringify(value, null, unit).replaceAll('\n', line) + after,
  );

const texts = fc.oneof(
  tidyTexts,
  jsonText,
  textsWith({ keys: spelledKeys, gap: fc.constantFrom('', '', '', '', ' ', '  ') }),
  textsWith({ keys: spelledKeys, gap: fc.constantFrom('', ' ', '\n  ', ' \r\n\n\t', '\r') }),
  // The style of a document is taken from its start.
  tidyTexts.map((text) => `["${'x'.repeat(17_000)}",${text}]`),
);

const values = fc.oneof(data.value, fc.constantFrom('\ud800😀', 2n ** 64n, -0, {}, undefined));
const steps = fc.record({
  pick: fc.nat(),
  more: fc.array(fc.constantFrom(...names, '-', '1', '2', '01'), { maxLength: 2 }),
  value: values,
  byKey: fc.boolean(),
  evicts: fc.boolean(),
  writes: fc.boolean(),
});

const toPointer = (path) =>
  path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');

function pathsIn(node, path = []) {
  return [path, ...[...node.entries()].flatMap(([key, child]) => pathsIn(child, [...path, key]))];
}

/** Visiting every value gives each a slot, so that no container is sparse and none is spliced. */
const visited = (node) => (pathsIn(node), node);

function outcome(node, path, { value, byKey, writes }) {
  try {
    if (byKey && path.length === 1) node.set(/^\d$/.test(path[0]) ? +path[0] : path[0], value);
    else node.setPointer(toPointer(path), value);
    return writes && [node.toBuffer().toString('latin1'), String(node)];
  } catch ({ name, code, message, pointer }) {
    return [name, code, message, pointer, String(node)];
  }
}

it.each([
  ['edit', (text) => edit(Buffer.from(text)), 4],
  ['an owned document', (text) => parseDocument(text).edit(), 1],
  ['a borrowed document', (text) => new Parser().parse(text).edit(), 1],
  ['a copy with no addon', loadCopy({ addon: 'none' }).edit, 1],
])('writes and throws what a fully visited document does, from %s', (_, open, effort) => {
  fc.assert(
    fc.property(texts, fc.array(steps, { minLength: 1, maxLength: 8 }), (text, changes) => {
      const tree = open(text);
      const paths = pathsIn(tree);
      const fast = open(text);
      for (const step of changes) {
        const path = [...paths[step.pick % paths.length], ...step.more];
        expect(outcome(fast, path, step)).toEqual(outcome(visited(tree), path, step));
        if (step.evicts) open('[0]');
      }
      expect(fast.toBuffer().equals(tree.toBuffer())).toBe(true);
      expect(String(visited(fast))).toBe(String(tree));
    }),
    { numRuns: fc.readConfigureGlobal().numRuns * effort },
  );
});

it('carries on with every slot after many changes', () => {
  const [fast, tree] = [edit('{\n "a": []\n}'), visited(edit('{\n "a": []\n}'))];
  for (let i = 0; i < 40; i++) {
    for (const node of [fast, tree]) node.set(`k${i}`, [i]).setPointer(`/a/${i}`, i);
    expect(String(fast)).toBe(String(tree));
  }
});

it('splices a change at any depth', () => {
  const nested = (value) => `${'[0, '.repeat(20_000)}${value}${']'.repeat(20_000)}`;
  const node = edit(nested(1), { maxDepth: 30_000 }).setPointer('/1'.repeat(20_000), 2);
  expect(String(node)).toBe(nested(2));
});

it('throws from the change, not from the write, if a value cannot be indented', () => {
  const text = '{\n          "a": 1\n}';
  const deep = edit('['.repeat(30_000) + ']'.repeat(30_000), { maxDepth: 30_000 }).value();
  for (const key of ['a', 'b']) expect(() => edit(text).set(key, deep)).toThrow(/4 GiB/);
});

describe.runIf(hasAddon)('the fast path', () => {
  const addon = hasAddon && addonInUse();

  /** The calls that read a whole text. Writing a container that is not sparse asks for `spans`. */
  function passesDuring(work) {
    const { parse, spans } = addon;
    const passes = [];
    addon.parse = (...all) => (passes.push('parse'), parse(...all));
    addon.spans = (...all) => (passes.push('spans'), spans(...all));
    try {
      work();
    } finally {
      Object.assign(addon, { parse, spans });
    }
    return passes;
  }

  it('is left once every child has been visited', () => {
    expect(passesDuring(() => String(visited(edit('{"a":1}')).set('a', 2)))).toContain('spans');
  });

  it('changes any value, and adds to any container, with no second pass over the text', () => {
    fc.assert(
      fc.property(tidyTexts, fc.nat(), data.value, (text, pick, value) => {
        const tree = edit(text);
        const paths = pathsIn(tree);
        const path = paths[pick % paths.length];
        const pointer = toPointer(path);
        const { type } = tree.atPointer(pointer);
        const node = parseDocument(text).edit();
        const passes = passesDuring(() => {
          if (type === 'array') node.setPointer(`${pointer}/-`, value);
          if (type === 'object') node.setPointer(`${pointer}/new/deeper`, value);
          if (type === 'object') node.setPointer(`${pointer}/other`, value);
          node.toBuffer();
          if (path.length > 0) node.setPointer(pointer, value).toString();
        });
        expect(passes).toEqual([]);
      }),
    );
  });

  it('serves child nodes, reads and pushes too', () => {
    const node = edit('{"a":{"b":[1]},"c":2}');
    const passes = passesDuring(() => {
      node.get('a').get('b').push(2).push(3).push(4);
      expect([node.type, node.size, node.has('d')]).toEqual(['object', 2, false]);
      expect(String(node)).toBe('{"a":{"b":[1,2,3,4]},"c":2}');
    });
    expect(passes).toEqual([]);
  });

  it('serves a template for any number of changes', () => {
    const node = edit('{"id":0,"to":""}');
    const passes = passesDuring(() => {
      for (let id = 0; id < 100; id++)
        expect(String(node.set('id', id).set('to', 'x'))).toBe(`{"id":${id},"to":"x"}`);
    });
    expect(passes).toEqual([]);
  });

  it('allocates nothing but its result', async () => {
    const bytes = Buffer.from(JSON.stringify({ a: { b: 'x'.repeat(40_000) }, c: {} }, null, 2));
    const change = () =>
      parseDocument(bytes)
        .edit()
        .setPointer('/c/d', { e: [1] })
        .set('f', 2);
    const { length } = change().toBuffer();
    String(change());
    expect(await allocations(() => String(change()))).toEqual([]);
    expect(await allocations(() => change().toBuffer())).toEqual([length]);
  });
});
