// What `parse` and a decoder need beyond their fast paths. They reach it through base/loader.ts.
import { provideSlowPaths } from './base/loader.js';
import { decodeInput, decodeSource } from './decode/async.js';
import { mismatch } from './decode/mismatch.js';
import { looksLikeJsonSchema } from './decode/schema/keywords.js';
import { prepareSchema } from './decode/schema/prepare.js';
import { readAndPick, reparseForLocations } from './decode/slow-path.js';
import { inputTooLarge, readAndBuild } from './parse/slow-path.js';

export const SLOW_PATHS = {
  decodeInput,
  decodeSource,
  inputTooLarge,
  looksLikeJsonSchema,
  mismatch,
  prepareSchema,
  readAndBuild,
  readAndPick,
  reparseForLocations,
};

export type SlowPaths = typeof SLOW_PATHS;

provideSlowPaths(SLOW_PATHS);
