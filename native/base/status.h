// The result of a native call. Must match lib/addon/protocol.ts.
#pragma once

#include <cstdint>

namespace tapejson {

enum class Status : uint32_t {
  kOk = 0,
  kInvalid = 1,       // Not RFC 8259, or nested too deeply.
  kUnusual = 2,       // A number or a string that JSON.parse may accept, but simdjson cannot read.
  kNeedsSpace = 3,    // The arena or the program is too small. Its header has the counts needed.
  kOutOfMemory = 4,   // A native allocation failed.
  kTooLarge = 5,      // An offset would not fit in 32 bits.
  kForbiddenKey = 6,  // The tape is complete, and has `__proto__` or `constructor.prototype`.
  kRepeatedKey = 7,   // The tape is complete, and an object may repeat a key.
};

}  // namespace tapejson
