import { constants } from 'node:buffer';
import { allocPadded, minify, parse, parseDocument, prettify, stringify, tryParse } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { thrown } from './support/elements.mjs';
import { hasAddon, isolated, sanitized } from './support/processes.mjs';

it('recurses nowhere at the greatest depth', () => {
  const maxDepth = 100_000;
  const text = '[{"a":'.repeat(maxDepth / 2) + '1' + '}]'.repeat(maxDepth / 2);
  const element = parseDocument(text, { maxDepth });
  const values = [
    parse(text, { maxDepth }),
    parse(text, { maxDepth, reviver: (key, value) => value }),
    parse(text, { maxDepth, syntax: 'json5', protoKeys: 'remove' }),
    element.value(),
    element,
  ];
  for (const value of values) expect(stringify(value) === text).toBe(true);
  expect(thrown(() => prettify(text, { maxDepth })).code).toBe('CAPACITY');
});

it.skipIf(sanitized)(
  'keeps memory flat under keys that never repeat, and then compiles again',
  { tags: 'long' },
  () => {
    const { growth, compiled } = isolated(({ parse }) => {
      let compiled = 0;
      globalThis.Function = new Proxy(Function, {
        construct: (target, list) => (compiled++, new target(...list)),
      });
      let id = 0;
      const flood = (count) => {
        for (let i = 0; i < count; i++, id++) {
          const text = Buffer.from(`{"a${id}":1,"b${id}":{"c${id}":2}}`);
          // Some come back often enough to enter the caches.
          for (let sight = id % 500 === 0 ? 30 : id % 10 === 0 ? 2 : 1; sight > 0; sight--)
            parse(text);
        }
        globalThis.gc();
        return process.memoryUsage().heapUsed + process.memoryUsage().external;
      };
      const before = flood(200_000);
      const growth = flood(1_000_000) - before;
      compiled = 0;
      for (let i = 0; i < 30; i++) parse(Buffer.from('{"hot":1,"shape":2}'));
      return { growth, compiled };
    });
    expect(growth).toBeLessThan(15e6);
    expect(compiled).toBe(hasAddon ? 1 : 0);
  },
);

it('keeps a few KB alive for a short string of a large document', () => {
  const each = isolated(({ parse }) => {
    const input = Buffer.from(
      JSON.stringify(
        Array.from({ length: 4000 }, (_, i) =>
          `${i % 2 ? 'ж' : 'z'} is in string number ${i}`.padEnd(60),
        ),
      ),
    );
    const used = () => (
      globalThis.gc(),
      process.memoryUsage().heapUsed + process.memoryUsage().external
    );
    parse(input);
    const before = used();
    const kept = Array.from({ length: 1000 }, (_, i) => parse(input)[i]);
    return (used() - before) / kept.length;
  });
  expect(each).toBeLessThan(6000);
});

it("gives a large text's memory back once short ones follow", () => {
  const held = isolated(({ parse }) => {
    parse(Buffer.from(`[${'1,'.repeat(2e6)}1]`));
    for (let i = 0; i < 300; i++) parse(Buffer.from('{"a":1}'));
    globalThis.gc();
    globalThis.gc();
    return process.memoryUsage().arrayBuffers;
  });
  expect(held).toBeLessThan(2e6);
});

it('keeps no reviver alive after a large text', () => {
  const alive = isolated(async ({ parse }) => {
    const text = `["${'x'.repeat(2 << 20)}"]`;
    const parseWithReviver = (input) => {
      const reviver = (key, value) => value;
      parse(input, reviver);
      return new WeakRef(reviver);
    };
    const revivers = [text, Buffer.from(text)].map(parseWithReviver);
    await new Promise(setImmediate);
    globalThis.gc();
    return revivers.map((reviver) => reviver.deref() !== undefined);
  });
  expect(alive).toEqual([false, false]);
});

it('keeps to the options after the stack has overflowed at any point of a call', () => {
  const codes = isolated(({ parse, tryParse }) => {
    const [bytes, options] = [Buffer.from('{"__proto__":1}'), { protoKeys: 'error' }];
    // Compiling a function needs more stack than running it, so each runs first.
    for (let i = 0; i < 3; i++) for (const each of [options, undefined]) tryParse(bytes, each);
    parse(bytes);
    const dive = () => {
      try {
        dive();
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        parse(bytes, options);
      }
    };
    let deep;
    try {
      dive();
    } catch (error) {
      deep = error;
    }
    return [deep?.code, tryParse(bytes, options).error?.code];
  });
  expect(codes).toEqual(['FORBIDDEN_KEY', 'FORBIDDEN_KEY']);
});

