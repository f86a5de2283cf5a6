import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { allocPadded, PADDING, parseDocument, Parser } from 'tapejson';
import { describe, expect, it } from 'vitest';
import { thrown, walk } from './support/elements.mjs';
import { hasAddon, isolated, sanitized, temporaryFiles } from './support/processes.mjs';

const file = temporaryFiles();
const list = (bytes) => `[${'1,'.repeat(bytes / 2 - 2)}12]`;

describe('input', () => {
  it('may be a string, any Uint8Array or any ArrayBuffer', () => {
    const bytes = new TextEncoder().encode('xx["é"]yy');
    const shared = new Uint8Array(new SharedArrayBuffer(200), 0, 6);
    shared.set(bytes.subarray(2, 8));
    const foreign = runInNewContext('Uint8Array.from(bytes)', { bytes: bytes.subarray(2, 8) });
    for (const input of [
      '["é"]',
      bytes.subarray(2, 8),
      bytes.slice(2, 8).buffer,
      shared,
      foreign,
      foreign.buffer,
    ]) {
      for (const inPlace of [false, true])
        expect(new Parser().parse(input, { inPlace }).raw()).toBe('["é"]');
    }
  });

  it.each([
    undefined,
    null,
    1,
    {},
    [1],
    ['1'],
    new Uint16Array(2),
    new DataView(new ArrayBuffer(2)),
  ])('may not be %o', (input) => {
    expect(() => new Parser().parse(input)).toThrow(/^Expected input to be a string/);
  });

  it('may be a list of pieces, cut anywhere', () => {
    const bytes = Buffer.from('["é",1]');
    for (let cut = 0; cut <= bytes.length; cut++) {
      const pieces = [bytes.subarray(0, cut), bytes.subarray(cut)];
      expect(new Parser().parse(pieces).value()).toEqual(['é', 1]);
    }
    expect(new Parser().parse([]).error.code).toBe('EMPTY');
  });

  it('is not modified, and may be reused at once', () => {
    for (const text of ['["a\\n",1]', '["a\\n",1e999]']) {
      const input = Buffer.from(text);
      const elements = [new Parser().parse(input), parseDocument(input)];
      expect(input.toString()).toBe(text);
      input.fill(0);
      for (const element of elements) expect(element.raw()).toBe(text);
    }
  });

  it.runIf(hasAddon)('is not copied with inPlace, unless it lacks padding or is shared', () => {
    const isCopied = (input) => {
      input.set(Buffer.from('[1]'));
      const element = new Parser().parse(input, { inPlace: true });
      input[1] = 0x32;
      return element.raw() === '[1]';
    };
    const padded = allocPadded(3);
    expect([padded.length, padded.buffer.byteLength - padded.byteOffset]).toEqual([3, 3 + PADDING]);
    expect(isCopied(padded)).toBe(false);
    expect(isCopied(new Uint8Array(2 + PADDING).subarray(0, 3))).toBe(true);
    expect(isCopied(new Uint8Array(new SharedArrayBuffer(500), 0, 3))).toBe(true);
  });

  it('gives the same answer whatever stands in the padding', () => {
    const parser = new Parser();
    for (const text of ['[[1]', '{"a":{}', '[[[[1]', '12', 'tru', '"a', '[1]']) {
      const expected = parser.parse(text).error;
      for (const filler of ']},1e"') {
        const input = Buffer.from(text + filler.repeat(PADDING)).subarray(0, text.length);
        const element = parser.parse(input, { inPlace: true });
        expect(element.error).toEqual(expected);
        if (!expected) expect(walk(element)).toEqual(JSON.parse(text));
      }
    }
  });
});

describe('options', () => {
  it.each([
    [{ maxdepth: 1 }, TypeError, /"maxdepth"/],
    [{ maxDepth: '1' }, TypeError, /maxDepth/],
    [{ maxDepth: 100_001 }, RangeError, /maxDepth/],
    [{ maxCapacity: 2 ** 32 }, RangeError, /maxCapacity/],
    [{ maxMemory: -1 }, RangeError, /maxMemory/],
    [{ strict: 1 }, TypeError, /strict/],
    [{ syntax: 'yaml' }, RangeError, /syntax/],
    ['strict', TypeError, /options/],
  ])('refuses %j by name', (options, kind, message) => {
    expect(() => new Parser(options)).toThrow(kind);
    expect(() => new Parser(options)).toThrow(message);
  });

  it('checks those of a single parse too', () => {
    expect(() => new Parser().parse('1', { inPlace: 1 })).toThrow(/inPlace/);
    expect(() => new Parser().parse('1', { inPlace: true, strict: true })).toThrow(/"strict"/);
  });

  it.each([0, 1, 2, 1024, 100_000])(
    'allows exactly %i open containers, empty ones too',
    (maxDepth) => {
      const parser = new Parser(maxDepth === 1024 ? {} : { maxDepth });
      const nested = (depth, inner) => '['.repeat(depth) + inner + ']'.repeat(depth);
      expect(parser.parse(nested(maxDepth, '1')).error).toBeUndefined();
      for (const inner of ['[]', '{}', '[1]']) {
        expect(parser.parse(nested(maxDepth, inner)).error).toMatchObject({
          code: 'DEPTH',
          offset: maxDepth,
        });
      }
    },
  );

  it('counts maxCapacity in bytes', () => {
    const parser = new Parser({ maxCapacity: 4 });
    expect(parser.parse('"é"').asString()).toBe('é');
    for (const input of ['"éa"', Buffer.from('12345')])
      expect(parser.parse(input).error.code).toBe('CAPACITY');
    expect(thrown(() => parser.allocate(5)).code).toBe('CAPACITY');
  });

  it('refuses a document past maxMemory, and works on', () => {
    const parser = new Parser({ maxMemory: 100_000 });
    for (const text of [list(50_000), `[1e999,${list(50_000)}]`, `["\\ud800",${list(50_000)}]`]) {
      expect(parser.parse(text).error.code).toBe('OUT_OF_MEMORY');
    }
    expect(parser.parse(`["${'a'.repeat(40_000)}",1e999]`).size).toBe(2);
    expect(parser.parse(list(5000)).size).toBe(2499);
    expect(parser.memoryUsage).toBeLessThanOrEqual(100_000);
  });
});

