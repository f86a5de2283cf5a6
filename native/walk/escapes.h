// Checks and undoes the escapes of strings, which simdjson's stage 1 leaves to the next.
// Half of a surrogate pair counts as wrong here: the careful reader decides on those.
#pragma once

#include "../base/bytes.h"

namespace tapejson {

enum class Escapes {
  kNone,
  kUsual,  // None stands for a letter, a digit or one of `_$@.:-`, so none can hide a plain name.
  kAny,
  kNotSure,
};

// Looks at every backslash of a text.
Escapes checkEscapes(Text text);

// Writes a string's content to `out`, which has room for as much. SIZE_MAX for a wrong escape.
size_t unescape(Text content, uint8_t* out);

}  // namespace tapejson
