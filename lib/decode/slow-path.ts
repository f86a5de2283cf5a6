// Decodes from a tape: an element's value, or an input on which the fast path has bailed out.
import type { Result } from '../../types/failure.js';
import { attemptBuild, hasCallbacks, type ParseSettings } from '../base/options.js';
import type { ValueRef } from '../document/compare.js';
import type { Document } from '../document/document.js';
import { copySubtree, readOwned, transientReader } from '../document/owned.js';
import { pointerTo } from '../document/pointer.js';
import { runToEnd } from '../parse/from-tape/build.js';
import { checkInput } from '../text/check-input.js';
import { Decoding, InputDecoder } from './decoding.js';
import { TapePicker } from './from-tape.js';
import { mismatch } from './mismatch.js';

/** Builds the selected parts. The caller must ensure that no callback can invalidate `document`. */
export function pickFromTape(
  decoding: Decoding,
  document: Document,
  index: number,
  basePointer = '',
  settings = decoding.settings,
): Result<unknown> {
  const { selection } = decoding.prepared;
  return attemptBuild(settings, (guarded) =>
    runToEnd(new TapePicker(document, guarded, basePointer).run(index, selection)),
  );
}

/** Decodes a value of a borrowed document, which user code may invalidate by reusing the parser. */
export function decodeBorrowed(
  decoding: Decoding,
  document: Document,
  index: number,
): Result<unknown> {
  const { generation } = document;
  const basePointer = pointerTo(document, index);
  const copy = hasCallbacks(decoding.settings) ? copySubtree(document, index) : undefined;
  const picked = copy
    ? pickFromTape(decoding, copy, copy.root, basePointer)
    : pickFromTape(decoding, document, index);
  const { validator } = decoding.prepared;
  if (!picked.ok || !validator) return picked;
  const result = validator.validateSync(picked.value, () =>
    copy ? { document: copy, index: copy.root } : { document, index },
  );
  if (!result.issues) return { ok: true, value: result.value };
  const ref = generation === document.generation ? { document, index } : undefined;
  return { ok: false, error: mismatch(result.issues, ref, basePointer) };
}

/** Parses an input to a tape, and builds its selected parts. */
export function readAndPick(
  { decoding, settings }: InputDecoder,
  input: string | Uint8Array,
): Result<unknown> {
  const reader = hasCallbacks(settings) ? undefined : transientReader(settings, input.length);
  const [document, failure] = reader
    ? [reader.document, reader.read(input)]
    : readOwned(input, settings);
  return failure
    ? { ok: false, error: failure }
    : pickFromTape(decoding, document, document.root, '', settings);
}

/**
 * Parses the input again to locate a value, since the walk keeps no locations. `checkInput` runs
 * again because the schema's code may have detached the input's buffer.
 */
export function reparseForLocations(
  input: string | Uint8Array,
  settings: ParseSettings,
): ValueRef | undefined {
  const [document, failure] = readOwned(checkInput(input), settings);
  return failure ? undefined : { document, index: document.root };
}
