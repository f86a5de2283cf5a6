// Validates and decodes string escapes, which simdjson's stage 1 does not look at. A lone surrogate
// counts as invalid here, so the careful reader decides whether to accept it.
#pragma once

#include "../base/vectors.h"

namespace tapejson {

// What escapes a text has. The order matters: results are combined with std::max.
enum class Escapes {
  kNone,
  // No escape encodes a letter, a digit or one of `_$@.:-`. So a key with an escape cannot equal a
  // plain name, which is a name made of only those characters.
  kNoNameCharacters,
  kAny,
  kInvalid,
};

// Validates every escape in a text. The text needs no padding. The result does not depend on
// `vectors`.
Escapes checkEscapes(Text text, Vectors vectors);

// Decodes a string's content into `out`, which must hold content.size + kPadding bytes. `isPadded`
// says that kPadding bytes are readable after the content. Returns the decoded size, or SIZE_MAX
// for a bad escape.
size_t unescape(Text content, bool isPadded, uint8_t* out);

}  // namespace tapejson
