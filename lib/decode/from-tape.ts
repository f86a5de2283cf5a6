// Builds a selection from a tape, without recursion. This slow path serves elements, and every input
// on which the walk bails out. The walk never reports an error, so all type errors come from here.
import type { Failure } from '../../types/failure.js';
import { toError } from '../base/errors.js';
import type { ValueSettings } from '../base/options.js';
import { withArticle } from '../base/wording.js';
import type { Document } from '../document/document.js';
import { exactInteger } from '../document/integers.js';
import { isRemoved, wrongType } from '../document/navigate.js';
import { notAnInteger } from '../document/scalars.js';
import { buildInSlices, buildValue, isSmall } from '../parse/from-tape/build.js';
import { HeapGuard } from '../parse/from-tape/limits.js';
import { scalarAt } from '../parse/from-tape/values.js';
import { ProgramLimit } from '../parse/program/layout.js';
import { setMember, type Members } from '../parse/program/objects.js';
import { findMember, NOT_FOUND } from '../tape/children.js';
import {
  countAt,
  endOf,
  isContainer,
  isNumber,
  numberAt,
  skip,
  stringAt,
  Tag,
  tagAt,
  typeOfTag,
} from '../tape/tape.js';
import { failureAt } from '../text/input.js';
import { EVERYTHING, Accepts, type Selection } from './selection.js';

const WORDS_PER_SLICE = 8192;

const ACCEPTS_BY_TYPE = {
  null: Accepts.Null,
  boolean: Accepts.Boolean,
  number: Accepts.Number,
  string: Accepts.String,
  array: Accepts.Array,
  object: Accepts.Object,
};

/** A container that is being built: one frame of the explicit stack. */
interface Frame {
  readonly selection: Selection;
  readonly value: unknown[] | Members;
  /** The tape indexes of the next child, and of the container's end. */
  index: number;
  readonly end: number;
  /** An upper bound on the number of children. */
  readonly size: number;
  /** If only named members are selected: the tape indexes of their keys, in reverse order. */
  readonly found: number[] | undefined;
}

function expected({ accepts }: Selection): string {
  if (accepts & Accepts.AsBigInt) return 'an integer';
  return withArticle(Object.entries(ACCEPTS_BY_TYPE).findLast(([, bit]) => accepts & bit)![0]);
}

export class TapePicker {
  #heapGuard: HeapGuard | undefined;
  readonly #stack: Frame[] = [];

  constructor(
    private readonly document: Document,
    private readonly settings: ValueSettings,
    /** If the document is a copied subtree: its pointer in the original, to prefix error pointers. */
    private readonly basePointer = '',
  ) {}

  /** Yields after each slice of about WORDS_PER_SLICE tape words. Throws on failure. */
  *run(root: number, selection: Selection): Generator<void, unknown> {
    const { document } = this;
    this.#heapGuard = isSmall(document, root) ? undefined : new HeapGuard(document);
    const result: unknown[] = [];
    const stack = this.#stack;
    const end = skip(document.tape, root);
    for (let index = root, key = '', size = 0, words = 0, into: Frame['value'] = result; ;) {
      let value: unknown;
      if (selection !== EVERYTHING || !isContainer(tagAt(document.tape, index))) {
        value = this.#begin(index, selection);
        words += 4;
      } else if (skip(document.tape, index) - index > ProgramLimit.Words) {
        value = yield* buildInSlices(document, index, this.settings);
      } else {
        this.#heapGuard?.expect(index, skip(document.tape, index));
        value = buildValue(document, index, this.settings);
        words += skip(document.tape, index) - index;
      }
      if (Array.isArray(into)) into.push(value);
      else setMember(into, key, value, size);
      if (words >= WORDS_PER_SLICE) yield void (words = 0);

      // Advance to the next selected child, popping finished containers. `end` means none found yet.
      for (index = end; index === end;) {
        const frame = stack.at(-1);
        if (!frame) return result[0];
        const next = frame.found ? (frame.found.pop() ?? frame.end) : frame.index;
        if (next >= frame.end) {
          stack.pop();
        } else if (Array.isArray((into = frame.value))) {
          selection = frame.selection.prefix[into.length] ?? frame.selection.items;
          frame.index = skip(document.tape, (index = next));
        } else {
          this.#heapGuard?.expect(next, next + 1);
          key = stringAt(document.tape, next);
          size = frame.size;
          selection = frame.selection.members.get(key) ?? frame.selection.rest!;
          frame.index = skip(document.tape, next + 1);
          if (isRemoved(document, key, next + 1)) delete into[key];
          else index = next + 1;
        }
      }
    }
  }

