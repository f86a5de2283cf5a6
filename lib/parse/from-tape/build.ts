// Chooses how to build a value from a tape: by one program, by many, or one entry at a time.
import type { NumberMode } from '../../../types/options.js';
import type { Builder } from '../../../types/values.js';
import { badArgument, checkFunction } from '../../base/arguments.js';
import { hasCallbacks, type ValueSettings } from '../../base/options.js';
import type { Document } from '../../document/document.js';
import { copySubtree } from '../../document/owned.js';
import { heapLimit } from '../../memory/heap.js';
import { isContainer, skip, step, stringLength, Tag, tagAt, tapeLength } from '../../tape/tape.js';
import { ProgramLimit } from '../program/layout.js';
import { assembleRange, type Factory } from './assembly.js';
import { recordingFactory, revive } from './revive.js';
import { RunFactory, scalarAt, ValueFactory } from './values.js';

const MAX_UNGUARDED_BYTES = 1 << 22;
const BUILDER_METHODS = ['object', 'array', 'string', 'number', 'boolean', 'null'] as const;

/** Builds a value, and yields between short slices of the work. */
export function* buildInSlices(
  document: Document,
  index: number,
  settings: ValueSettings,
): Generator<void, unknown> {
  const { numbers, reviver } = settings;
  const end = skip(document.tape, index);
  const usesPrograms = !hasCallbacks(settings) && !document.hasKeysToRemove;
  const factory = new (usesPrograms ? RunFactory : ValueFactory)(document, numbers);
  if (!reviver) return (yield* assembleRange(document, index, end, factory))[0];
  const [parsed] = yield* assembleRange(document, index, end, recordingFactory(factory));
  return yield* revive(document, parsed, reviver);
}

export function buildWith<T>(document: Document, index: number, factory: Factory<T>): T {
  return runToEnd(assembleRange(document, index, skip(document.tape, index), factory))[0];
}

/**
 * Whether a value fits one program and can skip the heap guard. In a large text it must also be a
 * small share of the tape, since a few words may hold huge strings. If the text is large for this
 * heap, the strings are measured.
 */
export function isSmall(document: Document, index: number): boolean {
  const { tape } = document;
  const words = skip(tape, index) - index;
  if (words > ProgramLimit.Words) return false;
  if (document.length < MAX_UNGUARDED_BYTES) return true;
  if (words >= tapeLength(tape) / 8) return false;
  if (document.length < heapLimit() / 16) return true;
  let bytes = 0;
  for (let i = index; i < index + words; i = step(tape, i))
    if (tagAt(tape, i) === Tag.String) bytes += stringLength(tape, i);
  return bytes < MAX_UNGUARDED_BYTES;
}

/** Builds a value. With callbacks, the document must not be borrowed: see `valueOfBorrowed`. */
export function buildValue(document: Document, index: number, settings: ValueSettings): unknown {
  const { tape } = document;
  if (isSmall(document, index) && !hasCallbacks(settings) && !document.hasKeysToRemove) {
    if (!isContainer(tagAt(tape, index))) return scalarAt(document, index, settings.numbers);
    const built = new RunFactory(document, settings.numbers).runProgram(index, skip(tape, index));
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
  return runToEnd(assembleRange(document, from, to, new RunFactory(document, numbers)));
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
  return buildWith(document, document.root, {
    scalar(at) {
      const value = scalarAt(document, at, 'number');
      if (typeof value === 'string') return builder.string(value);
      if (typeof value === 'number') return builder.number(value, document.textOf(at));
      return value === null ? builder.null() : builder.boolean(value as boolean);
    },
    open(at) {
      const isObject = tagAt(document.tape, at) === Tag.Object;
      const items: T[] = [];
      const entries: [string, T][] = [];
      return {
        isObject,
        add: (key, value) => (isObject ? entries.push([key, value]) : items.push(value)),
        finish: () => (isObject ? builder.object(entries) : builder.array(items)),
      };
    },
  });
}

/** Runs a generator to completion synchronously. `runInSlices` is the async counterpart. */
export function runToEnd<T>(work: Generator<void, T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}
