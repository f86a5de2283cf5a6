// The package managers that installs are checked with, each at a fixed version.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fromConda, fromNpm } from './fetch.js';
import { run } from './shell.js';

/** npm 12 and pnpm 11 do not run on Node 20. */
export const NEWEST_NODE = '26.10.0';

export interface Manager {
  readonly command: string;
  readonly version: string;
  readonly from: string;
  readonly scripts: Readonly<Record<string, string>>;
}

const npm = (version: string): Manager => ({
  command: 'npm',
  version,
  from: 'npm',
  scripts: { npm: 'bin/npm-cli.js', npx: 'bin/npx-cli.js' },
});
const other = (command: string, version: string, script: string, from = command): Manager => ({
  command,
  version,
  from,
  scripts: { [command]: script },
});

export const NPM_11 = npm('11.21.3');
export const NPM_12 = npm('12.2.3');
export const MANAGERS = [
  NPM_11,
  NPM_12,
  other('pnpm', '10.34.10', 'bin/pnpm.cjs'),
  other('pnpm', '11.29.1', 'bin/pnpm.mjs'),
  other('yarn', '1.22.22', 'bin/yarn.js'),
  other('yarn', '4.18.1', 'bin/yarn.js', '@yarnpkg/cli-dist'),
];

/** A folder for the PATH that has the newest Node, a shell and the manager, and no compiler. */
export function pathWith({ command, version, from, scripts }: Manager): string {
  const folder = resolve(`.cache/path-${command}-${version}`);
  const node = fromConda('nodejs', NEWEST_NODE, 'bin/node');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  symlinkSync(node, join(folder, 'node'));
  // pnpm's launchers are shell scripts that use these.
  for (const tool of ['sh', 'dirname', 'sed', 'uname'])
    symlinkSync(`/bin/${tool}`, join(folder, tool));
  for (const [name, script] of Object.entries(scripts)) {
    const launcher = `#!/bin/sh\nexec '${node}' '${fromNpm(from, version, script)}' "$@"\n`;
    writeFileSync(join(folder, name), launcher, { mode: 0o755 });
  }
  return folder;
}

/** The environment of a user who has only that manager. `npm run` would pass on its own settings. */
export function environmentOf(manager: Manager, hasCompiler: boolean): NodeJS.ProcessEnv {
  const registry = run('npm', ['config', 'get', 'registry']).trim();
  const system = process.env.PATH!.split(delimiter).filter((each) => !/node_modules/.test(each));
  return {
    ...Object.fromEntries(
      Object.keys(process.env)
        .filter((name) => /^npm_|^NODE$/.test(name))
        .map((name) => [name, undefined]),
    ),
    PATH: [pathWith(manager), ...(hasCompiler ? system : [])].join(delimiter),
    npm_config_registry: registry,
    npm_config_update_notifier: 'false',
    npm_config_audit: 'false',
    pnpm_config_registry: registry,
    YARN_REGISTRY: manager.version.startsWith('1.') ? registry : undefined,
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
  };
}
