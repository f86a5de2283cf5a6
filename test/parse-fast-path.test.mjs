// The fast path of `parse`: that it is taken, and that it reads numbers exactly.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { decoder, parse, parseAsync } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { accepts } from './support/arbitraries.mjs';
import { corpusFiles, describeCorpus, readCorpus, realFiles } from './support/corpus.mjs';
import { addonPath, hasAddon, installedBinary, root } from './support/processes.mjs';
import { nativeCalls } from './support/watching.mjs';

/** The result, where the walk has given it and no tape was made. */
async function walked(read) {
  let result;
  const calls = await nativeCalls(async () => (result = await read()));
  expect(new Set(calls)).toEqual(new Set(['walk']));
  return result;
}

const Numbers = decoder(['number']);

/** Each number alone in an array, among other values, and with white space after it. */
async function expectExact(texts) {
  for (const text of [`[${texts}]`, `[null,${texts}]`, `[${texts.join(' ,')}\n]`]) {
    const bytes = Buffer.from(text);
    deepStrictEqual(await walked(() => parse(bytes)), JSON.parse(text));
  }
  deepStrictEqual(await walked(() => Numbers.parse(Buffer.from(`[${texts}]`))), texts.map(Number));
}

describe.runIf(hasAddon)('parse takes the fast path', () => {
  const value = { id: 1, tags: ['a', 'é', '日本', 'a\nb'], at: [1.5, -2e-7], 'a\tb': null };
  const bytes = Buffer.from(JSON.stringify(value, null, 2));

  it.each([
    {},
    { syntax: 'jsonc' },
    { syntax: 'json5' },
    { syntax: 'relaxed' },
    { strict: true, protoKeys: 'error', containerRoot: true },
    { numbers: 'bigint' },
  ])('on plain JSON under %j', async (options) => {
    expect(await walked(() => parse(bytes, options))).toEqual(value);
    expect(await walked(() => parseAsync(bytes, options))).toEqual(value);
  });

  it('again after a text with comments, once it has met a plain one', async () => {
    for (const text of ['[1] // one', '[1]']) parse(Buffer.from(text), { syntax: 'jsonc' });
    expect(await walked(() => parse(bytes, { syntax: 'jsonc' }))).toEqual(value);
  });

  it('on a text of 10 MB', async () => {
    const large = Buffer.from(JSON.stringify(Array(1e5).fill('x'.repeat(100))));
    expect(await walked(() => parse(large))).toHaveLength(1e5);
  });

  it('on fractions of every length', async () => {
    const digits = (minLength, maxLength) =>
      fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });
    const number = fc
      .tuple(fc.bigInt(-99999999n, 99999999n), digits(1, 26), fc.constantFrom('', '', 'e5', 'E-12'))
      .map(([whole, fraction, exponent]) => `${whole}.${fraction}${exponent}`);
    await expectExact(fc.sample(number, 5000));
  });

  describeCorpus('on the corpus', () => {
    it('for every real file', async () => {
      for (const path of realFiles()) {
        const text = readCorpus(path);
        deepStrictEqual(await walked(() => parse(text)), JSON.parse(text.toString()), path);
      }
    });

    it('for the float files, to the exact bits', async () => {
      const cases = corpusFiles('floats', /\.txt$/)
        .flatMap((path) => readCorpus(path).toString().trim().split('\n'))
        .map((line) => line.split(' ').slice(2))
        .filter(([, text]) => accepts(JSON.parse, text))
        // The fast path bails out on these.
        .filter(([, text]) => isFinite(text) && text.length < 64 && !/e-?\d{19}/.test(text));
      expect(cases.length).toBeGreaterThan(20_000);
      const texts = cases.map(([, text]) => text);
      const exact = cases.map(([bits]) => Buffer.from(bits, 'hex').readDoubleBE());
      deepStrictEqual(await walked(() => parse(Buffer.from(`[${texts}]`))), exact);
      await expectExact(texts);
    });
  });
});

it('refuses a fraction with any other byte among its digits', () => {
  for (let length = 1; length <= 20; length++) {
    for (let at = 0; at < length; at++) {
      for (const wrong of ['/', '.', '-', 'x', 'é']) {
        const text = `[1234567.${'1'.repeat(at)}${wrong}${'1'.repeat(length - at - 1)}]`;
        expect(() => parse(Buffer.from(text)), text).toThrow(SyntaxError);
      }
    }
  }
});

it.runIf(hasAddon)("keeps the addon's exports in V8's fast mode", () => {
  const program = `%HasFastProperties(require(${JSON.stringify(addonPath ?? installedBinary)}))`;
  const output = execFileSync(process.execPath, ['--allow-natives-syntax', '-p', program], {
    cwd: root,
    env: { ...process.env, NO_COLOR: '1' },
  });
  expect(String(output).trim()).toBe('true');
});