it(
  "parses bytes past V8's string limit, and refuses a string or an output past it",
  { tags: 'long' },
  () => {
    const size = constants.MAX_STRING_LENGTH + 100;
    const bytes = allocPadded(size).fill('x');
    bytes.write('["');
    bytes.write('"]', size - 2);
    expect(tryParse(bytes).error.code).toBe('CAPACITY');
    const document = parseDocument(bytes);
    expect(document.at(0).tryString().error.code).toBe('CAPACITY');
    expect(thrown(() => document.minify()).code).toBe('CAPACITY');

    bytes.write('","', 2 ** 28);
    const strings = parse(bytes);
    expect(strings.map((string) => string.length)).toEqual([2 ** 28 - 2, size - 2 ** 28 - 5]);
    expect(thrown(() => stringify(strings)).code).toBe('CAPACITY');
    expect(minify(bytes).length).toBe(size);
  },
);

it('fails with OUT_OF_MEMORY where the values would fill the heap, and works on', () => {
  const codes = isolated(
    ({ tryParse }) => {
      globalThis.gc = undefined;
      const list = (item, count) =>
        Buffer.concat([
          Buffer.from('['),
          Buffer.alloc((item.length + 1) * count, `${item},`),
          Buffer.from('0]'),
        ]);
      const inputs = [
        list('{"a":[{}]}', 3e6),
        list('0', 2e7),
        list(`"${'x'.repeat(2000)}"`, 1e5),
        list(`{"a":"${'x'.repeat(2e7)}"}`, 10),
      ];
      const results = [
        ...inputs.map((input) => tryParse(input)),
        tryParse(inputs[0], { reviver: (key, value) => value }),
      ];
      return [...results.map((result) => result.error?.code), tryParse(list('[1]', 1e5)).ok];
    },
    { flags: ['--max-old-space-size=100'] },
  );
  expect(codes).toEqual([...Array(5).fill('OUT_OF_MEMORY'), true]);
});

describe('objects whose keys are indexes', { tags: 'long' }, () => {
  it.skipIf(sanitized)("take at most a few times JSON.parse's heap, on every way", () => {
    const ratios = isolated(async ({ decoder, parse, parseAsync, parseDocument }) => {
      const wide = Array.from({ length: 20 }, (_, i) => `"w${i}":0`).join();
      const items = [
        () => '{"999":1}',
        () => '{"0":1,"1":1,"200":1,"404":1}',
        (i) => `{"999":1,"k${i}":1}`,
        (i) => `{${wide},"k${i}":1,"999":1}`,
      ];
      const ways = [
        (bytes) => parse(bytes),
        (bytes) => parseAsync(bytes),
        (bytes) => parseDocument(bytes).value(),
        (bytes) => parse(bytes, (key, value) => value),
        (bytes) => decoder([{ 404: true, 999: true }], { syntax: 'json5' }).parse(bytes),
      ];
      const kept = [];
      const used = () => (globalThis.gc(), process.memoryUsage().heapUsed);
      async function heapOf(way, bytes) {
        const before = used();
        kept.push(await way(bytes));
        return used() - before;
      }
      const ratios = [];
      for (const item of items) {
        const bytes = Buffer.from(`[${Array.from({ length: 8000 }, (_, i) => item(i))}]`);
        const base = await heapOf((text) => JSON.parse(text), bytes);
        for (const way of ways) ratios.push((await heapOf(way, bytes)) / base);
      }
      return ratios;
    });
    expect(ratios).toHaveLength(20);
    expect(Math.max(...ratios)).toBeLessThan(4);
  });

  it('keep the last index beside a sparse one', () => {
    for (const text of ['{"4294967294":1,"99":2}', '{"99":2,"4294967294":1,"500":3}'])
      expect(parse(text, (key, value) => value)).toEqual(JSON.parse(text));
  });

  it.each(['{"9":1}', '{"30":1}', '{"30":{"30":{"30":1}}}', '{"999":1}'])(
    'fail with OUT_OF_MEMORY where many of %s would fill the heap',
    (item) => {
      const outcomes = isolated(
        ({ decoder, tryParse }, item) =>
          [5e5, 1.2e6, 2.5e6, 8e6].flatMap((size) => {
            const items = Buffer.alloc(size - (size % (item.length + 1)), `${item},`);
            const bytes = Buffer.concat([Buffer.from('['), items, Buffer.from('{}]')]);
            return [tryParse, (each) => decoder([true]).tryParse(each)].map(
              (way) => way(bytes).error?.code ?? 'built',
            );
          }),
        { flags: ['--max-old-space-size=40'], data: item },
      );
      expect(outcomes.join()).toMatch(/^(built,|OUT_OF_MEMORY,){6}OUT_OF_MEMORY,OUT_OF_MEMORY$/);
    },
  );
});

