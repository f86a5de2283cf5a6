// Finds the installed binary. File tracers (`@vercel/nft`, ncc, Turbopack) recognize the call to
// node-gyp-build as it is written here. ncc skips a file with syntax newer than ES2020, so the
// bundler gives this module a file of its own.
/* eslint-disable @typescript-eslint/no-require-imports */
import type { Addon } from '../../types/addon.js';

interface NodeGypBuild {
  (packageFolder: string): Partial<Addon>;
  path(packageFolder: string): string;
}

export function installedBinaryPath(): string {
  return (require('node-gyp-build') as NodeGypBuild).path(__dirname + '/..');
}

export function requireInstalledBinary(): Partial<Addon> {
  return (require('node-gyp-build') as NodeGypBuild)(__dirname + '/..');
}
