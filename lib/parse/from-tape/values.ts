// Makes the same values as `JSON.parse` from tape entries. Where it can, one program builds a run:
// as many consecutive children as fit in it.
import type { NumberMode } from '../../../types/options.js';
import { addon } from '../../addon/load.js';
import type { Document } from '../../document/document.js';
import {
  countAt,
  isEnd,
  isNumber,
  skip,
  stringAt,
  Tag,
  tagAt,
  tapeLength,
} from '../../tape/tape.js';
import { ProgramLimit } from '../program/layout.js';
import {
  finishDictionary,
  reachesPrototype,
  setInDictionary,
  setMember,
  startDictionary,
  type Members,
} from '../program/objects.js';
import { gather, threadRunner, type TapeValues } from '../program/runner.js';
import { OpenArray, type Factory, type OpenContainer } from './assembly.js';
import type { HeapGuard } from './limits.js';
import { buildNumber } from './numbers.js';

/** About how many source bytes one run covers, so that runs of long strings stay small too. */
const RUN_BYTES = 1 << 19;
/** With this many members, `JSON.parse` makes a dictionary-mode object (V8's `kMapCacheSize`). */
const MIN_DICTIONARY_MEMBERS = 128;

class OpenObject {
  readonly isObject = true;
  private members: Members | undefined = undefined;

  constructor(
    private readonly size: number,
    private readonly removesProtoKeys: boolean,
  ) {}

  add(key: string, value: unknown): void {
    const { size } = this;
    if (this.removesProtoKeys && reachesPrototype(key, value)) delete this.members?.[key];
    else if (size < MIN_DICTIONARY_MEMBERS) setMember((this.members ??= {}), key, value, size);
    else setInDictionary((this.members ??= startDictionary()), key, value, size);
  }

  finish(): Members {
    if (!this.members) return {};
    return this.size < MIN_DICTIONARY_MEMBERS ? this.members : finishDictionary(this.members);
  }
}

export function scalarAt(document: Document, index: number, numbers: NumberMode): unknown {
  const tag = tagAt(document.tape, index);
  if (tag === Tag.String) return stringAt(document.tape, index);
  if (isNumber(tag)) return buildNumber(document, index, numbers);
  return tag === Tag.Null ? null : tag === Tag.True;
}

/** Makes one value at a time, so it can call a `numbers` function, and applies `protoKeys`. */
export class ValueFactory implements Factory<unknown>, TapeValues {
  constructor(
    protected readonly document: Document,
    protected readonly numbers: NumberMode,
  ) {}

  scalar(index: number): unknown {
    return scalarAt(this.document, index, this.numbers);
  }

  open(index: number): OpenContainer<unknown> {
    const { tape, settings } = this.document;
    if (tagAt(tape, index) === Tag.Array) return new OpenArray();
    return new OpenObject(countAt(tape, index), settings.protoKeys === 'remove');
  }
}

/** Also builds runs. Programs support neither callbacks nor removing keys. */
export class RunFactory extends ValueFactory {
  /** The end of the last run that was nested too deeply for a program. */
  private tooDeepUntil = 0;

  addRun(open: OpenContainer<unknown>, from: number, end: number, heapGuard: HeapGuard): number {
    if (from < this.tooDeepUntil) return from;
    const { tape, length } = this.document;
    const runWords = Math.ceil((RUN_BYTES * tapeLength(tape)) / length);
    const limit = Math.min(end, from + Math.max(3, Math.min(ProgramLimit.Words, runWords)));
    const keyWords = open.isObject ? 1 : 0;
    let count = 0;
    let to = from;
    for (; to < limit && !isEnd(tagAt(tape, to)); count++) {
      const next = skip(tape, to + keyWords);
      if (next > limit) break;
      to = next;
    }
    if (count === 0) return from;
    heapGuard.expect(from, to);
    const built = this.runProgram(from, to, !open.isObject);
    if (open instanceof OpenArray) open.addRun(built ? (built[0] as unknown[]) : []);
    else if (built)
      for (let i = 0; i < count * 2; i += 2) open.add(built[i] as string, built[i + 1]);
    if (built) return to;
    this.tooDeepUntil = to;
    return from;
  }

  /**
   * Builds the values in `[from, to)`; a key counts as a string value. The result begins with them,
   * or with `asArray` with one array of them. Returns `undefined` if they are nested too deeply.
   */
  runProgram(from: number, to: number, asArray = false): unknown[] | undefined {
    const { tape, length } = this.document;
    const runner = threadRunner();
    const { program } = runner;
    program.setRange(from, to, asArray ? 1 : 0, this.numbers);
    const strings = addon.program(tape.memory, program.memory, gather);
    return strings === undefined ? void program.checkMemory() : runner.run(strings, length, this);
  }
}