  /** Returns a scalar, or an empty container that it has pushed on the stack to be filled. */
  #begin(index: number, selection: Selection): unknown {
    const { document } = this;
    const tag = tagAt(document.tape, index);
    if (!(selection.accepts & ACCEPTS_BY_TYPE[typeOfTag(tag)])) {
      if (!(selection.accepts & Accepts.AsRaw))
        throw this.#errorAt(wrongType(document, index, expected(selection)), index);
      this.#heapGuard?.expectText(document.endOf(index) - document.startOf(index));
      return document.textOf(index);
    }
    this.#heapGuard?.expect(index, index + 1);
    if (isNumber(tag)) return this.#number(index, selection);
    if (!isContainer(tag)) return scalarAt(document, index, this.settings.numbers);
    if (tag === Tag.Object) selection = this.#caseOf(index, selection);
    const isPicked = tag === Tag.Object && !selection.rest;
    if (!isPicked) this.#heapGuard?.checkSize(index);
    const value = tag === Tag.Array ? [] : {};
    const found = isPicked ? this.#findMembers(index, selection) : undefined;
    const size = found?.length ?? countAt(document.tape, index);
    const end = endOf(document.tape, index);
    this.#stack.push({ selection, value, index: index + 1, end, size, found });
    return value;
  }

  #number(index: number, { accepts }: Selection): unknown {
    const { tape } = this.document;
    const isUnsafe =
      tagAt(tape, index) !== Tag.Double && !Number.isSafeInteger(numberAt(tape, index));
    if (!(accepts & Accepts.AsBigInt || (isUnsafe && accepts & Accepts.AsBigIntIfUnsafe)))
      return scalarAt(this.document, index, this.settings.numbers);
    const exact = exactInteger(this.document, index);
    if (typeof exact === 'bigint') return exact;
    // Only a schema's selection accepts every type. Build the number, and let the schema report it.
    if ((accepts & Accepts.Anything) === Accepts.Anything && exact !== 'exponents')
      return scalarAt(this.document, index, this.settings.numbers);
    throw this.#errorAt(notAnInteger(this.document, index, exact), index);
  }

  #findMembers(object: number, { members }: Selection): number[] {
    const keys: number[] = [];
    for (const name of members.keys()) {
      const value = findMember(this.document, object, name);
      if (value !== NOT_FOUND) keys.push(value - 1);
    }
    return keys.sort((a, b) => b - a);
  }

  /** For a union: returns the selection that the object's discriminator members choose. */
  #caseOf(object: number, selection: Selection): Selection {
    const { document } = this;
    while (selection.cases) {
      const member = findMember(document, object, selection.cases.key);
      const { byValue, otherwise } = selection.cases;
      let next: Selection | undefined;
      if (member === NOT_FOUND) next = byValue.get(undefined);
      else if (!isContainer(tagAt(document.tape, member)))
        next = byValue.get(scalarAt(document, member, 'number'));
      next ??= otherwise;
      if (!next) break;
      selection = next;
    }
    return selection;
  }

  #errorAt({ code, reason, pointer }: Failure, index: number): Error {
    const location = this.document.locate(this.document.startOf(index));
    // The reason's full stop becomes a comma, because `failureAt` appends the line and column.
    const failure = failureAt(code, `${reason.slice(0, -1)},`, location);
    return toError({ ...failure, pointer: this.basePointer + pointer });
  }
}
