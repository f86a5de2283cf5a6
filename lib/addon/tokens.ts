// The list of tokens from which the addon writes JSON text. Must match native/write/tokens.h.
//
// Its memory holds a header, a table of ready-made keys, and the tokens. A token is two 32-bit words:
// its kind, flags and key, and then a payload. The strings of all tokens are joined into one, which
// is passed beside the list.

export const enum TokenKind {
  /** The payload is the string's length, as for the last three kinds. */
  String,
  /** The payload is the integer. */
  Integer,
  /** The payload is a `Literal`. */
  Literal,
  /** The next two words hold the number, the Date's time, or the bigint. */
  Double,
  Date,
  Int64,
  /** A key that is not in the table, with its colon. */
  Key,
  /** A piece of a long string, with no quotes. */
  Escaped,
  /** JSON text or white space, which is not escaped. */
  Text,
}

export const enum Literal {
  Null,
  False,
  True,
  OpenObject,
  CloseObject,
  OpenArray,
  CloseArray,
  Quote,
  LineFeed,
  Nothing,
}

/** A token is written as its comma, its key, a space, and its value. Key 0 is none. */
export const enum TokenBits {
  KindMask = 15,
  Comma = 16,
  Space = 32,
  KeyShift = 6,
}

export const enum TokenLimit {
  /** The table's slots. Each holds `"key":`, and that text's size in its last byte. */
  Keys = 2048,
  KeyBytes = 64,
  /** The room that the output must have for each pair of words, and for each UTF-16 unit. */
  BytesPerToken = 128,
  BytesPerUnit = 6,
}

/** The header's 32-bit fields. */
export const enum TokenField {
  Kernel,
  Words,
  Offset,
  Length = 16,
}

export const KEYS_OFFSET = TokenField.Length * 4;
export const TOKENS_OFFSET = KEYS_OFFSET + TokenLimit.Keys * TokenLimit.KeyBytes;
