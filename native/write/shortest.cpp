#include "shortest.h"

#include <algorithm>
#include <iterator>

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace tapejson {

namespace {

struct Wide {
  uint64_t high, low;
};

Wide multiply(uint64_t a, uint64_t b) {
#ifdef _MSC_VER
  return {__umulh(a, b), a * b};
#else
  __extension__ const auto product = static_cast<unsigned __int128>(a) * b;
  return {static_cast<uint64_t>(product >> 64), static_cast<uint64_t>(product)};
#endif
}

// An integer that holds 5^324, and 2^895 / 5^292 to more than 128 bits.
class BigInteger {
 public:
  static constexpr int kBits = 896;

  explicit BigInteger(int powerOfTwo) { limbs_[powerOfTwo / 32] = 1u << powerOfTwo % 32; }

  void multiplyByFive() {
    uint64_t carry = 0;
    for (uint32_t& limb : limbs_) {
      limb = static_cast<uint32_t>(carry += uint64_t{limb} * 5);
      carry >>= 32;
    }
  }

  void divideByFive() {
    uint64_t rest = 0;
    for (auto limb = std::rbegin(limbs_); limb != std::rend(limbs_); ++limb) {
      rest = rest << 32 | *limb;
      *limb = static_cast<uint32_t>(rest / 5);
      rest %= 5;
    }
  }

  // The 128 bits from the highest one on, rounded up if the number is longer than that.
  Wide leadingBits() const {
    int top = kBits - 1;
    while (limbs_[top / 32] == 0) top -= 32;
    while (!bit(top)) top--;
    Wide bits{0, 0};
    for (int i = top; i > top - 128; i--)
      bits = {bits.high << 1 | bits.low >> 63, bits.low << 1 | bit(i)};
    // No power of five is even, and no quotient here is exact. Nor does this addition ever carry.
    bits.low += top >= 128;
    return bits;
  }

 private:
  uint64_t bit(int i) const { return i < 0 ? 0 : limbs_[i / 32] >> i % 32 & 1; }

  uint32_t limbs_[kBits / 32] = {};
};

// The leading bits of each power of ten that a double needs, which are those of the power of five.
class PowersOfTen {
 public:
  PowersOfTen() {
    BigInteger power(0), quotient(BigInteger::kBits - 1);
    for (int i = 0; i <= kMax; i++, power.multiplyByFive()) of_[i - kMin] = power.leadingBits();
    for (int i = -1; i >= kMin; i--) {
      quotient.divideByFive();
      of_[i - kMin] = quotient.leadingBits();
    }
  }

  Wide operator[](int exponent) const { return of_[exponent - kMin]; }

 private:
  static constexpr int kMin = -292, kMax = 324;
  Wide of_[kMax - kMin + 1];
};

// power × value / 2^128, made odd if it is not exact.
uint64_t scale(Wide power, uint64_t value) {
  const Wide product = multiply(power.high, value);
  const uint64_t middle = product.low + multiply(power.low, value).high;
  return (product.high + (middle < product.low)) | (middle > 1);
}

}  // namespace

Decimal shortestDecimal(uint64_t bits) {
  static const PowersOfTen powersOfTen;
  constexpr uint64_t kHiddenBit = uint64_t{1} << 52;
  const uint64_t fraction = bits & (kHiddenBit - 1);
  const int biased = static_cast<int>(bits >> 52);
  // The double is mantissa × 2^binary.
  const uint64_t mantissa = biased == 0 ? fraction : fraction | kHiddenBit;
  const int binary = std::max(biased, 1) - 1075;
  // Below a power of two, the doubles lie half as far apart.
  const bool isCloserBelow = fraction == 0 && biased > 1;

  // The constants are log10(2) × 2^22, log10(4/3) × 2^22 and log2(10) × 2^19.
  const int exponent = (binary * 1262611 - (isCloserBelow ? 524031 : 0)) >> 22;
  const int shift = binary + (-exponent * 1741647 >> 19) + 1;
  const Wide power = powersOfTen[-exponent];

  // In quarters of 10^exponent: the double, and the range of numbers that round to it. The range
  // includes its ends only for an even mantissa.
  const uint64_t exact = scale(power, mantissa * 4 << shift);
  const uint64_t lowest = scale(power, (mantissa * 4 - 2 + isCloserBelow) << shift) + mantissa % 2;
  const uint64_t highest = scale(power, (mantissa * 4 + 2) << shift) - mantissa % 2;

  // The range holds at most one multiple of ten units, and at least one whole unit.
  const uint64_t units = exact / 4, tens = units / 10;
  if (tens > 0 && lowest <= tens * 40) return {tens, exponent + 1};
  if (tens > 0 && highest >= tens * 40 + 40) return {tens + 1, exponent + 1};
  const bool fitsBelow = lowest <= units * 4, fitsAbove = highest >= units * 4 + 4;
  const uint64_t half = units * 4 + 2;
  const bool isNearerAbove = exact > half || (exact == half && units % 2 == 1);
  return {units + (fitsBelow == fitsAbove ? isNearerAbove : fitsAbove), exponent};
}

}  // namespace tapejson
