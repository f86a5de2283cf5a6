import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { command, run, success } from './support/command.mjs';
import { ENCODERS } from './support/encodings.mjs';
import { temporaryFiles } from './support/processes.mjs';

const file = temporaryFiles();
const SAMPLE = '{\n "name": "café €",\n "ids": [12345678901234567890, 1.50]\n}\n';
const MINIFIED = '{"name":"café €","ids":[12345678901234567890,1.50]}\n';

it('minifies, indents and gets, with numbers unchanged', () => {
  expect(run(['minify'], SAMPLE)).toEqual(success(MINIFIED));
  expect(run(['pretty', '--indent', 'tab', '-'], '[1.0]')).toEqual(success('[\n\t1.0\n]\n'));
  expect(run(['pretty'], '[1.0]')).toEqual(success('[\n  1.0\n]\n'));
  expect(run(['get', '/ids'], SAMPLE)).toEqual(success('[12345678901234567890,1.50]\n'));
  expect(run(['get', '--raw', '/name'], SAMPLE)).toEqual(success('café €\n'));
  expect(run(['minify', '--syntax', 'json5'], "{a:'b',}")).toEqual(success('{"a":"b"}\n'));
});

it('reads re-saved copies the same, under odd names', () => {
  const copies = Object.entries(ENCODERS).map(([name, encode]) =>
    file(`é [${name}] $x.json`, encode(`\ufeff\n${SAMPLE}`.replaceAll('\n', '\r\n'))),
  );
  expect(run(['minify', ...copies])).toEqual(success(MINIFIED.repeat(copies.length)));
  const legacy = Buffer.from(SAMPLE.replace('€', '\x80'), 'latin1');
  expect(run(['minify', '--encoding', 'windows-1252'], legacy)).toEqual(success(MINIFIED));
  expect(run(['minify'], legacy)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('--encoding windows-1252'),
  });
});

it('lists every failure with its file, location and excerpt, and reads on', () => {
  const bad = file('bad.json', '[\n  1, // one\n  two\n]');
  const { status, stdout, stderr } = run([
    'validate',
    file('missing'),
    bad,
    file('good.json', '1'),
  ]);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.split('\n')).toEqual([
    expect.stringContaining(`${file('missing')}: IO_ERROR`),
    `${bad}:2:6: COMMENT_NOT_ALLOWED: JSON allows no comment, but one begins here. Remove it, or pass --syntax jsonc.`,
    '2 |   1, // one',
    '  |      ^',
    expect.stringContaining(`${bad}:3:4: INVALID_LITERAL`),
    '3 |   two',
    '  |    ^',
    '',
  ]);
  expect(run(['validate'], SAMPLE)).toEqual(success(''));
  expect(run(['get', '/x'], SAMPLE)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^<stdin>: NO_SUCH_FIELD/),
  });
});

it.each(
  [
    [],
    ['frob'],
    ['get'],
    ['get', 'a'],
    ['minify', '--frob'],
    ['minify', '--syntax', 'yaml'],
    ['minify', '--encoding', 'x'],
    ['pretty', '--indent', 'x'],
  ].map((args) => [args]),
)('exits with 2 for the usage %j', (args) => {
  expect(run(args, '1')).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^tapejson: .*\nSee tapejson --help/),
  });
});

it('has help, and shows its kernels and versions', () => {
  expect(run(['--help'])).toEqual(success(expect.stringMatching(/^Usage: tapejson/)));
  expect(run(['info'])).toEqual(
    success(expect.stringMatching(/^tapejson \d.*\nsimdjson (?:\d|not loaded)[^]*active[^]*\n$/)),
  );
});

it('ends quietly on a closed pipe', async () => {
  const child = spawn(process.execPath, [
    command,
    'pretty',
    file('large.json', JSON.stringify(Array(1e6).fill(1))),
  ]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await Promise.all([once(child, 'exit'), text(child.stderr)])).toEqual([[0, null], '']);
});

it('streams lines, and reads on after a bad one', () => {
  const input = '{"a": 1.0}\r\n{"a": x}\n\n{"b": 2}\n{"a": [3]}';
  expect(run(['minify', '--lines'], input)).toMatchObject({
    status: 1,
    stdout: '{"a":1.0}\n{"b":2}\n{"a":[3]}\n',
  });
  const { stdout, stderr } = run([
    'get',
    '/a',
    '--lines',
    file('rows.ndjson', ENCODERS['utf-16le'](input)),
  ]);
  expect(stdout).toBe('1.0\n[3]\n');
  expect(stderr).toMatch(
    /rows\.ndjson:2:7: EXPECTED_VALUE.*\n2 \| \{"a": x\}\n {2}\| {7}\^\n.*rows\.ndjson:4:1: NO_SUCH_FIELD/,
  );
  expect(run(['validate', '--lines'], '1\n2\n')).toEqual(success(''));
  expect(run(['validate'], '1\n2\n').stderr).toContain('pass --lines');
});

