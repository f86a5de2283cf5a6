// `JSON.stringify`'s traversal, which can pause between any two values. It reads each value once, in
// the standard's order, and leaves escaping and formatting to the addon (output.ts).
import { Literal, TokenBits, TokenKind } from '../addon/tokens.js';
import { MAX_DEPTH } from '../base/options.js';
import { describeValue } from '../base/wording.js';
import { describePointer, joinPointer } from '../document/pointer.js';
import { encodeText } from '../text/encode.js';
import { convert, isPlainDate, timeOf, Verbatim, type WriterConfig } from './convert.js';
import { MAX_TEXT_LENGTH, MAX_WORDS, type Output } from './output.js';
import { endOfPiece } from './quote.js';

export const enum Pause {
  /** The whole value has been written. */
  Done,
  /** The output has reached the size that was asked for. */
  Full,
  /** `bytes` is set. It follows the output so far. */
  Bytes,
  /** The next item of `source` is needed: call `feed` or `endSource`. */
  Waiting,
}

const enum Kind {
  Object,
  Array,
  /** An async iterable. Like `Root`, its frame has one child at a time, in `item`. */
  Source,
  Root,
  /** A string longer than `MAX_TEXT_LENGTH`. */
  LongString,
}

/** Cycle detection scans the stack up to this depth, and keeps deeper containers in a `Set`. */
const MAX_SCANNED_DEPTH = 24;
/** Stored JSON of this size is handed to the caller, which saves copying it into the output. */
const MIN_SEPARATE_BYTES = 1 << 14;
const NO_KEYS: readonly string[] = [];

/** A container or a long string that is partly written. */
export class Frame {
  /** How many children, or characters of a string, have been read. */
  done = 0;
  /** What the next child begins with: nothing, or `TokenBits.Comma`. */
  comma = 0;
  item: unknown = undefined;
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
    /** For guessing the next key: see `KeyTable.idOf`. */
    public context: number,
  ) {}

  /** The key of the child that is being written. */
  get key(): string | number {
    if (this.kind === Kind.Root) return '';
    return this.kind === Kind.Object ? this.keys[this.done - 1] : this.done - 1;
  }

  /** Whether that child is a member of `value`. */
  get holdsChild(): boolean {
    return this.kind <= Kind.Array;
  }
}

export class Serializer {
  /** Not the caller's to keep: it may be the memory of a `RawJson`. */
  bytes: Buffer | undefined = undefined;
  top: Frame | undefined = undefined;
  /** What `convertChild` last returned, if that is to be written unchanged. */
  private verbatim: Verbatim | undefined = undefined;
  private deepContainers: Set<unknown> | undefined = undefined;
  /** The line break at the root. */
  private readonly line: string;

  constructor(
    private readonly config: WriterConfig,
    private readonly allowsAsync = false,
  ) {
    this.line = config.indent && '\n';
  }

  /** Begins a document. */
  begin(value: unknown): void {
    const holder = this.config.replacer && { '': value };
    this.top = new Frame(undefined, 0, Kind.Root, holder, NO_KEYS, 1, '', 0);
    this.top.item = value;
  }

  /** Begins an array whose items come through `feed`. The caller writes its opening bracket. */
  beginSource(): void {
    const line = this.line + this.config.indent;
    this.top = new Frame(undefined, 1, Kind.Source, [], NO_KEYS, 0, line, 0);
  }

  /** The async iterable to read from after `Pause.Waiting`. */
  get source(): AsyncIterable<unknown> {
    return this.top!.value as AsyncIterable<unknown>;
  }

  /** The values that have been read but not fully written, which may hold sources to close. */
  get unfinished(): unknown[] {
    const values: unknown[] = [];
    for (let frame = this.top; frame; frame = frame.parent) values.push(frame.value, frame.item);
    return values;
  }

  feed(item: unknown): void {
    this.top!.item = item;
    this.top!.size++;
  }

  endSource(output: Output): void {
    this.close(this.top!, output);
  }

  /** Writes until the output has about `size` bytes, or something else calls for a pause. */
  advance(output: Output, size: number): Pause {
    for (;;) {
      const frame = this.top;
      if (this.bytes) return Pause.Bytes;
      if (frame === undefined) return Pause.Done;
      if (output.isFull) output.writeTokens();
      if (output.size >= size) return Pause.Full;
      if (frame.done >= frame.size) {
        frame.item = undefined;
        if (frame.kind === Kind.Source) return Pause.Waiting;
        this.close(frame, output);
      } else if (frame.kind === Kind.LongString) {
        const [text, start] = [frame.value as string, frame.done];
        frame.done = endOfPiece(text, start, MAX_TEXT_LENGTH);
        output.addText(TokenKind.Escaped, text.slice(start, frame.done));
      } else {
        this.writeChildren(frame, output);
      }
    }
  }

