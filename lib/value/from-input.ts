// From an input to its value, by the shortest way that gives the same result.
import type { Failure } from '../../types/failure.js';
import type { Document } from '../document/document.js';
import { readOwned } from '../document/owned.js';
import { transientReader } from '../document/transient.js';
import { hasCallbacks, type ParseSettings } from '../options/value.js';
import { copyBytes } from '../text/buffers.js';
import { isReady, unshared } from '../text/input.js';
import { START_OF_BYTES, type Origin } from '../text/origin.js';
import { buildValue } from './build.js';
import { handOver } from './hand-over.js';
import { numbersInProgram } from './numbers.js';
import { Run } from './program.js';
import { threadRunner } from './runner.js';

/** Stands in for a value, which can be anything, where the input was refused. */
export class Refusal {
  constructor(readonly failure: Failure) {}
}

/** A text of up to this length has no more tape words than one program takes. */
const ONE_RUN = Run.Words - 2;

const LARGE = 1 << 24;

/** The value, with one native call. `undefined` if the input needs more than that. */
function inOneCall(bytes: Uint8Array, settings: ParseSettings): unknown {
  const reader = transientReader(settings, 0);
  reader.memory.expect(bytes.length);
  const { arena } = reader.memory;
  arena.prepare(settings, reader.kernel, false);
  const runner = threadRunner();
  const document = settings.numbers === 'number' ? undefined : reader.document;
  if (!runner.parseAndLoad(bytes, arena, document, numbersInProgram(settings.numbers)))
    return undefined;
  if (document) {
    document.endLoan();
    reader.adopt(START_OF_BYTES, undefined);
  }
  const value = runner.next();
  runner.finish();
  return settings.containerRoot && (typeof value !== 'object' || value === null)
    ? undefined
    : value;
}

function build(document: Document, failure: Failure | undefined, settings: ParseSettings): unknown {
  return failure ? new Refusal(failure) : buildValue(document, document.root, settings);
}

/** The value, or a `Refusal` for bad text. What goes wrong while building is thrown. */
export function valueOfInput(
  input: string | Uint8Array,
  settings: ParseSettings,
  start?: Origin,
): unknown {
  if (hasCallbacks(settings)) return build(...readOwned(input, settings, start), settings);
  let value: unknown;
  if (typeof input === 'string') value = handOver(input, settings);
  else if (input.length <= ONE_RUN && settings.syntax === 'json' && isReady(input, settings))
    value = inOneCall(input, settings);
  if (value !== undefined) return value;
  const reader = transientReader(settings, input.length);
  if (typeof input === 'string' || input.length < LARGE || !isReady(input, settings)) {
    return build(reader.document, reader.read(input, false, start), settings);
  }
  // simdjson needs a padded copy, but after that the input itself serves, and the copy can go.
  const bytes = unshared(input);
  const failure = reader.read(copyBytes(bytes), true, start);
  reader.document.external &&= bytes;
  return build(reader.document, failure, settings);
}
