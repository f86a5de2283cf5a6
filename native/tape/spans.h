// Finds the source text of each tape entry. Tokens and entries run in the same order.
#pragma once

#include "../parse/engine.h"

namespace tapejson {

// Writes the start and the end of entry i to spans[2i] and spans[2i + 1], from entry `first` on.
Status findSpans(Engine& engine, Text text, size_t first, View<uint32_t> spans);

}  // namespace tapejson
