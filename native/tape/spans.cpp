#include "spans.h"

namespace tapejson {

namespace {

bool isSeparator(uint8_t c) { return c <= ' ' || c == ',' || c == ':'; }

// Also matches `/`, which is harmless: in valid JSON no character next to a number is in this set.
bool isInNumber(uint8_t c) { return (c >= '-' && c <= '9') || (c | 0x20) == 'e' || c == '+'; }

// https://graphics.stanford.edu/~seander/bithacks.html#ValueInWord
bool containsQuote(uint64_t word) {
  word ^= kOnes * '"';
  return ((word - kOnes) & ~word & kHighBits) != 0;
}

// A string's source is at least as long as its `size` on the tape, since escapes only add bytes. So
// the next two functions jump over `size` bytes and search only the rest. Both return SIZE_MAX on
// failure.
size_t endOfStringAt(Text text, size_t start, size_t size) {
  if (size >= text.size - start - 1) return SIZE_MAX;
  size_t at = start + 1 + size;
  if (text[at] == '"' && text[at - 1] != '\\') return at + 1;
  while (at > start + 1 && text[at - 1] == '\\') at--;
  return endOfString(text, at);
}

size_t startOfStringBefore(Text text, size_t end, size_t size) {
  if (end < 2 || size > end - 2) return SIZE_MAX;
  size_t at = end - 2 - size;
  // A backslash precedes every quote inside a string, and never the opening one.
  while (at > 0 && (text[at] != '"' || text[at - 1] == '\\'))
    at -= at >= 8 && !containsQuote(load<uint64_t>(text.data + at - 7)) ? 8 : 1;
  return at;
}

size_t sizeOfFixedToken(Tag tag) {
  return tag == Tag::kFalse ? 5 : tag == Tag::kTrue || tag == Tag::kNull ? 4 : 1;
}

TokenPosition stepForward(const Tape tape, Text text, TokenPosition from, size_t target) {
  auto [entry, at] = from;
  while (entry < target && at < text.size) {
    const Tag tag = tape.tag(entry);
    if (tag == Tag::kString) {
      at = endOfStringAt(text, at, tape.string(entry++).size);
    } else if (Tape::isNumber(tag)) {
      while (at < text.size && isInNumber(text[at])) at++;
      entry += Tape::kNumberWords;
    } else {
      at += sizeOfFixedToken(tag);
      entry++;
    }
    while (at < text.size && isSeparator(text[at])) at++;
  }
  return {entry, at};
}

TokenPosition stepBack(const Tape tape, Text text, TokenPosition from, size_t target) {
  auto [entry, at] = from;
  while (entry > target && at < text.size) {
    while (at > 0 && isSeparator(text[at - 1])) at--;
    if (at == 0) break;
    // A number's second word can look like any tag, so the text must tell the previous entry's
    // type.
    const uint8_t last = text[at - 1];
    if (last == '"') {
      at = startOfStringBefore(text, at, tape.string(--entry).size);
    } else if (last >= '0' && last <= '9' && entry >= Tape::kNumberWords) {
      while (at > 0 && isInNumber(text[at - 1])) at--;
      entry -= Tape::kNumberWords;
    } else {
      at -= std::min(at, sizeOfFixedToken(tape.tag(--entry)));
    }
  }
  return {entry, at};
}

}  // namespace

size_t findStart(const Tape& tape, Text text, TokenPosition from, size_t entry) {
  if (std::max(from.entry, entry) >= tape.end()) return SIZE_MAX;
  const TokenPosition found =
      entry > from.entry ? stepForward(tape, text, from, entry) : stepBack(tape, text, from, entry);
  if (found.entry != entry || found.offset >= text.size) return SIZE_MAX;
  const Tag tag = tape.tag(entry);
  const uint8_t first = text[found.offset];
  const bool matches = Tape::isNumber(tag) ? isInNumber(first) : first == static_cast<uint8_t>(tag);
  return matches ? found.offset : SIZE_MAX;
}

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
