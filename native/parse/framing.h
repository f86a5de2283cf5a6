// Joins the documents of a batch into one JSON array, so that one parse serves them all.
#pragma once

#include "../base/bytes.h"
#include "../base/scratch.h"

namespace tapejson {

// lib/tape/header.ts has the same numbers.
enum class Framing : uint32_t {
  kNone,
  kLines,         // One document a line. The text ends where a line does.
  kConcatenated,  // Documents with white space or nothing between them. The last may be cut off.
  kItems,         // Documents with commas between them, up to a `]` or a cut.
  kMembers,       // Keys and values in turn, up to a `}` or a cut behind a value.
};

class Batch {
 public:
  // Takes the whole documents at the start of the text. False when memory ran out.
  [[nodiscard]] bool frame(Framing framing, Text text);

  // The array, with kPadding bytes behind it.
  Text joined() const { return {joined_.data(), size_}; }
  size_t consumed() const { return consumed_; }
  size_t documents() const { return documents_; }
  size_t lineBreaks() const { return lineBreaks_; }

  // Whether each comma that was put in stands between two items of the array. Otherwise two
  // halves of a value, on two lines, could pass for a whole.
  bool keepsDocumentsApart(View<const uint32_t> structurals) const;

  void trim() {
    joined_.trim();
    commas_.trim();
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
