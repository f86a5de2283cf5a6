// An iterative `JSON.stringify` that can pause between any two values. It hands every plain subtree
// (see prescan.ts) to the built-in `JSON.stringify`.
import { MAX_DEPTH } from '../base/options.js';
import { describeValue } from '../base/wording.js';
import { describePointer, joinPointer } from '../document/pointer.js';
import { toOutput } from '../memory/buffers.js';
import { encodeText } from '../text/encode.js';
import { textOf } from '../text/utf8.js';
import { convert, Verbatim, type WriterConfig } from './convert.js';
import { indentText } from './layout.js';
import { Prescan } from './prescan.js';
import { endOfPiece, escapePiece, MAX_PIECE_LENGTH, needsNoEscapes, quote } from './quote.js';
import { After, writtenKey, type WrittenKey } from './written-keys.js';

export const enum Pause {
  /** The whole value has been written. */
  Done,
  /** `text` has reached the chunk length. */
  Full,
  /** `bytes` is set. Output it after `text`. */
  Bytes,
  /** The next item of `source` is needed: call `feed` or `endSource`. */
  Waiting,
}

const enum Kind {
  Object,
  Array,
  /** An async iterable. */
  Source,
  /** A string longer than `MAX_PIECE_LENGTH`. */
  Text,
}

/** Cycle detection scans the stack up to this depth, and keeps deeper containers in a `Set`. */
const MAX_SCANNED_DEPTH = 24;
const MAX_MEMBERS_PER_RUN = 256;
const NO_KEYS: readonly string[] = [];

const mayBeBoxed = (value: object): boolean =>
  !Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype;

/** A stack frame: a container or a long string that is partly written. */
class Frame {
  /** The number of children, or of a string's characters, consumed so far. */
  done = 0;
  isEmpty = true;
  /** The key at which the prescan stopped. The children before it are known to be plain. */
  stopKey: unknown = undefined;
  /** Read instead of `value` if the prescan has already run the getters. */
  snapshot: object | undefined = undefined;
  /** Whether the Node streams inside `value` have error listeners yet. */
  isGuarded = false;

  constructor(
    readonly kind: Kind,
    readonly value: unknown,
    readonly keys: readonly string[],
    readonly size: number,
    /** The line break and indentation before the closing bracket. Empty for minified output. */
    readonly line: string,
  ) {}

  /** The key of the child that is being written; `undefined` for an async iterable. */
  get currentKey(): string | number | undefined {
    if (this.kind === Kind.Source) return undefined;
    return this.kind === Kind.Object ? this.keys[this.done - 1] : this.done - 1;
  }
}

export class Serializer {
  /** The output so far. The caller takes it and resets it. */
  text = '';
  bytes: Buffer | undefined = undefined;
  readonly stack: Frame[] = [];
  private deepContainers: Set<unknown> | undefined = undefined;
  private readonly prescan: Prescan | undefined;

  constructor(
    private readonly config: WriterConfig,
    /** `advance` pauses once `text` is this long. */
    private readonly chunkLength: number,
    private readonly allowsAsync = false,
  ) {
    // An inherited `toJSON` on arrays would be called on the temporary arrays of `writeItems`.
    const canPrescan = !config.expand && !config.lossless && !('toJSON' in NO_KEYS);
    this.prescan = canPrescan ? new Prescan(allowsAsync) : undefined;
  }

  /** Begins a document. */
  begin(value: unknown): void {
    const line = this.config.indent === '' ? '' : '\n';
    if (!this.writeChild(this.config.replacer && { '': value }, '', value, '', line))
      throw this.cannotWrite(describeValue(value));
  }

  /** Begins an array whose items come through `feed`. */
  beginSource(): void {
    this.push(Kind.Source, [], '[', this.config.indent === '' ? '' : '\n');
  }

  /** The async iterable to read from after `Pause.Waiting`. */
  get source(): AsyncIterable<unknown> {
    return this.stack[this.stack.length - 1].value as AsyncIterable<unknown>;
  }

  /** The values that have been read but not fully written, which may hold sources to close. */
  get unfinished(): unknown[] {
    const values = this.stack.map((frame) => frame.snapshot ?? frame.value);
    return [...values, this.prescan?.pendingSnapshots];
  }

  feed(item: unknown): void {
    const frame = this.stack[this.stack.length - 1];
    this.writeItem(frame, frame.done++, item);
  }

  endSource(): void {
    this.pop(this.stack[this.stack.length - 1]);
  }

  advance(): Pause {
    const { stack } = this;
    for (;;) {
      if (this.bytes) return Pause.Bytes;
      if (stack.length === 0) return Pause.Done;
      if (this.text.length >= this.chunkLength) return Pause.Full;
      const frame = stack[stack.length - 1];
      if (frame.kind === Kind.Source) return Pause.Waiting;
      if (frame.done >= frame.size) this.pop(frame);
      else if (frame.kind === Kind.Object) this.writeMembers(frame);
      else if (frame.kind === Kind.Array) this.writeItems(frame);
      else this.writeStringPiece(frame, frame.value as string);
    }
  }

