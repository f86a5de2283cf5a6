// Operations on a chunk of 32 bytes, in SSE2, NEON or 64-bit words. They always touch the whole
// chunk, so the text must be padded.
#pragma once

#include "vectors.h"

namespace tapejson {

constexpr size_t kChunkBytes = 32;

// A mask of 32 bytes, of which the first `count` are 0xFF.
inline const uint8_t* maskFor(size_t count) {
  constexpr uint64_t kSet = ~uint64_t{0};
  static constexpr uint64_t kWindow[8] = {kSet, kSet, kSet, kSet, 0, 0, 0, 0};
  return reinterpret_cast<const uint8_t*>(kWindow) + 32 - count;
}

#ifdef TAPEJSON_SSE2

inline uint64_t highBitsOf(__m128i low, __m128i high) {
  return static_cast<uint32_t>(_mm_movemask_epi8(low)) |
         static_cast<uint32_t>(_mm_movemask_epi8(high)) << 16;
}

// Copies a whole chunk. Returns whether its first `count` bytes are ASCII and, if `isSource` (JSON
// text that has not been unescaped), contain no backslash.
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
inline bool chunksEqual(const uint8_t* a, const uint8_t* b, size_t count) {
  const uint64_t equal = highBitsOf(_mm_cmpeq_epi8(load<__m128i>(a), load<__m128i>(b)),
                                    _mm_cmpeq_epi8(load<__m128i>(a + 16), load<__m128i>(b + 16)));
  return (~equal & ((uint64_t{1} << count) - 1)) == 0;
}

// Bit i of the result is set if (chunk[i] | ignored) == wanted.
inline uint32_t findInChunk(const uint8_t* chunk, char wanted, char ignored = 0) {
  const auto find = [=](const uint8_t* half) {
    return _mm_cmpeq_epi8(_mm_or_si128(load<__m128i>(half), _mm_set1_epi8(ignored)),
                          _mm_set1_epi8(wanted));
  };
  return static_cast<uint32_t>(highBitsOf(find(chunk), find(chunk + 16)));
}

#elif defined(TAPEJSON_NEON)

// The first `count` bytes of a chunk's two halves, ORed into one vector.
inline uint8x16_t mergeFirst(uint8x16_t low, uint8x16_t high, size_t count) {
  const uint8_t* const mask = maskFor(count);
  return vorrq_u8(vandq_u8(low, vld1q_u8(mask)), vandq_u8(high, vld1q_u8(mask + 16)));
}

template <bool isSource>
inline bool copyChunk(const uint8_t* from, uint8_t* to, size_t count) {
  uint8x16_t low = vld1q_u8(from), high = vld1q_u8(from + 16);
  vst1q_u8(to, low);
  vst1q_u8(to + 16, high);
  if (isSource) {
    low = vorrq_u8(low, vceqq_u8(low, vdupq_n_u8('\\')));
    high = vorrq_u8(high, vceqq_u8(high, vdupq_n_u8('\\')));
  }
  return (foldToWord(mergeFirst(low, high, count)) & kHighBits) == 0;
}

inline bool chunksEqual(const uint8_t* a, const uint8_t* b, size_t count) {
  return foldToWord(mergeFirst(veorq_u8(vld1q_u8(a), vld1q_u8(b)),
                               veorq_u8(vld1q_u8(a + 16), vld1q_u8(b + 16)), count)) == 0;
}

inline uint32_t findInChunk(const uint8_t* chunk, char wanted, char ignored = 0) {
  const auto find = [=](const uint8_t* half) {
    return vceqq_u8(vorrq_u8(vld1q_u8(half), vdupq_n_u8(static_cast<uint8_t>(ignored))),
                    vdupq_n_u8(static_cast<uint8_t>(wanted)));
  };
  const uint8x16_t low = find(chunk), high = find(chunk + 16);
  return static_cast<uint32_t>(bitsOf(low, high, low, high));
}

#else

inline uint32_t findInChunk(const uint8_t* chunk, char wanted, char ignored = 0) {
  constexpr uint64_t kGather = 0x0102040810204080;
  uint32_t found = 0;
  for (size_t i = 0; i < kChunkBytes; i += 8) {
    const uint64_t differences =
        (load<uint64_t>(chunk + i) | kOnes * static_cast<uint8_t>(ignored)) ^
        kOnes * static_cast<uint8_t>(wanted);
    const uint64_t equal = ~(((differences & ~kHighBits) + ~kHighBits) | differences) & kHighBits;
    found |= static_cast<uint32_t>((equal >> 7) * kGather >> 56) << i;
  }
  return found;
}

template <bool isSource>
inline bool copyChunk(const uint8_t* from, uint8_t* to, size_t count) {
  if (isSource && (findInChunk(from, '\\') & ((uint64_t{1} << count) - 1)) != 0) return false;
  const uint8_t* const mask = maskFor(count);
  uint64_t all = 0;
  for (size_t i = 0; i < kChunkBytes; i += 8)
    all |= load<uint64_t>(from + i) & load<uint64_t>(mask + i);
  std::memcpy(to, from, kChunkBytes);
  return (all & kHighBits) == 0;
}

inline bool chunksEqual(const uint8_t* a, const uint8_t* b, size_t count) {
  const uint8_t* const mask = maskFor(count);
  uint64_t differences = 0;
  for (size_t i = 0; i < kChunkBytes; i += 8) {
    differences |= (load<uint64_t>(a + i) ^ load<uint64_t>(b + i)) & load<uint64_t>(mask + i);
  }
  return differences == 0;
}

#endif

// Whether the first `count` bytes are equal. A whole chunk must be readable at `a` and at `b`.
inline bool textsEqual(const uint8_t* a, const uint8_t* b, size_t count) {
  return count <= kChunkBytes ? chunksEqual(a, b, count) : std::memcmp(a, b, count) == 0;
}

// The position of the lowest set bit. `bits` must not be 0.
inline size_t lowestBit(uint32_t bits) {
#ifdef _MSC_VER
  unsigned long position;
  _BitScanForward(&position, bits);
  return position;
#else
  return static_cast<size_t>(__builtin_ctz(bits));
#endif
}

inline size_t lowestBit64(uint64_t bits) {
#ifdef _MSC_VER
  const auto low = static_cast<uint32_t>(bits);
  return low != 0 ? lowestBit(low) : 32 + lowestBit(static_cast<uint32_t>(bits >> 32));
#else
  return static_cast<size_t>(__builtin_ctzll(bits));
#endif
}

}  // namespace tapejson
