#include "unicode.h"

#include <algorithm>

namespace tapejson {

namespace {

constexpr uint64_t kNonAsciiUnits = 0xFF80FF80FF80FF80;

bool isPairAt(Units units, size_t i) {
  return (units[i] & 0xFC00) == 0xD800 && i + 1 < units.size && (units[i + 1] & 0xFC00) == 0xDC00;
}

bool areAsciiUnits16(const char16_t* units) {
  const uint64_t all = load<uint64_t>(units) | load<uint64_t>(units + 4) |
                       load<uint64_t>(units + 8) | load<uint64_t>(units + 12);
  return (all & kNonAsciiUnits) == 0;
}

bool areAsciiBytes16(const uint8_t* bytes) {
  return ((load<uint64_t>(bytes) | load<uint64_t>(bytes + 8)) & kHighBits) == 0;
}

// Through a local copy, so that the compiler sees no overlap and uses one vector move.
template <typename From, typename To>
void convert16(const From* from, To* to) {
  From in[16];
  To out[16];
  std::memcpy(in, from, sizeof in);
  for (size_t i = 0; i < 16; i++) out[i] = static_cast<To>(in[i]);
  std::memcpy(to, out, sizeof out);
}

// Counts in blocks with a one-byte sum, which compilers turn into vector code.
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

size_t countCodePoints(Text text) {
  return countWhere(text.size, [text](size_t i) { return (text[i] & 0xC0) != 0x80; });
}

size_t countPairs(Text text) {
  return countWhere(text.size, [text](size_t i) { return (text[i] & 0xF8) == 0xF0; });
}

}  // namespace

bool isAscii(Text text) {
  uint8_t all = 0;
  for (const uint8_t c : text) all |= c;
  return all < 0x80;
}

size_t utf8Size(Units units) {
  if (units.size == 0) return 0;
  const size_t pairs = countWhere(units.size - 1, [units](size_t i) {
    return ((units[i] & 0xFC00) == 0xD800) & ((units[i + 1] & 0xFC00) == 0xDC00);
  });
  return units.size + countWhere(units.size, [units](size_t i) { return units[i] >= 0x80; }) +
         countWhere(units.size, [units](size_t i) { return units[i] >= 0x800; }) - 2 * pairs;
}

size_t toUtf8(Units units, uint8_t* out) {
  uint8_t* const start = out;
  const auto put = [&out](uint32_t byte) { *out++ = static_cast<uint8_t>(byte); };
  for (size_t i = 0; i < units.size;) {
    if (i + 16 <= units.size && areAsciiUnits16(units.data + i)) {
      convert16(units.data + i, out);
      i += 16;
      out += 16;
      continue;
    }
    for (const size_t stop = std::min(units.size, i + 16); i < stop; i++) {
      uint32_t c = units[i];
      if (c < 0x80) {
        put(c);
        continue;
      }
      if (c < 0x800) {
        put(0xC0 | c >> 6);
      } else {
        if (isPairAt(units, i)) {
          c = 0x10000 + ((c & 0x3FF) << 10 | (units[++i] & 0x3FF));
          put(0xF0 | c >> 18);
          put(0x80 | (c >> 12 & 0x3F));
        } else {
          put(0xE0 | c >> 12);
        }
        put(0x80 | (c >> 6 & 0x3F));
      }
      put(0x80 | (c & 0x3F));
    }
  }
  return static_cast<size_t>(out - start);
}

size_t toUtf16(Text text, char16_t* out) {
  char16_t* const start = out;
  const auto put = [&out](uint32_t unit) { *out++ = static_cast<char16_t>(unit); };
  const auto tail = [text](size_t i) { return text[i] & 0x3Fu; };
  for (size_t i = 0; i < text.size;) {
    if (i + 16 <= text.size && areAsciiBytes16(text.data + i)) {
      convert16(text.data + i, out);
      i += 16;
      out += 16;
      continue;
    }
    for (const size_t stop = std::min(text.size, i + 16); i < stop;) {
      const uint32_t c = text[i];
      if (c < 0x80) {
        put(c);
        i += 1;
      } else if (c < 0xE0 && i + 1 < text.size) {
        put((c & 0x1F) << 6 | tail(i + 1));
        i += 2;
      } else if (c < 0xF0 && i + 2 < text.size) {
        put((c & 0x0F) << 12 | tail(i + 1) << 6 | tail(i + 2));
        i += 3;
      } else if (i + 3 < text.size) {
        const uint32_t point = (c & 7) << 18 | tail(i + 1) << 12 | tail(i + 2) << 6 | tail(i + 3);
        put(0xD7C0 + (point >> 10));
        put(0xDC00 | (point & 0x3FF));
        i += 4;
      } else {
        put(0xFFFD);
        i += 1;
      }
    }
  }
  return static_cast<size_t>(out - start);
}

size_t toLatin1(Text text, uint8_t* out) {
  uint8_t* const start = out;
  for (size_t i = 0; i < text.size;) {
    const uint8_t c = text[i];
    if (c < 0x80) {
      const bool whole = i + 8 <= text.size && (load<uint64_t>(text.data + i) & kHighBits) == 0;
      if (whole) {
        std::memcpy(out, text.data + i, 8);
        out += 8;
        i += 8;
      } else {
        *out++ = text[i++];
      }
    } else if (c <= 0xC3 && i + 1 < text.size) {
      *out++ = static_cast<uint8_t>(c << 6 | (text[i + 1] & 0x3F));
      i += 2;
    } else {
      return SIZE_MAX;
    }
  }
  return static_cast<size_t>(out - start);
}

Extent measureText(Text text, bool crBreaks) {
  Extent extent{};
  if (text.size == 0) return extent;
  extent.lineBreaks = countWhere(text.size, [text](size_t i) { return text[i] == '\n'; });
  if (crBreaks && std::memchr(text.data, '\r', text.size) != nullptr) {
    extent.lineBreaks +=
        (text[text.size - 1] == '\r') + countWhere(text.size - 1, [text](size_t i) {
          return (text[i] == '\r') & (text[i + 1] != '\n');
        });
  }
  const bool ascii = isAscii(text);
  extent.codePoints = ascii ? text.size : countCodePoints(text);
  extent.units = ascii ? text.size : extent.codePoints + countPairs(text);
  extent.lastLineUnits = extent.units;
  if (extent.lineBreaks > 0) {
    size_t start = text.size;
    while (start > 0 && text[start - 1] != '\n' && !(crBreaks && text[start - 1] == '\r')) start--;
    const Text lastLine{text.data + start, text.size - start};
    extent.lastLineUnits = countCodePoints(lastLine) + countPairs(lastLine);
  }
  return extent;
}

}  // namespace tapejson
