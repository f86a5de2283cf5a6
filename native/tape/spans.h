// Finds the source text of tape entries. This relies on tokens and entries being in the same order.
#pragma once

#include "../parse/engine.h"
#include "tape.h"

namespace tapejson {

// Writes the start and the end of entry i to spans[2i] and spans[2i + 1], from entry `first` on.
Status findSpans(Engine& engine, Text text, size_t first, View<uint32_t> spans);

// A tape entry, and the offset at which its token starts in the text.
struct TokenPosition {
  size_t entry;
  size_t offset;
};

// Returns the offset of `entry`'s token in the plain JSON that the tape was written from, or
// SIZE_MAX if tape and text disagree. Steps through both together from the known position `from`,
// in either direction, so the cost grows with the entries in between. The text needs no padding.
size_t findStart(const Tape& tape, Text text, TokenPosition from, size_t entry);

}  // namespace tapejson
