#pragma once

#include "../base/bytes.h"

namespace tapejson {

// Lays minified JSON out as JSON.stringify does. `line` begins each line, with its break. Returns
// the size of the result, which is complete only if that fits in `out`.
uint64_t prettify(Text minified, Text indent, Text line, Bytes out);

}  // namespace tapejson
