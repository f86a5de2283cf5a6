// The command on a file that is past V8's longest string: right, and in under 200 MB.
import { deepStrictEqual, ok } from 'node:assert';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';

const BLOCKS = 400;
const ids = Array.from({ length: 10_000 }, (_, i) => i);
const item = (i) => `{"id":${i},"tags":["é",1.50],"note":"${'x'.repeat(120)}"}`;
const block = (write, between) => ids.map(write).join(between);

function* repeat(before, write, between, after) {
  yield before;
  for (let i = 0; i < BLOCKS; i++) yield (i > 0 ? between : '') + write(i);
  yield after;
}

function digest(pieces) {
  const hash = createHash('md5');
  for (const piece of pieces) hash.update(piece);
  return hash.digest('hex');
}

export async function command() {
  const folder = mkdtempSync(join(tmpdir(), 'tapejson-'));
  const [array, object, peak] = ['array.json', 'object.json', 'peak.cjs'].map((name) =>
    join(folder, name),
  );
  const [items, lines] = [block(item, ','), block(item, '\n')];
  const indented = block(
    (i) =>
      JSON.stringify(JSON.parse(item(i)), null, 1)
        .replace('1.5', '1.50')
        .replace(/^/gm, '  '),
    ',\n',
  );
  const whole = () => repeat('{"items":[', () => items, ',', ']}\n');
  const asLines = () => repeat('', () => lines, '\n', '\n');
  const CASES = [
    [['validate', array], []],
    [['minify', array], whole()],
    [
      ['pretty', '--indent', '1', array],
      repeat('{\n "items": [\n', () => indented, ',\n', '\n ]\n}\n'),
    ],
    [['get', '/items', array], repeat('[', () => items, ',', ']\n')],
    [['query', '$.items[*]', array], asLines()],
    [['query', '$.items[?@.id==7].id', array], ['7\n'.repeat(BLOCKS)]],
    [['query', '$.*', object], asLines()],
    [['query', '$.items[*]', '-'], asLines()],
  ];
  try {
    writeFileSync(
      peak,
      "process.on('exit', () => console.error(/VmHWM:\\s*(\\d+)/.exec(require('fs').readFileSync('/proc/self/status'))[1]));",
    );
    await writeFile(array, whole());
    await writeFile(
      object,
      repeat('{', (n) => block((i) => `"${n}-${i}":${item(i)}`, ','), ',', '}'),
    );
    for (const [parameters, expected] of CASES) {
      const child = spawn(process.execPath, ['--require', peak, 'dist/cli.js', ...parameters]);
      if (parameters.includes('-'))
        createReadStream(array)
          .pipe(createGzip({ level: 1 }))
          .pipe(child.stdin);
      const hash = createHash('md5');
      child.stdout.on('data', (chunk) => hash.update(chunk));
      const [kilobytes, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
      deepStrictEqual([status, hash.digest('hex')], [0, digest(expected)]);
      const megabytes = Math.round((kilobytes * 1024) / 1e6);
      console.log(`command: ${parameters.slice(0, -1).join(' ')} is right, in ${megabytes} MB`);
      ok(megabytes < 200);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
