// Constants shared with the addon. test/constants.test.mjs checks that the C++ has the same values.

/** Raise this, here and in native/binding/addon.cpp, when an older binary would no longer do. */
export const ABI_VERSION = 2;

export const enum Status {
  Ok = 0,
  /** Not RFC 8259, or nested too deeply. */
  Invalid = 1,
  /** simdjson rejected a number or a string that `JSON.parse` may accept. */
  Unusual = 2,
  /** The arena or the program is too small. Its header has the counts to size a new one. */
  NeedsSpace = 3,
  OutOfMemory = 4,
  /** An offset would not fit in 32 bits. */
  TooLarge = 5,
  /** The tape is complete, and has `__proto__` or `constructor.prototype`. */
  ForbiddenKey = 6,
  /** The tape is complete, and an object may repeat a key. */
  RepeatedKey = 7,
}

/** How the documents of a batch are delimited. See native/parse/framing.h. */
export const enum Framing {
  None,
  Lines,
  Concatenated,
  /** The items of an array, without its brackets. */
  Items,
  /** The members of an object. Each key and each value counts as a document. */
  Members,
  /** Server-sent events. Each event's data is a document. */
  Events,
}

/** The 32-bit fields of an arena's header. native/tape/arena.h explains them. */
export const enum ArenaField {
  TapeWords,
  StringWords,
  SourceWords,
  Kernel,
  MaxDepth,
  Flags,
  Framing,
  Status,
  Length,
  Structurals,
  Consumed,
  LineBreaks,
}

export const enum ArenaFlag {
  InPlace = 1,
  FindRepeatedKeys = 2,
  FindForbiddenKeys = 4,
}
