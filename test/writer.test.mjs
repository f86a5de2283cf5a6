// Every writer against JSON.stringify: on each kernel, and on values that change while they are written.
import { constants } from 'node:buffer';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import * as t from 'tapejson';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { describeCorpus, readCorpus, realFiles } from './support/corpus.mjs';
import { kernels, thrown } from './support/elements.mjs';
import { isolated, sanitized } from './support/processes.mjs';
import {
  anyBigInt,
  anyDate,
  anyDouble,
  anyString,
  EDGE_BIGINTS,
  EDGE_DOUBLES,
  EDGE_TIMES,
  range,
  SPECIAL_CHARACTERS,
} from './support/scalars.mjs';
import {
  expectAsJsonStringify,
  hasFastStringify,
  marked,
  throughTransform,
  unmark,
  writingCase,
} from './support/writing.mjs';

const { stringify, stringifyBytes, stringifyStream } = t;

const WRITERS = {
  stringify,
  stringifyBytes: (value, options) => String(stringifyBytes(value, options)),
  stringifyStream: (value, options) => text(stringifyStream(value, options)),
  async createStringifyStream(value, { indent }) {
    const json = await throughTransform([value], { indent, format: indent ? 'array' : 'lines' });
    return indent ? json.replaceAll(`\n${indent}`, '\n').slice(2, -2) : json.slice(0, -1);
  },
};

const markBigInts = (_, value) => (typeof value === 'bigint' ? marked(value) : value);

/** Shows only the surroundings of the first difference, since the texts are long. */
function expectSameText(actual, expected, name) {
  if (actual === expected) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  const near = (json) => json.slice(Math.max(0, at - 60), at + 60);
  expect(near(actual), `${name}, at ${at}`).toBe(near(expected));
}

/** Each writer gets a fresh value from `make`. */
async function expectFromEach(make, indents = ['', '  ']) {
  for (const indent of indents) {
    const expected = unmark(JSON.stringify(make(), markBigInts, indent));
    for (const [name, write] of Object.entries(WRITERS))
      expectSameText(await write(make(), { indent }), expected, name);
  }
}

const expectWritten = (value) => expectFromEach(() => value, ['']);
const sample = (arbitrary) => fc.sample(arbitrary, fc.readConfigureGlobal().numRuns * 25);
const withKeys = (keys) => Object.fromEntries(keys.map((key, i) => [key, i]));

function replace(object, key, descriptor) {
  const original = Object.getOwnPropertyDescriptor(object, key);
  Object.defineProperty(object, key, { configurable: true, ...descriptor });
  return () =>
    original ? Object.defineProperty(object, key, original) : Reflect.deleteProperty(object, key);
}

