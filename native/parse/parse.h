// Turns a text into a tape, in an arena and under the settings in its header.
#pragma once

#include "../tape/arena.h"
#include "engine.h"

namespace tapejson {

// Everything that a parse needs besides its arena. A thread reuses one.
struct ParseMemory {
  Engine engine;
  Batch batch;
  Scratch<uint64_t> hashes;
};

// Sets the header's status. With kInPlace, the text must be padded; without, it is copied.
void parse(ParseMemory& memory, Text text, const Arena& arena);

}  // namespace tapejson
