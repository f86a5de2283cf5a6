// The reader for documents that are gone when the call that read them returns.
import { activeKernel } from '../native/kernels.js';
import { READ_DEFAULTS, type ReadSettings } from '../options/read.js';
import { threadMemory } from '../tape/memory.js';
import { privateReader } from './owned.js';
import { DocumentReader } from './read.js';

/** A larger document gets memory of its own, which is free to go as soon as the call returns. */
const LARGEST_SHARED = 1 << 23;

const shared = new DocumentReader(threadMemory(), READ_DEFAULTS, 0);

/** Whether the shared memory may be larger than is worth keeping, so that `noteShortText` matters. */
export let holdsOutlier = false;

/** No caller's code may run until the reader's document has been used for the last time. */
export function transientReader(settings: ReadSettings, length: number): DocumentReader {
  if (length > LARGEST_SHARED) return privateReader(settings);
  holdsOutlier = true;
  if (shared.settings !== settings) shared.settings = settings;
  shared.kernel = activeKernel();
  return shared;
}

/** A text that is read elsewhere counts towards giving an outlier's memory back here too. */
export function noteShortText(length: number): void {
  if (shared.memory.expect(length)) shared.document.clear();
  holdsOutlier = shared.memory.mayShrink;
}
