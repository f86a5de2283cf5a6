import { allocPadded, JsonElement, parseDocument, Parser } from 'tapejson';
import { expect, it } from 'vitest';
import { thrown, walk } from './support/elements.mjs';
import { hasAddon, isolated } from './support/processes.mjs';

const stale = { code: 'STALE_ELEMENT', message: expect.stringContaining('keep()') };

const endings = {
  parse: (parser) => parser.parse('[]'),
  'a failed parse': (parser) => parser.parse('['),
  'a parse of the wrong type': (parser) => thrown(() => parser.parse(5)),
  'a failed load': (parser) => parser.load('no such file'),
  allocate: (parser) => parser.allocate(10),
  'a failed allocate': (parser) => thrown(() => parser.allocate(2 ** 40)),
  release: (parser) => parser.release(),
  dispose: (parser) => parser[Symbol.dispose](),
};

it.each(Object.keys(endings))('ends the loan of elements and iterators on %s', (name) => {
  const parser = new Parser();
  const root = parser.parse('{"a":1,"b":2}');
  const failed = root.get('c');
  const iterators = [root.keys(), root.values(), root.entries()];
  iterators[0].next();
  endings[name](parser);
  for (const iterator of iterators) expect(thrown(() => iterator.next())).toMatchObject(stale);
  const members = Object.getOwnPropertyNames(JsonElement.prototype).filter(
    (member) => member !== 'constructor',
  );
  const argumentOf = {
    get: 'a',
    has: 'a',
    at: 0,
    atPointer: '',
    atPath: '$',
    query: '$',
    tryQuery: '$',
  };
  for (const element of [root, failed]) {
    for (const member of members)
      expect(
        thrown(() => element[member](argumentOf[member])),
        member,
      ).toMatchObject(stale);
  }
});

it('leaves kept elements, taken strings and other parsers alone', () => {
  const [parser, other] = [new Parser(), new Parser()];
  const long = 'a string that is long enough to be sliced';
  const root = parser.parse(JSON.stringify({ small: [long], large: Array(5000).fill(long) }));
  const [small, large, taken] = [
    root.get('small').keep(),
    root.get('large').keep(),
    root.atPointer('/small/0').asString(),
  ];
  const foreign = other.parse('[1]');
  parser.parse(JSON.stringify(Array(50_000).fill('overwritten')));
  expect([walk(small), large.size, taken, walk(foreign)]).toEqual([[long], 5000, long, [1]]);
});

it('keeps owned documents valid in any order of use', () => {
  const texts = Array.from({ length: 20 }, (_, i) =>
    JSON.stringify({ i, list: Array(40 + i).fill(`é${i}`), lone: i % 2 ? '\ud800' : '' }),
  );
  const first = parseDocument(texts[0]);
  const iterator = first.get('list').values();
  expect([iterator.next().value.raw(), first.get('list').at(30).asString()]).toEqual([
    '"é0"',
    'é0',
  ]);
  const documents = texts.map((text) => parseDocument(Buffer.from(text)));
  expect(parseDocument('{').error.code).toBe('UNEXPECTED_END');
  expect(Array.from(iterator, walk)).toEqual(Array(39).fill('é0'));
  expect(first.get('list').at(30).raw()).toBe('"é0"');
  expect(documents.map((document) => document.raw())).toEqual(texts);
  expect(documents.map(walk)).toEqual(texts.map((text) => JSON.parse(text)));
});

it('lets an element outlive its dropped parser', () => {
  const result = isolated(async ({ Parser }) => {
    let parser = new Parser();
    const element = parser.parse('{"a":["kept",1.5]}').get('a');
    const watched = new WeakRef(parser);
    // eslint-disable-next-line no-useless-assignment
    parser = undefined;
    for (let i = 0; i < 3; i++) {
      await new Promise(setImmediate);
      globalThis.gc();
      new Parser().parse('{"b":["other",2.5]}');
    }
    return [watched.deref() === undefined, element.at(0).asString(), element.raw()];
  });
  expect(result).toEqual([true, 'kept', '["kept",1.5]']);
});

it.runIf(hasAddon)('says so when an input that is read in place goes away', () => {
  const input = allocPadded(7).fill('[1,"a"]');
  const root = new Parser().parse(input, { inPlace: true });
  structuredClone(input.buffer, { transfer: [input.buffer] });
  expect(walk(root)).toEqual([1, 'a']);
  expect(thrown(() => root.raw())).toMatchObject(stale);
});
