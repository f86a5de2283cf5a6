// Loading without the addon. CI also runs the whole suite that way, under TAPEJSON_ADDON=none.
import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import * as native from 'tapejson';
import { describe, expect, it } from 'vitest';
import { damaged, jsonText } from './support/arbitraries.mjs';
import { loadCopy } from './support/copies.mjs';
import {
  addonPath,
  hasAddon,
  installedBinary,
  root,
  temporaryFiles,
} from './support/processes.mjs';
import { collect } from './support/streams.mjs';

const file = temporaryFiles();

describe('where the addon cannot load', () => {
  cpSync(join(root, 'dist'), file('dist'), { recursive: true });
  const USE = `const t = require('./dist');
    console.log(t.activeImplementation(), t.implementations().length, t.parse('[1e0]')[0]);`;
  const run = (TAPEJSON_ADDON, script = USE, cwd = file('.')) =>
    spawnSync(process.execPath, ['-e', script], {
      cwd,
      env: { ...process.env, TAPEJSON_ADDON, NODE_PATH: join(root, 'node_modules') },
      encoding: 'utf8',
    });
  const explanation = new RegExp(
    `on ${process.platform}-${process.arch} .*\\r?\\nCause: [^]*\\nRemedy: `,
  );

  it('works on, after one warning for all copies and workers', () => {
    const { status, stdout, stderr } = run(
      '',
      `${USE} for (const name in require.cache) delete require.cache[name]; require('./dist');
       new (require('node:worker_threads').Worker)("require('./dist')", { eval: true });`,
    );
    expect([status, stdout]).toEqual([0, 'js 1 1\n']);
    expect(stderr).toMatch(explanation);
    expect(stderr.match(/\[TAPEJSON_NO_ADDON] Warning/g)).toHaveLength(1);
  });

  it('takes no notice of a kernel that was chosen for the addon', () => {
    const script = `process.env.TAPEJSON_IMPLEMENTATION = 'haswell'; ${USE}`;
    expect(run('none', script)).toMatchObject({ status: 0, stdout: 'js 1 1\n' });
  });

  it('says nothing under TAPEJSON_ADDON=none', () => {
    expect(run('none')).toMatchObject({ status: 0, stdout: 'js 1 1\n', stderr: '' });
  });

  it.each([
    ['a bundle', [], /inside a bundle/],
    ['a traced deployment', ['dist/fallback.js'], /a deployment has traced/],
    [
      'a blocked script',
      ['dist/fallback.js', 'native/locate.cjs'],
      /blocked .* `npx tapejson build`/,
    ],
    [
      'a failed compile',
      ['dist/fallback.js', 'native/locate.cjs', 'build/failed'],
      /failed to compile/,
    ],
    [
      'another platform',
      ['dist/fallback.js', 'native/locate.cjs', 'prebuilds/x'],
      /no binary for this/,
    ],
    [
      'a damaged binary',
      ['dist/fallback.js', 'native/locate.cjs', 'build/Release/tapejson.node'],
      /does not suit this machine/,
    ],
  ])('names the remedy for %s', (name, present, remedy) => {
    const cwd = file(name);
    const entryPoints = [join(root, 'dist/index.js')];
    buildSync({ entryPoints, bundle: true, platform: 'node', outdir: join(cwd, 'dist') });
    for (const path of present) cpSync(join(root, 'package.json'), join(cwd, path));
    expect(run('', `delete process.env.PREBUILDS_ONLY; ${USE}`, cwd)).toMatchObject({
      stdout: 'js 1 1\n',
      stderr: expect.stringMatching(remedy),
    });
  });

  it.runIf(hasAddon).each([
    [
      'gives a wrong number',
      '(text, arena) => (parse(text, arena), new Uint8Array(arena).fill(0, 64, 256))',
    ],
    [
      'accepts any text',
      "(text, arena) => parse(text.length > 4 ? text : Buffer.from('[1]'), arena)",
    ],
  ])('does without a binary that %s', (_, wrongParse) => {
    const script = `const { dlopen } = process;
      process.dlopen = (module) => {
        dlopen(module, ${JSON.stringify(addonPath ?? installedBinary)});
        const { parse } = module.exports;
        module.exports.parse = ${wrongParse};
      };
      delete process.env.PREBUILDS_ONLY;
      ${USE}`;
    const cwd = file('wrong answer');
    cpSync(join(root, 'dist'), join(cwd, 'dist'), { recursive: true });
    cpSync(join(root, 'package.json'), join(cwd, 'build/Release/tapejson.node'));
    expect(run('', script, cwd)).toMatchObject({
      stdout: 'js 1 1\n',
      stderr: expect.stringContaining('wrong answer to its self-check'),
    });
  });

  it.each(['required', 'dist/index.js'])('throws under TAPEJSON_ADDON=%s', (setting) => {
    expect(run(setting)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(explanation),
    });
  });
});

