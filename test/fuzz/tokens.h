#pragma once

#include "../../native/base/vectors.h"

// Makes token lists, key tables, strings and numbers of `input`, and writes them with every kind of
// vector up to `best`. Aborts on a finding.
void fuzzWriter(tapejson::Text input, uint8_t choices, tapejson::Vectors best);