  private writeStringPiece(frame: Frame, text: string): void {
    this.text += escapePiece(text, frame.done, (frame.done = endOfPiece(text, frame.done)));
  }

  /** Writes a run of simple members, then one member of any kind, which may push a frame. */
  private writeMembers(frame: Frame): void {
    const { config } = this;
    const object = (frame.snapshot ?? frame.value) as Record<string, unknown>;
    const { keys, size } = frame;
    const line = frame.line + config.indent;
    const canInline = line === '' && config.replacer === undefined;
    let { text } = this;
    let { done } = frame;
    let after = frame.isEmpty ? After.Nothing : After.Comma;
    let value: unknown;
    let key: WrittenKey | undefined;
    // Most members are short strings or integers. This loop writes each with two concatenations.
    for (const stop = Math.min(size, done + MAX_MEMBERS_PER_RUN); done < stop; key = undefined) {
      value = object[keys[done]];
      key = writtenKey(keys[done++]);
      if (!canInline || key.key === frame.stopKey) break;
      if (typeof value === 'string' && needsNoEscapes(value)) {
        text = text + key.piece(after, true) + value;
        after = After.QuoteAndComma;
      } else if (Number.isInteger(value) && (value !== 0 || !config.lossless)) {
        text = text + key.piece(after, false) + `${value as number}`;
        after = After.Comma;
      } else {
        break;
      }
    }
    this.text = after === After.QuoteAndComma ? `${text}"` : text;
    frame.done = done;
    frame.isEmpty = after === After.Nothing;
    if (key !== undefined) this.writeMember(frame, key, value, line);
  }

  private writeMember(frame: Frame, written: WrittenKey, value: unknown, line: string): void {
    const { key } = written;
    const before =
      line === ''
        ? written.piece(frame.isEmpty ? After.Nothing : After.Comma, false)
        : `${frame.isEmpty ? '' : ','}${line}${written.quoted}: `;
    const isPlain = frame.stopKey !== undefined && !this.reachesStopKey(frame, key);
    const wrote = isPlain
      ? this.writePlain(value, before, line)
      : this.writeChild(frame.value, key, value, before, line);
    if (wrote) frame.isEmpty = false;
    else if (this.config.lossless) throw this.cannotWrite(describeValue(value));
  }

  /** Whether the prescan stopped at this child. If so, clears `stopKey`. */
  private reachesStopKey(frame: Frame, key: string | number): boolean {
    if (frame.stopKey !== key) return false;
    frame.stopKey = undefined;
    return true;
  }

  /** Writes a run of plain items with one `JSON.stringify` call, then the item that ended the run. */
  private writeItems(frame: Frame): void {
    const { prescan } = this;
    const array = frame.value as unknown[];
    if (!prescan) return this.writeItem(frame, frame.done, array[frame.done++]);
    const run: unknown[] = [];
    let next: unknown;
    let stopped = false;
    prescan.budget = this.chunkLength;
    while (frame.done < frame.size && !stopped && prescan.budget > 0) {
      const position = frame.done++;
      next = array[position];
      prescan.budget -= 4;
      if (frame.stopKey !== undefined) stopped = this.reachesStopKey(frame, position);
      else stopped = !this.isPlain(next);
      if (!stopped) run.push(next);
    }
    if (run.length > 0) {
      const json = this.stringifyPlain(run, frame.line);
      this.text += (frame.isEmpty ? '' : ',') + json.slice(1, -1 - frame.line.length);
      frame.isEmpty = false;
    }
    if (stopped) this.writeItem(frame, frame.done - 1, next);
  }

  private writeItem(frame: Frame, position: number, value: unknown): void {
    const line = frame.line + this.config.indent;
    const before = frame.isEmpty ? line : `,${line}`;
    frame.isEmpty = false;
    if (this.writeChild(frame.value, position, value, before, line)) return;
    if (this.config.lossless) throw this.cannotWrite(describeValue(value));
    this.text += `${before}null`;
  }

  /** Prescans a value, unless the last failed scan has already shown that it is not plain. */
  private isPlain(value: unknown): boolean {
    const prescan = this.prescan!;
    const { failedPath } = prescan;
    if (failedPath.length > 0) {
      if (failedPath[failedPath.length - 1] === value) return false;
      failedPath.length = 0;
    }
    return prescan.isPlain(value, 0);
  }

  private stringifyPlain(value: unknown, line: string): string {
    if (line === '') return JSON.stringify(value);
    const json = JSON.stringify(value, undefined, this.config.indent);
    return line === '\n' ? json : json.replaceAll('\n', () => line);
  }