describe('in a small heap', { tags: 'long' }, () => {
  /** What comes of each job, which gets a maker of arrays and one of objects. */
  const outcomes = (...jobs) =>
    isolated(
      (library, sources) => {
        const list = (item, count) =>
          Buffer.concat(
            ['[', Buffer.alloc(count * (item.length + 1), `${item},`), '0]'].map((each) =>
              Buffer.from(each),
            ),
          );
        const members = (count) => {
          const bytes = Buffer.alloc(count * 12 + 1, '{');
          for (let i = 0; i < count; i++)
            bytes.write(`"${1e6 + i}":0${i < count - 1 ? ',' : '}'}`, i * 12 + 1);
          return bytes;
        };
        return sources.map((source) => {
          try {
            return eval(source)({ ...library, list, members });
          } catch (error) {
            return error.code;
          }
        });
      },
      { flags: ['--max-old-space-size=60'], data: jobs.map(String) },
    );

  it('editing fails before it would fill it', () => {
    expect(
      outcomes(
        ({ edit, list }) => edit(list('0', 3e6)).remove(0),
        ({ edit, list }) => Array.from(edit(list('[0]', 2e5)), (each) => each.get(0)),
        ({ edit, list }) => edit(list('0', 2e5)).format({ sortKeys: true }),
        ({ edit, list }) => edit(list('0/**/', 5e6), { syntax: 'jsonc' }).size,
        ({ edit, list }) => edit(list('0', 1e6)).equals(edit(list('0', 1e6))),
        ({ JsonNode }) => {
          const root = JsonNode.from([]);
          for (let i = 0; i < 1e6; i++) root.push(i);
          return root.get(0);
        },
        ({ edit, list }) => edit(list('0', 1e5)).set(5, 1).size,
      ),
    ).toEqual([...Array(6).fill('OUT_OF_MEMORY'), 100_001]);
  });

  it('a patch is still all or nothing', () => {
    expect(
      outcomes(({ edit }) => {
        const root = edit('{"v":0,"a":[]}');
        const list = root.get('a');
        for (let i = 0; i < 1e6; i++) list.push(i);
        root.applyPatch([{ op: 'add', path: '/a/-', value: 1 }]);
        try {
          root.applyPatch([
            { op: 'replace', path: '/v', value: 1 },
            { op: 'remove', path: '/a/0' },
          ]);
        } catch (error) {
          return [error.code, root.get('v').value(), list.size];
        }
      }),
    ).toEqual([['OUT_OF_MEMORY', 0, 1e6 + 1]]);
  });

  it('queries, and the search for a repeated key, fail before they would fill it', () => {
    expect(
      outcomes(
        ({ parseDocument, list }) => parseDocument(list('0', 1e7)).query('$[?@>0]'),
        ({ parseDocument, list }) => parseDocument(list('0', 1e7)).query('$[1:]'),
        ({ validate, members }) =>
          validate(members(2e6).subarray(0, -1), { duplicateKeys: 'error' }).error.code,
      ),
    ).toEqual(Array(3).fill('OUT_OF_MEMORY'));
  });

  it('look-ups go on, with fewer tables', () => {
    expect(
      outcomes(({ parseDocument, list }) => {
        let sum = 0;
        for (const row of parseDocument(list(`[${'0,'.repeat(18)}1]`, 5e5)))
          sum += row.at(18).tryNumber().value ?? 0;
        return sum;
      }),
    ).toEqual([5e5]);
  });
});
