// Runs a command on an input that is one document.
import type { Failure } from '../../types/failure.js';
import { toFailure } from '../base/errors.js';
import { READ_DEFAULTS, READ_RULES, resolveOptions, type ReadSettings } from '../base/options.js';
import { diagnose } from '../document/diagnose.js';
import { readOwned } from '../document/owned.js';
import { edit } from '../edit/node.js';
import { excerpt, hasLocation } from '../text/excerpt.js';
import type { Request } from './arguments.js';
import type { Input } from './input.js';
import { runOnLarge } from './large/run.js';
import { report } from './output.js';
import { Results } from './results.js';

/** A larger document is streamed, if the command and its path allow that. */
const MAX_IN_MEMORY_BYTES = 1 << 22;

async function runInMemory(
  text: Buffer,
  results: Results,
  settings: ReadSettings,
): Promise<Failure[]> {
  const { command, read, extraction, indent, sortKeys, keepsComments } = results.request;
  if (command === 'validate') return diagnose(text, read);
  const [document, failure] = readOwned(text, settings);
  const found = failure ?? extraction.select(document, document.root);
  if (!Array.isArray(found)) return [found];
  for (const index of found) {
    if (!keepsComments) results.add(document, index);
    else {
      const formatted = edit(text, read).format({ indent, sortKeys });
      results.addText(Buffer.from(formatted.replace(/\n?$/, '\n')));
    }
    if (results.isFull) await results.flush();
  }
  return [];
}

export async function runOnDocument(input: Input, given: Request): Promise<void> {
  // --raw applies only to the values that `get` and `query` select.
  const selectsRoot = given.command === 'minify' || given.command === 'pretty';
  const request = selectsRoot ? { ...given, raw: false } : given;
  const { read, extraction, command, sortKeys, keepsComments } = request;
  const settings = resolveOptions(read, READ_RULES, READ_DEFAULTS);
  const results = new Results(request, input.progress);
  const needsWholeDocument =
    command !== 'validate' && (keepsComments || (sortKeys && !extraction.route?.each));
  const route = needsWholeDocument ? undefined : extraction.route;
  let text: Buffer | undefined;
  let failures: Failure[] = [];
  try {
    if (await input.readAhead(route ? MAX_IN_MEMORY_BYTES : Infinity))
      failures = await runInMemory((text = input.head.view()), results, settings);
    else await runOnLarge(input, route!, results, settings);
    await results.flush();
  } catch (error) {
    failures = [toFailure(error)];
  }
  input.progress.clear();
  for (const failure of failures) {
    const line = text && hasLocation(failure) ? excerpt(failure, text, read.encoding) : undefined;
    report(input.name, failure, line);
  }
}
