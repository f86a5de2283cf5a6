import type { TextCode } from '../base/errors.js';

/** Why the reader or the scanner has returned. */
export const enum ReadStatus {
  Done,
  /** The buffered bytes are used up, and more input may follow. */
  More,
  Fault,
  /** A listener has set `reader.pause`. */
  Paused,
}

/** What the grammar allows next. */
export const enum Expect {
  Root,
  /** An array's first item, or its end. */
  FirstItem,
  /** An array item after a comma. */
  Item,
  FirstKey,
  Key,
  Colon,
  /** A member's value. */
  Value,
  /** A comma, or the container's end. */
  Comma,
  /** Nothing more: the document is complete. */
  End,
}

export type FaultCode = TextCode | 'DEPTH';

/** A raw syntax error, which `explain` turns into a failure. `at` is a UTF-8 offset in the text. */
export interface Fault {
  readonly code: FaultCode;
  readonly at: number;
  /** The offending key or number, for the message. */
  readonly subject?: string;
}
