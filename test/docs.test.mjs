// Runs each `js` example of the README and docs/. A line that ends in `// => value` is checked.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

it.each(examplesOf('js'))('runs the example %s', (_, code) => {
  const folder = newFolder();
  const checked = code.replace(/^( *)(.*); \/\/ => (.*)$/gm, '$1deepStrictEqual($2, $3);');
  expect(checked).not.toBe(code);
  writeFileSync(
    join(folder, 'example.mjs'),
    `import { deepStrictEqual } from 'node:assert';\n${checked}`,
  );
  execFileSync(process.execPath, ['example.mjs'], { cwd: folder });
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
