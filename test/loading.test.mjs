// `tapejson` and the server entries load whole. `tapejson/core` loads the rest when a text needs it.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { types } from 'node:util';
import * as t from 'tapejson';
import * as core from 'tapejson/core';
import { describe, expect, it } from 'vitest';
import { loadCopy } from './support/copies.mjs';
import {
  addonPath,
  hasAddon,
  installedBinary,
  root,
  temporaryFiles,
} from './support/processes.mjs';

const CLASSES = ['Parser', 'JsonElement', 'JsonNode', 'PartialParser'];
const file = temporaryFiles();

/** Runs a function in a new Node that has loaded nothing, and gives its result through JSON. */
function run(work, { cwd = root, env = {}, flags = [] } = {}) {
  const script = `Promise.resolve((${work})()).then((result) => console.log(JSON.stringify(result)))`;
  const { stdout, stderr } = spawnSync(process.execPath, flags, {
    input: script,
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe('tapejson/core', () => {
  it('exports the same objects as tapejson', () => {
    const names = ['ErrorCode', 'JsonError', 'JsonSyntaxError', 'decoder', 'parse', 'tryParse'];
    for (const entry of [core, createRequire(import.meta.url)('tapejson/core')]) {
      expect(Object.keys(entry).sort()).toEqual(names);
      for (const name of names) expect(entry[name]).toBe(t[name]);
    }
  });

  it.runIf(hasAddon).each(['0', '1'])(
    'loads the rest only for a mistake, under TAPEJSON_WARM=%s',
    (warm) => {
      const [before, code, after] = run(
        () => {
          const { parse, tryParse, decoder } = require('tapejson/core');
          const loadedBytes = () =>
            Object.keys(require.cache)
              .filter((name) => name.endsWith('.js'))
              .reduce((sum, name) => sum + require('node:fs').statSync(name).size, 0);
          const text = JSON.stringify({
            id: 1,
            tags: Array(40_000).fill('é\n'),
            nested: { x: 0.5 },
          });
          for (const input of [
            '[1]',
            text,
            Buffer.from(text),
            [Buffer.from('['), Buffer.from(']')],
          ]) {
            parse(input);
            tryParse(input, { numbers: 'bigint', protoKeys: 'error' });
            decoder({ id: 'bigint', nested: { x: 'raw' } }).parse(text);
          }
          return [loadedBytes(), tryParse('[1,]').error.code, loadedBytes()];
        },
        { env: { TAPEJSON_WARM: warm } },
      );
      expect([before * 4 < after, code]).toEqual([true, 'TRAILING_COMMA']);
    },
  );

  it('loads the rest after the module cache was emptied and the folder has changed', () => {
    const result = run(() => {
      const { parse, decoder, JsonSyntaxError } = require('tapejson/core');
      for (const name of Object.keys(require.cache)) delete require.cache[name];
      process.chdir(require('node:os').tmpdir());
      return [parse, decoder({ a: true }).parse].map((read) => {
        try {
          return read('[1,]');
        } catch (error) {
          return error instanceof JsonSyntaxError;
        }
      });
    });
    expect(result).toEqual([true, true]);
  });

  it('recovers when the stack overflows in the middle of loading the rest', () => {
    const result = run(() => {
      const { tryParse } = require('tapejson/core');
      const descend = () => {
        try {
          return descend();
        } catch {
          return tryParse('[1,]');
        }
      };
      return [descend().error.code, tryParse('[').error.code];
    });
    expect(result).toEqual(['TRAILING_COMMA', 'UNEXPECTED_END']);
  });
});

it.each(['tapejson', 'tapejson/http'])('reads none of its files after %s has loaded', (entry) => {
  const cwd = file(entry.replace('/', '-'));
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(cwd, name), { recursive: true });
  const result = run(
    async () => {
      const { readJson, tryParse, decoder, edit, stringify } = require(process.env.ENTRY);
      require('node:fs').rmSync('dist', { recursive: true });
      const headers = { 'content-type': 'application/json' };
      const request = new Request('http://localhost/', { method: 'POST', headers, body: '[1,]' });
      if (readJson) return readJson(request).catch(({ code }) => code);
      const schema = { '~standard': { validate: (value) => ({ value }) } };
      stringify(await decoder(schema).parseAsync(String(edit('{}').set('a', 1))));
      return tryParse('[1,]').error.code;
    },
    {
      cwd,
      env: { ENTRY: entry, TAPEJSON_ADDON: hasAddon ? (addonPath ?? installedBinary) : 'none' },
    },
  );
  expect(result).toBe('TRAILING_COMMA');
});

it.each([
  "module.exports = require('tapejson');",
  "const __exportStar = (from, to) => Object.assign(to, from);\n__exportStar(require('tapejson'), exports);",
])('gives an ES module the named exports of a package that has %s', (source) => {
  const cwd = file(`wrapper-${source.length}`);
  mkdirSync(join(cwd, 'node_modules'), { recursive: true });
  symlinkSync(root, join(cwd, 'node_modules/tapejson'), 'junction');
  file(`wrapper-${source.length}/wrapper.cjs`, source);
  const work = "async () => Object.keys(await import('./wrapper.cjs'))";
  expect(run(work, { cwd })).toEqual(expect.arrayContaining(Object.keys(t)));
});

it('loads a server entry after a tracer has wrapped parse', () => {
  const result = run(() => {
    const library = require('tapejson');
    const { parse } = library;
    library.parse = (...parameters) => parse(...parameters);
    return [library.parse !== parse, typeof require('tapejson/http').readJson];
  });
  expect(result).toEqual([true, 'function']);
});

it('names its source files in a stack trace, through source maps', () => {
  const stack = run(
    () => {
      try {
        return require('tapejson').parseDocument('[1,]').orThrow();
      } catch (error) {
        return error.stack;
      }
    },
    { flags: ['--enable-source-maps'] },
  );
  expect(stack).toMatch(/lib.element.element\.ts:\d+/);
});

it('gives each function its name and its length', () => {
  const copy = loadCopy();
  for (const [name, value] of Object.entries(copy))
    if (typeof value === 'function') expect(value.name).toBe(name);
  expect([copy.stringify.length, copy.minify.length, copy.allocPadded.length]).toEqual([3, 2, 1]);
});

describe('a public class', () => {
  it.each(CLASSES)('has the prototype and the constructor of %s', (name) => {
    const Class = loadCopy()[name];
    expect(types.isProxy(Class)).toBe(false);
    expect(Class.prototype.constructor).toBe(Class);
    expect({} instanceof Class).toBe(false);
    expect(() => Class()).toThrow(/without 'new'/);
  });

  it('is the constructor of an instance that a function has made', () => {
    const { parseDocument, edit, JsonElement, JsonNode } = loadCopy();
    expect(parseDocument('1').constructor === JsonElement).toBe(true);
    expect(edit('1') instanceof JsonNode).toBe(true);
  });

  it('can be extended, and has its static methods', () => {
    const { Parser, JsonNode } = loadCopy();
    class Counting extends Parser {
      count = (text) => this.parse(text).size;
    }
    const parser = new Counting({ maxDepth: 1 });
    expect([parser.count('[1,2]'), parser instanceof Parser]).toEqual([2, true]);
    expect(String(JsonNode.from([1]))).toBe('[1]');
  });
});

it('keeps two copies apart', () => {
  const [first, second] = [loadCopy(), loadCopy()];
  for (const [copy, other] of [
    [second, first],
    [first, second],
  ]) {
    expect(() => copy.parse('[1,]')).toThrow(copy.JsonSyntaxError);
    expect(copy.parseDocument('1')).toBeInstanceOf(copy.JsonElement);
    expect(copy.parseDocument('1')).not.toBeInstanceOf(other.JsonElement);
  }
});
