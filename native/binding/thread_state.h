// All the native memory of one JS thread. Nothing hangs on a parser or a document, because
// finalizers do not run inside a synchronous loop.
#pragma once

#include "../parse.h"

namespace tapejson {

struct ThreadState {
  ParseMemory parsing;
  Scratch<char16_t> units;
};

}  // namespace tapejson
