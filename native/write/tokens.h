// Writes JSON text from a list of tokens that JS has made. lib/addon/tokens.ts explains the list,
// and must match this file.
#pragma once

#include "../base/vectors.h"
#include "../text/unicode.h"

namespace tapejson {

enum class TokenKind : uint32_t {
  kString,
  kInteger,
  kLiteral,
  kDouble,
  kDate,
  kInt64,
  kKey,
  kEscaped,
  kText,
};

enum class Literal : uint32_t {
  kNull,
  kFalse,
  kTrue,
  kOpenObject,
  kCloseObject,
  kOpenArray,
  kCloseArray,
  kQuote,
  kLineFeed,
  kNothing,
};

// The bits of a token's first word, above which lies the id of its key.
enum TokenBits : uint32_t { kKindMask = 15, kComma = 16, kSpace = 32, kKeyShift = 6 };

enum TokenLimit : uint32_t {
  kKeys = 2048,
  kKeyBytes = 64,
  kBytesPerToken = 128,
  kBytesPerUnit = 6,
};

// The 32-bit fields at the start of the list's memory. The key table and the tokens follow.
struct TokenHeader {
  uint32_t kernel;
  uint32_t words;   // How many words the tokens take.
  uint32_t offset;  // Where in the output to begin.
  uint32_t unused[13];
};

// Reading a string may go this many units past the end of the text.
constexpr size_t kTextPadding = 32;

// Writes from the header's offset on, and returns the offset of the end. `text` holds the tokens'
// strings end to end. Returns SIZE_MAX, with no access out of bounds, if a length or a literal is
// wrong, or if `out` lacks the room that TokenLimit sets for each token and unit.
size_t writeTokens(Text memory, Units text, Vectors vectors, Bytes out);

}  // namespace tapejson
