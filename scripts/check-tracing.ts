// Deployments that copy only the files that a program needs must keep the addon, and all that loads late.
import { deepStrictEqual, match } from 'node:assert';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { nodeFileTrace } from '@vercel/nft';
import { run } from './shell.js';

export const NEXT = '16.5.3';
const REACT = '19.3.1';

/** It needs the addon, and a dependency that loads late. */
const ANSWER = `const answer = (id) => ({
  id: String(id),
  found: parseDocument('["ab", "c"]').query('$[?match(@, "a.")]').length,
  hasAddon: activeImplementation() !== 'js',
});`;
const EXPECTED = { id: '9007199254740993', found: 1, hasAddon: true };

const MAIN = `${ANSWER}
console.log(JSON.stringify(answer(parse('${EXPECTED.id}', { numbers: 'bigint' }))));`;
/** A mistake makes the core load the rest of the library. */
const CORE_MAIN = "console.log(JSON.stringify(tryParse('[1,]').error.code));";
const NAMES = '{ activeImplementation, parse, parseDocument }';

const PROGRAMS = [
  ['traced.mjs', `import ${NAMES} from 'tapejson';\n${MAIN}`, EXPECTED],
  ['traced.cjs', `const ${NAMES} = require('tapejson');\n${MAIN}`, EXPECTED],
  ['core.mjs', `import { tryParse } from 'tapejson/core';\n${CORE_MAIN}`, 'TRAILING_COMMA'],
  ['core.cjs', `const { tryParse } = require('tapejson/core');\n${CORE_MAIN}`, 'TRAILING_COMMA'],
] as const;

/** `project` has the package, and `empty` has nothing. */
export async function afterTracing(project: string, empty: string): Promise<void> {
  const env = { TAPEJSON_ADDON: 'required' };
  for (const [entry, source, expected] of PROGRAMS) {
    writeFileSync(join(project, entry), source);
    const { fileList } = await nodeFileTrace([join(project, entry)], { base: project });
    const cwd = join(empty, entry);
    for (const file of fileList) cpSync(join(project, file), join(cwd, file));
    deepStrictEqual(JSON.parse(run(process.execPath, [entry], { cwd, env })), expected);

    for (const folder of ['prebuilds', 'build'])
      rmSync(join(cwd, 'node_modules/tapejson', folder), { recursive: true, force: true });
    const { stderr } = spawnSync(process.execPath, [entry], { cwd, encoding: 'utf8' });
    match(stderr, /Remedy: .*a deployment has traced/);
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function post(port: number): Promise<Response> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: EXPECTED.id,
  };
  for (let attempt = 0; ; attempt++) {
    try {
      return await fetch(`http://127.0.0.1:${port}/echo`, request);
    } catch (error) {
      if (attempt === 100) throw error;
      await setTimeout(200);
    }
  }
}

/** Builds an app in `project`, and serves its standalone output from `empty`. */
export async function inNextStandalone(
  tarball: string,
  project: string,
  empty: string,
): Promise<void> {
  const env = { NEXT_TELEMETRY_DISABLED: '1' };
  run('npm', ['install', tarball, `next@${NEXT}`, `react@${REACT}`, `react-dom@${REACT}`], {
    cwd: project,
  });
  writeFileSync(
    join(project, 'next.config.js'),
    "module.exports = { output: 'standalone', serverExternalPackages: ['tapejson'] };",
  );
  mkdirSync(join(project, 'app/echo'), { recursive: true });
  writeFileSync(
    join(project, 'app/echo/route.js'),
    `import { activeImplementation, parseDocument } from 'tapejson';
     import { readJson } from 'tapejson/http';
     ${ANSWER}
     export const POST = async (request) =>
       Response.json(answer(await readJson(request, { numbers: 'bigint' })));`,
  );
  run(process.execPath, ['node_modules/next/dist/bin/next', 'build'], { cwd: project, env });
  cpSync(join(project, '.next/standalone'), empty, { recursive: true, verbatimSymlinks: true });
  rmSync(project, { recursive: true });

  const port = await freePort();
  const server = spawn(process.execPath, ['server.js'], {
    cwd: empty,
    env: { ...process.env, ...env, PORT: String(port), HOSTNAME: '127.0.0.1' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  try {
    deepStrictEqual(await (await post(port)).json(), EXPECTED);
  } finally {
    server.kill();
  }
}
