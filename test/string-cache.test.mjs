// Shared strings, slices of blocks, and keys that are matched before their escapes are undone.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { decoder, parse, parseDocument, tryParse } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { loadCopy } from './support/copies.mjs';
import { hasAddon, root } from './support/processes.mjs';

const bytesOf = (value) => Buffer.from(JSON.stringify(value));
const Strings = decoder(['string']);
const READERS = [parse, (bytes) => parseDocument(bytes).value()];

/** A string is unknown, then admitted, then known. So is a shape, which is then guessed. */
function expectEachTime(text, readers = READERS) {
  for (let sight = 0; sight < 5; sight++)
    for (const read of readers) deepStrictEqual(read(Buffer.from(text)), JSON.parse(text));
}

describe('a shared string', () => {
  it('is told from those that differ in one byte, or only in length', () => {
    const all = [''];
    for (let length = 1; length <= 34; length++) {
      all.push('\0'.repeat(length), 'a'.repeat(length), 'a'.padEnd(length, '\0'));
      for (let at = 0; at < length; at++) all.push(`${'a'.repeat(at)}b`.padEnd(length, 'a'));
    }
    expectEachTime(JSON.stringify(all), [...READERS, Strings.parse]);
  });

  it('is not taken for source text that has the same bytes', () => {
    expectEachTime(String.raw`["a\\n","a\\u0041","\\\\"]`);
    expectEachTime(String.raw`["a\n","a\u0041","\\"]`);
    expectEachTime(String.raw`["\\x"]`);
    expect(tryParse(Buffer.from(String.raw`["\x"]`)).ok).toBe(false);
  });

  it('keeps its characters, of any width', () => {
    expectEachTime(JSON.stringify(['é', 'Ã©', '日本', '😀', '\ud800', '\ufffd', '"', '\n']));
  });

  it('stays right while many more strings than slots replace each other', () => {
    for (let round = 0; round < 4; round++) {
      const words = Array.from({ length: 30_000 }, (_, i) => `w${(i >> 2) + round * 5000}`);
      expectEachTime(JSON.stringify(words));
    }
  });

  it('survives a text that turns out to be wrong after it was admitted', () => {
    for (let i = 0; i < 50; i++) {
      expect(tryParse(Buffer.from(`["new ${i}","new ${i}","new ${i}",nul]`)).ok).toBe(false);
      expect(parse(bytesOf([`new ${i}`]))).toEqual([`new ${i}`]);
    }
  });

  it('is kept apart for each copy of the library, also for more copies than are remembered', () => {
    const copies = Array.from({ length: 10 }, () => loadCopy());
    for (let round = 0; round < 3; round++) {
      for (const [i, copy] of copies.entries()) {
        const value = ['all', 'all', 'all', ...Array(3).fill(`copy ${i}`)];
        for (let again = 0; again < 2; again++) expect(copy.parse(bytesOf(value))).toEqual(value);
      }
    }
  });
});

it('builds strings of every length and width across the ends of blocks', () => {
  const string = fc
    .tuple(fc.constantFrom('a', 'é', 'я', '日', '😀', '\n', 'ab\\'), fc.nat(100), fc.nat(9))
    .map(([unit, count, mark]) => unit.repeat(count) + mark);
  fc.assert(
    fc.property(fc.array(string, { maxLength: 60, size: 'max' }), (strings) => {
      for (const read of READERS) deepStrictEqual(read(bytesOf(strings)), strings);
    }),
  );
});

it('builds a value of more strings than one call hands over', () => {
  const strings = Array.from({ length: 10_000 }, (_, i) => String(i).padEnd(90, '.'));
  expect(parse(bytesOf(strings))).toEqual(strings);
});

describe('a key with a backslash', () => {
  it('is not matched by source text that has the same bytes', () => {
    expectEachTime(String.raw`[{"a\\n":1,"b":2},"${' '.repeat(80)}"]`);
    expectEachTime(String.raw`[{"a\n":1,"b":2},"${' '.repeat(80)}"]`);
    expectEachTime(String.raw`{"\\x":1}`);
    expect(tryParse(Buffer.from(String.raw`{"\x":1}`)).ok).toBe(false);
  });

  it('cannot hide `__proto__`, even once its shape is known', () => {
    const text = String.raw`{"__pr\u006fto__":{"a":1}}`;
    expectEachTime(text);
    expect(tryParse(Buffer.from(text), { protoKeys: 'error' }).error.code).toBe('FORBIDDEN_KEY');
  });
});

describe.runIf(hasAddon)('the heap', () => {
  /** The bytes for each of the things that `keep` gives. The heap's size varies by some 200 KB. */
  function bytesHeldBy(keep, count) {
    const program = `
      const { parse } = require('tapejson');
      const all = (keep) => Array.from({ length: ${count} }, (_, i) => keep(i));
      const used = () => (gc(), gc(), process.memoryUsage().heapUsed);
      all(${keep});
      const before = used();
      globalThis.kept = all(${keep});
      console.log((used() - before) / kept.length);`;
    return Number(execFileSync(process.execPath, ['--expose-gc', '-e', program], { cwd: root }));
  }

  it('holds little besides a string that is kept', () => {
    const keep = `(i) => {
      const ids = Array.from({ length: 60 }, (_, k) => (i + '-' + k).padEnd(36, 'x'));
      return parse(Buffer.from(JSON.stringify(ids)))[30];
    }`;
    expect(bytesHeldBy(keep, 20_000)).toBeLessThan(600);
  });

  it('holds a recurring short string once', () => {
    const keep = `() => parse(Buffer.from('["a recurring value", "and another one"]'))[0]`;
    expect(bytesHeldBy(keep, 100_000)).toBeLessThan(24);
  });
});