describe.each(kernels)('on the kernel %s', (kernel) => {
  const before = t.activeImplementation();
  beforeAll(() => t.setActiveImplementation(kernel));
  afterAll(() => t.setActiveImplementation(before));

  it('writes any value as JSON.stringify does', () =>
    fc.assert(fc.asyncProperty(writingCase, expectAsJsonStringify), { numRuns: 60 }));

  it.each([
    ['ASCII', 'a'],
    ['Latin-1', 'é'],
    ['two-byte', 'я'],
  ])('writes each special character at each place of %s text', (_, filler) => {
    for (const special of SPECIAL_CHARACTERS) {
      const strings = range(0, 100).flatMap((length) =>
        range(0, length).map((at) => filler.repeat(at) + special + filler.repeat(length - at)),
      );
      expectSameText(String(stringifyBytes(strings)), JSON.stringify(strings), escape(special));
    }
  });

  it('writes a string of each length alone, whichever character ends it', () => {
    for (const last of ['', ...SPECIAL_CHARACTERS]) {
      const strings = range(0, 100).map((length) => 'a'.repeat(length) + last);
      const expected = strings.map((string) => JSON.stringify(string));
      expect(strings.map((string) => stringify(string))).toEqual(expected);
      expect(strings.map((string) => String(stringifyBytes(string)))).toEqual(expected);
    }
  });

  it('writes every UTF-16 code unit', async () => {
    const units = range(0, 0xffff).map((unit) => String.fromCharCode(unit));
    for (const some of [units.slice(0, 128), units.slice(0, 256), units])
      await expectWritten([some, some.join('')]);
  });

  it('writes random strings as values and as keys', async () => {
    const strings = fc.sample(anyString, 1500);
    await expectWritten([strings, withKeys(strings)]);
  });

  it('has room for text that grows the most', async () => {
    for (const character of '\0"é€\ud800')
      for (const length of [100, 5000, 70_000]) await expectWritten([character.repeat(length)]);
  });

  it('never joins the lone surrogates of two strings', async () => {
    const pairs = range(0, 70).map((n) => [`${'a'.repeat(n)}\ud83d`, `\ude00${'a'.repeat(n)}`]);
    await expectWritten(pairs);
    await expectWritten(pairs.map(([high, low]) => [high, '', 1, low]));
    await expectWritten(pairs.map(([high, low]) => ({ [high]: low, a: high, [low]: 0 })));
  });

  it('keeps a pair whole, and a lone surrogate alone, wherever a long string is cut', async () => {
    for (const unit of ['😀', '\ud83d😀\ude00a'])
      for (const start of ['', 'a']) await expectWritten([start + unit.repeat(3e5 / unit.length)]);
  });
});

describe('numbers', () => {
  it('are right around each power of two and of ten', () => expectWritten(EDGE_DOUBLES));

  it('are right for random bits', () => expectWritten(sample(anyDouble)));

  it('are right for integers at the edges of each size', () =>
    expectWritten([range(-1100, 1100), EDGE_BIGINTS.map(Number)]));

  it('keep every digit of a bigint of any size', () =>
    expectWritten([EDGE_BIGINTS, sample(anyBigInt)]));

  it('are right at the root', async () => {
    for (const value of [0, -0, -1, 2 ** 31, 1e21, 1e-7, NaN, -(2n ** 63n), 2n ** 64n])
      await expectWritten(value);
  });
});

describe('dates', () => {
  it('are right at the turn of months and eras, at both ends, and when invalid', () =>
    expectWritten(EDGE_TIMES.map((time) => new Date(time))));

  it('are right at any time', () => expectWritten(sample(anyDate)));

  it('are right on each day of 400 years', { tags: 'long' }, () =>
    expectWritten(range(-73_000, 73_100).map((day) => new Date(day * 864e5 + day))),
  );

  const METHODS = [
    ['toJSON', (key) => `at ${key}`],
    ['toJSON', undefined],
    ['toISOString', () => 'replaced'],
    ['valueOf', () => NaN],
    ['getTime', () => 5],
    [Symbol.toPrimitive, () => Infinity],
  ];
  const places = (date) => ({ date, list: [date, 1n] });

  it.each(METHODS)('follow a replaced Date.prototype[%s]', async (name, value) => {
    const dates = places(new Date(1e12));
    await expectWritten(dates);
    onTestFinished(replace(Date.prototype, name, { value }));
    await expectWritten(dates);
  });

  it.each(METHODS)('follow their own %s, and that of a subclass', async (name, value) => {
    class Moment extends Date {}
    replace(Moment.prototype, name, { value });
    await expectWritten(places(new Moment(1e12)));
    await expectWritten(places(Object.defineProperty(new Date(1e12), name, { value })));
  });

  it('follow a method that is replaced midway', () => {
    let restore;
    const toJSON = () =>
      void (restore = replace(Date.prototype, 'toISOString', { value: () => 1 }));
    onTestFinished(() => restore());
    expect(stringify([new Date(0), { toJSON }, new Date(0)])).toBe(
      '["1970-01-01T00:00:00.000Z",null,1]',
    );
  });

  it.each([
    ['only inherits from Date', () => Object.create(Date.prototype)],
    ['is a Proxy of a Date', () => new Proxy(new Date(0), {})],
    ['only borrows its toJSON', () => ({ toJSON: Date.prototype.toJSON })],
  ])('fail as in JSON.stringify for an object that %s', (_, make) => {
    for (const write of [JSON.stringify, stringify, stringifyBytes])
      expect(() => write([make()])).toThrow(TypeError);
  });

  it('need not be a Date to use its toJSON', () =>
    expectWritten([{ toJSON: Date.prototype.toJSON, toISOString: () => 'like a date' }]));
});

