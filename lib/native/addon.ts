import { join, resolve } from 'node:path';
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

function cannotLoad(cause: unknown): Error {
  const { header } = process.report.getReport() as { header?: { glibcVersionRuntime?: string } };
  const libc =
    process.platform === 'linux'
      ? `, ${header?.glibcVersionRuntime ? `glibc ${header.glibcVersionRuntime}` : 'musl'}`
      : '';
  const lines = [
    `tapejson cannot load its native addon on ${process.platform}-${process.arch} (Node ${process.versions.node}${libc}).`,
    `Cause: ${cause instanceof Error ? cause.message.trim() : String(cause)}`,
    process.env.TAPEJSON_ADDON
      ? 'Remedy: point TAPEJSON_ADDON at a tapejson.node that was built for this platform, or unset it.'
      : 'Remedy: run `npm rebuild tapejson` with install scripts allowed; that needs Python, make and a C++17 compiler. ' +
        'In a bundle, mark tapejson as external, or point TAPEJSON_ADDON at its tapejson.node.',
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
