// Copies UTF-16 units that are plain: ASCII, and with no need of an escape. Each kind of copier
// reads kUnits units and writes as many bytes, and returns how many at their start were plain.
#pragma once

#include "../base/chunks.h"

namespace tapejson {

// The most that any copier reads or writes past the end of a string.
constexpr size_t kMaxCopiedUnits = 32;

inline bool isPlainUnit(char16_t unit) {
  return unit >= 0x20 && unit < 0x80 && unit != '"' && unit != '\\';
}

struct ScalarCopier {
  static constexpr size_t kUnits = 8;

  static TAPEJSON_INLINE size_t copy(const char16_t* units, uint8_t* out) {
    size_t count = 0;
    for (; count < kUnits && isPlainUnit(units[count]); count++)
      out[count] = static_cast<uint8_t>(units[count]);
    return count;
  }
};

// The vector copiers narrow with saturation, so a unit past U+00FF becomes 0xFF or 0. One signed
// comparison then finds the bytes that are control characters or not ASCII.
#ifdef TAPEJSON_SSE2

struct BaselineCopier {
  static constexpr size_t kUnits = 16;

  static TAPEJSON_INLINE size_t copy(const char16_t* units, uint8_t* out) {
    const __m128i bytes = _mm_packus_epi16(load<__m128i>(units), load<__m128i>(units + 8));
    std::memcpy(out, &bytes, sizeof bytes);
    const __m128i signs = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')),
                                       _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')));
    const __m128i others = _mm_or_si128(signs, _mm_cmplt_epi8(bytes, _mm_set1_epi8(0x20)));
    return lowestBit(static_cast<uint32_t>(_mm_movemask_epi8(others)) | 1u << kUnits);
  }
};

#elif defined(TAPEJSON_NEON)

struct BaselineCopier {
  static constexpr size_t kUnits = 16;

  static TAPEJSON_INLINE size_t copy(const char16_t* units, uint8_t* out) {
    const auto narrow = [](const char16_t* from) {
      return vqmovn_u16(vld1q_u16(reinterpret_cast<const uint16_t*>(from)));
    };
    const uint8x16_t bytes = vcombine_u8(narrow(units), narrow(units + 8));
    vst1q_u8(out, bytes);
    const uint8x16_t signs =
        vorrq_u8(vceqq_u8(bytes, vdupq_n_u8('"')), vceqq_u8(bytes, vdupq_n_u8('\\')));
    const uint8x16_t others =
        vorrq_u8(signs, vcltq_s8(vreinterpretq_s8_u8(bytes), vdupq_n_s8(0x20)));
    // This narrowing shift leaves four bits for each byte.
    const uint64_t nibbles =
        vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(others), 4)), 0);
    return nibbles == 0 ? kUnits : lowestBit64(nibbles) / 4;
  }
};

#else

using BaselineCopier = ScalarCopier;

#endif

#ifdef TAPEJSON_AVX2

struct Avx2Copier {
  static constexpr size_t kUnits = 32;

  static TAPEJSON_AVX2 size_t copy(const char16_t* units, uint8_t* out) {
    const auto* const halves = reinterpret_cast<const __m256i*>(units);
    // Packing interleaves the 128-bit lanes of its two inputs.
    const __m256i bytes = _mm256_permute4x64_epi64(
        _mm256_packus_epi16(_mm256_loadu_si256(halves), _mm256_loadu_si256(halves + 1)), 0xD8);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), bytes);
    const __m256i others = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('"')) |
                           _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\\')) |
                           _mm256_cmpgt_epi8(_mm256_set1_epi8(0x20), bytes);
    return lowestBit64(static_cast<uint32_t>(_mm256_movemask_epi8(others)) | uint64_t{1} << kUnits);
  }
};

#endif

}  // namespace tapejson
