// The fast path: builds a value with one native call and no tape. The walk never reports an error.
// If it bails out, these functions return `undefined` and the slow path decides.
import type { Strings } from '../../types/addon.js';
import { activeKernel } from '../addon/kernels.js';
import { addon } from '../addon/load.js';
import { Status, type Framing } from '../addon/protocol.js';
import { attempt, toFailure } from '../base/errors.js';
import type { ParseSettings } from '../base/options.js';
import { NO_BYTES } from '../memory/allocate.js';
import { heapHeadroom, MIN_GUARDED_SIZE } from '../memory/heap.js';
import { paceCollections } from '../memory/pacing.js';
import { borrow, countDocument, scratchBytes, type Kind } from '../memory/pool.js';
import { encodeText } from '../text/encode.js';
import { ProgramLimit, PlanNode } from './program/layout.js';
import { Program } from './program/program.js';
import { gather, threadRunner, type Runner } from './program/runner.js';

/** The compiled form of a selection: what the walk builds of each document. */
export interface Plan {
  /** A `PlanNode`, or the offset of a node in `words`. */
  readonly root: number;
  readonly words: ArrayBuffer | undefined;
}

/** Many documents in one text. */
export interface Batch {
  readonly framing: Framing;
  /** The depth limit for each document. */
  readonly maxDepth: number;
  /** For `Framing.Events`: where the addon lists each event's name and ID. */
  readonly eventTable?: ArrayBuffer;
}

export const WHOLE_VALUE: Plan = { root: PlanNode.Whole, words: undefined };
/** The walk only validates the text: any result but `undefined` means that it is valid. */
export const VALIDATE_ONLY: Plan = { root: PlanNode.Skip, words: undefined };

const MAX_SCRATCH_CHARACTERS = 1 << 20;
const MAX_TOKENS = 2 ** 28;

/** Pooled programs, for texts with more tokens than the runner's own program can hold. */
const PROGRAMS: Kind<Program> = {
  minCapacity: ProgramLimit.Words * 2,
  maxCapacity: 1 << 20,
  create: (capacity) => new Program(capacity),
  bytesOf: ({ memory }) => memory.byteLength,
};

/**
 * An async function builds a value synchronously only if the walk estimates at most this much heap
 * for it. That is about 60,000 values, or 2 ms.
 */
const MAX_QUICK_HEAP_BYTES = 6 << 20;
const MAX_QUICK_TOKENS = 1 << 17;

/** The program capacity that the last growth reached. Starting with it avoids most retries. */
let recentCapacity: number = ProgramLimit.Words;

/** Whether the walk supports these settings. */
export function canUseWalk(settings: ParseSettings): boolean {
  return (
    settings.encoding === undefined &&
    settings.duplicateKeys === 'last' &&
    settings.reviver === undefined &&
    typeof settings.numbers === 'string'
  );
}

/** Encodes a string. The bytes are valid until the next call into the library. */
export function bytesToWalk(text: string): Uint8Array {
  try {
    return encodeText(text, scratchBytes(0, Math.min(text.length, MAX_SCRATCH_CHARACTERS) * 3));
  } catch (error) {
    // Empty input makes the fast path bail out, and the slow path then reports the error.
    toFailure(error); // Rethrows an error that is not ours.
    return NO_BYTES;
  }
}

/** Switches the runner to a program for `capacity` tokens. Returns false when out of memory. */
function reserve(runner: Runner, capacity: number): boolean {
  const program =
    capacity <= ProgramLimit.Words ? runner.own : attempt(() => borrow(PROGRAMS, capacity)).value;
  runner.use(program ?? runner.own);
  return program !== undefined;
}

/** Grows the program if the last walk's tokens did not fit, and are fewer than `maxTokens`. */
function growProgram(runner: Runner, maxTokens: number): boolean {
  const { status, structurals, capacity } = runner.program;
  const shouldGrow =
    status === Status.NeedsSpace && structurals > capacity && structurals < maxTokens;
  return shouldGrow && reserve(runner, structurals);
}

