// The command streams a document past 4 MiB. Its results must be those of the library.
// @module-tag long
import { gzipSync } from 'node:zlib';
import { diagnose, minify, parseDocument, prettify } from 'tapejson';
import { expect, it } from 'vitest';
import { run } from './support/command.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { temporaryFiles } from './support/processes.mjs';

const file = temporaryFiles();
const ODD = ['[]', '{ }', '"é\\"]"', '1e999', '"\\ud800"', `[${'[1.50, {}], '.repeat(9000)}-0]`];
const item = (i) =>
  i % 4001 < ODD.length
    ? ODD[i % 4001]
    : `{"id": ${i}, "n": ${i % 10}, "n": ${i % 7}, "t": ["${'x'.repeat(i % 90)}"]}`;
const list = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join(',\n ');
const ITEMS = `[${list(45_000, item)}]`;
const BY_ID = `{${list(9000, (i) => `"k${i % 8000}" : ${item(i)}`)}}`;
const TEXT = `{"items": [0], "byId": ${BY_ID}, "a": {"gone": 1}, "items": ${ITEMS}, "a": {"s": "é\\n"}}`;
const path = () => file('large.json', TEXT);
const root = parseDocument(TEXT);

/** A difference between texts of this size would take long to print. */
function expectOutput({ status, stdout, stderr }, expected) {
  expect([status, stderr, stdout.length, stdout === expected]).toEqual([
    0,
    '',
    expected.length,
    true,
  ]);
}

it('minifies and indents', () => {
  expect(TEXT.length).toBeGreaterThan(1 << 22);
  expectOutput(run(['minify', path()]), `${minify(TEXT)}\n`);
  expectOutput(run(['pretty'], gzipSync(TEXT)), `${prettify(TEXT)}\n`);
  expectOutput(run(['minify'], ENCODERS['utf-16le'](`\ufeff${TEXT}`)), `${minify(TEXT)}\n`);
  const json5 = `// one\n{a: 0x10, 'b': [.5, /* two */ ${TEXT},],}`;
  expectOutput(
    run(['pretty', file('large.json5', json5)]),
    `${prettify(json5, { syntax: 'json5' })}\n`,
  );
  expectOutput(run(['validate', path()]), '');
});

it.each([
  '/items',
  '/items/44999/t',
  '/byId/k5',
  '/a/s',
  '/a/gone',
  '/items/45000',
  '/items/01',
  '/items/x',
  '/a/s/x',
])('gets %s', (pointer) => {
  const found = root.atPointer(pointer);
  const result = run(['get', pointer, '--indent', '1'], TEXT);
  if (!found.error) return expectOutput(result, `${found.prettify({ indent: 1 })}\n`);
  expect(result).toEqual({
    status: 1,
    stdout: '',
    stderr: `<stdin>: ${found.error.code}: ${found.error.message}\n`,
  });
});

it.each([
  '$.items[*]',
  '$.byId.*',
  '$.*',
  '$.items[?@.n==3].t[0]',
  '$.byId[?@.id>7990]..n',
  '$.items[7]',
  '$.no[*]',
  '$.a.s.*',
  '$..s',
  '$.items[?@.id==$.items[9].id]',
])('queries %s', (query) => {
  const lines = root.query(query).map((each) => `${each.minify()}\n`);
  expectOutput(run(['query', query, path()]), lines.join(''));
});

it('takes the children of the root from a pipe', () => {
  for (const text of [`[${ITEMS.slice(1, -1)},${BY_ID}]`, TEXT]) {
    const lines = parseDocument(text)
      .query('$[*]')
      .map((each) => `${each.prettify()}\n`);
    expectOutput(run(['query', '$[*]', '--indent', '2'], text), lines.join(''));
  }
  expectOutput(run(['get', '-r', '.a.s', path()]), 'é\n\n');
});

it('fails for a late mistake, and lists them all', () => {
  const bad = TEXT.replace('"id": 20,', '"id": 2x0,')
    .replace('"id": 44000,', '"id": 44000')
    .slice(0, -1);
  const places = run(['validate'], bad).stderr.match(/(?<=^<stdin>:)\d+:\d+: \w+/gm);
  expect(places).toEqual(
    diagnose(bad).map(({ line, column, code }) => `${line}:${column}: ${code}`),
  );
  expect(places).toHaveLength(3);
  for (const args of [['minify'], ['get', '/items/0'], ['query', '$.items[*]']])
    expect(run(args, `${TEXT} x`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/TRAILING_CONTENT.*\n.*x\n.*\^/),
    });
});
