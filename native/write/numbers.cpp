#include "numbers.h"

#include <cmath>

#include "shortest.h"

namespace tapejson {

namespace {

struct DigitPairs {
  uint8_t of[100][2] = {};
  constexpr DigitPairs() {
    for (int i = 0; i < 100; i++) {
      of[i][0] = static_cast<uint8_t>('0' + i / 10);
      of[i][1] = static_cast<uint8_t>('0' + i % 10);
    }
  }
};
constexpr DigitPairs kPairs;

// Copies of a fixed length need no call of memcpy. This one covers the digits of any 64-bit
// integer.
constexpr size_t kDigitsCopied = 24;

void writePair(uint64_t value, uint8_t* out) { std::memcpy(out, kPairs.of[value], 2); }

template <size_t Size>
uint8_t* writeText(const char (&text)[Size], uint8_t* out) {
  std::memcpy(out, text, Size - 1);
  return out + Size - 1;
}

int countDigits(uint64_t value) {
  int count = 1;
  for (; value >= 10000; value /= 10000) count += 4;
  return count + (value >= 10) + (value >= 100) + (value >= 1000);
}

uint8_t* writeDigits(uint64_t value, int count, uint8_t* out) {
  uint8_t* at = out + count;
  for (; value >= 100; value /= 100) writePair(value % 100, at -= 2);
  if (value >= 10) {
    writePair(value, out);
  } else {
    *out = static_cast<uint8_t>('0' + value);
  }
  return out + count;
}

template <uint64_t Power, int Zeros>
void dropZeros(Decimal& decimal) {
  while (decimal.digits % Power == 0) decimal = {decimal.digits / Power, decimal.exponent + Zeros};
}

uint8_t* writeDecimal(Decimal decimal, uint8_t* out) {
  if (decimal.digits % 10 == 0) {
    dropZeros<100000000, 8>(decimal);
    dropZeros<10000, 4>(decimal);
    dropZeros<10, 1>(decimal);
  }
  const int count = countDigits(decimal.digits);
  // How many digits stand before the decimal point.
  const int point = count + decimal.exponent;
  const bool isScientific = point > 21 || point <= -6;
  if (!isScientific && point >= count) {
    std::memset(out, '0', kDigitsCopied);
    writeDigits(decimal.digits, count, out);
    return out + point;
  }
  if (!isScientific && point <= 0)
    return writeDigits(decimal.digits, count, writeText("0.000000", out) - 6 - point);
  // The digits are written one place to the right, and those before the point then move left.
  const int before = isScientific ? 1 : point;
  uint8_t* end = writeDigits(decimal.digits, count, out + 1);
  for (int i = 0; i < before; i++) out[i] = out[i + 1];
  out[before] = '.';
  if (!isScientific) return end;
  end -= count == 1;
  return writeInteger(std::abs(point - 1), point > 0 ? writeText("e+", end) : writeText("e-", end));
}

// Rounds toward negative infinity.
int64_t floorDivide(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0);
}

struct CivilDate {
  int64_t year;
  uint32_t month, day;
};

// Counts in eras of 400 years, whose years begin in March so that a leap day comes last:
// https://howardhinnant.github.io/date_algorithms.html#civil_from_days
CivilDate civilDateOf(int64_t daysSince1970) {
  constexpr int64_t kDaysPerEra = 146097, kDaysFromYearZero = 719468;
  const int64_t days = daysSince1970 + kDaysFromYearZero, era = floorDivide(days, kDaysPerEra);
  const auto dayOfEra = static_cast<uint32_t>(days - era * kDaysPerEra);
  const uint32_t year = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const uint32_t dayOfYear = dayOfEra - (year * 365 + year / 4 - year / 100);
  const uint32_t sinceMarch = (dayOfYear * 5 + 2) / 153;
  return {era * 400 + year + (sinceMarch >= 10), (sinceMarch + 2) % 12 + 1,
          dayOfYear - (sinceMarch * 153 + 2) / 5 + 1};
}

}  // namespace

uint8_t* writeInteger(int64_t value, uint8_t* out) {
  *out = '-';
  const uint64_t size = value < 0 ? 0 - static_cast<uint64_t>(value) : static_cast<uint64_t>(value);
  return writeDigits(size, countDigits(size), out + (value < 0));
}

uint8_t* writeDouble(double value, uint8_t* out) {
  if (!std::isfinite(value)) return writeText("null", out);
  const double size = std::fabs(value);
  if (size < 0x1p53 && static_cast<double>(static_cast<int64_t>(value)) == value)
    return writeInteger(static_cast<int64_t>(value), out);
  *out = '-';
  return writeDecimal(shortestDecimal(load<uint64_t>(&size)), out + (value < 0));
}

uint8_t* writeDate(double milliseconds, uint8_t* out) {
  constexpr double kMaxTime = 8.64e15;
  constexpr int64_t kPerDay = 86400000;
  if (!(std::fabs(milliseconds) <= kMaxTime)) return writeText("null", out);
  const auto time = static_cast<int64_t>(milliseconds);
  const int64_t days = floorDivide(time, kPerDay);
  const auto ofDay = static_cast<uint32_t>(time - days * kPerDay);
  const CivilDate date = civilDateOf(days);
  const auto year = static_cast<uint32_t>(std::abs(date.year));
  *out++ = '"';
  if (date.year < 0 || date.year > 9999) {
    *out = date.year < 0 ? '-' : '+';
    writePair(year / 10000, out + 1);
    out += 3;
  }
  uint8_t* const end = writeText("YYYY-MM-DDThh:mm:ss.fffZ\"", out);
  writePair(year / 100 % 100, out);
  writePair(year % 100, out + 2);
  writePair(date.month, out + 5);
  writePair(date.day, out + 8);
  writePair(ofDay / 3600000, out + 11);
  writePair(ofDay / 60000 % 60, out + 14);
  writePair(ofDay / 1000 % 60, out + 17);
  out[20] = static_cast<uint8_t>('0' + ofDay / 100 % 10);
  writePair(ofDay % 100, out + 21);
  return end;
}

}  // namespace tapejson