it('writes the result of a line before the next has come, and shows progress on a terminal', async () => {
  const asTerminal = file('terminal.cjs', 'process.stderr.isTTY = true;');
  const child = spawn(process.execPath, ['--require', asTerminal, command, 'minify', '--lines']);
  child.stdin.write('[ 1 ]\n');
  expect(String(await once(child.stdout, 'data'))).toBe('[1]\n');
  setTimeout(() => child.stdin.end('2\n'), 600);
  expect(await text(child.stderr)).toBe('\r\x1b[K<stdin>: 0 MB\r\x1b[K');
});

it('reads concatenated documents, and points to the flag for them', () => {
  const indented = run(['pretty', '--lines'], '{"a":1}\n{"a":2}\n').stdout;
  for (const input of [indented, '{"a":1}{"a":2}', '{"a":1}\r{"a":2}\r']) {
    expect(run(['get', '/a', '--concatenated'], input)).toEqual(success('1\n2\n'));
    for (const flags of [[], ['--lines']])
      expect(run(['validate', ...flags], input).stderr).toContain('--concatenated');
  }
  expect(run(['minify', '--concatenated'], '1 [ 2')).toMatchObject({ status: 1, stdout: '1\n' });
  expect(run(['minify', '--concatenated', '--lines'], '1').status).toBe(2);
});

it('puts the caret at the failure in a line that has a CR in it', () => {
  expect(run(['validate', '--lines'], '[1]\r[2]\n').stderr).toMatch(
    /^1 \| \[1\](\S+)\[2\]\n {2}\| {6,}\^/m,
  );
});

it('takes the format from the extension, unless a flag names one or the file is one document', () => {
  const rows = file('log.jsonl.gz', gzipSync('{"a": 1}\n{"a": 2}\n'));
  const names = [
    rows,
    file('a.JSONC', '[1,] //'),
    file('a.json5', '{a:1}'),
    file('one.ndjson', '[\n1\n]'),
  ];
  expect(run(['minify', ...names])).toEqual(success('{"a":1}\n{"a":2}\n[1]\n{"a":1}\n[1]\n'));
  expect(run(['minify', '--syntax', 'json', names[1]]).status).toBe(1);
  expect(run(['minify', '--sequence'], '\x1e[ 1 ]\n')).toEqual(success('[1]\n'));
  expect(run(['minify'], '\x1e[ 1 ]\n').stderr).toContain('pass --sequence');
});

it('keeps the documents that match a filter', () => {
  const log = '{"level":"error","n":1.0}\n{"level":"info"}\n3\n';
  const where = ['--where', '@.level == "error"'];
  expect(run(['minify', '--lines', ...where], log)).toEqual(success('{"level":"error","n":1.0}\n'));
  expect(run(['get', '.n', '--lines', ...where], log)).toEqual(success('1.0\n'));
  expect(run(['pretty', ...where], '{}')).toEqual(success(''));
  for (const bad of ['@.a ==', '@.a, 1', '@.a][0'])
    expect(run(['minify', '--where', bad], '1').status).toBe(2);
  expect(run(['minify', '--where', '@.level==error'], '1').stderr).toMatch(
    /"@.level==error" is no valid filter: .* at offset 9\./,
  );
  expect(run(['--help']).stdout).toContain(`--where '@.level == "error"'`);
});

it('accepts the paths and short flags of jq', () => {
  const text = '{"users": [{"name": "é", "a b": 1.50, "10": 0, "9": 0}]}';
  expect(run(['get', '-r', '.users[0].name'], text)).toEqual(success('é\n'));
  for (const path of ['.users.[-1]."a b"', '.["users"][0]["a b"]'])
    expect(run(['get', path], text)).toEqual(success('1.50\n'));
  expect(run(['pretty', '-cS'], text)).toEqual(
    success('{"users":[{"10":0,"9":0,"a b":1.50,"name":"é"}]}\n'),
  );
  expect(run(['pretty', '--keep-comments'], '{"a":1// one\n}')).toEqual(
    success('{\n  "a": 1 // one\n}\n'),
  );
  expect(run(['minify', '-x']).stderr).toBe(
    'tapejson: Unknown option "-x".\nSee tapejson --help.\n',
  );
});

