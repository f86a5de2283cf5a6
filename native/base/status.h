// How a native call ended. lib/native/protocol.ts has the same numbers.
#pragma once

#include <cstdint>

namespace tapejson {

enum class Status : uint32_t {
  kOk = 0,
  kInvalid = 1,       // Not RFC 8259, or nested too deeply.
  kUnusual = 2,       // simdjson refused a number or a string that JSON.parse may accept.
  kNeedsSpace = 3,    // The arena is too small; its header says what the text needs.
  kOutOfMemory = 4,   // A native allocation failed.
  kTooLarge = 5,      // An offset would not fit in 32 bits.
  kForbiddenKey = 6,  // The tape is complete, and has a key that reaches for a prototype.
  kRepeatedKey = 7,   // The tape is complete, and an object may repeat a key.
};

}  // namespace tapejson
