#include "spans.h"

#include "tape.h"

namespace tapejson {

Status findSpans(Engine& engine, Text text, size_t first, View<uint32_t> spans) {
  const Status status = engine.index(text);
  if (status != Status::kOk) return status;
  const View<const uint32_t> starts = engine.structurals();
  size_t entry = first;
  for (size_t i = 0; i < starts.size; i++) {
    const uint32_t start = starts[i];
    const uint8_t c = text[start];
    if (c == ',' || c == ':') continue;
    if (entry >= spans.size / 2) return Status::kInvalid;
    size_t end = i + 1 < starts.size ? starts[i + 1] : text.size;
    while (end > start && isSpace(text[end - 1])) end--;
    spans[2 * entry] = start;
    spans[2 * entry + 1] = static_cast<uint32_t>(end);
    entry += c == '-' || (c >= '0' && c <= '9') ? Tape::kNumberWords : 1;
  }
  return Status::kOk;
}

}  // namespace tapejson