describe('keys', () => {
  it('may be odd', () => {
    const odd = ['', '__proto__', 'constructor', 'toJSON', 'length', '-0', '01', '4294967295', '7'];
    return expectFromEach(() => [withKeys([...odd, ...SPECIAL_CHARACTERS]), withKeys(odd)]);
  });

  it('may have any length', async () => {
    for (const character of 'k\0€') {
      const keys = [...range(0, 300), 4096, 70_000].map((length) => character.repeat(length));
      await expectWritten([withKeys(keys), withKeys(keys)]);
    }
  });

  it('may be new by the thousand, in one value and over many', async () => {
    const rows = range(0, 20_000).map((i) => ({ id: i, [`key ${i}`]: { [`é${i % 5000}`]: 'v' } }));
    await expectWritten(rows);
    await expectWritten(withKeys(rows.map(({ id }) => `wide ${id}`)));
    expectSameText(`[${rows.map((row) => stringify(row))}]`, JSON.stringify(rows), 'one by one');
  });

  it('get no comma for a member that is left out', async () => {
    const values = [undefined, () => {}, Symbol('s'), { toJSON() {} }, {}, 1];
    await expectFromEach(() =>
      values.flatMap((a) => values.flatMap((b) => values.map((c) => ({ a, b, c })))),
    );
  });
});

it('writes an indent of any characters', () => {
  // The last is cut after ten units, in the middle of a pair.
  for (const indent of ['é', '€"', '😀', '123456789😀']) {
    const expected = JSON.stringify({ a: [1] }, null, indent);
    expect(stringifyBytes({ a: [1] }, { indent })).toEqual(Buffer.from(expected));
    expect(stringify({ a: [1] }, null, indent).toWellFormed()).toBe(expected.toWellFormed());
  }
});

describe('odd objects', () => {
  class Account {
    id = 1;
    get secret() {
      return 'on the prototype';
    }
  }
  const reversed = { ownKeys: (target) => Object.keys(target).reverse() };
  const orphan = (object) => Object.setPrototypeOf(object, null);

  it.each(
    Object.entries({
      'boxed values': () => [Object(1.5), Object('é'), Object(false), Object(Symbol('s'))],
      'a boxed value with a plain prototype': () => Object.setPrototypeOf(Object(true), {}),
      'a boxed value with no prototype': () => orphan(Object(true)),
      'heirs of the boxes': () => [Number, String, Boolean].map((c) => Object.create(c.prototype)),
      proxies: () => [new Proxy([1, [2]], {}), new Proxy({ a: 1, b: 2 }, reversed)],
      'a Proxy of a function': () => ({ a: new Proxy(() => {}, {}) }),
      'inherited members': () => Object.assign(Object.create({ a: 1, b: 2 }), { b: 3, c: 4 }),
      'hidden members': () => Object.defineProperty({ a: 1, [Symbol('s')]: 2 }, 'b', { value: 3 }),
      'an instance of a class': () => new Account(),
      'sparse arrays': () => [Array(3), Object.assign([], { 5: 1, name: 'x' })],
      'a hole over an inherited item': () => Object.setPrototypeOf(Array(2), ['inherited']),
      'typed arrays': () => [new Uint8Array(2), new Float64Array([0.5, NaN]), Buffer.from('ab')],
      'null prototypes': () => [orphan({ a: 1 }), orphan([1])],
      'built-in objects': () => [new Map([[1, 2]]), /a/, new Error('e'), new URL('file:///a')],
      'an array or a function with toJSON': () =>
        [[1], () => {}].map((object) => Object.assign(object, { toJSON: (key) => key })),
      'a toJSON that gives another': () => ({ toJSON: () => ({ a: 1, toJSON: () => 2 }) }),
      'a toJSON that gives a Date': () => ({ toJSON: () => new Date(0) }),
      'a toJSON that is no function': () => ({ toJSON: 1 }),
      'one object in two places': () => Array(2).fill({ a: [] }),
      'deep nesting': () => range(1, 600).reduce((inner, i) => (i % 2 ? [inner] : { inner }), 1),
    }),
  )('%s', (_, make) => expectFromEach(() => ({ first: make(), list: [make(), 1n] })));

  it.each([
    ['an enumerable member', 'added', { value: 1, enumerable: true, writable: true }],
    ['toJSON', 'toJSON', { value: (key) => `at ${key}`, writable: true }],
  ])('%s on Object.prototype', (_, name, descriptor) => {
    const value = Object.assign(Object.create(null), { a: { b: 1 }, c: [{}], d: 'e' });
    const restore = replace(Object.prototype, name, descriptor);
    let written;
    try {
      written = [JSON.stringify(value), stringify(value), String(stringifyBytes(value))];
    } finally {
      restore();
    }
    expect(written).toEqual(Array(3).fill(written[0]));
  });
});

