// The only way from `tapejson/core` to the rest of the library. The paths that are required here are
// those of dist/, and the bundler leaves them as they are.
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Fallback from '../fallback/index.js';
import type { SlowPaths } from '../slow-paths.js';

export type { SchemaValidator } from '../decode/schema/validator.js';
export type { Origin } from '../text/origin.js';

let provided: SlowPaths | undefined;

/** Every other entry point calls this as it loads, and so reads no file later. */
export function provideSlowPaths(paths: SlowPaths): void {
  provided = paths;
}

/**
 * After a reload has emptied the module cache, these belong to another copy of the library. So they
 * return failures as plain data, never as instances of a class.
 */
export function slowPaths(): SlowPaths {
  return (provided ??= (require('./rest.js') as { SLOW_PATHS: SlowPaths }).SLOW_PATHS);
}

/** The fallback is a bundle of its own, because it loads while the core is still starting. */
export const loadFallback = (): typeof Fallback => require('./fallback.js') as typeof Fallback;
