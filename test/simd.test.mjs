// The vector code must agree with the scalar code wherever a block begins or ends. Every kernel,
// the scalar one included, is held to the same answers, and to the same choice of the fast path.
import v8 from 'node:v8';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { loadCopy } from './support/copies.mjs';
import { kernels } from './support/elements.mjs';
import { hasAddon } from './support/processes.mjs';
import { addonInUse } from './support/watching.mjs';

const [tapejson, addon] = hasAddon ? [loadCopy(), addonInUse()] : [];
const range = (count) => Array.from({ length: count }, (_, i) => i);
const fill = (count) => '~'.repeat(count);
const unit = (hex) => `\\u${hex}`;

const BAILS_OUT = Symbol('bails out');

/** What `read` gives on the fast path. */
function onFastPath(read, input, options) {
  const { walk } = addon;
  let isAccepted = false;
  addon.walk = (...parameters) => {
    const strings = walk(...parameters);
    isAccepted = strings !== undefined;
    return strings;
  };
  const { value } = read(input, options);
  addon.walk = walk;
  return isAccepted ? value : BAILS_OUT;
}

const PAIR = unit('d83d') + unit('DE00');
const VALID = [
  ...[...'"\\/bfnrt'].map((letter) => `\\${letter}`),
  ...['0041', '00e9', '20AC'].map(unit),
  PAIR,
  PAIR + PAIR,
  '\\\\x',
  `\\${unit('d83d')}`,
  '\\\\\\"',
];
/** Wrong escapes, and lone surrogates, which the fast path leaves to the careful reader. */
const REFUSED = [
  '\\x',
  '\\é',
  '\\\\\\x',
  unit('123'),
  unit('12\\n'),
  unit('d83d'),
  unit('de00'),
  `${unit('d83d')}\\n`,
  `${unit('d83d')}\\${unit('de00')}`,
  unit('d83d') + PAIR,
  PAIR + unit('de00'),
];
const CHARACTERS = ['\x7f', '\x80', 'ÿ', '\u0100', '\u07ff', '\u0800', '\uffff', '😀', 'é€жя語'];

/** The check's blocks of 64 bytes begin at the first backslash, and go in twos. */
const OFFSETS = range(140);
/** A text of more than 2 KiB is read where it lies, with no padding after it. */
const LONG = fill(2100);

describe.runIf(hasAddon).each(kernels)('the fast path on %s', (kernel) => {
  let before, Id, Guarded;
  beforeAll(() => {
    before = tapejson.activeImplementation();
    tapejson.setActiveImplementation(kernel);
    Id = tapejson.decoder({ id: 'number' });
    Guarded = tapejson.decoder({ id: 'number' }, { protoKeys: 'error' });
  });
  afterAll(() => tapejson.setActiveImplementation(before));

  /** Lists the contents that are misread as the last string of a text, when skipped or built. */
  function misread(contents, isValid, head = '') {
    return contents.filter((content, i) => {
      const text = `{"id":1,"head":"${head}","s":"${content}"}`;
      const bytes = Buffer.from(fill(i % 64) + text).subarray(i % 64);
      const [skipped, built] = [Id, tapejson].map(({ tryParse }) => onFastPath(tryParse, bytes));
      return isValid
        ? skipped.id !== 1 || built.s !== JSON.parse(text).s
        : skipped !== BAILS_OUT || built !== BAILS_OUT;
    });
  }

  describe.each([
    ['takes valid escapes', VALID, true],
    ['bails out on wrong escapes', REFUSED, false],
  ])('%s', (_, escapes, isValid) => {
    const placed = (place) => escapes.flatMap((escape) => OFFSETS.map((n) => place(escape, n)));

    it('at every offset in a block', () => {
      const contents = placed((escape, n) => `\\n${fill(n)}${escape}${fill(270)}`);
      expect(misread(contents, isValid)).toEqual([]);
    });

    it('at the end of a text with no padding', () => {
      const contents = placed((escape, n) => `\\n${fill(n)}${escape}`);
      expect(misread(contents, isValid, LONG)).toEqual([]);
    });

    it('where a stretch with no backslash ends', () => {
      const contents = OFFSETS.map((n) => `\\n${fill(180 + n)}${escapes.at(n % escapes.length)}`);
      expect(misread([...contents, ...contents.map((each) => each + LONG)], isValid)).toEqual([]);
    });
  });

  it('tells an odd run of backslashes from an even one, across blocks', () => {
    const runs = (extra) =>
      [0, 1, 62, 63].flatMap((n) =>
        OFFSETS.map((pairs) => `\\n${fill(n)}${'\\'.repeat(2 * pairs + extra)}x${fill(130)}`),
      );
    expect(misread(runs(0), true)).toEqual([]);
    expect(misread(runs(1), false)).toEqual([]);
  });

  it('takes no other byte after a backslash', () => {
    const others = [...range(0x80), ...range(51).map((i) => Math.max(0x80, i << 6))]
      .concat(range(16).map((i) => 0x800 + (i << 12)))
      .map((point) => String.fromCharCode(point))
      .filter((character) => !'"\\/bfnrt'.includes(character));
    const contents = others.map((character) => `\\${character}${fill(130)}`);
    expect(misread(contents, false)).toEqual([]);
  });

  it('sees a name that an escape hides, at every offset', () => {
    for (const n of OFFSETS) {
      const textWith = (key) => Buffer.from(`{"a":"\\n${fill(n)}","${key}":1,"b":"${fill(270)}"}`);
      expect(onFastPath(Id.tryParse, textWith(`${unit('0069')}d`))).toEqual({ id: 1 });
      expect(onFastPath(Guarded.tryParse, textWith(`${unit('005f')}_proto__`))).toBe(BAILS_OUT);
      expect(onFastPath(Guarded.tryParse, textWith(unit('00e9')))).toEqual({});
    }
  });

  it('decodes characters of every size, at every offset', () => {
    const contents = CHARACTERS.flatMap((character) =>
      range(70).flatMap((n) => [
        fill(n) + character,
        `€${fill(n)}${character.repeat(n)}${fill(n)}`,
      ]),
    );
    expect(misread(contents, true)).toEqual([]);
  });

  it('tells keys apart that differ in one byte, wherever it is', () => {
    for (const size of [1, 15, 16, 17, 31, 32, 33]) {
      const key = fill(size);
      const Wanted = tapejson.decoder({ [key]: 'number' });
      for (const at of range(size)) {
        // The second sight stores the shape that the other key is then compared with.
        for (const name of [key, key, `${fill(at)}x${fill(size - at - 1)}`]) {
          const bytes = Buffer.from(`{"${name}":${at}}`);
          expect(onFastPath(tapejson.tryParse, bytes)).toEqual({ [name]: at });
          expect(onFastPath(Wanted.tryParse, bytes)).toEqual(name === key ? { [key]: at } : {});
        }
      }
    }
  });

  it('finds the ends of concatenated documents, at every offset', () => {
    const rows = range(70).map((n) => [{ s: `${fill(n)}"]}\\` }, fill(n)]);
    const bytes = Buffer.from(rows.map((row) => JSON.stringify(row)).join(''));
    const found = new tapejson.Parser().parseMany(bytes, { format: 'concatenated' });
    expect(Array.from(found, (row) => row.value())).toEqual(rows);
  });
});

