// Checks and undoes the escapes of strings, which simdjson's stage 1 leaves to the next.
// Half of a surrogate pair counts as wrong here: the careful reader decides on those.
#pragma once

#include "../base/bytes.h"

namespace tapejson {

enum class Escapes { kNone, kValid, kNotSure };

// Looks at every backslash of a text. With `watchProtoKeys`, it is not sure of an escaped letter or
// underscore, so that such keys can be told by their bytes.
Escapes checkEscapes(Text text, bool watchProtoKeys);

// Writes a string's content to `out`, which has room for as much. SIZE_MAX for a wrong escape.
size_t unescape(Text content, uint8_t* out);

}  // namespace tapejson
