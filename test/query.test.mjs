import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { parseDocument } from 'tapejson';
import { expect, it } from 'vitest';
import { run, success } from './support/command.mjs';
import { describeCorpus, readCorpus } from './support/corpus.mjs';
import { thrown } from './support/elements.mjs';
import { textsForFields } from './support/fields.mjs';
import { isolated } from './support/processes.mjs';

const select = (text, path, options) =>
  parseDocument(text, options)
    .query(path)
    .map((element) => element.raw());

describeCorpus('the JSONPath compliance suite', () => {
  it('passes in all 703 cases', () => {
    const { tests } = JSON.parse(readCorpus('jsonpath-cts/cts.json'));
    const failed = tests.filter(
      ({ selector, document = null, invalid_selector: invalid, result, results = [result] }) => {
        const { value, error } = parseDocument(JSON.stringify(document)).tryQuery(selector);
        if (invalid || error) return !invalid || error?.code !== 'INVALID_PATH';
        return !results.some((each) =>
          isDeepStrictEqual(
            value.map((element) => element.value()),
            each,
          ),
        );
      },
    );
    expect([tests.length, failed.map((test) => test.name)]).toEqual([703, []]);
  });
});

it('selects by wildcards, slices, descendants, filters and functions', () => {
  const text = '{"a":[{"n":1,"s":"ab"},{"n":2,"s":"😀"},{"n":3,"t":[0]}]}';
  expect(select(text, '$.a[*].n')).toEqual(['1', '2', '3']);
  expect(select(text, '$.a[::-2].n')).toEqual(['3', '1']);
  expect(select(text, '$..[0]')).toEqual(['{"n":1,"s":"ab"}', '0']);
  expect(select(text, "$.a[?@.n > 2 || match(@.s, 'a.') && !@.t].n")).toEqual(['1', '3']);
  expect(select(text, '$.a[?length(@.s) == 1 && count(@.*) == value($.a[1].n)].n')).toEqual(['2']);
  expect(parseDocument(text).get('a').query('$[-1].n')[0].get('x').error.pointer).toBe('/a/2/n/x');
});

it('compares large integers exactly', () => {
  const text = '[9007199254740992,9007199254740993,18446744073709551616,18446744073709551617,1e30]';
  expect(select(text, '$[?@ == 9007199254740993]')).toEqual(['9007199254740993']);
  expect(
    select(text, '$[?@ > 18446744073709551616 && @ != 1000000000000000000000000000000]'),
  ).toEqual(['18446744073709551617']);
});

it('sees only the last of equal keys', () => {
  const text = '[{"a":{"x":1},"b":2,"a":{"x":3}},{"b":2,"a":{"x":3}}]';
  expect(select(text, '$[0]..x')).toEqual(['3']);
  expect(select(text, '$[0].*')).toEqual(['2', '{"x":3}']);
  expect(select(text, '$[?@ == $[1] && length(@) == 2].b')).toEqual(['2', '2']);
});

it.each([
  ['a', 0],
  ['$.a[', 4],
  ['$[?@.a = 1]', 7],
  ['$[?@.* == 1]', 3],
  ['$[?nope(@)]', 3],
  [`$[?${'('.repeat(1e5)}`, 67],
])('gives the place of the mistake in path %#', (path, offset) => {
  expect(thrown(() => parseDocument('{}').query(path))).toMatchObject({
    code: 'INVALID_PATH',
    offset,
  });
});

it('is not hung by a pattern, and refuses one that is too large', () => {
  const text = JSON.stringify([`${'a'.repeat(5000)}!`]);
  for (const pattern of [
    '(a+)+b',
    '(a|aa)*b',
    '(.*)*(.*)*b',
    `[${'a'.repeat(60)}`,
    `[${'\\\\^'.repeat(60)}`,
    '(?:a)',
    'a{2,1}',
    '[z-a]',
  ])
    expect(select(text, `$[?search(@, '${pattern}')]`)).toEqual([]);
  expect(parseDocument(text).tryQuery("$[?match(@, '(a{1000}){1000}')]").error.code).toBe(
    'CAPACITY',
  );
});

it('descends and compares at any depth', { tags: 'long' }, () => {
  const deep = '['.repeat(50_000) + ']'.repeat(50_000);
  const root = parseDocument(`[${deep},${deep}]`, { maxDepth: 100_000 });
  expect([root.query('$..*').length, root.query('$[?@ == $[0]]').length]).toEqual([100_000, 2]);
  expect(root.tryQuery('$..*..*').error.code).toBe('CAPACITY');
});

it('loads the regex engine on first use, generates no code, and caches a bounded number of paths', () => {
  const result = isolated(
    ({ parseDocument }) => {
      const loaded = () =>
        process.getBuiltinModule('node:module')._cache &&
        Object.keys(process.getBuiltinModule('node:module')._cache).some((name) =>
          name.includes('re2js'),
        );
      const root = parseDocument('["ab"]');
      const used = () => (globalThis.gc(), process.memoryUsage().heapUsed);
      const before = used();
      for (let i = 0; i < 50_000; i++) root.query(`$.key${i}`);
      return [used() - before < 3e6, loaded(), root.query("$[?match(@, 'a.')]").length, loaded()];
    },
    { flags: ['--disallow-code-generation-from-strings'] },
  );
  expect(result).toEqual([true, false, 1, true]);
});

it('is a command too', () => {
  expect(run(['query', '$..id', '--lines'], '{"id":1.0,"a":{"id":"x"}}\n{}\n')).toEqual(
    success('1.0\n"x"\n'),
  );
  expect(run(['query', '$['], '{}').status).toBe(2);
});

it('selects for ..name what it does for a list of names, also where keys are repeated', () => {
  fc.assert(
    fc.property(fc.array(textsForFields, { minLength: 8 }), (texts) => {
      const root = parseDocument(`[${texts}]`);
      const places = (path) => root.query(path).map((found) => found.location.offset);
      expect(places('$..a')).toEqual(places("$..['a','no such name']"));
    }),
  );
});