  /**
   * Writes children, into and out of containers, until the tokens are full or a rare value comes.
   * The output's state is kept in locals: storing each new string in an old object costs a quarter
   * of the time under Node 26.
   */
  private writeChildren(frame: Frame, output: Output): void {
    const { words, doubles, keys: keyTable } = output;
    const { config } = this;
    const isStandard = config.replacer === undefined && !config.lossless;
    let { wordCount: at, text } = output;
    let verbatim: Verbatim | undefined;

    while (at < MAX_WORDS && text.length < MAX_TEXT_LENGTH) {
      const { kind, line } = frame;
      const index = frame.done;
      if (index >= frame.size) {
        if (kind > Kind.Array || line !== '' || frame.depth > MAX_SCANNED_DEPTH) break;
        words[at++] = TokenKind.Literal;
        words[at++] = kind === Kind.Object ? Literal.CloseObject : Literal.CloseArray;
        frame = this.top = frame.parent!;
        continue;
      }

      frame.done = index + 1;
      let key = '';
      let value: unknown;
      if (kind === Kind.Object)
        value = (frame.value as Record<string, unknown>)[(key = frame.keys[index])];
      else value = kind === Kind.Array ? (frame.value as unknown[])[index] : frame.item;

      let isDate = false;
      if (!isStandard) {
        value = this.convertChild(frame, value, toJsonOf(value));
      } else if (typeof value === 'object') {
        if (value !== null) {
          const { toJSON } = value as { toJSON?: unknown };
          if (toJSON !== undefined) isDate = isPlainDate(value, toJSON);
          if (toJSON === undefined ? !isOrdinary(value) : !isDate)
            value = this.convertChild(frame, value, toJSON);
        }
      } else if (
        typeof value !== 'string' &&
        typeof value !== 'number' &&
        typeof value !== 'boolean'
      ) {
        value = this.convertChild(frame, value, toJsonOf(value));
      }
      if (value === undefined) continue;

      let first = frame.comma;
      frame.comma = TokenBits.Comma;
      if (line !== '') {
        words[at++] = first | TokenKind.Text;
        words[at++] = line.length;
        text += line;
        first = 0;
      }
      if (kind === Kind.Object) {
        const id = keyTable.idOf(key, frame.context);
        frame.context = id * 2;
        if (id === 0) {
          words[at++] = first | TokenKind.Key;
          words[at++] = key.length;
          text += key;
          first = 0;
        }
        first |= (id << TokenBits.KeyShift) | (line === '' ? 0 : TokenBits.Space);
      }

      if (typeof value === 'string') {
        if (value.length > MAX_TEXT_LENGTH) {
          words[at++] = first | TokenKind.Literal;
          words[at++] = Literal.Quote;
          this.top = new Frame(frame, 0, Kind.LongString, value, NO_KEYS, value.length, '', 0);
          break;
        }
        words[at++] = first | TokenKind.String;
        words[at++] = value.length;
        text += value;
      } else if (typeof value === 'number' && (value | 0) === value) {
        words[at++] = first | TokenKind.Integer;
        words[at++] = value;
      } else if (typeof value === 'number' || isDate) {
        words[at] = first | (isDate ? TokenKind.Date : TokenKind.Double);
        doubles[(at >> 1) + 1] = isDate ? timeOf(value as object) : (value as number);
        at += 4;
      } else if (typeof value === 'boolean' || value === null) {
        words[at++] = first | TokenKind.Literal;
        words[at++] = value === null ? Literal.Null : value ? Literal.True : Literal.False;
      } else if (value === this.verbatim) {
        words[at++] = first | TokenKind.Literal;
        words[at++] = Literal.Nothing;
        verbatim = this.verbatim;
        break;
      } else {
        frame = this.top = this.open(frame, value as object);
        words[at++] = first | TokenKind.Literal;
        words[at++] = frame.kind === Kind.Object ? Literal.OpenObject : Literal.OpenArray;
      }
    }
    output.wordCount = at;
    output.text = text;
    if (verbatim) this.writeVerbatim(verbatim, frame.line || this.line, output);
  }

