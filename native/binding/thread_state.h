// All the native memory of one JS thread. No native memory belongs to a parser or a document,
// because finalizers do not run inside a synchronous loop.
#pragma once

#include <napi.h>

#include "../parse/events.h"
#include "../walk/walk.h"

namespace tapejson {

struct ThreadState {
  size_t users = 0;  // How many times the thread has loaded the addon.
  EventRewriter events;
  ParseMemory parsing;
  WalkMemory walking;
  WriterMemory writing;
  Scratch<char16_t> units;
  Scratch<napi_value> strings;
};

}  // namespace tapejson
