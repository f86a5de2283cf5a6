import type { Failure } from '../../types/failure.js';
import type { AbortOptions, IgnoredArgument, ReadOptions } from '../../types/options.js';
import type { Source } from '../../types/values.js';
import { toFailure } from '../base/errors.js';
import { ownOptions, resolveOptions } from '../base/options.js';
import { Document } from '../document/document.js';
import { readOwnedIfQuick } from '../document/owned.js';
import { ASYNC_READ_DEFAULTS, ASYNC_READ_RULES } from '../source/options.js';
import { MAX_SYNC_BYTES, wholeInput, Workspace } from '../source/workspace.js';
import { isInput } from '../text/check-input.js';
import { JsonElement } from './element.js';

/**
 * Like `parseDocument`, but a large input is parsed on another thread. You may modify or transfer
 * the input as soon as the call returns. Invalid JSON does not reject: check the element's `error`.
 */
export async function parseDocumentAsync(
  source: Source,
  options?: (ReadOptions & AbortOptions) | IgnoredArgument,
): Promise<JsonElement> {
  const settings = resolveOptions(ownOptions(options), ASYNC_READ_RULES, ASYNC_READ_DEFAULTS);
  const input = wholeInput(source, settings.signal);
  const isSmall = input !== undefined && input.length <= MAX_SYNC_BYTES;
  const [document, failure] =
    (isSmall && readOwnedIfQuick(input, settings)) || (await readOwnedAsync(source, settings));
  return new JsonElement(document, document.root, failure);
}

/** Rejects only on abort or if the source throws. Invalid JSON and exceeded limits are failures. */
export async function readOwnedAsync(
  source: unknown,
  settings: typeof ASYNC_READ_DEFAULTS,
): Promise<[Document, Failure | undefined]> {
  const workspace = new Workspace(settings);
  try {
    const text = await workspace.gather(source);
    const isSmall = !isInput(source) && text.bytes.length <= MAX_SYNC_BYTES;
    const read = isSmall && readOwnedIfQuick(text, settings);
    if (read) {
      workspace.release();
      return read;
    }
    const document = await workspace.parse(text, true);
    document.isOwned = true;
    return [document, undefined];
  } catch (error) {
    workspace.release();
    return [new Document(), toFailure(error)];
  }
}
