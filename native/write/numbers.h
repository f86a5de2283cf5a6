// Formats numbers and dates as JSON.stringify does. Each function returns the end of its text, and
// may write anywhere in the kMaxNumberBytes from `out` on.
#pragma once

#include "../base/bytes.h"

namespace tapejson {

constexpr size_t kMaxNumberBytes = 56;

uint8_t* writeInteger(int64_t value, uint8_t* out);

// The shortest digits that parse back to the value, laid out as in
// https://tc39.es/ecma262/#sec-numeric-types-number-tostring. NaN and the infinities are `null`.
uint8_t* writeDouble(double value, uint8_t* out);

// A Date's time as a quoted ISO 8601 string, or `null` if it is not valid.
uint8_t* writeDate(double milliseconds, uint8_t* out);

}  // namespace tapejson
