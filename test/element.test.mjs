import { inspect } from 'node:util';
import { JsonError, JsonSyntaxError, parseDocument, Parser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { thrown, walk } from './support/elements.mjs';

const sample = () => parseDocument('{"a":[10,{"b c":true,"2":"two"},null],"s":"text","m~n/o":1}');

describe('navigation', () => {
  it('finds members, items, and items from the end', () => {
    expect(sample().get('a').at(1).get('b c').asBoolean()).toBe(true);
    expect(sample().get('a').at(-3).asNumber()).toBe(10);
    expect(sample().get('a').at(-1).isNull()).toBe(true);
    expect([sample().size, sample().get('a').size]).toEqual([3, 3]);
    expect([sample().has('s'), sample().has('t'), sample().get('s').has('s')]).toEqual([
      true,
      false,
      false,
    ]);
  });

  it.each([0, 500])('finds unusual keys among %i others, the last of equal ones', (others) => {
    const keys = [
      '',
      'é',
      'ключ',
      '😀',
      '"\\\n',
      '\0',
      '\ud800',
      'x'.repeat(256),
      'x'.repeat(512),
      'ж'.repeat(300),
    ];
    const members = [...keys, ...Array.from({ length: others }, (_, i) => `k${i}`), ...keys];
    const object = parseDocument(`{${members.map((key, i) => `${JSON.stringify(key)}:${i}`)}}`);
    for (const key of members) expect(object.get(key).asNumber()).toBe(members.lastIndexOf(key));
    expect(object.has('x')).toBe(false);
    expect([...object.keys()]).toEqual(members);
  });

  it('matches a key however it is escaped', () => {
    expect(parseDocument('{"\\u0061\\ud83d\\ude00":1}').has('a😀')).toBe(true);
    expect(parseDocument('{"\ud83d\\ude00":1,"\\ud83d\ude01":2}').has('😀')).toBe(true);
    expect(parseDocument('{"\\ud83d\ude01":2}').has('😁')).toBe(true);
  });

  it('reaches every child of a huge container by index and by key', () => {
    // With a walk for each look-up, this would take hours.
    const numbers = Array.from({ length: 500_000 }, (_, i) => i);
    const array = parseDocument(JSON.stringify(numbers.map((i) => [i])));
    expect(numbers.every((i) => array.at(i).at(0).asNumber() === i)).toBe(true);
    const object = parseDocument(`{${numbers.map((i) => `"key${i}":${i}`)}}`);
    expect(numbers.every((i) => object.get(`key${i}`).asNumber() === i)).toBe(true);
    expect(numbers.slice(-50_000).every((i) => array.at(i).at(1).error.pointer === `/${i}/1`)).toBe(
      true,
    );
  });

  it('gives the true size of an array of more than 16,777,215 items', () => {
    const size = 2 ** 24 + 5;
    const array = parseDocument(`[${'"",'.repeat(size - 1)}7]`);
    expect(array.size).toBe(size);
    expect([array.at(size - 1).asNumber(), array.at(-1).asNumber()]).toEqual([7, 7]);
    expect(array.at(size).error.code).toBe('INDEX_OUT_OF_BOUNDS');
  });

  it('names a bad argument', () => {
    expect(() => sample().get(1)).toThrow(new TypeError('Expected key to be a string, but got 1.'));
    expect(() => sample().at('1')).toThrow(TypeError);
    expect(() => sample().at(0.5)).toThrow(RangeError);
    expect(() => sample().atPointer(null)).toThrow(/pointer/);
  });
});

describe('atPointer', () => {
  it('follows RFC 6901, from any element', () => {
    expect(sample().atPointer('/a/1/2').asString()).toBe('two');
    expect(sample().atPointer('/m~0n~1o').asNumber()).toBe(1);
    expect(sample().get('a').atPointer('/0').asNumber()).toBe(10);
    expect(sample().atPointer('').size).toBe(3);
    expect(parseDocument('{"":{"~1":5}}').atPointer('//~01').asNumber()).toBe(5);
  });

  it.each([
    ['a', 'INVALID_POINTER'],
    ['/a~2', 'INVALID_POINTER'],
    ['/a/01', 'INVALID_POINTER'],
    ['/a/-', 'INDEX_OUT_OF_BOUNDS'],
    ['/a/18446744073709551616', 'INDEX_OUT_OF_BOUNDS'],
    [`/a/${'9'.repeat(400)}`, 'INDEX_OUT_OF_BOUNDS'],
    ['/a/-1', 'INCORRECT_TYPE'],
    ['/s/0', 'INCORRECT_TYPE'],
    ['/x/y~1', 'NO_SUCH_FIELD'],
  ])('fails for %s with %s', (pointer, code) => {
    expect(sample().atPointer(pointer).error).toMatchObject({ code, pointer });
  });
});

describe('atPath', () => {
  it.each([
    ["$.a[1]['b c']", true],
    ['$["a"][ -2 ]["b\\u0020c"]', true],
    ['a[0]', 10],
    ['$.a.0', 10],
    ['$.a.1.2', 'two'],
    ['s', 'text'],
  ])('reads %s', (path, value) => {
    expect(walk(sample().atPath(path))).toBe(value);
  });

  it('reads the root, a leading index and a name with a dollar', () => {
    expect(sample().atPath('$').size).toBe(3);
    expect(parseDocument('[{"x":1}]').atPath('[0].x').asNumber()).toBe(1);
    expect(parseDocument('{"$ref":{"it\'s":1}}').atPath("$ref['it\\'s']").asNumber()).toBe(1);
  });

  it.each(['', '$.', '$..a', '$.*', 'a[*]', 'a[0:1]', 'a[01]', "a['b", 'a[0]b'])(
    'refuses %j',
    (path) => {
      expect(sample().atPath(path).error.code).toBe('INVALID_PATH');
    },
  );
});

describe('a failed element', () => {
  it('carries the first failure down the chain', () => {
    const failed = sample().get('a').at(1).get('nope');
    const later = failed.at(0).get('x').atPointer('/y').atPath('z');
    expect(later.error).toBe(failed.error);
    expect(later.error).toEqual({
      code: 'NO_SUCH_FIELD',
      message: 'The object at "/a/1" has no key "nope".',
      reason: 'The object at "/a/1" has no key "nope".',
      pointer: '/a/1/nope',
    });
    expect([later.type, later.numberType, later.has('x'), later.isNull()]).toEqual([
      'error',
      undefined,
      false,
      false,
    ]);
    expect(later.tryString()).toEqual({ ok: false, error: failed.error });
    expect(later.keep().error).toBe(failed.error);
  });

  it('throws JsonError for an access, and JsonSyntaxError for bad text', () => {
    for (const use of [
      (e) => e.orThrow(),
      (e) => e.size,
      (e) => e.raw(),
      (e) => [...e],
      (e) => e.asNumber(),
    ]) {
      expect(thrown(() => use(sample().get('x')))).toBeInstanceOf(JsonError);
      const error = thrown(() => use(parseDocument('[1,\n?]').at(0)));
      expect(error).toBeInstanceOf(JsonSyntaxError);
      expect(error).toMatchObject({
        name: 'JsonSyntaxError',
        code: 'EXPECTED_VALUE',
        offset: 4,
        line: 2,
        column: 1,
      });
    }
  });
});

describe('typed getters', () => {
  const samples = { String: '"x"', Boolean: 'true', Number: '1', Array: '[]', Object: '{}' };

  it.each(Object.keys(samples))('as%s and its twin take that type alone', (name) => {
    for (const [kind, text] of [...Object.entries(samples), ['Null', 'null']]) {
      const element = parseDocument(`{"k":${text}}`).get('k');
      const result = element[`try${name}`]();
      if (kind === name) {
        expect(result.value).toBe(element[`as${name}`]());
      } else {
        expect(result.error).toMatchObject({ code: 'INCORRECT_TYPE', pointer: '/k' });
        expect(thrown(() => element[`as${name}`]()).message).toBe(result.error.message);
      }
    }
  });

  it.each([
    ['-5', 'int64', -5, -5n],
    ['4294967295', 'int64', 4294967295, 4294967295n],
    ['-4294967297', 'int64', -4294967297, -4294967297n],
    ['9007199254740991', 'int64', 9007199254740991, 9007199254740991n],
    ['9007199254740993', 'int64', 'NUMBER_OUT_OF_RANGE', 9007199254740993n],
    ['-9223372036854775808', 'int64', 'NUMBER_OUT_OF_RANGE', -(2n ** 63n)],
    ['18446744073709551615', 'uint64', 'NUMBER_OUT_OF_RANGE', 2n ** 64n - 1n],
    ['18446744073709551617', 'bigint', 'NUMBER_OUT_OF_RANGE', 2n ** 64n + 1n],
    ['9'.repeat(4096), 'bigint', 'NUMBER_OUT_OF_RANGE', 10n ** 4096n - 1n],
    ['9'.repeat(4097), 'bigint', 'NUMBER_OUT_OF_RANGE', 'NUMBER_OUT_OF_RANGE'],
    ['-0', 'double', -0, 0n],
    ['12.0', 'double', 12, 12n],
    ['1.5e1', 'double', 15, 15n],
    ['1e30', 'double', 'NUMBER_OUT_OF_RANGE', 10n ** 30n],
    ['1e999999999', 'double', 'NUMBER_OUT_OF_RANGE', 'NUMBER_OUT_OF_RANGE'],
    ['0.5', 'double', 'INCORRECT_TYPE', 'INCORRECT_TYPE'],
    ['1.00000000000000000001', 'double', 'INCORRECT_TYPE', 'INCORRECT_TYPE'],
    ['1e-999', 'double', 'INCORRECT_TYPE', 'INCORRECT_TYPE'],
  ])('reads number %# exactly, or says why not', (text, numberType, integer, big) => {
    const element = parseDocument(text);
    const outcome = (result) => (result.ok ? result.value : result.error.code);
    expect(element.numberType).toBe(numberType);
    expect(element.asNumber()).toBe(JSON.parse(text));
    expect([outcome(element.tryInteger()), outcome(element.tryBigInt())]).toEqual([integer, big]);
  });

  it('throws no SyntaxError for a number that is too large for its getter', () => {
    expect(thrown(() => parseDocument('1e30').asInteger())).toBeInstanceOf(JsonError);
  });

  it('copies an array of numbers in one step', () => {
    expect(parseDocument('[1,-2.5,-0,1e999]').asFloat64Array()).toEqual(
      Float64Array.of(1, -2.5, -0, Infinity),
    );
    expect(parseDocument('[]').asFloat64Array()).toHaveLength(0);
    expect(parseDocument('[1,"2"]').tryFloat64Array().error).toMatchObject({
      code: 'INCORRECT_TYPE',
      pointer: '/1',
    });
  });
});

describe('source text', () => {
  const text = '{"😀é": [ 1.50 ,\r\n "\\u00e9" ] ,\r"z":\n\t{ } }';

  it('is exact', () => {
    const root = parseDocument(` ${text}\n`);
    expect(root.raw()).toBe(text);
    expect(Array.from(root.get('😀é'), (item) => item.raw())).toEqual(['1.50', '"\\u00e9"']);
    expect(root.get('z').bytes()).toEqual(Buffer.from('{ }'));
  });

  it('has its place in bytes for bytes, and in UTF-16 units for a string', () => {
    expect(parseDocument(text).atPointer('/😀é/0').location).toEqual({
      offset: 10,
      line: 1,
      column: 11,
    });
    expect(parseDocument(Buffer.from(text)).atPointer('/😀é/0').location).toEqual({
      offset: 13,
      line: 1,
      column: 11,
    });
    expect(parseDocument(text).get('z').keep().location).toEqual({
      offset: text.indexOf('{ }'),
      line: 4,
      column: 2,
    });
  });

  it('has its place for every element of a long text, in any order', () => {
    const items = Array.from({ length: 3000 }, (_, i) => `"${'ж😀'.repeat(i % 7)}"`);
    const array = parseDocument(`[\r\n${items.join(',\r\n')}]`);
    let offset = 3;
    const expected = items.map((item, i) => ({
      offset: (offset += item.length + 3) - item.length - 3,
      line: i + 2,
      column: 1,
    }));
    expect(items.map((_, i) => array.at(-1 - i).location).reverse()).toEqual(expected);
  });

  it('keeps a raw lone surrogate, and escapes it in bytes', () => {
    const element = parseDocument('["\ud800"]');
    expect(element.raw()).toBe('["\ud800"]');
    expect(element.bytes().toString()).toBe('["\\ud800"]');
  });
});

it('shows a short preview, also when failed or stale', () => {
  const parser = new Parser();
  const element = parser.parse(`{"a":[1,true,null],"b":"${'x'.repeat(1000)}"}`);
  expect(inspect(element)).toMatch(/^JsonElement <object> \{"a":\[1,true,null\],"b":"x{40,60}…$/);
  expect(inspect(element.get('c'))).toMatch(/NO_SUCH_FIELD/);
  parser.release();
  expect(inspect(element)).toBe('JsonElement <stale>');
});
