import { describe, expect, it } from 'vitest';
import { CALLS, outcomeOf } from './support/large-texts.mjs';
import { isolated, sanitized } from './support/processes.mjs';

/** The outcome of each call, by name. An abort fails the test. */
function outcomes(text, env) {
  const work = `async (library, { calls, text }) => {
    const outcomes = {};
    for (const [name, source] of calls)
      outcomes[name] = await (${outcomeOf})(library, { source, ...text });
    return outcomes;
  }`;
  const calls = Object.entries(CALLS).map(([name, call]) => [name, String(call)]);
  return isolated(work, { flags: ['--max-old-space-size=24'], env, data: { calls, text } });
}

const failures = (all) => Object.entries(all).filter(([, outcome]) => outcome !== 'works');

describe.skipIf(sanitized)('in a heap of 24 MB', { tags: 'long', timeout: 300_000 }, () => {
  it('every call works on a text that fits', () => {
    expect(failures(outcomes({ size: 2e5, last: '€' }))).toEqual([]);
  });

  it.each([
    ['one-byte text that fits once', 13e6, 'x', 'works'],
    ['Latin-1 text that fits once', 13e6, 'é', 'works'],
    ['two-byte text that fits once', 7e6, '€', 'works'],
    ['one-byte text that does not fit', 26e6, 'x', 'OUT_OF_MEMORY'],
    ['two-byte text that does not fit', 13e6, '€', 'OUT_OF_MEMORY'],
  ])('every call works or throws OUT_OF_MEMORY on %s', (_, size, last, ofOneString) => {
    const all = outcomes({ size, last });
    expect(failures(all).filter(([, code]) => code !== 'OUT_OF_MEMORY')).toEqual([]);
    expect([all.asString, all.raw, all.keys, all.value]).toEqual(Array(4).fill(ofOneString));
  });

  it('so does every call without the addon', () => {
    const all = outcomes({ size: 13e6, last: '€' }, { TAPEJSON_ADDON: 'none' });
    expect(failures(all).filter(([, code]) => code !== 'OUT_OF_MEMORY')).toEqual([]);
  });
});

it.skipIf(sanitized).each(['k', ''])(
  'revives one object with keys like "%s7", or throws OUT_OF_MEMORY, at every size',
  { tags: 'long', timeout: 300_000 },
  (prefix) => {
    const counts = [1e5, 1.5e5, 1.8e5, 2e5, 2.25e5, 2.5e5, 3e5, 3.6e5, 6e5];
    const outcomes = counts.map((count) =>
      isolated(
        ({ tryParse }, { prefix, count }) => {
          const bytes = Buffer.alloc(count * 24, ' ');
          let at = bytes.write('{');
          for (let i = 1; i <= count; i++)
            at += bytes.write(`"${prefix}${i * 7}":"v${i}"${i < count ? ',' : '}'}`, at);
          const text = bytes.toString('utf8', 0, at);
          return tryParse(text, { reviver: (key, value) => value }).error?.code ?? 'built';
        },
        { flags: ['--max-old-space-size=64'], data: { prefix, count } },
      ),
    );
    expect(outcomes.join()).toMatch(/^built,(built,|OUT_OF_MEMORY,)+OUT_OF_MEMORY$/);
  },
);
