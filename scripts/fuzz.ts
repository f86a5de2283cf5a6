// npm run fuzz -- [native|differential|misuse]… [--seconds N] [--seed N]: runs them side by side,
// all under the sanitizers.
import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { buildSanitized } from './sanitized.js';
import { run } from './shell.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '600' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
  },
});
const { seconds, seed } = values;

const SEEDS = [
  '{"a":[1,-0,2.5e3,"é😀\\n"],"b":{"a":null},"__proto__":true}',
  '{"k":1}\n{"k":2}\r\n{"k":3}\n',
  '{"a":"\\u00e9\\ud83d\\ude00","k":[12345678901234567890,1.5e300],"b":{"c":false,"x":[{}]}}',
  '[1] "a" 2 ',
  '1,{"b":[]},3]',
  'event: a\r\nid:1\rdata: {"k":1}\n\n: ping\n\ndata:[2]\n\ndata: [DONE]\n\n',
];

function nativeFuzzer(): string[] {
  run('cmake', ['--preset', 'fuzz']);
  run('cmake', ['--build', '--preset', 'fuzz']);
  mkdirSync('build-fuzz/corpus', { recursive: true });
  for (const [i, text] of SEEDS.entries())
    writeFileSync(`build-fuzz/corpus/seed-${i}`, `\0\0${text}`);
  const flags = [
    `-max_total_time=${seconds}`,
    `-seed=${seed}`,
    '-max_len=6000',
    '-artifact_prefix=build-fuzz/',
    '-verbosity=0',
    '-print_funcs=0',
    '-print_final_stats=1',
  ];
  return ['build-fuzz/fuzz', ...flags, 'build-fuzz/corpus'];
}

const names = positionals.length > 0 ? positionals : ['native', 'differential', 'misuse'];
const commands = names.map((name) =>
  name === 'native' ? nativeFuzzer() : [process.execPath, `test/fuzz/${name}.mjs`, seconds, seed],
);
const forNode = names.some((name) => name !== 'native')
  ? {
      ...(process.env.TAPEJSON_ADDON === 'none' ? process.env : buildSanitized()),
      TAPEJSON_WARM: '1',
    }
  : undefined;
console.log(`Fuzzing for ${seconds} s with the seed ${seed}.`);
for (const [program, ...parameters] of commands) {
  spawn(program, parameters, {
    stdio: 'inherit',
    env: program === process.execPath ? forNode : process.env,
  }).on('exit', (status) => (process.exitCode ||= status ?? 1));
}