function write(
  runner: Runner,
  bytes: Uint8Array,
  settings: ParseSettings,
  plan: Plan,
  batch?: Batch,
  heapBudget = Infinity,
): Strings {
  const { program } = runner;
  program.setWalk(settings, activeKernel(), plan.root);
  if (bytes.length >= MIN_GUARDED_SIZE) program.setHeapBudget(Math.min(heapHeadroom(), heapBudget));
  if (batch) program.setBatch(batch.framing, batch.maxDepth);
  return addon.walk(bytes, program.memory, gather, plan.words, batch?.eventTable);
}

/** Like `write`, but retries with a larger program if the first is too small. */
function writeGrowing(
  runner: Runner,
  bytes: Uint8Array,
  settings: ParseSettings,
  plan: Plan,
  batch?: Batch,
): Strings {
  reserve(runner, Math.min(bytes.length, recentCapacity));
  const strings = write(runner, bytes, settings, plan, batch);
  if (strings !== undefined || !growProgram(runner, MAX_TOKENS)) return strings;
  recentCapacity = Math.min(runner.program.capacity, PROGRAMS.maxCapacity);
  return write(runner, bytes, settings, plan, batch);
}

/** Runs the program, if the walk wrote one, and switches the runner back to its own program. */
function finish(runner: Runner, strings: Strings, bytes: Uint8Array, plan: Plan): unknown {
  const value =
    strings === undefined || plan === VALIDATE_ONLY
      ? strings
      : runner.run(strings, bytes.length)[0];
  runner.use(runner.own);
  return value;
}

/**
 * Builds what the plan selects from a text. Requires `canUseWalk(settings)`. The common case runs
 * as little JS as possible: a new process first interprets every line, then pays to compile it.
 */
export function walkText(bytes: Uint8Array, settings: ParseSettings, plan: Plan): unknown {
  const runner = threadRunner();
  const { program } = runner;
  const { length } = bytes;
  if (length > settings.maxCapacity) return undefined;
  countDocument();
  paceCollections(length);
  // A text has at most one token per byte.
  const fitsOwnProgram = length <= ProgramLimit.Words && program === runner.own;
  if (!fitsOwnProgram || !program.isSetFor(settings, activeKernel(), plan.root))
    return finish(runner, writeGrowing(runner, bytes, settings, plan), bytes, plan);
  const strings = addon.walk(bytes, program.memory, gather, plan.words);
  return strings === undefined || plan === VALIDATE_ONLY
    ? strings
    : runner.run(strings, bytes.length)[0];
}

/** Whether the last walk's plan skipped more than an eighth of the tokens. */
export const hasSkippedMuch = (): boolean => threadRunner().program.hasSkippedMuch;

/**
 * Like `walkText`, but also bails out if building the value would block the event loop. A caller
 * that skips most of a text may allow `tokenFactor` times the usual number of tokens.
 */
export function walkIfQuick(
  bytes: Uint8Array,
  settings: ParseSettings,
  plan: Plan,
  tokenFactor = 1,
): unknown {
  const { length } = bytes;
  if (length < MIN_GUARDED_SIZE || length > settings.maxCapacity)
    return walkText(bytes, settings, plan);
  const runner = threadRunner();
  countDocument();
  paceCollections(length);
  reserve(runner, MAX_QUICK_TOKENS);
  let strings = write(runner, bytes, settings, plan, undefined, MAX_QUICK_HEAP_BYTES);
  if (strings === undefined && growProgram(runner, MAX_QUICK_TOKENS * tokenFactor))
    strings = write(runner, bytes, settings, plan, undefined, MAX_QUICK_HEAP_BYTES);
  return finish(runner, strings, bytes, plan);
}

/** The values of the complete documents at the start of a batch. */
interface BatchResult {
  readonly values: unknown[];
  readonly consumed: number;
  readonly lineBreaks: number;
  /** Each document's start and end offset, in pairs. Valid until the next call into the library. */
  readonly spans: Uint32Array;
}

export function walkBatch(
  bytes: Uint8Array,
  settings: ParseSettings,
  plan: Plan,
  batch: Batch,
): BatchResult | undefined {
  const runner = threadRunner();
  const strings = writeGrowing(runner, bytes, settings, plan, batch);
  const { program } = runner;
  const values = strings === undefined ? undefined : (runner.run(strings, 0)[0] as unknown[]);
  runner.use(runner.own);
  const { consumed, lineBreaks, documents } = program;
  return values && { values, consumed, lineBreaks, spans: documents };
}
