// Makes a value with one native call and no tape. The walk behind it only ever finds a text certainly
// valid, or is not sure. Then these functions give `undefined`, and the tape's way decides.
import { noteShortText } from '../document/transient.js';
import { attempt, toFailure } from '../failure/errors.js';
import { heapRoom } from '../failure/heap.js';
import { addon } from '../native/addon.js';
import { activeKernel } from '../native/kernels.js';
import { Status } from '../native/protocol.js';
import type { ParseSettings } from '../options/value.js';
import type { Framing } from '../tape/arena.js';
import { NO_BYTES, scratchBytes } from '../text/buffers.js';
import { encodeText } from '../text/utf8.js';
import { Program, Run, Wanted } from './program.js';
import { gather, threadRunner, type Runner } from './runner.js';

/** What a walk is to make of each document. */
export interface Want {
  /** A `Wanted`, or the offset of a node in `words`. */
  readonly root: number;
  readonly words: ArrayBuffer | undefined;
}

/** Many documents in one text. */
export interface Batch {
  readonly framing: Framing;
  /** How deeply each may nest. */
  readonly maxDepth: number;
}

export const WHOLE: Want = { root: Wanted.Whole, words: undefined };

/** The values of so short a text are never worth a look at the heap. */
const UNWATCHED = 1 << 19;
const ANY_BUDGET = 2 ** 30 - 1;
/** A program with room for more tokens goes as soon as it has run; a smaller one after so many short texts. */
const LARGEST_KEPT = 1 << 20;
const PATIENCE = 256;
const LONGEST_IN_SCRATCH = 1 << 20;

let shortInARow = 0;

/** Whether the walk can stand for these settings. */
export function suitsWalk(settings: ParseSettings): boolean {
  return (
    settings.encoding === undefined &&
    settings.duplicateKeys === 'last' &&
    settings.reviver === undefined &&
    typeof settings.numbers === 'string'
  );
}

/** A string's bytes, which last until the library is next called. */
export function bytesToWalk(text: string): Uint8Array {
  try {
    return encodeText(text, scratchBytes(0, Math.min(text.length, LONGEST_IN_SCRATCH) * 3));
  } catch (error) {
    // The walk is not sure of no bytes, and the tape's way reports the lack of memory.
    toFailure(error);
    return NO_BYTES;
  }
}

function write(
  runner: Runner,
  bytes: Uint8Array,
  settings: ParseSettings,
  want: Want,
  batch: Batch | undefined,
): string | string[] | undefined {
  const program = runner.prepare();
  const budget = bytes.length <= UNWATCHED ? ANY_BUDGET : Math.min(heapRoom() / 1024, ANY_BUDGET);
  program.setWalk(settings, activeKernel(), want.root, budget);
  if (batch !== undefined) program.setBatch(batch.framing, batch.maxDepth);
  return addon.walk(bytes, program.memory, gather, want.words);
}

function writeAgain(
  runner: Runner,
  bytes: Uint8Array,
  settings: ParseSettings,
  want: Want,
  batch: Batch | undefined,
): string | string[] | undefined {
  const { status, structurals, room } = runner.program;
  if (status !== Status.NeedsSpace || structurals <= room || structurals >= 2 ** 28)
    return undefined;
  const { value: roomy } = attempt(
    () => new Program(Math.ceil(structurals * 1.25), runner.program),
  );
  if (!roomy) return undefined;
  runner.program = roomy;
  return write(runner, bytes, settings, want, batch);
}

/** Gives an outlier's memory back. */
function weigh(runner: Runner, length: number): void {
  shortInARow = length < Run.Words ? shortInARow + 1 : 0;
  if (shortInARow < PATIENCE && runner.program.room <= LARGEST_KEPT) return;
  runner.program = new Program(Run.Words, runner.program);
}

/** What is wanted of a text, under settings that `suitsWalk`. */
export function walkText(bytes: Uint8Array, settings: ParseSettings, want: Want): unknown {
  const { length } = bytes;
  if (length > settings.maxCapacity) return undefined;
  noteShortText(length);
  const runner = threadRunner();
  const strings =
    write(runner, bytes, settings, want, undefined) ??
    writeAgain(runner, bytes, settings, want, undefined);
  const value = strings === undefined ? undefined : runner.run(strings, length)[0];
  if (runner.program.room > Run.Words) weigh(runner, length);
  return value;
}

/** The values of the whole documents at the start of a batch. */
export interface Walked {
  readonly values: unknown[];
  readonly consumed: number;
  readonly lineBreaks: number;
  /** Where each document begins and ends, in turns, until the library is next called. */
  readonly places: Uint32Array;
}

export function walkBatch(
  bytes: Uint8Array,
  settings: ParseSettings,
  want: Want,
  batch: Batch,
): Walked | undefined {
  const runner = threadRunner();
  const strings =
    write(runner, bytes, settings, want, batch) ?? writeAgain(runner, bytes, settings, want, batch);
  if (strings === undefined) return undefined;
  const values = runner.run(strings, 0)[0] as unknown[];
  const { consumed, lineBreaks, documents } = runner.program;
  return { values, consumed, lineBreaks, places: documents };
}

const NOTHING: Want = { root: Wanted.Nothing, words: undefined };

/** A short text as a string, if it is certainly valid. */
export function checkedText(bytes: Uint8Array, settings: ParseSettings): string | undefined {
  if (bytes.length > settings.maxCapacity) return undefined;
  noteShortText(bytes.length);
  return write(threadRunner(), bytes, settings, NOTHING, undefined) as string | undefined;
}
