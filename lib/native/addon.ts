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

export const addon = load();
