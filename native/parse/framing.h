// Joins the documents of a batch into one JSON array, so that a single parse handles them all.
#pragma once

#include "../base/bytes.h"
#include "../base/scratch.h"

namespace tapejson {

// How the documents are delimited. Must match lib/addon/protocol.ts.
enum class Framing : uint32_t {
  kNone,
  kLines,         // One document per line. The text ends at the end of a line.
  kConcatenated,  // Separated by white space or nothing. The last may be truncated.
  kItems,         // Separated by commas, up to a `]` or the end of the text.
  kMembers,       // `key: value` pairs, up to a `}`. Each key and each value is a document.
  kEvents,        // Server-sent events, which the binding rewrites as kLines: see events.h.
};

class Batch {
 public:
  // Joins the complete documents at the start of the text. Returns false when out of memory.
  [[nodiscard]] bool frame(Framing framing, Text text);

  // The array, followed by kPadding spaces.
  Text joined() const { return {joined_.data(), size_}; }
  size_t consumed() const { return consumed_; }
  size_t documents() const { return documents_; }
  size_t lineBreaks() const { return lineBreaks_; }

  // Whether every inserted comma separates two items of the outer array. Without this check, the
  // invalid lines `[1` and `2]` would be accepted as `[1,2]`.
  bool keepsDocumentsApart(View<const uint32_t> structurals) const;

  void shrinkIfOversized() {
    joined_.shrinkIfOversized();
    commas_.shrinkIfOversized();
  }

 private:
  bool frameLines(Text text);
  bool frameValues(Text text, Framing framing);
  bool addValue(Text text, size_t gap, size_t start, size_t end);
  bool addDocument(size_t comma);

  Scratch<uint8_t> joined_;
  Scratch<uint32_t> commas_;
  size_t size_ = 0;
  size_t consumed_ = 0;
  size_t documents_ = 0;
  size_t lineBreaks_ = 0;
};

}  // namespace tapejson
