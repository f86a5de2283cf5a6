// Writes the program for a run of sibling values on a tape.
#pragma once

#include "../tape/tape.h"
#include "writer.h"

namespace tapejson {

// The most tape words in one run. A word gives at most two instructions, or half a number.
constexpr size_t kRunWords = 1 << 15;

// Returns the number of strings. The status is kInvalid for a run that is nested too deeply.
size_t writeProgram(const Tape& tape, WriterMemory& memory, StringMaker& strings,
                    const Program& program);

}  // namespace tapejson
