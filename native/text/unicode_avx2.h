// UTF-8 to UTF-16 on CPUs with AVX2, which can drop the bytes that are tails with one shuffle.
#pragma once

#include "../base/bytes.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <cpuid.h>
#include <immintrin.h>

namespace tapejson {

// For each set of eight units to keep, the shuffle that moves them to the front.
struct Compactions {
  uint8_t of[256][16] = {};
  constexpr Compactions() {
    for (int kept = 0; kept < 256; kept++) {
      for (int byte = 0, next = 0; byte < 16; byte++) {
        if (kept >> (byte / 2) & 1) of[kept][next++] = static_cast<uint8_t>(byte);
      }
    }
  }
};
inline constexpr Compactions kCompactions;

#define TAPEJSON_AVX2 __attribute__((target("avx2,popcnt"))) inline

TAPEJSON_AVX2 __m256i widen(const uint8_t* bytes) {
  return _mm256_cvtepu8_epi16(load<__m128i>(bytes));
}

TAPEJSON_AVX2 __m256i withTail(__m256i units, const uint8_t* tails) {
  return _mm256_slli_epi16(units, 6) | (widen(tails) & _mm256_set1_epi16(0x3F));
}

TAPEJSON_AVX2 __m256i isAbove(__m256i units, short limit) {
  return _mm256_cmpgt_epi16(units, _mm256_set1_epi16(limit));
}

TAPEJSON_AVX2 char16_t* keepUnits(__m128i units, unsigned kept, char16_t* out) {
  units = _mm_shuffle_epi8(units, load<__m128i>(kCompactions.of[kept]));
  std::memcpy(out, &units, sizeof units);
  return out + __builtin_popcount(kept);
}

TAPEJSON_AVX2 size_t decodeInVectors(const uint8_t* bytes, size_t i, size_t count, char16_t*& end) {
  char16_t* out = end;
  for (; i < count; i += 16) {
    const __m128i window = load<__m128i>(bytes + i);
    const __m256i leads = widen(bytes + i);
    if (_mm_movemask_epi8(window) == 0 && count - i >= 16) {
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), leads);
      out += 16;
      continue;
    }
    if (_mm256_movemask_epi8(isAbove(leads, 0xEF)) != 0) break;
    const __m256i two = withTail(leads & _mm256_set1_epi16(0x1F), bytes + i + 1);
    const __m256i longer =
        _mm256_blendv_epi8(two, withTail(two, bytes + i + 2), isAbove(leads, 0xDF));
    const __m256i units = _mm256_blendv_epi8(leads, longer, isAbove(leads, 0x7F));
    // As signed bytes, the tails are the lowest.
    const __m128i starts = _mm_cmpgt_epi8(window, _mm_set1_epi8(static_cast<char>(0xBF)));
    const unsigned inside = count - i >= 16 ? 0xFFFF : (1u << (count - i)) - 1;
    const unsigned kept = static_cast<unsigned>(_mm_movemask_epi8(starts)) & inside;
    out = keepUnits(_mm256_castsi256_si128(units), kept & 0xFF, out);
    out = keepUnits(_mm256_extracti128_si256(units, 1), kept >> 8, out);
  }
  end = out;
  return i;
}

// __builtin_cpu_supports would need a part of the compiler's runtime that some toolchains lack.
inline bool detectAvx2() {
  constexpr unsigned kVectorsAreSaved = 6;
  unsigned a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return false;
  __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  return (a & kVectorsAreSaved) == kVectorsAreSaved && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
         (b & bit_AVX2);
}
inline const bool kHasAvx2 = detectAvx2();

// Decodes windows of sixteen bytes from `i` on, up to one with a character past U+FFFF, and moves
// `out` on. Returns where it stopped: at once on any other CPU.
inline size_t decodeWithAvx2(const uint8_t* bytes, size_t i, size_t count, char16_t*& out) {
  return kHasAvx2 ? decodeInVectors(bytes, i, count, out) : i;
}

}  // namespace tapejson

#else

namespace tapejson {

inline size_t decodeWithAvx2(const uint8_t*, size_t i, size_t, char16_t*&) { return i; }

}  // namespace tapejson

#endif
