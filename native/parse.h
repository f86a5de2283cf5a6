// Turns a text into a tape, in an arena and under the settings in its header.
#pragma once

#include "arena.h"
#include "engine.h"

namespace tapejson {

// Everything that a parse needs besides its arena. A thread reuses one.
struct ParseMemory {
  Engine engine;
  Scratch<uint64_t> hashes;
};

// Copies the text into the arena first, unless `padded` says that it can be read where it is.
Status parse(ParseMemory& memory, Text text, bool padded, const Arena& arena);

}  // namespace tapejson
