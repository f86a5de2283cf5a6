#include "tokens.h"

#include "numbers.h"
#include "plain_units.h"

namespace tapejson {

namespace {

// A comma, a key and a space, and then a number or two quotes, a colon and a copier's overrun.
static_assert(kBytesPerToken >= 2 + kKeyBytes + std::max(kMaxNumberBytes, 3 + kMaxCopiedUnits));
static_assert(kTextPadding >= kMaxCopiedUnits);

struct LiteralText {
  char text[7];
  uint8_t size;
};

constexpr LiteralText kLiterals[] = {{"null", 4}, {"false", 5}, {"true", 4}, {"{", 1},  {"}", 1},
                                     {"[", 1},    {"]", 1},     {"\"", 1},   {"\n", 1}, {"", 0}};

uint8_t* writeUnicodeEscape(uint32_t unit, uint8_t* out) {
  *out++ = '\\';
  *out++ = 'u';
  constexpr uint8_t kDigits[] = "0123456789abcdef";
  for (int shift = 12; shift >= 0; shift -= 4) *out++ = kDigits[unit >> shift & 15];
  return out;
}

TAPEJSON_INLINE uint8_t* writeEscape(uint32_t unit, uint8_t* out) {
  static constexpr uint8_t kLetters[] = "uuuuuuuubtnufruuuuuuuuuuuuuuuuuu";
  const uint32_t letter = unit < 0x20 ? kLetters[unit] : unit;
  if (letter == 'u') return writeUnicodeEscape(unit, out);
  out[0] = '\\';
  out[1] = static_cast<uint8_t>(letter);
  return out + 2;
}

// Writes one character past ASCII as UTF-8, or a lone surrogate as an escape. A pair cannot reach
// past `end`, where the next string begins.
TAPEJSON_INLINE uint8_t* writeWide(const char16_t*& units, const char16_t* end, uint8_t* out) {
  const auto put = [&out](uint32_t byte) { *out++ = static_cast<uint8_t>(byte); };
  uint32_t point = *units++;
  if (point < 0x800) {
    put(0xC0 | point >> 6);
  } else {
    if ((point & 0xF800) != 0xD800) {
      put(0xE0 | point >> 12);
    } else if (point < 0xDC00 && units < end && (*units & 0xFC00) == 0xDC00) {
      point = 0x10000 + ((point & 0x3FF) << 10 | (*units++ & 0x3FFu));
      put(0xF0 | point >> 18);
      put(0x80 | (point >> 12 & 0x3F));
    } else {
      return writeUnicodeEscape(point, out);
    }
    put(0x80 | (point >> 6 & 0x3F));
  }
  put(0x80 | (point & 0x3F));
  return out;
}

template <typename Copier>
TAPEJSON_INLINE uint8_t* writeEscaped(const char16_t* units, const char16_t* end, uint8_t* out) {
  for (;;) {
    const size_t plain = Copier::copy(units, out), left = static_cast<size_t>(end - units);
    if (plain >= left) return out + left;
    // A constant step lets the CPU load the next units before it has compared these.
    if (plain == Copier::kUnits) {
      units += Copier::kUnits;
      out += Copier::kUnits;
      continue;
    }
    units += plain;
    out += plain;
    if (*units < 0x80) {
      out = writeEscape(*units++, out);
      continue;
    }
    // Spaces are part of a run of another script, whose words are too short for the copier.
    do {
      out = writeWide(units, end, out);
      if (end - units > 1 && units[0] == ' ' && units[1] >= 0x80)
        *out++ = static_cast<uint8_t>(*units++);
    } while (units < end && *units >= 0x80);
  }
}

struct Tokens {
  const uint8_t* keys;
  Text words;
  Units text;
};

// Returns the end of the output, or null for a bad token.
template <typename Copier>
TAPEJSON_INLINE uint8_t* writeAll(const Tokens tokens, uint8_t* out) {
  const char16_t* units = tokens.text.data;
  for (const uint8_t *at = tokens.words.data, *end = tokens.words.end(); at < end;) {
    const uint32_t first = load<uint32_t>(at), payload = load<uint32_t>(at + 4);
    at += 8;
    *out = ',';
    out += (first & kComma) != 0;
    // A slot of the table holds `"key":`, and its size in the last byte. Slot 0 is empty.
    const uint8_t* const key = tokens.keys + (first >> kKeyShift) % kKeys * kKeyBytes;
    const size_t keySize = key[kKeyBytes - 1] % kKeyBytes;
    std::memcpy(out, key, kKeyBytes / 2);
    if (keySize > kKeyBytes / 2) std::memcpy(out, key, kKeyBytes);
    out += keySize;
    *out = ' ';
    out += (first & kSpace) != 0;

    const auto kind = static_cast<TokenKind>(first & kKindMask);
    if (kind == TokenKind::kInteger) {
      out = writeInteger(static_cast<int32_t>(payload), out);
    } else if (kind == TokenKind::kLiteral) {
      if (payload > static_cast<uint32_t>(Literal::kNothing)) return nullptr;
      std::memcpy(out, &kLiterals[payload], sizeof(LiteralText));
      out += kLiterals[payload].size;
    } else if (kind >= TokenKind::kDouble && kind <= TokenKind::kInt64) {
      if (at == end) return nullptr;
      out = kind == TokenKind::kInt64  ? writeInteger(load<int64_t>(at), out)
            : kind == TokenKind::kDate ? writeDate(load<double>(at), out)
                                       : writeDouble(load<double>(at), out);
      at += 8;
    } else if (payload > static_cast<size_t>(tokens.text.end() - units)) {
      return nullptr;
    } else if (kind == TokenKind::kText) {
      out += toUtf8IfItFits({units, payload}, {out, size_t{payload} * kBytesPerUnit});
      units += payload;
    } else {
      const bool hasQuotes = kind != TokenKind::kEscaped;
      *out = '"';
      out = writeEscaped<Copier>(units, units + payload, out + hasQuotes);
      std::memcpy(out, "\":", 2);
      out += hasQuotes + (kind == TokenKind::kKey);
      units += payload;
    }
  }
  return out;
}

#ifdef TAPEJSON_AVX2
TAPEJSON_AVX2 uint8_t* writeWithAvx2(const Tokens tokens, uint8_t* out) {
  return writeAll<Avx2Copier>(tokens, out);
}
#endif

uint8_t* writeWith(Vectors vectors, const Tokens tokens, uint8_t* out) {
#ifdef TAPEJSON_AVX2
  if (vectors == Vectors::kAvx2) return writeWithAvx2(tokens, out);
#endif
  return vectors == Vectors::kNone ? writeAll<ScalarCopier>(tokens, out)
                                   : writeAll<BaselineCopier>(tokens, out);
}

}  // namespace

size_t writeTokens(Text memory, Units text, Vectors vectors, Bytes out) {
  constexpr size_t kTokensAt = sizeof(TokenHeader) + kKeys * kKeyBytes;
  if (memory.size < kTokensAt) return SIZE_MAX;
  const auto header = load<TokenHeader>(memory.data);
  const uint64_t pairs = header.words / 2;
  const uint64_t room = pairs * kBytesPerToken + uint64_t{text.size} * kBytesPerUnit;
  if (pairs * 8 > memory.size - kTokensAt || header.offset + room > out.size) return SIZE_MAX;
  if (pairs == 0) return header.offset;
  const Tokens tokens{
      memory.data + sizeof header, {memory.data + kTokensAt, static_cast<size_t>(pairs * 8)}, text};
  const uint8_t* const end = writeWith(vectors, tokens, out.data + header.offset);
  return end == nullptr ? SIZE_MAX : static_cast<size_t>(end - out.data);
}

}  // namespace tapejson