  /** Writes a plain value. Returns false if JSON omits it, as it does `undefined`. */
  private writePlain(value: unknown, before: string, line: string): boolean {
    if (typeof value !== 'object') return this.writeConverted(value, before, line);
    this.text += before + this.stringifyPlain(value, line);
    return true;
  }

  /** Writes a scalar or a plain subtree, or pushes a frame. False if JSON omits the value. */
  private writeChild(
    holder: unknown,
    key: string | number,
    value: unknown,
    before: string,
    line: string,
  ): boolean {
    const { prescan } = this;
    if (prescan !== undefined && typeof value === 'object') {
      prescan.budget = this.chunkLength;
      if (this.isPlain(value)) return this.writePlain(value, before, line);
      // The prescan went inside the value, so it has no `toJSON`, and `convert` can be skipped.
      if (prescan.failedPath.length > 0 && !mayBeBoxed(value!))
        return this.openContainer(value!, before, line);
    } else if (prescan !== undefined && typeof value !== 'bigint' && typeof value !== 'function') {
      return this.writeConverted(value, before, line);
    }
    return this.writeConverted(convert(this.config, holder, key, value), before, line);
  }

  private writeConverted(value: unknown, before: string, line: string): boolean {
    let json: string;
    if (typeof value === 'string') {
      if (value.length > MAX_PIECE_LENGTH)
        return this.push(Kind.Text, value, `${before}"`, '', NO_KEYS, value.length);
      json = quote(value);
    } else if (typeof value === 'number') {
      if (this.config.lossless && !Number.isFinite(value)) return false;
      if (this.config.lossless && Object.is(value, -0)) json = '-0';
      else json = Number.isFinite(value) ? `${value}` : 'null';
    } else if (typeof value === 'boolean' || typeof value === 'bigint' || value === null) {
      json = `${value}`;
    } else if (typeof value !== 'object') {
      return false;
    } else if (value instanceof Verbatim) {
      json = this.indentVerbatim(value.json, line);
    } else {
      return this.openContainer(value, before, line);
    }
    this.text += before + json;
    return true;
  }

  /** Returns the indented text. If `json` is a Buffer, sets `bytes` instead and returns `''`. */
  private indentVerbatim(json: string | Buffer, line: string): string {
    const isText = typeof json === 'string';
    if (line === '' && isText) return json;
    const laidOut = indentText(isText ? encodeText(json) : json, this.config.indent, line);
    if (isText) return textOf(laidOut);
    this.bytes = laidOut === json ? json : toOutput(laidOut);
    return '';
  }

  private openContainer(value: object, before: string, line: string): boolean {
    const { config, stack } = this;
    let isCycle = this.deepContainers?.has(value) ?? false;
    for (let i = Math.min(stack.length, MAX_SCANNED_DEPTH); i-- > 0;)
      isCycle ||= stack[i].value === value;
    if (isCycle) throw this.cannotWrite('a cycle');
    if (stack.length >= MAX_DEPTH)
      throw new RangeError('The value is nested more than 100,000 deep.');
    if (Array.isArray(value))
      return this.push(Kind.Array, value, `${before}[`, line, NO_KEYS, value.length);
    if (this.allowsAsync && Symbol.asyncIterator in value)
      return this.push(Kind.Source, value, `${before}[`, line);
    // The content of a Map, a Set or a Promise would be lost, since `Object.keys` cannot see it.
    if (config.lossless && Object.prototype.toString.call(value) !== '[object Object]')
      return false;
    const keys = config.keys ?? Object.keys(value);
    const ordered = config.sortKeys ? keys.toSorted() : keys;
    return this.push(Kind.Object, value, `${before}{`, line, ordered, keys.length);
  }

  private push(
    kind: Kind,
    value: unknown,
    text: string,
    line: string,
    keys = NO_KEYS,
    size = 0,
  ): true {
    const frame = new Frame(kind, value, keys, size, line);
    const path = this.prescan?.failedPath;
    if (path !== undefined && path.length > 0 && path[path.length - 1] === value) {
      path.pop();
      frame.stopKey = path.pop();
    }
    frame.snapshot = this.prescan?.takeSnapshot(value);
    if (this.stack.push(frame) > MAX_SCANNED_DEPTH) (this.deepContainers ??= new Set()).add(value);
    this.text += text;
    return true;
  }

  private pop({ kind, value, isEmpty, line }: Frame): void {
    if (this.stack.length > MAX_SCANNED_DEPTH) this.deepContainers!.delete(value);
    this.stack.pop();
    const end = kind === Kind.Object ? '}' : kind === Kind.Text ? '"' : ']';
    this.text += isEmpty ? end : line + end;
  }

  private cannotWrite(what: string): TypeError {
    const pointer = joinPointer(this.stack.map((frame) => frame.currentKey ?? frame.done - 1));
    return new TypeError(
      `JSON cannot hold ${what}, found at ${describePointer(pointer)} of the value.`,
    );
  }
}
