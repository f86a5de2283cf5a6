// Finds the shortest decimal that parses back to a double, and of several the closest. The method
// is Raffaello Giulietti's, from "The Schubfach way to render doubles". std::to_chars would do, but
// needs a newer C++ library than Node does.
#pragma once

#include <cstdint>

namespace tapejson {

// digits × 10^exponent. The digits may end in zeros.
struct Decimal {
  uint64_t digits;
  int exponent;
};

// `bits` are those of a finite double above zero.
Decimal shortestDecimal(uint64_t bits);

}  // namespace tapejson