describe('a value that changes while it is written', () => {
  const CHANGES = Object.entries({
    'adds a member': ({ object }) => (object.added = 1),
    'deletes a later member': ({ object }) => delete object.later,
    'deletes a later member that is also inherited': ({ object }) => {
      Object.setPrototypeOf(object, { later: 'inherited' });
      delete object.later;
    },
    'hides a later member': ({ object }) => replace(object, 'later', { enumerable: false }),
    'changes a later member': ({ object }) => (object.later = { now: ['é'] }),
    'changes an earlier member': ({ object }) => (object.earlier = 'changed'),
    'lengthens the array': ({ list }) => (list[3] = 'added'),
    'shortens the array': ({ list }) => (list.length = 1),
    'fills a later object': ({ list }) => (list[1].added = 1),
    'moves a Date': ({ object }) => object.date.setTime(1e12),
  });
  const changedBy = (descriptorOf, change) => () => {
    const object = { earlier: 'a', date: new Date(0), trigger: 0, later: 'b', last: 'c' };
    const list = [object, {}, 'end'];
    replace(
      object,
      'trigger',
      descriptorOf(() => (change({ object, list }), 'done')),
    );
    return list;
  };

  it.each(CHANGES)('by a toJSON that %s', (_, change) =>
    expectFromEach(changedBy((toJSON) => ({ value: { toJSON } }), change)),
  );

  // The first Date ends the check for plain data before it can run the getter.
  it.each(CHANGES)('by a getter that %s', (_, change) =>
    expectFromEach(() => [new Date(0), changedBy((get) => ({ get }), change)()]),
  );
});

