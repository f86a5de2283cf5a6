// A frame of the serializer's stack, and the loops that turn its scalar children into tokens.
import { Literal, TokenBits, TokenKind } from '../addon/tokens.js';
import { isPlainDate, RealDate, timeOf } from './convert.js';
import { MAX_TEXT_LENGTH, MAX_WORDS, type Output } from './output.js';

export const enum Kind {
  Object,
  Array,
  /** An async iterable. Like `Root`, its frame has one child at a time. */
  Source,
  Root,
  /** A string longer than `MAX_TEXT_LENGTH`. */
  LongString,
}

export type Members = Readonly<Record<string | number, unknown>>;

/** A container or a long string that is partly written. */
export class Frame {
  /** How many children, or characters of a string, have been read. */
  done = 0;
  /** What the next child begins with: nothing, or `TokenBits.Comma`. */
  comma = 0;
  /** What the children are read from: `value`, or a copy of it. For a source or the root, the child. */
  members: unknown;
  /** For guessing the next key: see `KeyTable.idOf`. */
  context: number;
  /** Whether the Node streams inside `value` have error listeners yet. */
  isGuarded = false;

  constructor(
    readonly parent: Frame | undefined,
    readonly depth: number,
    readonly kind: Kind,
    readonly value: unknown,
    readonly keys: readonly string[],
    public size: number,
    /** The line break and indentation before each child. Empty for minified output. */
    readonly line: string,
  ) {
    this.members = value;
    this.context = parent === undefined ? 0 : parent.context | 1;
  }

  /** The key of the child that was last read. */
  get key(): string | number {
    if (this.kind === Kind.Root) return '';
    return this.kind === Kind.Object ? this.keys[this.done - 1] : this.done - 1;
  }

  /** Whether that child is a member of `value`. */
  get holdsChild(): boolean {
    return this.kind <= Kind.Array;
  }
}

/** Adds what must precede the last child's token, and returns the flags and the key for that token. */
export function beginChild(frame: Frame, output: Output): number {
  const isIndented = frame.line.length > 0;
  let first = frame.comma;
  frame.comma = TokenBits.Comma;
  if (isIndented) {
    output.addText(first | TokenKind.Text, frame.line);
    first = 0;
  }
  if (frame.kind !== Kind.Object) return first;
  const key = frame.keys[frame.done - 1];
  const id = output.keys.idOf(key, frame.context);
  frame.context = id * 2;
  if (id === 0) output.addText(first | TokenKind.Key, key);
  return (id === 0 ? 0 : first | (id << TokenBits.KeyShift)) | (isIndented ? TokenBits.Space : 0);
}

export const literalOf = (value: boolean | null): Literal =>
  value === null ? Literal.Null : value ? Literal.True : Literal.False;

/** Returns the new count of words, or -1 for a value that `Serializer` must look at. */
function addScalar(output: Output, at: number, first: number, value: unknown): number {
  const { words } = output;
  if (typeof value === 'number') {
    if ((value | 0) !== value) {
      words[at] = first | TokenKind.Double;
      output.doubles[(at >> 1) + 1] = value;
      return at + 4;
    }
    words[at] = first | TokenKind.Integer;
    words[at + 1] = value;
    return at + 2;
  }
  if (value !== null && value !== true && value !== false)
    return addDateOrBigInt(output, at, first, value);
  words[at] = first | TokenKind.Literal;
  words[at + 1] = literalOf(value);
  return at + 2;
}

function addDateOrBigInt(output: Output, at: number, first: number, value: unknown): number {
  if (typeof value === 'bigint') {
    if ('toJSON' in BigInt.prototype || BigInt.asIntN(64, value) !== value) return -1;
    output.words[at] = first | TokenKind.Int64;
    output.bigints[(at >> 1) + 1] = value;
  } else {
    if (!(value instanceof RealDate && isPlainDate(value, (value as { toJSON: unknown }).toJSON)))
      return -1;
    output.words[at] = first | TokenKind.Date;
    output.doubles[(at >> 1) + 1] = timeOf(value);
  }
  return at + 4;
}

export const NO_CHILD = Symbol();

/** The index of the first child whose token might not fit. */
const endOfRun = ({ done, size }: Frame, { wordCount }: Output): number =>
  Math.min(size, done + 1 + ((MAX_WORDS - wordCount) >> 2));

/**
 * Writes a run of members that are scalars, and returns the value of the one that ended it, or
 * `NO_CHILD`. It keeps all state in locals, and shares no loop with `writeItems`, because V8 learns
 * for each place in the code which objects it reads from.
 */
export function writeMembers(frame: Frame, output: Output): unknown {
  const { words, keys: table } = output;
  const { keys } = frame;
  const members = frame.members as Members;
  let { done, comma, context } = frame;
  let { wordCount: at, text } = output;
  let room = MAX_TEXT_LENGTH * 2 - text.length;
  let next: unknown = NO_CHILD;
  for (const end = endOfRun(frame, output); done < end; comma = TokenBits.Comma) {
    const key = keys[done++];
    const value = members[key];
    const id = table.idOf(key, context);
    const first = comma | (id << TokenBits.KeyShift);
    if (id !== 0 && typeof value === 'string' && (room -= value.length) >= 0) {
      words[at] = first | TokenKind.String;
      words[at + 1] = value.length;
      text += value;
      at += 2;
    } else {
      const after = id === 0 ? -1 : addScalar(output, at, first, value);
      if (after < 0) {
        next = value;
        break;
      }
      at = after;
    }
    context = id * 2;
  }
  frame.done = done;
  frame.comma = comma;
  frame.context = context;
  output.wordCount = at;
  output.text = text;
  return next;
}

/** Like `writeMembers`, for an array. */
export function writeItems(frame: Frame, output: Output): unknown {
  const { words } = output;
  const items = frame.members as readonly unknown[];
  let { done, comma } = frame;
  let { wordCount: at, text } = output;
  let room = MAX_TEXT_LENGTH * 2 - text.length;
  let next: unknown = NO_CHILD;
  for (const end = endOfRun(frame, output); done < end; comma = TokenBits.Comma) {
    const value = items[done++];
    if (typeof value === 'string' && (room -= value.length) >= 0) {
      words[at] = comma | TokenKind.String;
      words[at + 1] = value.length;
      text += value;
      at += 2;
    } else {
      const after = addScalar(output, at, comma, value);
      if (after < 0) {
        next = value;
        break;
      }
      at = after;
    }
  }
  frame.done = done;
  frame.comma = comma;
  output.wordCount = at;
  output.text = text;
  return next;
}
