// Chooses how to build a value from a tape: one program, an `Assembly` of programs, or a `Fold`.
import type { NumberMode } from '../../../types/options.js';
import type { Builder } from '../../../types/values.js';
import { badArgument, checkFunction } from '../../base/arguments.js';
import { hasCallbacks, type ValueSettings } from '../../base/options.js';
import type { Document } from '../../document/document.js';
import { copySubtree } from '../../document/owned.js';
import { isContainer, skip, tagAt, tapeLength } from '../../tape/tape.js';
import { ProgramLimit } from '../program/layout.js';
import { Assembly, runTapeProgram } from './assembly.js';
import { Fold, fold, plainFolder, scalarAt } from './fold.js';
import { recordingFolder, Revival } from './revive.js';

const MAX_UNGUARDED_BYTES = 1 << 22;
const STEPS_PER_SLICE = 4096;
const BUILDER_METHODS = ['object', 'array', 'string', 'number', 'boolean', 'null'] as const;

/** Builds a value, and yields between short slices of the work. */
export function* buildInSlices(
  document: Document,
  index: number,
  settings: ValueSettings,
): Generator<void, unknown> {
  const { numbers, reviver } = settings;
  if (!hasCallbacks(settings) && !document.hasKeysToRemove) {
    const assembly = new Assembly(document, index, skip(document.tape, index), numbers);
    while (!assembly.advance()) yield;
    return assembly.values[0];
  }
  const plain = plainFolder(document, numbers);
  if (!reviver) return yield* inSlices(new Fold(document, index, plain));
  const parsed = yield* inSlices(new Fold(document, index, recordingFolder(plain)));
  return yield* inSlices(new Revival(document, parsed!, reviver));
}

function* inSlices<T>(work: { advance(steps: number): boolean; result: T }): Generator<void, T> {
  while (!work.advance(STEPS_PER_SLICE)) yield;
  return work.result;
}

/**
 * Whether a value fits one program and can skip the heap guard. In a large text it must also be a
 * small share of the tape, since a few words may hold huge strings.
 */
export function isSmall(document: Document, index: number): boolean {
  const { tape } = document;
  const words = skip(tape, index) - index;
  if (words > ProgramLimit.Words) return false;
  return document.length < MAX_UNGUARDED_BYTES || words < tapeLength(tape) / 8;
}

/** Builds a value. With callbacks, the document must not be borrowed: see `valueOfBorrowed`. */
export function buildValue(document: Document, index: number, settings: ValueSettings): unknown {
  const { tape } = document;
  if (isSmall(document, index) && !hasCallbacks(settings) && !document.hasKeysToRemove) {
    if (!isContainer(tagAt(tape, index))) return scalarAt(document, index, settings.numbers);
    const built = runTapeProgram(document, index, skip(tape, index), settings.numbers);
    if (built) return built[0];
  }
  return runToEnd(buildInSlices(document, index, settings));
}

/** Builds the sibling values in `[from, to)`. Supports neither callbacks nor removing keys. */
export function buildRange(
  document: Document,
  from: number,
  to: number,
  numbers: NumberMode,
): unknown[] {
  const assembly = new Assembly(document, from, to, numbers);
  while (!assembly.advance());
  return assembly.values;
}

/** Builds from a borrowed document. A callback could reuse its parser, so callbacks get a copy. */
export function valueOfBorrowed(
  document: Document,
  index: number,
  settings: ValueSettings,
): unknown {
  if (!hasCallbacks(settings)) return buildValue(document, index, settings);
  const copy = copySubtree(document, index);
  return buildValue(copy, copy.root, settings);
}

export function buildCustom<T>(borrowed: Document, index: number, builder: Builder<T>): T {
  if (Object(builder) !== builder) throw badArgument('builder', 'an object', builder);
  // eslint-disable-next-line @typescript-eslint/unbound-method
  for (const method of BUILDER_METHODS) checkFunction(builder[method], `builder.${method}`);
  const document = copySubtree(borrowed, index);
  return fold(document, document.root, {
    leaf(at) {
      const value = scalarAt(document, at, 'number');
      if (typeof value === 'string') return builder.string(value);
      if (typeof value === 'number') return builder.number(value, document.textOf(at));
      return value === null ? builder.null() : builder.boolean(value as boolean);
    },
    array: (items) => builder.array(items),
    object: (entries) => builder.object(entries),
  });
}

/** Runs a generator to completion synchronously. `runInSlices` is the async counterpart. */
export function runToEnd<T>(work: Generator<void, T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}
