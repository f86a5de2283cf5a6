// Failures that could get lost, or mislead.
import { spawnSync } from 'node:child_process';
import * as t from 'tapejson';
import { describe, expect, it } from 'vitest';
import { thrown } from './support/elements.mjs';
import { MISTAKES } from './support/mistakes.mjs';
import { root } from './support/processes.mjs';
import { collect, inPieces } from './support/streams.mjs';

describe.each([
  ['a cut-off array', () => t.streamArray('[1,2'), 'UNEXPECTED_END'],
  ['a wrong pointer', () => t.streamArray('{}', { pointer: '/a' }), 'NO_SUCH_FIELD'],
  [
    'concatenated documents',
    () => t.streamMany('{} [', { format: 'concatenated' }),
    'UNEXPECTED_END',
  ],
  ['a refused encoding', () => t.streamMany('\ufeff1', { strict: true }), 'INVALID_ENCODING'],
])('the failure that ends %s', (_, open, code) => {
  it.each([() => {}, (row) => row.has('a'), (row) => row.isNull(), (row) => row.get('a').at(0)])(
    'rejects where the program only does %s',
    async (visit) => {
      await expect(open().forEach(visit)).rejects.toMatchObject({ code });
      await expect(collect(open(), visit)).rejects.toMatchObject({ code });
    },
  );

  it.each([
    (row) => row.error,
    (row) => row.type,
    (row) => row.get('a').tryNumber(),
    (row) => row.keep(),
  ])('is an element where the program does %s', async (visit) => {
    await expect(open().forEach(visit)).resolves.toBeUndefined();
    expect((await collect(open(), visit)).length).toBeGreaterThan(0);
  });
});

it('throws from parseMany too, but not for a bad line, or after a break', async () => {
  const count = (input, options) => [...new t.Parser().parseMany(input, options)].length;
  expect(thrown(() => count('1 [', { format: 'concatenated' })).code).toBe('UNEXPECTED_END');
  expect([count('1\n['), (await collect(t.streamMany('1\n['))).length]).toEqual([2, 2]);
  for await (const element of t.streamArray('{')) if (element) break;
});

it.each(['é', '€', '😀'])('says that bytes which end inside %s are cut off', async (character) => {
  const bytes = Buffer.from(`{"a":"${character}`).subarray(0, -1);
  const inChunks = await t.validateAsync(inPieces(bytes, 1));
  for (const { error } of [t.tryParse(bytes), inChunks]) {
    expect(error).toMatchObject({ code: 'INVALID_ENCODING', offset: 6 });
    expect(error.reason).toMatch(/cut off/);
    expect(error.message).not.toMatch(/code page/);
  }
  expect(t.tryParse(Buffer.from('"caf\xe9"', 'latin1')).error.message).toMatch(/code page/);
});

describe('a reason', () => {
  const ADVICE = /\b(?:pass|raise|turn|strict|max[A-Z]\w+|containerRoot|syntax:|\w+\(\))/i;

  it.each(MISTAKES)('gives the cause and the place of $marked, and no advice', (mistake) => {
    const { error } = t.tryParse(mistake.text, mistake.options);
    expect(error.reason).toContain(`line ${error.line}, column ${error.column}`);
    expect(error.reason).not.toMatch(ADVICE);
    expect(error.message.startsWith(error.reason)).toBe(true);
    expect(thrown(() => t.parse(mistake.text, mistake.options)).reason).toBe(error.reason);
  });

  it('comes with limits and failed accesses too', () => {
    const document = t.parseDocument('[1e300]');
    for (const { reason, message } of [
      t.tryParse('[1]', { maxCapacity: 1 }).error,
      new t.Parser({ maxMemory: 1 }).parse('[1]').error,
      new t.Parser().load('missing').error,
      document.get('a').error,
      document.at(5).error,
      document.atPointer('a').error,
      document.atPath('[').error,
      document.at(0).tryInteger().error,
      thrown(() => t.edit('1').push(1)),
      new t.JsonError({ code: 'CAPACITY', message: 'Too much.' }),
    ]) {
      expect(reason).not.toMatch(ADVICE);
      expect(message.startsWith(reason)).toBe(true);
    }
  });
});

it('says where an option goes that belongs elsewhere', () => {
  expect(() => t.streamMany('', { numbers: 'bigint' })).toThrow(/values\(\) or batches\(\)/);
  expect(() => t.parseDocument('', { reviver() {} })).toThrow(/value\(\)/);
  expect(() => t.streamMany('').values({ syntax: 'jsonc' })).toThrow(/function that reads/);
});

it('names --allow-addons as the remedy under the permission model', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const { stderr } = spawnSync(
    process.execPath,
    [flag, '--allow-fs-read=*', '-e', "require('tapejson')"],
    { cwd: root, encoding: 'utf8', env: { ...process.env, TAPEJSON_ADDON: '' } },
  );
  expect(/^Remedy: .*/m.exec(stderr)[0]).toMatch(/^(?!.*rebuild).*--allow-addons/);
});

it("gives an unsafe integer as its text under numbers: 'bigintString'", () => {
  const text =
    '[1,-0,1.5,1e30,9007199254740991,9007199254740992,-9007199254740993,18446744073709551615]';
  const expected = [
    1,
    -0,
    1.5,
    1e30,
    2 ** 53 - 1,
    '9007199254740992',
    '-9007199254740993',
    '18446744073709551615',
  ];
  const options = { numbers: 'bigintString' };
  for (const input of [text, Buffer.from(text)]) expect(t.parse(input, options)).toEqual(expected);
  expect(t.parseDocument(text).value({ ...options, reviver: (_, value) => value })).toEqual(
    expected,
  );
  expect(t.parse('9'.repeat(5000), options)).toBe('9'.repeat(5000));
});

it("refuses a protection that is asked for in secure-json-parse's third argument", () => {
  for (const third of [
    { protoKeys: 'error' },
    { protoAction: 'remove' },
    { constructorAction: 'error' },
  ])
    expect(() => t.parse('{"__proto__":1}', null, third)).toThrow(/options second/);
  for (const third of [undefined, null, 200, ['1'], { protoAction: 'ignore' }])
    expect(t.parse('1', null, third)).toBe(1);
});
