// All the native memory of one JS thread. Nothing hangs on a parser or a document, because
// finalizers do not run inside a synchronous loop.
#pragma once

#include <napi.h>

#include "../walk/walk.h"

namespace tapejson {

struct ThreadState {
  size_t users = 0;  // How often the thread has loaded the addon.
  ParseMemory parsing;
  WalkMemory walking;
  WriterMemory writing;
  Scratch<char16_t> units;
  Scratch<napi_value> strings;
};

}  // namespace tapejson
