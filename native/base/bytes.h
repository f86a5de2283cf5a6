// Non-owning views of memory, unaligned loads, and small byte-scanning functions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef _MSC_VER
#define TAPEJSON_INLINE __forceinline
#define TAPEJSON_NOINLINE __declspec(noinline)
#else
#define TAPEJSON_INLINE inline __attribute__((always_inline))
#define TAPEJSON_NOINLINE __attribute__((noinline))
#endif

namespace tapejson {

// simdjson may read this many bytes past the end of a text, and write as many past a string.
constexpr size_t kPadding = 64;

// The top bit of each byte of a word.
constexpr uint64_t kHighBits = 0x8080808080808080;
// A 1 in each byte of a word. Multiplying it by a byte repeats that byte.
constexpr uint64_t kOnes = kHighBits >> 7;

template <typename T>
struct View {
  T* data = nullptr;
  size_t size = 0;

  T* begin() const { return data; }
  T* end() const { return data + size; }
  T& operator[](size_t i) const { return data[i]; }
};

using Text = View<const uint8_t>;
using Bytes = View<uint8_t>;

template <typename T>
inline T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

// A mask of the first `count` bytes of a word; the whole word if `count` is 8 or more.
inline uint64_t firstBytes(size_t count) {
  return count >= 8 ? ~uint64_t{0} : (uint64_t{1} << (count * 8)) - 1;
}

// Returns the offset after the closing quote of the string whose content begins at `start`, or
// SIZE_MAX if the string is not closed.
inline size_t endOfString(Text text, size_t start) {
  for (size_t at = start; at < text.size; at++) {
    const void* const quote = std::memchr(text.data + at, '"', text.size - at);
    if (quote == nullptr) break;
    at = static_cast<size_t>(static_cast<const uint8_t*>(quote) - text.data);
    size_t backslashes = 0;
    while (at - backslashes > start && text[at - backslashes - 1] == '\\') backslashes++;
    if (backslashes % 2 == 0) return at + 1;
  }
  return SIZE_MAX;
}

// Counts the i in [0, size) for which test(i) holds. Each block is summed in one byte, which
// compilers vectorize.
template <typename Test>
size_t countWhere(size_t size, Test test) {
  constexpr size_t kBlock = 224;
  size_t total = 0;
  for (size_t start = 0; start < size; start += kBlock) {
    const size_t end = std::min(size, start + kBlock);
    uint8_t sum = 0;
    for (size_t i = start; i < end; i++) sum = static_cast<uint8_t>(sum + test(i));
    total += sum;
  }
  return total;
}

inline bool isSpace(uint8_t c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

}  // namespace tapejson
