// What must hold under every test runner. Several files run these, one after another in one worker.
const { readFileSync } = require('node:fs');

module.exports = function cases({ test, expect, runner, load, key }) {
  test('gives each file, and each copy, its own keys', async () => {
    const first = await load();
    runner.resetModules();
    const second = await load();
    for (let i = 0; i < 40; i++) {
      for (const [copy, name] of [
        [first, key],
        [second, `${key}2`],
      ]) {
        const text = `[{"${name}":[1.5,"é"]},{"${name}":{}},{"${name}":null}]`;
        expect(copy.parseDocument(text).value()).toStrictEqual(JSON.parse(text));
        expect(copy.parse(Buffer.from(text))).toStrictEqual(JSON.parse(text));
      }
    }
    expect(first.stringify([second.parseDocument('9007199254740993')])).toBe('[9007199254740993]');
  });

  test('reads files, code pages and bytes of the host', async () => {
    const { edit, implementations, parse, parseFile, Parser } = await load();
    expect(new Parser().load('missing').error.code).toBe('IO_ERROR');
    const url = require('node:url').pathToFileURL('package.json').href;
    expect(parseFile(new URL(url))).toStrictEqual(JSON.parse(readFileSync('package.json', 'utf8')));
    expect(parse(Uint8Array.of(0x22, 0x82, 0xa0, 0x22), { encoding: 'shift_jis' })).toBe('あ');
    expect(edit('{"a":[1]}').format({ indent: 0 })).toBe('{"a":[1]}');
    expect(implementations()).toBeInstanceOf(Array);
    expect(() => parse('[')).toThrow(SyntaxError);
    expect(Object.getOwnPropertyNames(Parser.prototype)).not.toContain('undefined');
  });

  test('ends large work under fake timers', async () => {
    runner.useFakeTimers();
    const { parseAsync, streamMany } = await load();
    let rows = 0;
    await streamMany('{"a":1}\n'.repeat(6e5)).forEach(() => void rows++);
    expect(rows).toBe(6e5);
    expect(await parseAsync(`[${'{"a":1},'.repeat(6e5)}0]`)).toHaveLength(6e5 + 1);
    runner.useRealTimers();
  }, 60_000);
};