describe.runIf(hasAddon)('beside the addon, the fallback', () => {
  const js = loadCopy({ addon: 'none' });
  const outcome = (work) => {
    try {
      return work();
    } catch (error) {
      return { ...error, message: error.message };
    }
  };
  const expectSame = (work) => expect(outcome(() => work(js))).toEqual(outcome(() => work(native)));
  const anyText = fc.oneof(jsonText, damaged(jsonText));
  const options = fc.record(
    {
      protoKeys: fc.constantFrom('error', 'remove'),
      numbers: fc.constantFrom('bigint', 'bigintString', 'string'),
      strict: fc.boolean(),
      containerRoot: fc.boolean(),
      maxDepth: fc.nat(4),
    },
    { requiredKeys: [] },
  );

  it('is neither listed nor loaded', () => {
    expect(js.activeImplementation()).toBe('js');
    expect(native.implementations().map(({ name }) => name)).not.toContain('js');
    const script = "require('tapejson'); console.log(Object.keys(require.cache).join())";
    const { stdout } = spawnSync(process.execPath, ['-e', script], { cwd: root, encoding: 'utf8' });
    expect(stdout).toMatch(/^(?!.*fallback).*index\.js/);
  });

  it('gives the same values, texts and failures', () => {
    fc.assert(
      fc.property(anyText, options, (text, given) => {
        for (const input of [
          text,
          text.padEnd(600),
          Buffer.from(text),
          Buffer.from(text, 'latin1'),
        ]) {
          expectSame((library) => library.parse(input, { ...given }));
          expectSame((library) => library.prettify(input, { indent: '\t' }));
        }
      }),
    );
  });

  it('gives the same rows, and the same places for bad ones', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(anyText, fc.constant(' \r'))), async (lines) => {
        const rows = async (library) => {
          const failures = [];
          const onError = (failure) => void failures.push(failure);
          const source = Buffer.from(
            `${lines.map((line) => line.replaceAll('\n', ' ')).join('\n')}\n`,
          );
          return [await collect(library.streamMany(source, { onError }).values()), failures];
        };
        expect(await rows(js)).toEqual(await rows(native));
      }),
    );
  });

  it.each([
    ['nesting that a repeated key hides', `{"a":${'['.repeat(1024)}${']'.repeat(1024)},"a":1}`],
    ['brackets in strings', `[${'"]]\\"]",['.repeat(1024)}0${']'.repeat(1025)}`],
    ['an escaped __proto__', '{"\\u005f_pr\\u006fto__":1}'],
    ['an escaped prototype', '{"constructor":{"pr\\u006Ftotype":1}}'],
    ['the least unsafe integer', '[9007199254740992]'],
    ['U+FFFD itself', '["\ufffd"]'],
  ])('is not misled by %s', (_, text) => {
    expectSame((library) =>
      library.parse(Buffer.from(text), { protoKeys: 'error', numbers: 'bigint' }),
    );
  });
});
