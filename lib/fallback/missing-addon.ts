// Says why the addon cannot load, and what to do about that.
import { warnOnce } from '../base/host.js';

const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');
const { isNativeError } = process.getBuiltinModule('node:util/types');

const BUILD = '`npx tapejson build`';
const TOOLS = 'Python, make and a C++17 compiler';
const PERMISSIONS =
  'start Node with --allow-addons, and with --allow-fs-read for the folder of tapejson, the node_modules that holds node-gyp-build and, on Linux, /etc/alpine-release.';

/** Whether a Windows binary has a table of delay-loaded imports, as those from node-gyp do. */
function hasDelayImports(binary: Buffer): boolean {
  // https://learn.microsoft.com/windows/win32/debug/pe-format
  const optionalHeader = binary.readUInt32LE(0x3c) + 24;
  const is64Bit = binary.readUInt16LE(optionalHeader) === 0x20b;
  return binary.readUInt32LE(optionalHeader + (is64Bit ? 216 : 200)) !== 0;
}

/**
 * The prebuilt Windows binaries import from `node.exe` directly, which may crash any other program.
 * node-gyp links a delay-load hook, which redirects those imports to the running program.
 */
export function requireDelayLoadHook(binaryPath: string): void {
  if (hasDelayImports(readFileSync(binaryPath))) return;
  const message = `${binaryPath} has no delay-load hook, so it loads only into node.exe.`;
  throw Object.assign(new Error(message), { code: 'TAPEJSON_NEEDS_NODE_EXE' });
}

/** Advice for the user. Infers why the addon did not load from the files in the package. */
function remedyForInstall(code: unknown, folder: string | undefined): string {
  const has = (name: string): boolean =>
    folder !== undefined && existsSync(path.join(folder, '..', name));
  if (!has('dist/fallback.js'))
    return 'tapejson is inside a bundle. Mark tapejson as external (in Next, list it in serverExternalPackages), or point TAPEJSON_ADDON at its tapejson.node.';
  if (!has('native/locate.cjs'))
    return 'this copy holds only the files that a deployment has traced. Check that the addon loads where you build, and that it was built for this platform; or point TAPEJSON_ADDON at a tapejson.node.';
  if (code === 'MODULE_NOT_FOUND') return 'install tapejson again, with its dependencies.';
  if (process.env.PREBUILDS_ONLY)
    return 'unset PREBUILDS_ONLY. It rules out a compiled addon, and no prebuilt binary loads here.';
  if (has('build/Release/tapejson.node') || has(`prebuilds/${process.platform}-${process.arch}`))
    return `the installed binary does not suit this machine or program. Run ${BUILD}, which needs ${TOOLS}.`;
  if (has('build/failed'))
    return `the addon has failed to compile. Run ${BUILD} to see the errors; it needs ${TOOLS}.`;
  const why = has('prebuilds')
    ? 'this package has no binary for this platform'
    : "the package manager has blocked tapejson's install script";
  return `${why}. Run ${BUILD}, which needs ${TOOLS}.`;
}

function remedyFor(cause: unknown, isNamed: boolean, folder: string | undefined): string {
  const code = (cause as { code?: unknown } | undefined)?.code;
  if (code === 'ERR_DLOPEN_DISABLED')
    return 'start Node with --allow-addons if it runs under --permission, and without --no-addons.';
  if (isNamed)
    return code === 'TAPEJSON_NEEDS_NODE_EXE'
      ? `point TAPEJSON_ADDON at a tapejson.node from ${BUILD}.`
      : 'point TAPEJSON_ADDON at a tapejson.node of this version that was built for this platform, or unset it.';
  // Node reports a module that it may not read as one that is missing.
  if (code === 'ERR_ACCESS_DENIED' || (code === 'MODULE_NOT_FOUND' && 'permission' in process))
    return PERMISSIONS;
  try {
    return remedyForInstall(code, folder);
  } catch {
    return PERMISSIONS;
  }
}

/**
 * Throws if `TAPEJSON_ADDON` is set (`setting` is its value), and otherwise warns. `folder` is the
 * directory of the running code: dist/, or that of a bundle.
 */
export function reportMissingAddon(
  cause: unknown,
  setting: string | undefined,
  folder: string | undefined,
): void {
  const message = [
    `tapejson cannot load its native addon on ${process.platform}-${process.arch} (Node ${process.versions.node}).`,
    `Cause: ${isNativeError(cause) ? cause.message.trim() : String(cause)}`,
    `Remedy: ${remedyFor(cause, setting !== undefined && setting !== 'required', folder)}`,
  ].join('\n');
  if (setting) throw new Error(message, { cause });
  warnOnce(
    'TAPEJSON_NO_ADDON',
    `${message}\nUntil then it gives the same results more slowly. TAPEJSON_ADDON=none silences this.`,
  );
}
