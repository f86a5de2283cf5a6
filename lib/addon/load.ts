// Loads the addon and checks that it works or, where that fails, loads its fallback in TypeScript.
import type { Addon } from '../../types/addon.js';
import { loadFallback } from '../base/loader.js';
import { installedBinaryPath, requireInstalledBinary } from './installed.js';
import { ABI_VERSION, ArenaField, Status } from './protocol.js';

const paths = process.getBuiltinModule('node:path');

/** Whether this is Windows, and the program is Bun, Deno, Electron or a renamed Node. */
function isOtherWindowsHost(): boolean {
  if (process.platform !== 'win32') return false;
  const isOtherRuntime = ['bun', 'deno', 'electron'].some((name) => name in process.versions);
  return isOtherRuntime || paths.win32.basename(process.execPath).toLowerCase() !== 'node.exe';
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

function checked(found: Partial<Addon>): Addon {
  if (found.abiVersion !== ABI_VERSION)
    throw new Error(`The binary is not this tapejson's addon, whose ABI is ${ABI_VERSION}.`);
  if (!works(found as Addon)) throw new Error('The binary gives a wrong answer to its self-check.');
  return found as Addon;
}

/** Avoids `require`, which bundlers rewrite, and which an ES module lacks. */
function openNamedBinary(path: string): Partial<Addon> {
  if (isOtherWindowsHost()) loadFallback().requireDelayLoadHook(path);
  const module = { exports: {} };
  process.dlopen(module, paths.resolve(path));
  return module.exports;
}

function openInstalledBinary(): Partial<Addon> {
  if (isOtherWindowsHost()) loadFallback().requireDelayLoadHook(installedBinaryPath());
  return requireInstalledBinary();
}

function openAddon(): Addon | undefined {
  /** `none`, `required`, or the path of a binary. */
  const setting = process.env.TAPEJSON_ADDON || undefined;
  if (setting === 'none') return undefined;
  try {
    const isPath = setting !== undefined && setting !== 'required';
    return checked(isPath ? openNamedBinary(setting) : openInstalledBinary());
  } catch (cause) {
    const folder = typeof __dirname === 'string' ? __dirname : undefined;
    return void loadFallback().reportMissingAddon(cause, setting, folder);
  }
}

const native = openAddon();

export const isNative = native !== undefined;
export const addon = native ?? loadFallback().fallback;
