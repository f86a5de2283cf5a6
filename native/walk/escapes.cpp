#include "escapes.h"

#include "../base/chunks.h"

namespace tapejson {

namespace {

constexpr uint32_t kWrong = UINT32_MAX;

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

// The unit of the `\uXXXX` at `at`; past 0xFFFF if there is none.
inline uint32_t unitAt(Text text, size_t at) {
  if (at + 6 > text.size || text[at] != '\\' || text[at + 1] != 'u') return kWrong;
  const auto digit = [&](size_t i) { return static_cast<uint32_t>(kTables.hex[text[at + i]]); };
  return digit(2) << 12 | digit(3) << 8 | digit(4) << 4 | digit(5);
}

// The code point of the escape at `at`, which is moved behind it; or kWrong.
inline uint32_t readEscape(Text text, size_t& at) {
  if (at + 1 >= text.size) return kWrong;
  if (const uint8_t simple = kTables.escaped[text[at + 1]]) {
    at += 2;
    return simple;
  }
  const uint32_t unit = unitAt(text, at);
  at += 6;
  if (unit - 0xD800 >= 0x800) return unit <= 0xFFFF ? unit : kWrong;
  const uint32_t low = unitAt(text, at) - 0xDC00;
  at += 6;
  return unit < 0xDC00 && low < 0x400 ? 0x10000 + ((unit - 0xD800) << 10 | low) : kWrong;
}

// The next backslash from `at` on, or the text's size.
inline size_t findBackslash(Text text, size_t at) {
  // Escapes come in crowds, and memchr is slow to start.
  if (at + kChunk <= text.size) {
    if (const uint32_t found = findInChunk(text.data + at, '\\')) return at + lowestBit(found);
  }
  const void* const found = std::memchr(text.data + at, '\\', text.size - at);
  return found ? static_cast<size_t>(static_cast<const uint8_t*>(found) - text.data) : text.size;
}

inline bool isOfPlainName(uint32_t point) {
  return (point | 0x20) - 'a' < 26 || point - '0' <= ':' - '0' || point == '_' || point == '$' ||
         point == '@' || point == '.' || point == '-';
}

inline uint8_t* putCodePoint(uint32_t point, uint8_t* out) {
  const auto put = [&out](uint32_t byte) { *out++ = static_cast<uint8_t>(byte); };
  if (point < 0x80) return put(point), out;
  const int tails = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  put(0xFF80u >> tails | point >> 6 * tails);
  for (int shift = 6 * (tails - 1); shift >= 0; shift -= 6) put(0x80 | (point >> shift & 0x3F));
  return out;
}

}  // namespace

Escapes checkEscapes(Text text) {
  Escapes found = Escapes::kNone;
  for (size_t at = 0; (at = findBackslash(text, at)) < text.size;) {
    const uint32_t point = readEscape(text, at);
    if (point == kWrong) return Escapes::kNotSure;
    found = std::max(found, isOfPlainName(point) ? Escapes::kAny : Escapes::kUsual);
  }
  return found;
}

size_t unescape(Text content, uint8_t* out) {
  uint8_t* const start = out;
  for (size_t at = 0; at < content.size;) {
    if (content[at] == '\\') {
      const uint32_t point = readEscape(content, at);
      if (point == kWrong) return SIZE_MAX;
      out = putCodePoint(point, out);
    } else if (at + kChunk <= content.size) {
      const uint32_t found = findInChunk(content.data + at, '\\');
      const size_t plain = found == 0 ? kChunk : lowestBit(found);
      std::memcpy(out, content.data + at, kChunk);
      out += plain;
      at += plain;
    } else {
      *out++ = content[at++];
    }
  }
  return static_cast<size_t>(out - start);
}

}  // namespace tapejson
