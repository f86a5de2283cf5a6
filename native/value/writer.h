// Writes a program, for the pass over a tape and for the walk over a text. They see to its room.
#pragma once

#include "../base/scratch.h"
#include "program.h"
#include "shapes.h"

namespace tapejson {

// What writing programs needs from one call to the next. A thread reuses one.
struct WriterMemory {
  ShapesByCopy shapes;
  // The keys of the open objects.
  Scratch<Text> keys;
};

class ProgramWriter {
 public:
  // A slice keeps its whole block alive, so a block is small.
  static constexpr size_t kBlockBytes = 4096;
  static constexpr size_t kLongestSlice = 1024;
  // From here on, JS has to check a string against V8's limit.
  static constexpr size_t kLongestMade = size_t{1} << 24;
  // Values are written by recursion.
  static constexpr unsigned kDeepest = 96;

  ProgramWriter(const Program& program, ShapesByCopy& shapes, StringMaker& strings)
      : code(program.code.data),
        numbers(program.numbers.data),
        header_(*program.header),
        shapes_(shapes.of(header_.copy, header_.knownShapes)),
        strings_(strings) {}

  // Where the next of each goes.
  uint32_t* code;
  double* numbers;

  static uint32_t instruction(Op op, size_t payload) {
    return static_cast<uint32_t>(payload << 3) | op;
  }
  void put(Op op, size_t payload = 0) { *code++ = instruction(op, payload); }
  void put(Rare op, size_t payload = 0) { put(kRare, payload << 4 | op); }

  static bool isSmall(int64_t value) { return static_cast<uint64_t>(value) + (1 << 28) < 1 << 29; }

  void integer(int64_t value) {
    if (isSmall(value)) return put(kInteger, static_cast<uint32_t>(value));
    number(static_cast<double>(value));
  }

  void number(double value) {
    put(kDouble);
    *numbers++ = value;
  }

  // The usual string: ASCII that fits into the block. A chunk of readable bytes follows the text.
  // Source text must have no backslash either. False if it is any other, and nothing was written.
  template <bool isSource>
  TAPEJSON_INLINE bool plainString(Text text) {
    const size_t start = block_.size, end = start + text.size;
    if (text.size > kLongestSlice || end > kBlockBytes) return false;
    uint32_t* const at = code;
    size_t i = 0;
    for (; i + kChunk < text.size; i += kChunk) {
      if (!copyChunk<isSource>(text.data + i, block_.units + start + i, kChunk)) return false;
    }
    if (!copyChunk<isSource>(text.data + i, block_.units + start + i, text.size - i)) return false;
    *at = instruction(kText, start | end << 14);
    code = at + 1;
    block_.size = end;
    return true;
  }

  // Any string under kLongestMade, in up to two instructions. kPadding bytes follow a short one.
  void string(Text text);

  // Ends an object whose values stand on the stack from `base` on. False if its shape is not known:
  // then the caller writes the keys as strings, and calls `members`.
  TAPEJSON_INLINE bool knownObject(Keys keys, size_t base) {
    reach(base + keys.size);
    shape_ = keys.size - 1 < Shapes::kMostKeys ? shapes_.find(keys) : kNoShape;
    if (shape_.kind == Shape::kKnown) put(kShape, shape_.id);
    return shape_.kind == Shape::kKnown;
  }

  void members(size_t count, size_t base) {
    reach(base + count * 2 + 1);
    const bool hasNoShape = count - 1 >= Shapes::kMostKeys;
    put(hasNoShape ? kDictionary : shape_.kind == Shape::kNew ? kNewShape : kMembers, count);
  }

  void array(size_t count, size_t base) {
    reach(base + count + 1);
    put(kArray, count);
  }

  // Notes that the stack gets so high.
  void reach(size_t height) { height_ = std::max(height_, height); }

  // About how many bytes of the JS heap the strings so far take.
  size_t stringBytes() const { return stringBytes_; }

  // Ends the program, and sets the header's status. Returns the number of strings.
  size_t finish();

 private:
  template <typename Unit>
  struct Block {
    static constexpr size_t kCapacity = kBlockBytes / sizeof(Unit);
    size_t size = 0;
    size_t position = 0;
    Unit units[kCapacity + kPadding];
  };

  void narrowString(Text text);
  void wideString(Text text);
  void finishBlock();
  void finishWideBlock();

  ProgramHeader& header_;
  Shapes& shapes_;
  StringMaker& strings_;
  Shape shape_ = kNoShape;
  size_t height_ = 1;
  bool madeAll_ = true;
  // The first string is always the first one-byte block.
  size_t stringCount_ = 1;
  size_t stringBytes_ = 0;
  Block<uint8_t> block_;
  Block<char16_t> wide_;
};

}  // namespace tapejson
