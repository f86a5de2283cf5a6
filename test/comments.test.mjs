import { deepStrictEqual } from 'node:assert';
import jsoncParser from 'jsonc-parser';
import { edit, JsonNode, validate } from 'tapejson';
import { expect, it } from 'vitest';
import { corpusFiles, describeCorpus, readCorpus } from './support/corpus.mjs';

const jsonc = { syntax: 'jsonc' };
const SAMPLE =
  '// head\n{\n  // one\n  /* two */\n  "b": 1, // same line\n  "a": [/* x */ 1 /* y */, 2]\n  // last\n}\n// foot\n';

it('gives each node its own comments', () => {
  const root = edit(SAMPLE, jsonc);
  deepStrictEqual(root.comments, { before: '// head', after: '// foot' });
  deepStrictEqual(root.get('b').comments, { before: '// one\n/* two */', inline: '// same line' });
  deepStrictEqual(root.get('a').comments, { after: '// last' });
  deepStrictEqual(
    Array.from(root.get('a'), (node) => node.comments),
    [{ before: '/* x */', inline: '/* y */' }, {}],
  );
});

it('sets and removes them, one kind or all', () => {
  const root = edit(SAMPLE, jsonc);
  root.comments = {};
  root.get('b').comments.before = '// new';
  delete root.get('b').comments.inline;
  root.get('a').comments = { inline: '/* i */' };
  expect(String(root)).toBe('{\n  // new\n  "b": 1,\n  "a": [/* x */ 1 /* y */, 2] /* i */\n}\n');
});

it('reads back those that were set on one line', () => {
  for (const comments of [
    { before: '// b', inline: '// i', after: '// a' },
    { before: '/* b */', inline: '/* i */' },
  ]) {
    const root = JsonNode.from([1, 2]);
    root.get(1).comments = comments;
    root.get(0).comments = { inline: comments.inline };
    expect(Array.from(edit(String(root), jsonc), (node) => node.comments)).toEqual([
      { inline: comments.inline },
      comments,
    ]);
  }
});

it.each([
  'plain',
  '// a\n"x": 1,',
  '/* a */ 1 /*',
  '/* open',
  '// a\u2028"x":1,',
  '// a\u2028/* b',
  '1 //',
])('lets no comment %j break out', (text) => {
  const root = edit(SAMPLE, jsonc);
  expect(() => (root.get('b').comments = { before: '// fine', inline: text })).toThrow(
    /comments\.inline/,
  );
  expect(String(root)).toBe(SAMPLE);
});

it('lays a document out afresh, with its comments or without', () => {
  const root = edit(SAMPLE, jsonc);
  expect(root.format({ indent: 1, sortKeys: true })).toBe(
    '// head\n{\n "a": [\n  /* x */\n  1, /* y */\n  2\n ],\n // one\n /* two */\n "b": 1 // same line\n // last\n}\n// foot',
  );
  expect(root.format({ comments: false })).toBe(JSON.stringify(root.value(), null, 2));
  expect(edit("{a:[NaN,'x',],}", { syntax: 'json5' }).format({ indent: 0 })).toBe(
    '{"a":[NaN,"x"]}',
  );
  expect(() => root.format({ indent: '"x",' })).toThrow(/indent/);
});

describeCorpus('the comments of real files', () => {
  function commentsOf(text) {
    const comments = [];
    jsoncParser.visit(text, {
      onComment: (offset, length) => comments.push(text.slice(offset, offset + length)),
    });
    return comments;
  }

  it('survive a round trip, an edit and a new layout', () => {
    const files = [...corpusFiles('jsoncpp', /\.json$/), ...corpusFiles('real', /\.jsonc$/)].map(
      (path) => readCorpus(path).toString(),
    );
    for (const text of files.filter((each) => validate(each, jsonc).ok)) {
      const root = edit(text, jsonc);
      expect(String(root)).toBe(text);
      const change = (node) => {
        for (const child of node) change(child);
        if (node.type === 'object') node.set('added', { by: 'test' });
        else if (node.type === 'array') node.unshift(0).push(1);
        else node.replace('changed');
      };
      change(root);
      for (const written of [String(root), root.format()]) {
        expect(commentsOf(written)).toEqual(commentsOf(text));
        expect(root.equals(edit(written, jsonc))).toBe(true);
      }
    }
  });
});

it('moves a member with its own comments, and indents a node for its new place', () => {
  const root = edit(
    '{\n  "a": {\n    // about b\n    "b": [\n      1 // one\n    ] // B\n  }\n}',
    jsonc,
  );
  expect(String(root.get('a').clone().set('c', [2]))).toContain(
    '\n    "c": [\n      2\n    ]\n  }',
  );
  root.applyPatch([{ op: 'move', from: '/a/b', path: '/c' }]);
  expect(String(root)).toBe('{\n  "a": {},\n  // about b\n  "c": [\n    1 // one\n  ] // B\n}');
});
