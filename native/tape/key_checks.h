// Looks through a finished tape for the keys that options may forbid.
// The careful reader then confirms a finding, and gives its place.
#pragma once

#include "../base/scratch.h"
#include "../base/status.h"
#include "tape.h"

namespace tapejson {

// kForbiddenKey for `__proto__`, or for `constructor` holding an object with `prototype`.
Status findForbiddenKey(const Tape& tape);

// kRepeatedKey when two keys of one object have the same 64-bit hash.
Status findRepeatedKey(const Tape& tape, Scratch<uint64_t>& hashes);

}  // namespace tapejson
