// simdjson reads `-0` as the integer 0. Its number parser has a hook for its own tests, through
// which this list learns where that happened, at no cost to the texts without one.
#pragma once

#include <cstdint>

#include "../base/scratch.h"

namespace tapejson {

struct NegativeZeros {
  // The list of the parse that is running on this thread.
  static thread_local NegativeZeros* current;

  Scratch<uint64_t*> words;
  size_t count = 0;
  bool outOfMemory = false;

  static void note(uint64_t* word);
};

}  // namespace tapejson
