import { join, resolve } from 'node:path';
import { types } from 'node:util';
import type { Addon } from '../../types/addon.js';

function load(): Addon {
  const file = process.env.TAPEJSON_ADDON;
  if (file) {
    const module = { exports: {} };
    process.dlopen(module, resolve(file));
    return module.exports as Addon;
  }
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const findAddon = require('node-gyp-build') as (root: string) => Addon;
  return findAddon(join(__dirname, '..'));
}

function remedyFor(cause: unknown): string {
  const code = (cause as { code?: unknown } | undefined)?.code;
  if (code === 'ERR_ACCESS_DENIED')
    return "start Node with --allow-addons, and with --allow-fs-read for tapejson's folder.";
  if (code === 'ERR_DLOPEN_DISABLED')
    return 'start Node with --allow-addons if it runs under --permission, and without --no-addons.';
  if (process.env.TAPEJSON_ADDON)
    return 'point TAPEJSON_ADDON at a tapejson.node that was built for this platform, or unset it.';
  return (
    'run `npm rebuild tapejson` with install scripts allowed; that needs Python, make and a C++17 compiler. ' +
    'In a bundle, mark tapejson as external, or point TAPEJSON_ADDON at its tapejson.node.'
  );
}

function cannotLoad(cause: unknown): Error {
  const { header } = process.report.getReport() as { header?: { glibcVersionRuntime?: string } };
  const libc =
    process.platform === 'linux'
      ? `, ${header?.glibcVersionRuntime ? `glibc ${header.glibcVersionRuntime}` : 'musl'}`
      : '';
  const lines = [
    `tapejson cannot load its native addon on ${process.platform}-${process.arch} (Node ${process.versions.node}${libc}).`,
    `Cause: ${types.isNativeError(cause) ? cause.message.trim() : String(cause)}`,
    `Remedy: ${remedyFor(cause)}`,
  ];
  return new Error(lines.join('\n'), { cause });
}

export const addon = ((): Addon => {
  try {
    return load();
  } catch (cause) {
    throw cannotLoad(cause);
  }
})();
