// Steps over 32 bytes at once, for text that has padding behind it. SSE2 is part of every x64.
#pragma once

#include "bytes.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define TAPEJSON_SSE2
#endif
#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace tapejson {

constexpr size_t kChunk = 32;

#ifdef TAPEJSON_SSE2

inline uint64_t highBitsOf(__m128i low, __m128i high) {
  return static_cast<uint32_t>(_mm_movemask_epi8(low)) |
         static_cast<uint32_t>(_mm_movemask_epi8(high)) << 16;
}

// Copies a chunk, and says whether its first `count` bytes are ASCII; in source text, with no
// escape.
template <bool isSource>
inline bool copyChunk(const uint8_t* from, uint8_t* to, size_t count) {
  __m128i low = load<__m128i>(from), high = load<__m128i>(from + 16);
  std::memcpy(to, &low, 16);
  std::memcpy(to + 16, &high, 16);
  if (isSource) {
    low = _mm_or_si128(low, _mm_cmpeq_epi8(low, _mm_set1_epi8('\\')));
    high = _mm_or_si128(high, _mm_cmpeq_epi8(high, _mm_set1_epi8('\\')));
  }
  return (highBitsOf(low, high) & ((uint64_t{1} << count) - 1)) == 0;
}

// Whether the first `count` bytes of two chunks are equal.
inline bool chunksAgree(const uint8_t* a, const uint8_t* b, size_t count) {
  const uint64_t equal = highBitsOf(_mm_cmpeq_epi8(load<__m128i>(a), load<__m128i>(b)),
                                    _mm_cmpeq_epi8(load<__m128i>(a + 16), load<__m128i>(b + 16)));
  return (~equal & ((uint64_t{1} << count) - 1)) == 0;
}

// A bit for each byte of a chunk that is `wanted`, once the `ignored` bits are set in it.
inline uint32_t findInChunk(const uint8_t* chunk, char wanted, char ignored = 0) {
  const auto find = [=](const uint8_t* half) {
    return _mm_cmpeq_epi8(_mm_or_si128(load<__m128i>(half), _mm_set1_epi8(ignored)),
                          _mm_set1_epi8(wanted));
  };
  return static_cast<uint32_t>(highBitsOf(find(chunk), find(chunk + 16)));
}

#else

inline uint32_t findInChunk(const uint8_t* chunk, char wanted, char ignored = 0) {
  constexpr uint64_t kOnes = kHighBits >> 7, kGather = 0x0102040810204080;
  uint32_t found = 0;
  for (size_t i = 0; i < kChunk; i += 8) {
    const uint64_t differences =
        (load<uint64_t>(chunk + i) | kOnes * static_cast<uint8_t>(ignored)) ^
        kOnes * static_cast<uint8_t>(wanted);
    const uint64_t equal = ~(((differences & ~kHighBits) + ~kHighBits) | differences) & kHighBits;
    found |= static_cast<uint32_t>((equal >> 7) * kGather >> 56) << i;
  }
  return found;
}

// 32 bytes, of which the first `count` are set.
inline const uint8_t* maskFor(size_t count) {
  constexpr uint64_t kSet = ~uint64_t{0};
  static constexpr uint64_t kWindow[8] = {kSet, kSet, kSet, kSet, 0, 0, 0, 0};
  return reinterpret_cast<const uint8_t*>(kWindow) + 32 - count;
}

template <bool isSource>
inline bool copyChunk(const uint8_t* from, uint8_t* to, size_t count) {
  if (isSource && (findInChunk(from, '\\') & ((uint64_t{1} << count) - 1)) != 0) return false;
  const uint8_t* const mask = maskFor(count);
  uint64_t all = 0;
  for (size_t i = 0; i < kChunk; i += 8) all |= load<uint64_t>(from + i) & load<uint64_t>(mask + i);
  std::memcpy(to, from, kChunk);
  return (all & kHighBits) == 0;
}

inline bool chunksAgree(const uint8_t* a, const uint8_t* b, size_t count) {
  const uint8_t* const mask = maskFor(count);
  uint64_t differences = 0;
  for (size_t i = 0; i < kChunk; i += 8) {
    differences |= (load<uint64_t>(a + i) ^ load<uint64_t>(b + i)) & load<uint64_t>(mask + i);
  }
  return differences == 0;
}

#endif

// Whether the first `count` bytes are equal.
inline bool textsAgree(const uint8_t* a, const uint8_t* b, size_t count) {
  return count <= kChunk ? chunksAgree(a, b, count) : std::memcmp(a, b, count) == 0;
}

// The position of the lowest set bit, of which there is one.
inline size_t lowestBit(uint32_t bits) {
#ifdef _MSC_VER
  unsigned long position;
  _BitScanForward(&position, bits);
  return position;
#else
  return static_cast<size_t>(__builtin_ctz(bits));
#endif
}

}  // namespace tapejson
