// Says why the addon did not load, and what to do about that.
import { warnOnce } from '../base/host.js';

const { existsSync } = process.getBuiltinModule('node:fs');
const path = process.getBuiltinModule('node:path');
const { isNativeError } = process.getBuiltinModule('node:util/types');

const BUILD = '`npx tapejson build`';
const TOOLS = 'Python, make and a C++17 compiler';

/** Advice for the user. Infers why the addon did not load from the files in the package. */
function remedyForInstall(wasFound: boolean, folder: string | undefined): string {
  const has = (name: string): boolean =>
    folder !== undefined && existsSync(path.join(folder, '..', name));
  if (!has('dist/fallback.js'))
    return 'tapejson is inside a bundle. Mark tapejson as external (in Next, list it in serverExternalPackages), or point TAPEJSON_ADDON at its tapejson.node.';
  if (!has('native/locate.cjs'))
    return 'this copy holds only the files that a deployment has traced. Check that the addon loads where you build, and that it was built for this platform; or point TAPEJSON_ADDON at a tapejson.node.';
  if (wasFound)
    return `that binary does not suit this machine. Run ${BUILD}, which needs ${TOOLS}.`;
  if (has('build/failed'))
    return `the addon has failed to compile. Run ${BUILD} to see the errors; it needs ${TOOLS}.`;
  const why = has('prebuilds')
    ? 'this package has no binary for this platform'
    : "the package manager has blocked tapejson's install script";
  return `${why}. Run ${BUILD}, which needs ${TOOLS}.`;
}

function remedyFor(cause: unknown, isNamed: boolean, folder: string | undefined): string {
  const code = (cause as { code?: unknown } | undefined)?.code;
  if (code === 'ERR_ACCESS_DENIED')
    return "start Node with --allow-addons, and with --allow-fs-read for tapejson's folder.";
  if (code === 'ERR_DLOPEN_DISABLED')
    return 'start Node with --allow-addons if it runs under --permission, and without --no-addons.';
  if (isNamed)
    return 'point TAPEJSON_ADDON at a tapejson.node that was built for this platform, or unset it.';
  try {
    return remedyForInstall(code !== 'ENOENT', folder);
  } catch {
    return "allow reading tapejson's folder.";
  }
}

/**
 * Throws if `TAPEJSON_ADDON` is set (`setting` is its value), and otherwise warns. `folder` is the
 * directory of the main entry's file.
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
