// Further copies of the JS, other realms, replaced globals, and heaps of every kind.
import { runInNewContext } from 'node:vm';
import * as t from 'tapejson';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadCopy } from './support/copies.mjs';
import { addonPath, hasAddon, installedBinary, isolated, sanitized } from './support/processes.mjs';

const major = parseInt(process.versions.node);

describe('copies of the JS', () => {
  it.each([2, 12])('take turns, %i at a time, and each gets its own keys', (count) => {
    const copies = Array.from({ length: count }, () => loadCopy());
    for (let round = 0; round < 40; round++) {
      for (const [i, copy] of copies.entries()) {
        const value = [{ [`key${i}`]: round }, { [`key${i}`]: 1 }, { shared: { [`in${i}`]: 1 } }];
        const bytes = Buffer.from(JSON.stringify(value));
        expect([copy.parse(bytes), copy.parseDocument(bytes).value()]).toEqual([value, value]);
      }
    }
  });

  it.skipIf(sanitized || !hasAddon).each([
    ['through require', {}],
    ['by a path', { TAPEJSON_ADDON: addonPath ?? installedBinary }],
  ])(
    'stay in bounded memory over 1,000 reloads, with the addon loaded %s',
    { tags: 'long' },
    (_, env) => {
      const growth = isolated(
        async () => {
          const reload = async (count) => {
            for (let i = 0; i < count; i++) {
              // A module keeps all that it has ever required, so each copy gets a parent of its own.
              const load = require('node:module').createRequire(require.resolve('tapejson'));
              for (const file of Object.keys(load.cache)) delete load.cache[file];
              load('tapejson').parseDocument(`[{"k${i}":1},{"k${i}":2},{"k${i}":3}]`).value();
              if (i % 50 > 0) continue;
              globalThis.gc();
              await new Promise(setImmediate);
            }
            return process.memoryUsage().rss;
          };
          const before = await reload(200);
          return (await reload(1000)) - before;
        },
        { env },
      );
      expect(growth).toBeLessThan(60e6);
    },
  );

  it("write each other's elements and nodes exactly", () => {
    const other = loadCopy();
    const text = '{"id":9007199254740993}';
    for (const value of [other.parseDocument(text), other.edit(text)]) {
      expect(t.stringify([value])).toBe(`[${text}]`);
      expect(t.stringify(value, { sortKeys: true })).toBe(text);
      expect(String(t.edit('{}').set('a', value))).toBe(`{"a":${text}}`);
      expect(String(t.JsonNode.from(value))).toBe(text);
      expect([t.edit(text).equals(value), t.edit(text.replace('3}', '2}')).equals(value)]).toEqual([
        true,
        false,
      ]);
    }
  });
});

describe('other realms and replaced globals', () => {
  it.each([
    ['a thenable', (save) => ({ then: (done) => setTimeout(() => done(save()), 1) })],
    [
      'a promise of another realm',
      (save) =>
        runInNewContext('new Promise((done) => setTimeout(() => done(save()), 1))', {
          save,
          setTimeout,
        }),
    ],
  ])('forEach waits for %s', async (_, later) => {
    const saved = [];
    await t.streamMany('1\n2\n3').forEach((row) => later(() => saved.push(row.asNumber())));
    expect(saved).toEqual([1, 2, 3]);
  });

  it('forEach rejects with what a thenable rejects with', async () => {
    const refuse = () => ({ then: (_, reject) => reject(new Error('no room')) });
    await expect(t.streamMany('1').forEach(refuse)).rejects.toThrow('no room');
  });

  it('a large stream and a large value end under fake timers', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const copy = loadCopy();
    let rows = 0;
    await copy.streamMany('{"a":1}\n'.repeat(6e5)).forEach(() => void rows++);
    expect([rows, (await copy.parseAsync(`[${'{"a":1},'.repeat(6e5)}0]`)).length]).toEqual([
      6e5,
      6e5 + 1,
    ]);
  });

  it('needs none of the globals that hosts replace or remove', () => {
    const results = isolated(async ({ parse, parseAsync, parseFile, stringify, edit }) => {
      const bytes = Buffer.from([0x22, 0x82, 0xa0, 0x22]);
      const url = require('node:url').pathToFileURL('package.json');
      const large = Buffer.from(`[${'[1],'.repeat(1e6)}0]`);
      const { stringify: original } = JSON;
      JSON.stringify = JSON.parse = undefined;
      for (const name of ['Buffer', 'Promise', 'setImmediate', 'TextDecoder', 'URL', 'performance'])
        Object.defineProperty(globalThis, name, { value: undefined });
      const all = [
        parse(bytes, { encoding: 'shift_jis' }),
        parseFile(url).name,
        (await parseAsync(large)).length,
        stringify({ a: ['b', 1n] }),
        edit('{"a":1}').format({ indent: 0 }),
      ];
      JSON.stringify = original;
      return all;
    });
    expect(results).toEqual(['あ', 'tapejson', 1e6 + 1, '{"a":["b",1]}', '{"a":1}']);
  });
});

describe('the heap guard', { tags: 'long' }, () => {
  /** The code for a value that is too large, and then whether a smaller one is built, six times. */
  const work = ({ tryParse }) => {
    globalThis.gc = undefined;
    const list = (count) =>
      Buffer.concat(
        ['[', Buffer.alloc(count * 11, '{"a":[{}]},'), '0]'].map((each) => Buffer.from(each)),
      );
    return [
      tryParse(list(6e6)).error?.code,
      Array.from({ length: 6 }, () => tryParse(list(15e4)).ok).every(Boolean),
    ];
  };
  const hasPercentage = process.allowedNodeEnvironmentFlags.has('--max-old-space-size-percentage');
  const percent = Math.ceil((100 * 2e8) / process.getBuiltinModule('node:os').totalmem());

  it.each([
    '--max-heap-size=300',
    '--max-old-space-size=100 --max-semi-space-size=64',
    ...(hasPercentage && major >= 22 ? [`--max-old-space-size-percentage=${percent}`] : []),
  ])('fails, and collects its garbage, under %s', (flags) => {
    expect(isolated(work, { flags: flags.split(' ') })).toEqual(['OUT_OF_MEMORY', true]);
  });

  it.each([
    [{ execArgv: [] }, ['--max-old-space-size=100']],
    [{ resourceLimits: { maxOldGenerationSizeMb: 100, maxYoungGenerationSizeMb: 10 } }, []],
  ])('does so in workers that run at once, with %j', (options, flags) => {
    const results = isolated(
      (_, { source, options }) => {
        const { Worker } = require('node:worker_threads');
        const code = `require('node:worker_threads').parentPort.postMessage((${source})(require('tapejson')))`;
        const run = () =>
          require('node:events').once(new Worker(code, { eval: true, ...options }), 'message');
        return Promise.all([run(), run(), run()]);
      },
      { flags, data: { source: String(work), options } },
    );
    expect(results).toEqual(Array(3).fill([['OUT_OF_MEMORY', true]]));
  });
});
