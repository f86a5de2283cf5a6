// Finds the addon's binary, opens it, and checks that it works.
import type * as Path from 'node:path';
import type { Addon } from '../../types/addon.js';
import { loadFallback } from '../base/loader.js';
import { ArenaField, Status } from './protocol.js';

const { existsSync } = process.getBuiltinModule('node:fs');
const paths = process.getBuiltinModule('node:path');

function isAlpine(): boolean {
  try {
    return existsSync('/etc/alpine-release');
  } catch {
    // Node's permission model may forbid looking.
    return false;
  }
}

/**
 * The binaries that may be installed, best first. File tracers (`@vercel/nft`, Turbopack) evaluate
 * these paths to find what to deploy. Turbopack needs the `path` module to come from `require`.
 */
function candidates(): string[] {
  if (typeof __dirname !== 'string') return [];
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const path = require('path') as typeof Path;
  const compiled = path.join(__dirname, '../build/Release/tapejson.node');
  const prebuilds = path.join(__dirname, '../prebuilds');
  const tags =
    process.platform !== 'linux' ? [''] : isAlpine() ? ['.musl', '.glibc'] : ['.glibc', '.musl'];
  const prebuilt = tags.map((tag) =>
    paths.resolve(prebuilds, `${process.platform}-${process.arch}`, `tapejson${tag}.node`),
  );
  return process.env.PREBUILDS_ONLY ? prebuilt : [compiled, ...prebuilt];
}

/** Whether the binary gets a tiny document right, and refuses a wrong one. */
function works(addon: Addon): boolean {
  const usable = addon.kernels.filter(({ supported }) => supported);
  const kernel =
    usable.find(({ name }) => name === process.env.TAPEJSON_IMPLEMENTATION) ?? usable[0];
  const arena = new ArrayBuffer(1024);
  const header = new Uint32Array(arena);
  header[ArenaField.TapeWords] = header[ArenaField.StringWords] = 32;
  header[ArenaField.SourceWords] = 32;
  header[ArenaField.Kernel] = addon.kernels.indexOf(kernel);
  header[ArenaField.MaxDepth] = 2;
  const statusOf = (text: string): Status => {
    const bytes = new Uint8Array(32);
    addon.parse(bytes.subarray(0, addon.encode(text, bytes)), arena);
    return header[ArenaField.Status];
  };
  return (
    statusOf('[1,]') === Status.Invalid &&
    statusOf('{"é\\u0021":[-2.5e-3]}') === Status.Ok &&
    new Float64Array(arena).includes(-2.5e-3) &&
    Buffer.from(arena).includes('é!')
  );
}

/**
 * Avoids `require`, which bundlers rewrite, and `createRequire`, which takes milliseconds to load.
 */
export function openBinary(path: string): Addon {
  const module = { exports: {} as Partial<Addon> };
  process.dlopen(module, paths.resolve(path));
  const found = module.exports;
  if (found.simdjsonVersion === undefined || found.findStart === undefined)
    throw new Error(`${path} is not the addon of this tapejson.`);
  if (!works(found as Addon)) throw new Error(`${path} gives a wrong answer to its self-check.`);
  return found as Addon;
}

/** Opens the first installed binary that works. Throws the first one's error if none does. */
export function loadInstalledAddon(): Addon {
  const errors: unknown[] = [];
  for (const path of candidates()) {
    try {
      if (existsSync(path)) return openBinary(path);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
  throw Object.assign(new Error('No binary was found.'), { code: 'ENOENT' });
}

// Loads the addon or, where that fails, its fallback in TypeScript.

function openAddon(): Addon | undefined {
  /** `none`, `required`, or the path of a binary. */
  const setting = process.env.TAPEJSON_ADDON || undefined;
  if (setting === 'none') return undefined;
  try {
    return setting && setting !== 'required' ? openBinary(setting) : loadInstalledAddon();
  } catch (cause) {
    const folder = typeof __dirname === 'string' ? __dirname : undefined;
    return void loadFallback().reportMissingAddon(cause, setting, folder);
  }
}

const native = openAddon();

export const isNative = native !== undefined;
export const addon = native ?? loadFallback().fallback;
