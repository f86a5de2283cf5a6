#include "events.h"

#include <optional>
#include <string_view>

#include "../base/chunks.h"
#include "../text/unicode.h"

namespace tapejson {

namespace {

// A longer name or ID is left to the slow path, which decodes it under the heap guard.
constexpr size_t kMaxOtherLineBytes = 1024;

struct Span {
  uint32_t start = 0;
  uint32_t end = 0;

  std::string_view in(Text text) const {
    return {reinterpret_cast<const char*>(text.data) + start, end - start};
  }
};

// One record of the table.
struct Fields {
  Span name;
  Span id;
};
constexpr size_t kWordsPerRecord = sizeof(Fields) / sizeof(uint32_t);

// An empty span whose start is not 0.
constexpr Span kNoName{1, 1};

uint32_t findLineEnds(const uint8_t* chunk) {
  return findInChunk(chunk, '\n') | findInChunk(chunk, '\r');
}

// Copies the line that begins at `at` to the same offset in `out`, and returns where it ends.
size_t copyLine(Text text, size_t at, uint8_t* out) {
  for (; at + kChunkBytes <= text.size; at += kChunkBytes) {
    const uint32_t lineEnds = findLineEnds(text.data + at);
    std::memcpy(out + at, text.data + at, kChunkBytes);
    if (lineEnds != 0) return at + lowestBit(lineEnds);
  }
  const size_t rest = text.size - at;
  std::memcpy(out + at, text.data + at, rest);
  if (text.size < kChunkBytes) {
    while (at < text.size && text[at] != '\n' && text[at] != '\r') at++;
    return at;
  }
  // The text's last chunk overlaps what has been searched. The extra bit stands for the text's end.
  const uint64_t lineEnds = findLineEnds(text.end() - kChunkBytes) | uint64_t{1} << kChunkBytes;
  return at + lowestBit64(lineEnds >> (kChunkBytes - rest));
}

// The line's value, if the line is this field.
TAPEJSON_INLINE std::optional<Span> valueOf(std::string_view field, Text text, Span line) {
  if (line.end - line.start < field.size() ||
      std::memcmp(text.data + line.start, field.data(), field.size()) != 0)
    return std::nullopt;
  uint32_t start = line.start + static_cast<uint32_t>(field.size());
  if (start < line.end && text[start++] != ':') return std::nullopt;
  if (start < line.end && text[start] == ' ') start++;
  return Span{start, line.end};
}

// False for `[DONE]`, and for data of only white space, which NDJSON would skip.
bool mayBeDocument(std::string_view data) {
  return data != "[DONE]" && !std::all_of(data.begin(), data.end(), isSpace);
}

// Only ASCII may be blanked: if the input is a string, its offsets count characters and not bytes.
bool canBlank(Text line) { return line.size <= kMaxOtherLineBytes && isAscii(line); }

}  // namespace

Text EventRewriter::rewrite(Text text, View<uint32_t> table) {
  if (table.size <= kWordsPerRecord || text.size > UINT32_MAX || !lines_.reserve(text.size))
    return {};
  const size_t maxCount = (table.size - 1) / kWordsPerRecord - 1;
  uint8_t* const out = lines_.data();
  size_t count = 0, consumed = 0;
  const auto record = [&](Fields fields) {
    std::memcpy(&table[1 + count * kWordsPerRecord], &fields, sizeof fields);
  };
  Fields fields;
  Span lastName;
  std::optional<Span> data;
  for (size_t at = 0; at < text.size && count < maxCount;) {
    const size_t end = text[at] == '\n' ? at : copyLine(text, at, out);
    // A CR at the very end may be the first half of a CRLF.
    if (end == text.size || (text[end] == '\r' && end + 1 == text.size)) break;
    const Span line{static_cast<uint32_t>(at), static_cast<uint32_t>(end)};
    at = end + (text[end] == '\r' && text[end + 1] == '\n' ? 2 : 1);
    out[end] = ' ';
    out[at - 1] = '\n';
    if (line.start == line.end) {
      if (data && data->start < data->end) {
        record(fields);
        count++;
      }
      data.reset();
      fields.name = kNoName;
      record(fields);
      consumed = at;
    } else if (const auto value = valueOf("data", text, line)) {
      if (data || (value->start < value->end && !mayBeDocument(value->in(text)))) break;
      data = value;
      std::memset(out + line.start, ' ', value->start - line.start);
    } else {
      if (!canBlank({text.data + line.start, line.end - line.start})) break;
      std::memset(out + line.start, ' ', line.end - line.start);
      if (const auto name = valueOf("event", text, line)) {
        // A repeated name keeps its first offsets, so that JS need not decode it again.
        if (lastName.start == 0 || name->in(text) != lastName.in(text)) lastName = *name;
        fields.name = lastName;
      } else if (const auto id = valueOf("id", text, line)) {
        if (id->in(text).find('\0') == std::string_view::npos) fields.id = *id;
      }
    }
  }
  table[0] = static_cast<uint32_t>(count);
  return {out, count > 0 ? consumed : 0};
}

}  // namespace tapejson
