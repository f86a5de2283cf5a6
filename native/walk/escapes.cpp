#include "escapes.h"

#include "../base/chunks.h"
#include "escape_masks.h"

namespace tapejson {

namespace {

constexpr uint32_t kBadEscape = UINT32_MAX;

struct Tables {
  uint8_t escaped[256] = {};
  int8_t hex[256] = {};
  constexpr Tables() {
    for (const char* pair = "\"\"\\\\//b\bf\fn\nr\rt\t"; *pair != 0; pair += 2) {
      escaped[static_cast<uint8_t>(pair[0])] = static_cast<uint8_t>(pair[1]);
    }
    for (int c = 0; c < 256; c++) {
      const int letter = (c | 0x20) - 'a';
      hex[c] = static_cast<int8_t>(c >= '0' && c <= '9'        ? c - '0'
                                   : letter >= 0 && letter < 6 ? letter + 10
                                                               : -1);
    }
  }
};
constexpr Tables kTables;

// The code unit of the `\uXXXX` at `at`, or a value above 0xFFFF if there is no such escape.
inline uint32_t unitAt(Text text, size_t at) {
  if (at + 6 > text.size || text[at] != '\\' || text[at + 1] != 'u') return kBadEscape;
  const auto digit = [&](size_t i) { return static_cast<uint32_t>(kTables.hex[text[at + i]]); };
  return digit(2) << 12 | digit(3) << 8 | digit(4) << 4 | digit(5);
}

// Returns the code point of the escape at `at`, or kBadEscape, and advances `at` past the escape.
TAPEJSON_INLINE uint32_t readEscape(Text text, size_t& at) {
  if (at + 1 >= text.size) return kBadEscape;
  if (const uint8_t simple = kTables.escaped[text[at + 1]]) {
    at += 2;
    return simple;
  }
  const uint32_t unit = unitAt(text, at);
  at += 6;
  if (unit - 0xD800 >= 0x800) return unit <= 0xFFFF ? unit : kBadEscape;
  const uint32_t low = unitAt(text, at) - 0xDC00;
  at += 6;
  return unit < 0xDC00 && low < 0x400 ? 0x10000 + ((unit - 0xD800) << 10 | low) : kBadEscape;
}

// The next backslash from `at` on, or the text's size.
inline size_t findBackslash(Text text, size_t at) {
  // Escapes tend to cluster, and memchr has a high startup cost, so try one chunk first.
  if (at + kChunkBytes <= text.size) {
    if (const uint32_t found = findInChunk(text.data + at, '\\')) return at + lowestBit(found);
  }
  const void* const found = std::memchr(text.data + at, '\\', text.size - at);
  return found ? static_cast<size_t>(static_cast<const uint8_t*>(found) - text.data) : text.size;
}

// Must match PLAIN_NAME in lib/decode/plan.ts.
inline bool isPlainNameCharacter(uint32_t point) {
  return (point | 0x20) - 'a' < 26 || point - '0' <= ':' - '0' || point == '_' || point == '$' ||
         point == '@' || point == '.' || point == '-';
}

TAPEJSON_INLINE uint8_t* putCodePoint(uint32_t point, uint8_t* out) {
  const auto put = [&out](uint32_t byte) { *out++ = static_cast<uint8_t>(byte); };
  if (point < 0x80) return put(point), out;
  if (point < 0x800) {
    put(0xC0 | point >> 6);
  } else {
    if (point < 0x10000) {
      put(0xE0 | point >> 12);
    } else {
      put(0xF0 | point >> 18);
      put(0x80 | (point >> 12 & 0x3F));
    }
    put(0x80 | (point >> 6 & 0x3F));
  }
  put(0x80 | (point & 0x3F));
  return out;
}

// Writes the character of the escape at `at`, and advances `at` and `out`. False for a bad escape.
TAPEJSON_INLINE bool decodeEscape(Text text, size_t& at, uint8_t*& out) {
  const uint32_t point = readEscape(text, at);
  if (point == kBadEscape) return false;
  out = putCodePoint(point, out);
  return true;
}

// A Check validates one or more escapes from the backslash at `at`, and advances `at` past them. It
// never stops inside an escape, nor past the end of the text unless it returns kInvalid.
using Check = Escapes (*)(Text text, size_t& at);

TAPEJSON_INLINE Escapes checkOne(Text text, size_t& at) {
  const uint32_t point = readEscape(text, at);
  if (point == kBadEscape) return Escapes::kInvalid;
  return isPlainNameCharacter(point) ? Escapes::kAny : Escapes::kNoNameCharacters;
}

// Returns the mask of the block's bytes that a backslash escapes. `carry` is 1 if the first byte is
// escaped, and is updated for the next block. The subtraction is simdjson's: a borrow runs through
// each run of backslashes, and leaves a pattern that depends on whether the run starts at an odd
// position.
// https://github.com/simdjson/simdjson/blob/v3.9.4/src/generic/stage1/json_escape_scanner.h
TAPEJSON_INLINE uint64_t escapedBytes(uint64_t backslashes, uint64_t& carry) {
  constexpr uint64_t kOddBits = 0xAAAAAAAAAAAAAAAA;
  const uint64_t candidates = backslashes & ~carry;
  const uint64_t starts = (((candidates << 1 | kOddBits) - candidates) ^ kOddBits) & candidates;
  const uint64_t escaped = starts << 1 | carry;
  carry = starts >> 63;
  return escaped;
}

// The loop below tests for its exit once per this many bytes. A test after every block would often
// be mispredicted on prose.
constexpr size_t kStride = 2 * kMaskedBytes;

// Validates kStride bytes at a time, until such a stretch has no backslash. Only uncommon escapes
// are decoded one by one.
template <EscapeMasks (*masksOf)(const uint8_t*)>
TAPEJSON_INLINE Escapes checkStrides(Text text, size_t& at) {
  if (text.size - at < kStride) return checkOne(text, at);
  Escapes found = Escapes::kNoNameCharacters;
  size_t block = at, checkedEnd = at;
  uint64_t carry = 0, seen;
  do {
    seen = 0;
    for (size_t i = 0; i < kStride / kMaskedBytes; i++, block += kMaskedBytes) {
      const EscapeMasks masks = masksOf(text.data + block);
      seen |= masks.backslashes;
      uint64_t others = escapedBytes(masks.backslashes, carry) & ~masks.common;
      for (; others != 0; others &= others - 1) {
        const size_t backslash = block + lowestBit64(others) - 1;
        // The second half of a surrogate pair has been read with the first.
        if (backslash < checkedEnd) continue;
        checkedEnd = backslash;
        found = std::max(found, checkOne(text, checkedEnd));
        if (found == Escapes::kInvalid) return found;
      }
    }
  } while (seen != 0 && text.size - block >= kStride);
  // An escape that straddles the end of the last block is left for the next check.
  at = std::max(checkedEnd, block - static_cast<size_t>(carry));
  return found;
}

#ifdef TAPEJSON_AVX2
TAPEJSON_AVX2 Escapes checkWithAvx2(Text text, size_t& at) {
  return checkStrides<avx2EscapeMasks>(text, at);
}
#endif

template <Check check>
Escapes checkAll(Text text) {
  Escapes found = Escapes::kNone;
  for (size_t at = 0; found != Escapes::kInvalid && (at = findBackslash(text, at)) < text.size;)
    found = std::max(found, check(text, at));
  return found;
}

}  // namespace

Escapes checkEscapes(Text text, [[maybe_unused]] Vectors vectors) {
#ifdef TAPEJSON_AVX2
  if (vectors == Vectors::kAvx2) return checkAll<checkWithAvx2>(text);
#endif
#if defined(TAPEJSON_SSE2) || defined(TAPEJSON_NEON)
  if (vectors != Vectors::kNone) return checkAll<checkStrides<baselineEscapeMasks>>(text);
#endif
  return checkAll<checkOne>(text);
}

size_t unescape(Text content, bool isPadded, uint8_t* out) {
  static_assert(kMaskedBytes == 2 * kChunkBytes && kMaskedBytes <= kPadding);
  uint8_t* const start = out;
  size_t at = 0;
  // A fixed-size copy needs no branch. Later writes overwrite the excess.
  const auto copyUpTo = [&](size_t end) {
    std::memcpy(out, content.data + at, kMaskedBytes);
    out += end - at;
    at = end;
  };
  const size_t paddedSize = content.size - (isPadded ? 0 : std::min(content.size, kPadding));
  while (at < paddedSize) {
    const size_t block = at, size = std::min(paddedSize - block, kMaskedBytes);
    const uint64_t backslashes = findInChunk(content.data + block, '\\') |
                                 uint64_t{findInChunk(content.data + block + kChunkBytes, '\\')}
                                     << 32;
    uint64_t carry = 0;
    uint64_t starts = backslashes & ~escapedBytes(backslashes, carry);
    starts &= ~uint64_t{0} >> (kMaskedBytes - size);
    while (starts != 0) {
      copyUpTo(block + lowestBit64(starts));
      // For a two-byte escape, the next one is found from `starts` alone, without waiting for `at`.
      // That measured twice as fast on prose.
      if (const uint8_t simple = at + 1 < content.size ? kTables.escaped[content[at + 1]] : 0) {
        *out++ = simple;
        at += 2;
        starts &= starts - 1;
        continue;
      }
      // A word in a non-Latin script is often all `\u` escapes, with nothing to copy between them.
      do {
        if (!decodeEscape(content, at, out)) return SIZE_MAX;
      } while (at < content.size && content[at] == '\\');
      starts = at - block < size ? starts & ~uint64_t{0} << (at - block) : 0;
    }
    if (at < block + size) copyUpTo(block + size);
  }
  while (at < content.size) {
    if (content[at] != '\\') {
      *out++ = content[at++];
    } else if (!decodeEscape(content, at, out)) {
      return SIZE_MAX;
    }
  }
  return static_cast<size_t>(out - start);
}

}  // namespace tapejson
