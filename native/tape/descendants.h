// The members of one name at any depth, as JSONPath's `..name` selects them.
#pragma once

#include "tape.h"

namespace tapejson {

// Writes the tape index of each one's value, for the objects within `root` in document order.
// Returns how many there are. SIZE_MAX if `found` is too small, for very deep or wide nesting, and
// if a repeated key may hide a container.
size_t findDescendants(const Tape& tape, size_t root, Text name, View<uint32_t> found);

}  // namespace tapejson