describe('one call among others', () => {
  const row = (i) => ({ id: i, [`k${i % 50}`]: `é"${i}`, at: new Date(i), x: i / 7, n: BigInt(i) });
  const rows = (count, from = 0) => range(from, from + count - 1).map(row);
  const standard = (value) => unmark(JSON.stringify(value, markBigInts));

  it.each([1, 3000])('may start inside a toJSON or a getter, with %i rows', async (count) => {
    const nested = (write, depth) => ({
      before: rows(count, depth),
      method: { toJSON: () => depth > 0 && write(nested(write, depth - 1)).slice(-200) },
      get getter() {
        return write(withKeys(range(0, count * 3).map((i) => `${depth} ${i}`)));
      },
      after: rows(2),
    });
    const expected = standard(nested(standard, 2));
    for (const [name, write] of Object.entries(WRITERS))
      expectSameText(await write(nested(WRITERS.stringifyBytes, 2), {}), expected, name);
  });

  it('may parse inside a toJSON', () =>
    expectWritten(['é', 1.5, { toJSON: () => t.parse(Buffer.from(standard(rows(99)))) }, '€']));

  it.each([1, 3000])('is not disturbed by one that threw after %i rows', async (count) => {
    const error = new Error('midway');
    const fail = () => {
      throw error;
    };
    const shared = { before: rows(count), inner: [{}] };
    const swallow = () => thrown(() => stringify(['lost', 0.5, { toJSON: fail }])).message;
    for (const write of Object.values(WRITERS)) {
      shared.inner[0] = { toJSON: fail };
      await expect(async () => write(shared, {})).rejects.toBe(error);
      shared.inner[0] = { toJSON: swallow };
      await expectWritten(shared);
    }
  });

  it('shares nothing with streams that are read in turns', async () => {
    const values = range(0, 11).map((i) => rows(2500, i * 1000));
    const readers = values.map((value) => stringifyStream(value)[Symbol.asyncIterator]());
    const chunks = values.map(() => []);
    for (let open = true; open;) {
      open = false;
      for (const [i, reader] of readers.entries()) {
        const { done, value } = await reader.next();
        if (!done) open = chunks[i].push(value) > 0;
        expect(stringify(row(i))).toBe(standard(row(i)));
      }
    }
    for (const [i, value] of values.entries())
      expectSameText(String(Buffer.concat(chunks[i])), standard(value), `stream ${i}`);
  });

  it('never changes a Buffer that it has returned, nor reads one again', () => {
    const values = [0, 1, 5, 50, 100, 1000, 5000, 1000, 100, 50, 5, 1].map((n, i) => rows(n, i));
    const kept = values.map((value) => stringifyBytes(value));
    for (const value of values) stringifyBytes(value).fill(0);
    for (const [i, value] of values.entries()) {
      expectSameText(String(kept[i]), standard(value), 'kept');
      expectSameText(stringify(value), standard(value), 'afterwards');
    }
  });
});

describe('bigints', () => {
  it('are exact on both sides of every power of two', () =>
    expectFromEach(() =>
      range(0, 130).flatMap((bits) =>
        [-1n, 0n, 1n].map((step) => [2n ** BigInt(bits) + step, { a: step - 2n ** BigInt(bits) }]),
      ),
    ));
});

describe('the check for plain data', () => {
  it.each([
    ['plain data', [1, 'b', { c: null }], true],
    ['one long string among many values', ['b'.repeat(5000), ...Array(1000).fill(0)], true],
    ['a bigint', [1n], false],
    ['a boxed bigint', [Object(1n)], false],
    ['a Date', [new Date(0)], false],
    ['long strings', 'b'.repeat(5000), false],
    ['long keys', { ['b'.repeat(5e6)]: 1 }, false],
    ['very many values', Array(1e6).fill(0), false],
  ])('decides whether JSON.stringify writes %s', (_, member, suits) => {
    let stack;
    const value = {
      get member() {
        stack = new Error().stack;
        return member;
      },
    };
    stringifyBytes(value);
    expect(/stringify \(<anonymous>\)/.test(stack)).toBe(suits && hasFastStringify);
  });
});

