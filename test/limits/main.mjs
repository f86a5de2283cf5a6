// npm run check:limits [growth|refusals|huge|soak|sockets|capped|command]…: what is too large for the test suites.
// It needs Linux, and about 10 GB of memory.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { allocPadded, parseDocument, Parser, tryParse } from 'tapejson';
import { command } from './command.mjs';
import { growth } from './growth.mjs';
import { refusals } from './refused-bodies.mjs';
import { sockets } from './sockets.mjs';

function huge() {
  const item = `"${'x'.repeat(1021)}",`;
  const last = '{"id":9007199254740993,"é":"end"}';
  const count = 2_200_000;
  const at = 1 + count * item.length;
  const input = allocPadded(at + Buffer.byteLength(last) + 1);
  const block = Buffer.from(item.repeat(10_000));
  for (let start = 1; start < at; start += block.length) input.set(block, start);
  input.set(Buffer.from('['));
  input.set(Buffer.from(`${last}]`), at);
  const parser = new Parser();
  const root = parser.parse(input, { inPlace: true }).orThrow();
  const end = root.at(-1);
  deepStrictEqual(
    [root.size, end.get('id').asBigInt(), end.get('é').asString(), end.raw()],
    [count + 1, 9007199254740993n, 'end', last],
  );
  deepStrictEqual(
    [end.location, end.value().é, end.keep().minify()],
    [{ offset: at, line: 1, column: at + 1 }, 'end', last],
  );
  input[input.length - 1] = 0x7d;
  deepStrictEqual(parser.parse(input, { inPlace: true }).error.offset, input.length - 1);
  console.log(`huge: ${input.length} bytes parse, and values and a failure near the end are right`);
}

function soak() {
  const parser = new Parser();
  const resident = [];
  for (let i = 0; i < 1e7; i++) {
    const good = `{"id":${i},"${i % 7 ? 'name' : `key${i}`}":"é${i}","list":[1.5,null${i % 101 ? '' : ',1e999'}]}`;
    const isBad = i % 10 === 0;
    const input = Buffer.from(isBad ? good.slice(0, i % good.length) : good);
    const result =
      i % 3 === 0
        ? tryParse(input)
        : (i % 3 === 1 ? parser.parse(input) : parseDocument(input)).get('id').tryInteger();
    ok(isBad ? !result.ok : (result.value.id ?? result.value) === i);
    if (i % 1e6 === 999_999)
      resident.push((globalThis.gc(), Math.round(process.memoryUsage.rss() / 1e6)));
  }
  console.log(`soak: resident MB after each million: ${resident.join(', ')}`);
  ok(resident.at(-1) < resident[2] + 30);
}

/** The system refuses the memory for the index, or for the arena. */
function capped() {
  const script = `const { Parser } = require('tapejson');
    const parser = new Parser();
    const results = [6e7, 4e8].map((size) => {
      const input = Buffer.alloc(size + 1, '1,');
      input.write('[ ');
      input.write('1 ]', size - 2);
      return parser.parse(input).error?.code;
    });
    console.log(JSON.stringify([...results, parser.parse('[1]').size]));`;
  const output = execFileSync('sh', [
    '-c',
    'ulimit -d 900000 && exec "$0" -e "$1"',
    process.execPath,
    script,
  ]);
  deepStrictEqual(JSON.parse(output), ['OUT_OF_MEMORY', 'OUT_OF_MEMORY', 1]);
  console.log('capped: a failed allocation is OUT_OF_MEMORY, and the parser works afterwards');
}

const CHECKS = { soak, sockets, growth, refusals, capped, huge, command };
const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(CHECKS)) await CHECKS[name]();