describe.runIf(hasAddon)('encoding a string', () => {
  const wtf8 = (text) =>
    Buffer.from(text.toWellFormed())
      .toString('hex')
      .replaceAll('efbfbd', text.includes('\ud83d') ? 'eda0bd' : 'edb880');

  /** Lists the texts that come out wrong, or overrun, with too little room, just enough, or more. */
  function misencoded(characters, encode) {
    const texts = characters.flatMap((character) =>
      range(200).flatMap((n) => [
        fill(n) + character + fill(399 - n),
        character.repeat(n % 40) + fill(n) + character,
      ]),
    );
    return texts.filter((text, i) => {
      const expected = wtf8(text);
      const [size, start] = [expected.length / 2, i % 64];
      return [Math.max(size - 1, 0), size, size + 1, size * 3].some((room) => {
        const memory = Buffer.alloc(start + room + 64, 0xff);
        const written = encode(text, memory.subarray(start, start + room));
        const end = start + Math.min(size, room);
        const untouched = Buffer.concat([memory.subarray(0, start), memory.subarray(end)]);
        return (
          written !== size ||
          (room >= size && memory.toString('hex', start, end) !== expected) ||
          !untouched.equals(Buffer.alloc(untouched.length, 0xff))
        );
      });
    });
  }

  it('writes a one-byte string, with any character at every offset', () => {
    expect(misencoded(['', '\0', '\x80', 'ÿ'], addon.encodeOneByte)).toEqual([]);
  });

  it('writes a two-byte string, with any character at every offset', () => {
    expect(
      misencoded(['\x80', '\u0100', '\u8000', '😀', '\ud83d', '\ude00'], addon.encode),
    ).toEqual([]);
  });

  it('widens only a two-byte string, where V8 tells which is which', () => {
    const Texts = tapejson.decoder(['string']);
    const isCopiedDirectly = (last) => {
      const spy = vi.spyOn(addon, 'encodeOneByte');
      expect(Texts.parse(`["${LONG}${last}"]`)).toEqual([LONG + last]);
      const { length } = spy.mock.calls;
      spy.mockRestore();
      return length > 0;
    };
    const canTell = 'isStringOneByteRepresentation' in v8;
    expect(['a', 'é'].map(isCopiedDirectly)).toEqual([canTell, canTell]);
    expect(['\u0141', '\ud83d'].map(isCopiedDirectly)).toEqual([false, false]);
  });
});
