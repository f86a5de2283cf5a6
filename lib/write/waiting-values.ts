// *Guards* a value that is queued for writing. While it waits, a Node stream inside it may emit an
// unhandled error, which would end the process, and a borrowed element may go stale. So each stream
// gets an error listener, and each element's JSON is cached.
import type { Readable } from 'node:stream';
import { deferErrors } from '../source/pull.js';
import { saveBorrowedJson } from './exact.js';
import { isObject, search, Search, storedValue, type Finder } from './search.js';
import { Kind, type Frame, type Members } from './frames.js';

const STREAMS: Finder = { source: deferErrors };
const STREAMS_AND_ELEMENTS: Finder = { source: deferErrors, iterable: saveBorrowedJson };

export function guardStreams(value: unknown): void {
  search(value, STREAMS);
}

/** Creates the guard for one stream's rows, whose elements may go stale before they are written. */
export function rowGuard(): (row: unknown) => void {
  const rows = new Search(STREAMS_AND_ELEMENTS);
  return (row) => (isObject(row) ? rows.run(row) : undefined);
}

/**
 * Guards the streams in the containers opened since the last call. `root` was searched already, and
 * a container in a data property was searched with its parent. That leaves the containers that came
 * from an async iterable, a getter, a `toJSON` or a replacer.
 */
export function catchErrorsOfNestedStreams(top: Frame | undefined, root: unknown): void {
  for (let frame = top; frame?.parent && !frame.isGuarded; frame = frame.parent) {
    const { value, parent } = frame;
    const stored = parent.holdsChild ? storedValue(parent.value as object, parent.key) : root;
    if (value !== stored) guardStreams(value);
    if (frame.kind === Kind.Object) guardGetters(frame);
    frame.isGuarded = true;
  }
}

/** Reads the unwritten members of a proxy, or of an object with getters, once and ahead of their turn. */
function guardGetters(frame: Frame): void {
  const object = frame.value as Members;
  const keys = frame.keys.slice(frame.done);
  if (keys.every((key) => storedValue(object, key) !== undefined)) return;
  frame.members = Object.fromEntries(keys.map((key) => [key, object[key]]));
  guardStreams(frame.members);
}

/**
 * Guards the rows that an object-mode `Readable` reads ahead into its buffer, as `Readable.from`
 * does. Node has no event for that, so this wraps `push`. The returned function unwraps it.
 */
export function guardReadAhead(source: unknown): (() => void) | undefined {
  const readable = source as Readable;
  if (!readable.readableObjectMode || Object.hasOwn(readable, 'push')) return undefined;
  const push = readable.push.bind(readable);
  const guardRow = rowGuard();
  const guarded: Readable['push'] = (row, encoding) => {
    const wantsMore = push(row, encoding);
    const { readableLength, readableHighWaterMark } = readable;
    // Guard only a row that stayed in the buffer. Skip rows past the high-water mark: they come
    // from a stream that pushes many at once, and searching them all would slow it down.
    if (readableLength > 0 && readableLength <= readableHighWaterMark + 1) guardRow(row);
    return wantsMore;
  };
  readable.push = guarded;
  return () => {
    if (readable.push === guarded) delete (readable as Partial<Readable>).push;
  };
}
