import { edit, JsonNode } from 'tapejson';
import { expect, it } from 'vitest';
import { describeCorpus, readCorpus } from './support/corpus.mjs';
import { thrown } from './support/elements.mjs';

describeCorpus('the JSON Patch suite', () => {
  it('passes in all 108 enabled cases', () => {
    const cases = ['tests', 'spec_tests']
      .flatMap((name) => JSON.parse(readCorpus(`json-patch/${name}.json`)))
      .filter((each) => !each.disabled);
    expect(cases).toHaveLength(108);
    for (const { doc, patch, error, expected = doc, comment } of cases) {
      const node = edit(JSON.stringify(doc, null, 2));
      if (error) expect(thrown(() => node.applyPatch(patch)).code, error).toBe('PATCH_FAILED');
      else node.applyPatch(patch);
      expect(JSON.parse(node.toString()), comment).toEqual(expected);
    }
  });
});

it('applies a patch wholly or not at all, and keeps the nodes that are held', () => {
  const text = '{\n  // note\n  "a": [1],\n  "b": 9007199254740993\n}';
  const root = edit(text, { syntax: 'jsonc' });
  const list = root.get('a');
  const good = [
    { op: 'move', from: '/b', path: '/a/-' },
    { op: 'test', path: '/a/1', value: 9007199254740993n },
  ];
  for (const patch of [
    [...good, { op: 'test', path: '/a/1', value: 9007199254740992 }],
    [{ op: 'move', from: '/b', path: '/a/7' }],
  ]) {
    expect(thrown(() => root.applyPatch(patch))).toMatchObject({
      code: 'PATCH_FAILED',
      pointer: patch.at(-1).path,
    });
    expect(String(root)).toBe(text);
  }
  expect([String(root.applyPatch(good)), list.size]).toEqual([
    '{\n  // note\n  "a": [1, 9007199254740993]\n}',
    2,
  ]);
});

// The examples of RFC 7396, appendix A.
it.each([
  [{ a: 'b' }, { a: 'c' }, { a: 'c' }],
  [{ a: 'b' }, { b: 'c' }, { a: 'b', b: 'c' }],
  [{ a: 'b' }, { a: null }, {}],
  [{ a: 'b', b: 'c' }, { a: null }, { b: 'c' }],
  [{ a: ['b'] }, { a: 'c' }, { a: 'c' }],
  [{ a: 'c' }, { a: ['b'] }, { a: ['b'] }],
  [{ a: { b: 'c' } }, { a: { b: 'd', c: null } }, { a: { b: 'd' } }],
  [{ a: [{ b: 'c' }] }, { a: [1] }, { a: [1] }],
  [
    ['a', 'b'],
    ['c', 'd'],
    ['c', 'd'],
  ],
  [{ a: 'b' }, ['c'], ['c']],
  [{ a: 'foo' }, null, null],
  [{ a: 'foo' }, 'bar', 'bar'],
  [{ e: null }, { a: 1 }, { e: null, a: 1 }],
  [[1, 2], { a: 'b', c: null }, { a: 'b' }],
  [{}, { a: { bb: { ccc: null } } }, { a: { bb: {} } }],
])('merges into %j the patch %j', (target, patch, result) => {
  expect(String(JsonNode.from(target).mergePatch(patch))).toBe(JSON.stringify(result));
});