it('has colour on a terminal, unless NO_COLOR is set', () => {
  const args = ['--require', file('colour.cjs', 'process.stdout.isTTY = true;'), command, 'minify'];
  const output = (NO_COLOR) =>
    String(
      execFileSync(process.execPath, args, {
        input: '{"a":"é"}',
        env: { ...process.env, TERM: 'xterm', NO_COLOR },
      }),
    );
  expect(output('')).toBe('{\x1b[34m"a"\x1b[39m:\x1b[32m"é"\x1b[39m}\n');
  expect(output('1')).toBe('{"a":"é"}\n');
});

it('leaves a key alone that looks like an option of the library', () => {
  expect(run(['get', '.maxDepth'], '{}').stderr).toContain('has no key "maxDepth"');
  expect(run(['validate', '--max-depth', '1'], '[[1]]').stderr).toContain('Raise --max-depth');
});

describe('the hint for a rejected path', { tags: 'long' }, () => {
  const text = JSON.stringify({
    items: [
      { n: 1, 'x-y': 1.5, tags: ['a'] },
      { n: 2, 'x-y': 2, tags: ['b.c-d[]'] },
    ],
    'dev-deps': { '@types/node': 3, $ref: 4 },
    odd: { 200: [5], 'first name': [6], "it's": 7, 'a`b\\': 8, 'R&D': 9, 'é-é': 10 },
  });
  function hintFor(args) {
    const { status, stdout, stderr } = run(args);
    expect([status, stdout]).toEqual([2, '']);
    return / Try: (.*)\n/.exec(stderr)?.[1];
  }
  function runInShell(line, input) {
    const script = `node=$1 cli=$2; tapejson() { "$node" "$cli" "$@"; }; ${line}`;
    return String(execFileSync('sh', ['-c', script, 'sh', process.execPath, command], { input }));
  }
  const hasShell = process.platform !== 'win32';

  it('is a quoted command', () => {
    expect(hintFor(['get', '.items[].n'])).toBe("tapejson query '$.items[*].n'");
    expect(hintFor(['query', '$.dev-deps'])).toBe(`tapejson query "\\$['dev-deps']"`);
  });

  it.runIf(hasShell).each([
    ['get', '.items[].n', '1 2'],
    ['get', '.items[*].n', '1 2'],
    ['get', '.items.[].tags[ ]', '"a" "b.c-d[]"'],
    ['get', '.dev-deps.*', '3 4'],
    ['get', '.["dev-deps"][]', '3 4'],
    ['get', '.odd."first name"[]', '6'],
    ['get', '.items.0.tags[]', '"a"'],
    ['get', '.odd.200[]', '5'],
    ['get', '.items[]? | .x-y', '1.5 2'],
    ['get', '.items[1:].n', '2'],
    ['get', 'items[].n', '1 2'],
    ['get', '$.items[*].n', '1 2'],
    ['query', '$.dev-deps.@types/node', '3'],
    ['query', '$..$ref', '4'],
    ['query', '$.odd.first name[0]', '6'],
    ['query', "$.odd.it's", '7'],
    ['query', '$.odd.a`b\\', '8'],
    ['query', '$.odd.R&D', '9'],
    ['query', '$.odd.é-é', '10'],
    ['query', '$.items[?@.x-y==1.5&&@.n!=2].n', '1'],
    ['query', "$.items[?@.tags.0 == 'b.c-d[]'].x-y", '2'],
    ['query', '$.items[].n', '1 2'],
    ['query', '.items[-1].n', '2'],
    ['query', '. | .items[0].n', '1'],
    ['query', '.', text],
  ])('works in a shell, for %s %s', (name, path, values) => {
    const output = runInShell(hintFor([name, path]), text);
    expect(output.trim().replaceAll('\n', ' ')).toBe(values);
  });

  it.runIf(hasShell)('keeps the options and the files', () => {
    const args = ['-r', 'get', '--indent', '1', '.items[0].tags[]', file("it's $a.json", text)];
    expect(runInShell(hintFor(args))).toBe('a\n');
  });

  it.runIf(hasShell)('repairs a filter', () => {
    const hint = hintFor(['minify', '--where', '@.x-y > 1.5']);
    expect(runInShell(`tapejson minify --lines ${hint}`, '{"x-y":1}\n{"x-y":2}')).toBe(
      '{"x-y":2}\n',
    );
  });

  it.each([
    ['get', 'data.json'],
    ['get', '.items[] | length'],
    ['query', '.a + .b'],
    ['query', '.a, .b'],
    ['query', '$.items.length()'],
    ['query', "$[?@.a in ['x']]"],
    ['query', '$.a['],
    ['query', '$.a-\x1b'],
  ])('is left out where no path is known to work, for %s %j', (...args) => {
    expect(hintFor(args)).toBeUndefined();
  });
});
