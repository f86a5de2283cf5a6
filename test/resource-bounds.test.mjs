// A small text must not cause work or memory that grows faster than its size. Each case runs under a
// heap that the quadratic way would exhaust.
import { decoder, edit, parseDocument, streamMany } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { isolated } from './support/processes.mjs';
import { collect } from './support/streams.mjs';

const SMALL_HEAP = { flags: ['--max-old-space-size=128'] };

describe('many values under one long key', () => {
  it.each([
    ['string', '1'],
    ['bigint', '1.5'],
  ])('share that key in the pointers of their issues, for z.%s()', (type, item) => {
    const result = isolated(
      (t, [type, item]) => {
        const { z } = require('zod');
        const key = '~'.repeat(75_000);
        const { issues } = t
          .decoder(z.record(z.string(), z.array(z[type]())))
          .tryParse(`{"${key}":[${Array(37_000).fill(item)}]}`).error;
        return [issues.length, issues.at(-1).pointer === `/${'~0'.repeat(75_000)}/36999`];
      },
      { ...SMALL_HEAP, data: [type, item] },
    );
    expect(result).toEqual([37_000, true]);
  });

  it("share it in the failures of an element's getters", () => {
    const result = isolated((t) => {
      const key = 'k'.repeat(75_000);
      const items = [...t.parseDocument(`{"${key}":[${Array(9000).fill(1.5)}]}`).get(key)];
      const failures = items.flatMap((item) =>
        [item.tryString(), item.tryBigInt(), item.get('a')].map(({ error }) => error),
      );
      return [failures.at(-1).pointer === `/${key}/8999/a`, failures.at(-3).message];
    }, SMALL_HEAP);
    expect(result).toEqual([
      true,
      `Expected a string at "/${'k'.repeat(59)}…" but found a number.`,
    ]);
  });

  it('have the right pointers in any order', () => {
    const all = parseDocument('{"a":[[1],{"b/":2}],"c":{"d":[3]}}').query('$..*');
    const pointers = '/a /c /a/0 /a/1 /a/0/0 /a/1/b~1 /c/d /c/d/0'.split(' ');
    expect(all.map((each) => each.pointer)).toEqual(pointers);
    expect(all.toReversed().map((each) => each.pointer)).toEqual(pointers.toReversed());
  });
});

describe('the digits that exponents add to bigints', () => {
  const repeated = (count, item = '1e4095') => `[${Array(count).fill(item)}]`;
  // Each adds 4,090 digits to its six characters.
  const MOST = 244;

  it.each([[['bigint']], [z.array(z.bigint())], [z.array(z.coerce.bigint())]])(
    'stop at a million in a decoder (%#)',
    (source) => {
      const made = decoder(source);
      expect(made.parse(repeated(MOST))).toEqual(Array(MOST).fill(10n ** 4095n));
      expect(made.tryParse(repeated(150_000)).error).toMatchObject({
        code: 'NUMBER_OUT_OF_RANGE',
        pointer: `/${MOST}`,
        offset: 1 + MOST * 7,
        reason: expect.stringContaining('1,000,000 digits'),
      });
    },
  );

  it('stop there for elements and nodes, however often a number is read', () => {
    const items = [...parseDocument(repeated(MOST + 1))];
    for (let round = 0; round < 2; round++)
      expect(items.findIndex((item) => !item.tryBigInt().ok)).toBe(MOST);
    expect([...edit(repeated(MOST + 1))].findIndex((node) => !node.canConvert('bigint'))).toBe(
      MOST,
    );
  });

  it('count for each document of a stream', async () => {
    const rows = streamMany(`${repeated(MOST)}\n`.repeat(3)).values(decoder(['bigint']));
    expect((await collect(rows)).map((row) => row.length)).toEqual([MOST, MOST, MOST]);
  });

  it('do not count where they are few, or written out', () => {
    const made = decoder(['bigint']);
    expect(made.parse(repeated(100_000, '1e19')).at(-1)).toBe(10n ** 19n);
    expect(made.parse(repeated(300, `1${'0'.repeat(4000)}`)).at(-1)).toBe(10n ** 4000n);
  });

  it('are not needed to compare numbers', () => {
    const root = parseDocument(`{"a":10e4094,"b":${repeated(1000)},"c":[-1e400,-11e399,-1e401]}`);
    expect(root.query('$.b[?@==$.a]')).toHaveLength(1000);
    expect(root.query('$.c[?@<$.c[0]]').map(String)).toEqual(['-11e399', '-1e401']);
  });
});

it.each(['bigint', 'bigintString', 'string'])(
  "counts long numbers against the heap, under numbers: '%s'",
  { tags: 'long' },
  (numbers) => {
    const code = isolated(
      (t, numbers) => {
        const text = Buffer.alloc(4001 * 30_000 + 1, `,${'9'.repeat(4000)}`);
        text.write('[');
        text.write(']', text.length - 1);
        return t.tryParse(text, { numbers }).error.code;
      },
      { flags: ['--max-old-space-size=40'], data: numbers },
    );
    expect(code).toBe('OUT_OF_MEMORY');
  },
);
