// Loading without the addon. CI also runs the whole suite that way, under TAPEJSON_ADDON=none.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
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
      env: {
        ...process.env,
        TAPEJSON_ADDON,
        PREBUILDS_ONLY: '',
        NODE_PATH: join(root, 'node_modules'),
      },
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

  /** An installed package that also has these files, each with content that is no binary. */
  function packageWith(name, present) {
    const cwd = file(name);
    for (const part of ['dist', 'package.json', 'node_modules/node-gyp-build'])
      cpSync(join(root, part), join(cwd, part), { recursive: true, filter: isCode });
    for (const path of present) cpSync(join(root, 'package.json'), join(cwd, path));
    return cwd;
  }
  const isCode = (path) => !/\.(map|m?ts)$/.test(path);
  const SOURCES = 'native/locate.cjs';
  const COMPILED = 'build/Release/tapejson.node';
  const PREBUILT = `prebuilds/${process.platform}-${process.arch}/tapejson.node`;
  const binary = addonPath ?? installedBinary;
  const fallsBack = (warning) => ({ stdout: 'js 1 1\n', stderr: expect.stringMatching(warning) });
  const hasLoaded = { stdout: expect.stringMatching(/^(?!js )\w+ \d+ 1\n/), stderr: '' };

  it.each(['cjs', 'esm'])('names the remedy for a bundle in %s, and that works', (format) => {
    const outfile = file(`bundle/dist/${format === 'esm' ? 'main.mjs' : 'main.cjs'}`);
    const stdin = { contents: USE, resolveDir: root };
    buildSync({ stdin, bundle: true, platform: 'node', format, outfile });
    const script = `import(${JSON.stringify(pathToFileURL(outfile))})`;
    expect(run('', script)).toMatchObject(fallsBack(/inside a bundle/));
    if (hasAddon) expect(run(binary, script)).toMatchObject(hasLoaded);
  });

  it.each([
    ['a traced deployment', [], /a deployment has traced/],
    ['a blocked script', [SOURCES], /blocked .* `npx tapejson build`/],
    ['a failed compile', [SOURCES, 'build/failed'], /failed to compile/],
    ['another platform', [SOURCES, 'prebuilds/x'], /no binary for this/],
    ['a damaged build', [SOURCES, COMPILED], /does not suit this machine/],
    ['a damaged prebuilt binary', [SOURCES, PREBUILT], /does not suit this machine/],
  ])('names the remedy for %s', (name, present, remedy) => {
    expect(run('', USE, packageWith(name, present))).toMatchObject(fallsBack(remedy));
  });

  it.each([[COMPILED], [PREBUILT], ['build/failed'], ['prebuilds/x']])(
    'advises no build under PREBUILDS_ONLY, with %s',
    (present) => {
      const cwd = packageWith(`only ${present}`, [SOURCES, present]);
      const result = run('', `process.env.PREBUILDS_ONLY = '1'; ${USE}`, cwd);
      expect(result).toMatchObject(fallsBack(/Remedy: unset PREBUILDS_ONLY/));
      expect(result.stderr).not.toContain('tapejson build');
    },
  );

  it.runIf(hasAddon).each([
    [
      'gives a wrong number',
      'parse = (text, arena) => (parse(text, arena), new Uint8Array(arena).fill(0, 64, 256))',
      /wrong answer to its self-check/,
    ],
    [
      'accepts any text',
      "parse = (text, arena) => parse(text.length > 4 ? text : Buffer.from('[1]'), arena)",
      /wrong answer to its self-check/,
    ],
    ['has another ABI', 'abiVersion++', /not this tapejson's addon/],
    ['has no ABI', 'abiVersion = undefined', /not this tapejson's addon/],
  ])('does without a binary that %s', (name, change, warning) => {
    const script = `const { dlopen } = process;
      process.dlopen = (module) => {
        dlopen(module, ${JSON.stringify(binary)});
        const { parse } = module.exports;
        module.exports.${change};
      };
      ${USE}`;
    expect(run('', script, packageWith(name, [COMPILED]))).toMatchObject(fallsBack(warning));
  });

  it.runIf(hasAddon)('names the permissions that the addon needs, and they suffice', () => {
    const cwd = realpathSync(packageWith('permissions', [SOURCES]));
    cpSync(binary, join(cwd, PREBUILT));
    const finder = file('node_modules/node-gyp-build');
    cpSync(join(cwd, 'node_modules/node-gyp-build'), finder, { recursive: true });
    rmSync(join(cwd, 'node_modules'), { recursive: true });
    writeFileSync(join(cwd, 'use.js'), USE);
    const flag = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const reading = (...paths) =>
      spawnSync(
        process.execPath,
        [flag, '--allow-addons', ...paths.map((path) => `--allow-fs-read=${path}`), 'use.js'],
        { cwd, env: { ...process.env, TAPEJSON_ADDON: '' }, encoding: 'utf8' },
      );
    const warning = /Remedy: .* node-gyp-build .* \/etc\/alpine-release/;
    expect(reading(cwd)).toMatchObject(fallsBack(warning));
    if (process.platform === 'linux')
      expect(reading(cwd, realpathSync(join(finder, '..')))).toMatchObject(fallsBack(warning));
    expect(reading(cwd, realpathSync(join(finder, '..')), '/etc/alpine-release').stdout).toEqual(
      hasLoaded.stdout,
    );
  });

  describe.runIf(hasAddon)('on Windows', () => {
    /** The headers of a 64-bit DLL, with or without a table of delay-loaded imports. */
    function dll(hasHook) {
      const bytes = Buffer.alloc(512);
      bytes.writeUInt32LE(128, 0x3c);
      bytes.writeUInt16LE(0x20b, 128 + 24);
      bytes.writeUInt32LE(hasHook ? 0x1000 : 0, 128 + 24 + 112 + 13 * 8);
      return bytes;
    }
    const NODE = "process.execPath = 'C:/nodejs/Node.exe';";
    const RENAMED = "process.execPath = 'C:/app/service.exe';";

    it.each([
      ['node.exe', NODE, true],
      ['a renamed Node', RENAMED, false],
      ...['bun', 'deno', 'electron'].map((name) => [
        name,
        `${NODE} process.versions.${name} = '1.0.0';`,
        false,
      ]),
    ])('opens a binary with no delay-load hook only in node.exe: %s', (name, host, mayOpen) => {
      const cwd = packageWith(`host ${name}`, [SOURCES, PREBUILT]);
      const script = `require('node-gyp-build');
        Object.defineProperty(process, 'platform', { value: 'win32' });
        ${host}
        const { dlopen } = process;
        process.dlopen = (module) => dlopen(module, ${JSON.stringify(binary)});
        ${USE}`;
      writeFileSync(join(cwd, PREBUILT), dll(false));
      const refusal = /only into node\.exe\.\r?\nRemedy: .*`npx tapejson build`/;
      expect(run('', script, cwd)).toMatchObject(mayOpen ? hasLoaded : fallsBack(refusal));
      expect(run(PREBUILT, script, cwd)).toMatchObject(
        mayOpen ? hasLoaded : { status: 1, stderr: expect.stringMatching(refusal) },
      );
      mkdirSync(join(cwd, 'build/Release'), { recursive: true });
      writeFileSync(join(cwd, COMPILED), dll(true));
      expect(run('', script, cwd)).toMatchObject(hasLoaded);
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