describe('what JSON cannot hold', () => {
  it.each(Object.keys(WRITERS))('%s finds a cycle at its first repeat', async (name) => {
    const readsBy = async (write) => {
      let reads = 0;
      const value = {
        get self() {
          return (reads++, [value]);
        },
      };
      await expect(async () => write(value, {})).rejects.toThrow(TypeError);
      return reads;
    };
    const isChecked = hasFastStringify && !name.endsWith('Stream');
    expect(await readsBy(WRITERS[name])).toBe(isChecked ? 2 : 1);
  });

  it('finds a cycle of any length, at any depth', () => {
    for (const depth of [0, 1, 15, 16, 17, 63, 64, 65, 200]) {
      for (const length of [1, 2, 33, 100]) {
        const chain = range(1, depth + length).map(() => ({}));
        for (const [i, link] of chain.entries()) link.a = chain[i + 1] ?? chain[depth];
        expect(() => stringifyBytes(chain[0])).toThrow(/JSON cannot hold a cycle/);
      }
    }
  });

  it.each([
    ['a replacer', 1, { replacer: () => undefined }],
    ['toJSON', { toJSON() {} }, {}],
  ])('does not blame the root that %s has dropped', async (_, value, options) => {
    for (const write of Object.values(WRITERS).slice(0, 3))
      await expect(async () => write(value, options)).rejects.toThrow(
        /^JSON cannot hold (?!1|an object)/,
      );
  });
});

describeCorpus('real documents', () => {
  it('are written as JSON.stringify writes them', { tags: 'long' }, async () => {
    for (const path of realFiles()) {
      const value = JSON.parse(readCorpus(path));
      await expectFromEach(() => value);
    }
  });
});

describe.skipIf(sanitized)('near the limits', { tags: 'long' }, () => {
  const LONGEST = constants.MAX_STRING_LENGTH;

  it('writes the longest string that V8 has, and refuses one character more', () => {
    expect(stringify('x'.repeat(LONGEST - 2)).length).toBe(LONGEST);
    const error = thrown(() => stringify('x'.repeat(LONGEST - 1)));
    expect(error.code ?? error.name).toMatch(/^(?:CAPACITY|OUT_OF_MEMORY|RangeError)$/);
    expect(stringify(['next'])).toBe('["next"]');
  });

  it.each([
    ['the longest string', 'x', LONGEST],
    ['escapes that pass the longest string', '\0', 1e8],
  ])('writes %s as bytes', (_, character, count) => {
    const escaped = JSON.stringify(character).slice(1, -1);
    const bytes = stringifyBytes({ a: character.repeat(count), b: 1 });
    expect([bytes.length, String(bytes.subarray(-8 - escaped.length))]).toEqual([
      count * escaped.length + 14,
      `${escaped}","b":1}`,
    ]);
  });

  it.each([
    ['one long string', 'x'.repeat(10), 1.2e7, 1],
    ['long strings', 'x', 1e6, 400],
    ['long two-byte strings', '€', 1e6, 150],
    ['short strings', 'x', 30, 1e7],
  ])('writes %s in a heap of 256 MB, or says that it is too small', (_, unit, times, count) => {
    const work = async (library, [unit, times, count]) => {
      const value = Array(count).fill(unit.repeat(times));
      let streamed = 0;
      for await (const chunk of library.stringifyStream(value)) streamed += chunk.length;
      const sizes = [streamed, library.stringifyBytes(value).length];
      try {
        return [...sizes, Buffer.byteLength(library.stringify(value))];
      } catch (error) {
        return [...sizes, error.code];
      }
    };
    const size = (Buffer.byteLength(unit) * times + 3) * count + 1;
    const flags = ['--max-old-space-size=256'];
    expect(isolated(work, { flags, data: [unit, times, count] })).toEqual([
      size,
      size,
      expect.toBeOneOf([size, 'OUT_OF_MEMORY']),
    ]);
  });

  it('keeps no more than a bounded table of the keys that it has seen', () => {
    const work = ({ stringifyBytes }) => {
      const used = () => {
        globalThis.gc();
        globalThis.gc();
        const { heapUsed, external } = process.memoryUsage();
        return heapUsed + external;
      };
      const before = used();
      for (let i = 0; i < 1e6; i++)
        stringifyBytes({ __proto__: null, [`key ${i}`.padEnd(i % 500 ? 30 : 5e4)]: i });
      return used() - before;
    };
    expect(isolated(work)).toBeLessThan(20e6);
  });
});
