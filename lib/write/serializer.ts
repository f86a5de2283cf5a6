// `JSON.stringify`'s traversal, which can pause between any two values. It reads each value once, in
// the standard's order, and leaves escaping and formatting to the addon (output.ts).
import { Literal, TokenKind } from '../addon/tokens.js';
import { MAX_DEPTH } from '../base/options.js';
import { describeValue } from '../base/wording.js';
import { describePointer, joinPointer } from '../document/pointer.js';
import { encodeText } from '../text/encode.js';
import { convert, isPlainDate, timeOf, Verbatim, type WriterConfig } from './convert.js';
import {
  beginChild,
  Frame,
  Kind,
  literalOf,
  NO_CHILD,
  writeItems,
  writeMembers,
  type Members,
} from './frames.js';
import { MAX_TEXT_LENGTH, type Output } from './output.js';
import { endOfPiece } from './quote.js';
import { isObject } from './search.js';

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

/** Cycle detection scans the stack up to this depth, and keeps deeper containers in a `Set`. */
const MAX_SCANNED_DEPTH = 24;
/** Stored JSON of this size is handed to the caller, which saves copying it into the output. */
const MIN_SEPARATE_BYTES = 1 << 14;
const NO_KEYS: readonly string[] = [];

export class Serializer {
  /** Not the caller's to keep: it may be the memory of a `RawJson`. */
  bytes: Buffer | undefined = undefined;
  top: Frame | undefined = undefined;
  private deepContainers: Set<unknown> | undefined = undefined;
  /** The line break at the root. */
  private readonly line: string;
  /** Whether a scalar is always written as it is, with no white space before it. */
  private readonly isStandard: boolean;

  constructor(
    private readonly config: WriterConfig,
    private readonly allowsAsync = false,
  ) {
    this.line = config.indent && '\n';
    this.isStandard = config.indent === '' && config.replacer === undefined && !config.lossless;
  }

  /** Begins a document. */
  begin(value: unknown): void {
    const holder = this.config.replacer && { '': value };
    this.top = new Frame(undefined, 0, Kind.Root, holder, NO_KEYS, 1, '');
    this.top.members = value;
  }

  /** Begins an array whose items come through `feed`. The caller writes its opening bracket. */
  beginSource(): void {
    const line = this.line + this.config.indent;
    this.top = new Frame(undefined, 1, Kind.Source, [], NO_KEYS, 0, line);
  }

  /** The async iterable to read from after `Pause.Waiting`. */
  get source(): AsyncIterable<unknown> {
    return this.top!.value as AsyncIterable<unknown>;
  }

  /** The values that have been read but not fully written, which may hold sources to close. */
  get unfinished(): unknown[] {
    const values: unknown[] = [];
    for (let frame = this.top; frame; frame = frame.parent) values.push(frame.value, frame.members);
    return values;
  }

  feed(item: unknown): void {
    this.top!.members = item;
    this.top!.size++;
  }

  endSource(output: Output): void {
    this.close(this.top!, output);
  }

  /** Writes until the output has about `size` bytes, or something else calls for a pause. */
  advance(output: Output, size: number): Pause {
    const { isStandard } = this;
    for (let frame = this.top; frame !== undefined && !this.bytes; frame = this.top) {
      if (output.isFull) output.writeTokens();
      if (output.size >= size) return Pause.Full;
      const { kind } = frame;
      if (frame.done >= frame.size) {
        frame.members = undefined;
        if (kind === Kind.Source) return Pause.Waiting;
        this.close(frame, output);
      } else if (kind <= Kind.Array && isStandard) {
        const next = kind === Kind.Object ? writeMembers(frame, output) : writeItems(frame, output);
        if (next !== NO_CHILD) this.writeChild(frame, next, output);
      } else if (kind === Kind.LongString) {
        const [text, start] = [frame.value as string, frame.done];
        frame.done = endOfPiece(text, start, MAX_TEXT_LENGTH);
        output.addText(TokenKind.Escaped, text.slice(start, frame.done));
      } else {
        frame.done++;
        const { members } = frame;
        this.writeChild(
          frame,
          frame.holdsChild ? (members as Members)[frame.key] : members,
          output,
        );
      }
    }
    return this.bytes ? Pause.Bytes : Pause.Done;
  }

  /** Writes the child that was last read, whatever it is, or pushes a frame for it. */
  private writeChild(frame: Frame, child: unknown, output: Output): void {
    const toJSON = toJsonOf(child);
    if (this.config.replacer === undefined && !this.config.lossless && isObject(child)) {
      if (toJSON === undefined && isOrdinary(child)) return this.open(frame, child, output);
      if (isPlainDate(child, toJSON))
        return output.addDouble(beginChild(frame, output) | TokenKind.Date, timeOf(child));
    }
    const value = this.convertChild(frame, child, toJSON);
    if (value === undefined) return;
    if (isObject(value) && !(value instanceof Verbatim)) return this.open(frame, value, output);
    const first = beginChild(frame, output);
    if (typeof value === 'number') return output.addDouble(first | TokenKind.Double, value);
    if (typeof value === 'string') return this.writeString(frame, first, value, output);
    if (value instanceof Verbatim) return this.writeVerbatim(frame, first, value, output);
    output.add(first | TokenKind.Literal, literalOf(value as boolean | null));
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
    if (typeof value === 'bigint') return new Verbatim(`${value}`);
    return config.lossless && Object.is(value, -0) ? new Verbatim('-0') : value;
  }

  private writeString(frame: Frame, first: number, text: string, output: Output): void {
    if (text.length <= MAX_TEXT_LENGTH) return output.addText(first | TokenKind.String, text);
    output.add(first | TokenKind.Literal, Literal.Quote);
    this.top = new Frame(frame, 0, Kind.LongString, text, NO_KEYS, text.length, '');
  }

  private writeVerbatim(frame: Frame, first: number, verbatim: Verbatim, output: Output): void {
    const json = verbatim.laidOut(this.config.indent, frame.line || this.line);
    if (typeof json === 'string' && json.length <= MAX_TEXT_LENGTH)
      return output.addText(first | TokenKind.Text, json);
    output.add(first | TokenKind.Literal, Literal.Nothing);
    const bytes = typeof json === 'string' ? encodeText(json) : json;
    if (bytes.length >= MIN_SEPARATE_BYTES) this.bytes = bytes;
    else output.writeTokens().append(bytes);
  }

  private open(parent: Frame, value: object, output: Output): void {
    const { config } = this;
    const depth = parent.depth + 1;
    if (depth > MAX_SCANNED_DEPTH) this.addDeepContainer(value, parent);
    for (let frame = depth > MAX_SCANNED_DEPTH ? undefined : parent; frame; frame = frame.parent)
      if (frame.value === value) throw cannotWrite('a cycle', parent);
    let kind = Kind.Object;
    let keys = NO_KEYS;
    if (Array.isArray(value)) kind = Kind.Array;
    else if (this.allowsAsync && Symbol.asyncIterator in value) kind = Kind.Source;
    else keys = config.keys ?? Object.keys(value);
    if (config.sortKeys) keys = keys.toSorted();
    const size = kind === Kind.Array ? (value as unknown[]).length : keys.length;
    const line = config.indent && (parent.line || this.line) + config.indent;
    const bracket = kind === Kind.Object ? Literal.OpenObject : Literal.OpenArray;
    output.add(beginChild(parent, output) | TokenKind.Literal, bracket);
    this.top = new Frame(parent, depth, kind, value, keys, size, line);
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
  const mayHaveOne = isObject(value) || typeof value === 'bigint' || typeof value === 'function';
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
