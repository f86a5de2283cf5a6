// Type-checks and runs each `ts` example of the README and docs/. A line that ends in `// => value` is checked.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import * as library from 'tapejson';
import { expect, it, onTestFinished } from 'vitest';
import { root } from './support/processes.mjs';

const read = (page) => readFileSync(join(root, page), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const examplesOf = (language) =>
  pages.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(
      ([, code], i) => [`${page} ${i + 1}`, code],
    ),
  );

/** Inside the checkout, where the package can be imported by its name. */
function newFolder() {
  mkdirSync(join(root, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(root, '.cache/example-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

// The types are the same on every runtime.
it.skipIf(process.env.PREBUILDS_ONLY)(
  'has examples that compile under strict',
  { tags: 'long' },
  () => {
    const folder = newFolder();
    const files = examplesOf('ts').map(([name, code]) => {
      const file = `${name.replace(/\W/g, '-')}.mts`;
      writeFileSync(join(folder, file), code);
      return file;
    });
    const flags =
      '--strict --noEmit --skipLibCheck --experimentalDecorators --module node20 --types node';
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    expect(
      spawnSync(process.execPath, [compiler, ...flags.split(' '), ...files], {
        cwd: folder,
        encoding: 'utf8',
      }),
    ).toMatchObject({ status: 0, stdout: '' });
  },
);

it('has no example in plain JavaScript', () => {
  expect(examplesOf('js')).toEqual([]);
});

it.for(examplesOf('ts'))('runs the example %s', ([, code], { skip }) => {
  const database = process.env.TAPEJSON_POSTGRES;
  skip(code.includes("from 'pg'") && !database, 'TAPEJSON_POSTGRES names no database');
  const cache = process.env.TAPEJSON_VALKEY;
  skip(code.includes("from 'ioredis'") && !cache, 'TAPEJSON_VALKEY names no server');
  const folder = newFolder();
  const checked = code.replace(/^( *)(.*); \/\/ => (.*)$/gm, '$1deepStrictEqual($2, $3);');
  expect(checked).not.toBe(code);
  const program = transformSync(`import { deepStrictEqual } from 'node:assert';\n${checked}`, {
    loader: 'ts',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  writeFileSync(join(folder, 'example.mjs'), program.code);
  execFileSync(process.execPath, ['example.mjs'], {
    cwd: folder,
    env: { ...process.env, DATABASE_URL: database, REDIS_URL: cache },
  });
});

it.skipIf(process.platform === 'win32').each(examplesOf('console'))(
  'runs the shell example %s',
  (_, session) => {
    const cwd = newFolder();
    for (const [, command, output] of session.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)) {
      const script = `tapejson() { '${process.execPath}' '${join(root, 'dist/cli.js')}' "$@"; }; ${command} 2>&1; true`;
      expect(execFileSync('sh', ['-c', script], { cwd, encoding: 'utf8' })).toBe(output);
    }
  },
);

it('lists every export and every error code', () => {
  for (const name of Object.keys(library)) expect(read('docs/api.md')).toContain(`\`${name}`);
  for (const code of Object.keys(library.ErrorCode))
    expect(read('docs/errors.md')).toContain(`| \`${code}\``);
});
