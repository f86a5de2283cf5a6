// Runs a command on each document of an input, as it is read.
import type { Failure } from '../../types/failure.js';
import { toFailure } from '../base/errors.js';
import type { Document } from '../document/document.js';
import type { Batches } from '../stream/batches.js';
import { Next } from '../stream/framer.js';
import { pumpOfMany } from '../stream/streams.js';
import { skip } from '../tape/tape.js';
import type { Request } from './arguments.js';
import type { Input } from './input.js';
import { Results } from './results.js';
import { TrackedInput } from './watched.js';

function addResults(document: Document, index: number, results: Results): Failure | undefined {
  try {
    const found = results.request.extraction.select(document, (document.root = index));
    if (!Array.isArray(found)) return found;
    for (const each of found) results.add(document, each);
    return undefined;
  } catch (error) {
    return toFailure(error);
  }
}

function addBatchResults(
  { document, index, end }: Batches,
  results: Results,
  watched: TrackedInput,
): void {
  for (; index < end; index = skip(document.tape, index)) {
    const failure = addResults(document, index, results);
    if (failure)
      watched.report({ ...document.locate(document.startOf(index)).location(), ...failure });
  }
}

export async function runOnMany(input: Input, request: Request): Promise<void> {
  const results = new Results(request, input.progress);
  const watched = new TrackedInput(input, results);
  const pump = pumpOfMany(watched.chunks(), { ...request.read, format: request.format });
  const { batches } = pump;
  try {
    for (let next = pump.poll(); next !== Next.End; next = pump.poll()) {
      if (next === Next.NeedsInput) await pump.wait(() => {});
      else if (next !== Next.Ready) watched.report(next);
      else if (request.command !== 'validate') addBatchResults(batches, results, watched);
      batches.index = batches.end;
    }
  } catch (error) {
    watched.report(toFailure(error));
  }
  await pump.close();
  await results.flush();
}