  /** Returns what to write for the frame's current child, or `undefined` to leave it out. */
  private convertChild(frame: Frame, child: unknown, toJSON: unknown): unknown {
    const { config } = this;
    const value = convert(config, frame.value, frame.key, child, toJSON);
    const isMissing =
      value === undefined || typeof value === 'function' || typeof value === 'symbol';
    if (
      isMissing
        ? frame.kind === Kind.Root || config.lossless
        : config.lossless && wouldBeLost(value)
    )
      throw cannotWrite(describeValue(config.lossless ? child : value), frame);
    if (isMissing) return frame.kind === Kind.Object ? undefined : null;
    if (typeof value === 'bigint') return (this.verbatim = new Verbatim(`${value}`));
    if (config.lossless && Object.is(value, -0)) return (this.verbatim = new Verbatim('-0'));
    if (value instanceof Verbatim) this.verbatim = value;
    return value;
  }

  private writeVerbatim(verbatim: Verbatim, line: string, output: Output): void {
    const json = verbatim.laidOut(this.config.indent, line);
    this.verbatim = undefined;
    if (typeof json === 'string' && json.length <= MAX_TEXT_LENGTH)
      return output.addText(TokenKind.Text, json);
    const bytes = typeof json === 'string' ? encodeText(json) : json;
    if (bytes.length >= MIN_SEPARATE_BYTES) this.bytes = bytes;
    else output.writeTokens().append(bytes);
  }

  private open(parent: Frame, value: object): Frame {
    const { config } = this;
    const depth = parent.depth + 1;
    if (depth > MAX_SCANNED_DEPTH) this.addDeepContainer(value, parent);
    for (let frame = depth > MAX_SCANNED_DEPTH ? undefined : parent; frame; frame = frame.parent)
      if (frame.value === value) throw cannotWrite('a cycle', parent);
    const line = config.indent && (parent.line || this.line) + config.indent;
    const context = parent.context | 1;
    if (Array.isArray(value))
      return new Frame(parent, depth, Kind.Array, value, NO_KEYS, value.length, line, context);
    if (this.allowsAsync && Symbol.asyncIterator in value)
      return new Frame(parent, depth, Kind.Source, value, NO_KEYS, 0, line, context);
    const listed = config.keys ?? Object.keys(value);
    const keys = config.sortKeys ? listed.toSorted() : listed;
    return new Frame(parent, depth, Kind.Object, value, keys, keys.length, line, context);
  }

  private addDeepContainer(value: object, parent: Frame): void {
    if (parent.depth >= MAX_DEPTH)
      throw new RangeError('The value is nested more than 100,000 deep.');
    if (parent.depth === MAX_SCANNED_DEPTH) {
      this.deepContainers = new Set();
      for (let frame: Frame | undefined = parent; frame; frame = frame.parent)
        this.deepContainers.add(frame.value);
    }
    if (this.deepContainers!.has(value)) throw cannotWrite('a cycle', parent);
    this.deepContainers!.add(value);
  }

  private close({ parent, depth, kind, value, comma, line }: Frame, output: Output): void {
    this.top = parent;
    if (kind === Kind.Root) return;
    if (depth > MAX_SCANNED_DEPTH) this.deepContainers!.delete(value);
    if (line !== '' && comma) output.addText(TokenKind.Text, parent?.line || this.line);
    const end = kind === Kind.Object ? Literal.CloseObject : Literal.CloseArray;
    output.add(TokenKind.Literal, kind === Kind.LongString ? Literal.Quote : end);
  }
}

function toJsonOf(value: unknown): unknown {
  const mayHaveOne = typeof value === 'bigint' || Object(value) === value;
  return mayHaveOne ? (value as { toJSON?: unknown }).toJSON : undefined;
}

/** Whether the object is surely no boxed primitive, and no result of `JSON.rawJSON`. */
const isOrdinary = (value: object): boolean =>
  Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;

/** The content of a Map, a Set or a Promise would be lost, since `Object.keys` cannot see it. */
function wouldBeLost(value: unknown): boolean {
  if (typeof value === 'number') return !Number.isFinite(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return Object.prototype.toString.call(value) !== '[object Object]';
}

function cannotWrite(what: string, top: Frame): TypeError {
  const keys: (string | number)[] = [];
  for (let frame: Frame | undefined = top; frame && frame.kind !== Kind.Root; frame = frame.parent)
    keys.push(frame.key);
  const pointer = describePointer(joinPointer(keys.reverse()));
  return new TypeError(`JSON cannot hold ${what}, found at ${pointer} of the value.`);
}
