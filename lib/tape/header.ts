// The 32-bit fields at the start of an arena. native/tape/arena.h has the same.

export const enum Header {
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

/** How a text is split into a batch of documents. native/parse/framing.h has the same numbers. */
export const enum Framing {
  None,
  Lines,
  Concatenated,
  /** Items of an array, from the first on. */
  Items,
  /** Members of an object, which become keys and values in turn. */
  Members,
}

export const enum Flag {
  InPlace = 1,
  FindRepeatedKeys = 2,
  FindForbiddenKeys = 4,
}