describe('load', () => {
  it('reads a path, a Buffer or a URL, also with a mark, into memory that it reuses', () => {
    const parser = new Parser();
    parser.allocate(1000);
    const path = file('a b.json', '\ufeff{"a":1e999}');
    for (const each of [path, Buffer.from(path), pathToFileURL(path)])
      expect(parser.load(each).raw()).toBe('{"a":1e999}');
  });

  it('names the file in its failures', () => {
    const parser = new Parser({ maxCapacity: 10 });
    const codes = {
      IO_ERROR: file('missing'),
      CAPACITY: file('large', list(12)),
      EMPTY: file('empty', ''),
    };
    for (const [code, path] of Object.entries(codes)) {
      expect(parser.load(path).error).toMatchObject({
        code,
        file: path,
        message: expect.stringContaining(path),
      });
    }
    expect(parser.load(file('')).error.cause.code).toBe('EISDIR');
  });

  it.skipIf(process.platform === 'win32')('stops reading an endless file at maxCapacity', () => {
    expect(new Parser({ maxCapacity: 1e6 }).load('/dev/zero').error.code).toBe('CAPACITY');
  });
});

describe('memory', () => {
  it('grows, and is given back after an outlier', () => {
    const parser = new Parser();
    expect(parser.memoryUsage).toBe(0);
    expect(parser.parse(list(2e6)).size).toBe(999_999);
    expect(parser.capacity).toBeGreaterThanOrEqual(2e6);
    for (let i = 0; i < 10; i++) expect(parser.parse('[1]').size).toBe(1);
    expect(parser.memoryUsage).toBeLessThan(10_000);
  });

  it('stays fixed after allocate, whatever the documents hold', () => {
    const size = 600_000;
    const parser = new Parser({ maxCapacity: size });
    parser.allocate(size);
    const usage = parser.memoryUsage;
    const dense = [
      list(size),
      `[${'"",'.repeat(size / 3 - 2)}""]`,
      `[${'[],'.repeat(size / 3 - 3)}1e999]`,
    ];
    for (const text of [...dense, ...Array(20).fill('1')]) {
      expect(parser.parse(text).error).toBeUndefined();
      expect([parser.capacity, parser.memoryUsage]).toEqual([size, usage]);
    }
    parser.release();
    expect([parser.capacity, parser.memoryUsage, parser.parse('[1]').size]).toEqual([0, 0, 1]);
  });

  it.skipIf(sanitized)(
    'stays flat through a million parses and 100,000 parsers in one synchronous loop',
    { tags: 'long' },
    () => {
      const growth = isolated(({ Parser }) => {
        const input = Buffer.from(JSON.stringify({ list: Array(50).fill('some text') }));
        const parser = new Parser();
        const round = (parses, parsers) => {
          for (let i = 0; i < parses; i++) parser.parse(input).get('list').at(3).asString();
          for (let i = 0; i < parsers; i++) new Parser().parse(input).orThrow();
          return process.memoryUsage.rss();
        };
        const before = round(300_000, 50_000);
        return round(1_000_000, 100_000) - before;
      });
      expect(growth).toBeLessThan(40e6);
    },
  );
});

it('parses in the plain way again after inPlace, and after parseMany', () => {
  const parser = new Parser({ maxDepth: 1 });
  parser.allocate(1000);
  for (const before of [
    () => parser.parse(allocPadded(3).fill('[0]'), { inPlace: true }),
    () => [...parser.parseMany('1\n2\n')],
  ]) {
    const input = allocPadded(3).fill('[1]');
    expect(parser.parse(input).size).toBe(1);
    before();
    const root = parser.parse(input);
    input.fill(0);
    expect(root.raw()).toBe('[1]');
    expect(parser.parse(Buffer.from('[[1]]')).error.code).toBe('DEPTH');
    expect(parser.parse(Buffer.from('1\n2')).error.code).toBe('TRAILING_CONTENT');
  }
});
