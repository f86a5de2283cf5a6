// Writes a program, for the pass over a tape and for the walk. Its callers must check the
// program's capacity. Only a sanitized build asserts it at each write.
#pragma once

#include "../base/scratch.h"
#include "caches.h"

namespace tapejson {

// State that lasts from one program to the next. Each thread reuses one.
struct WriterMemory {
  CachesByCopy caches;
  // The keys of the open objects.
  Scratch<Text> keys;
};

class ProgramWriter {
 public:
  // Short strings are copied into blocks. Each block becomes one JS string, which JS slices. A
  // slice keeps its whole block alive, so blocks are small.
  static constexpr size_t kBlockBytes = 512;
  // A longer string is created on its own. That measured as fast, and takes 16 bytes less than a
  // slice.
  static constexpr size_t kMaxSliceBytes = 80;
  // A string of this size or more is left to JS, which checks it against V8's length limit.
  static constexpr size_t kStringByteLimit = size_t{1} << 24;
  // Bounds the native recursion. Deeper values are built in TypeScript.
  static constexpr unsigned kMaxDepth = 96;

  ProgramWriter(const Program& program, CachesByCopy& caches, StringMaker& strings)
      : code(program.code.data),
        numbers(program.numbers.data),
        program_(program),
        header_(*program.header),
        caches_(caches.of(header_)),
        strings_(strings) {}

  // The write positions.
  uint32_t* code;
  double* numbers;

  TAPEJSON_INLINE double& numberAt(double* at) const { return slotOf(program_.numbers, at); }

  static uint32_t instruction(Op op, size_t payload) {
    return static_cast<uint32_t>(payload << kOpBits) | op;
  }
  void putWord(uint32_t word) { slotOf(program_.code, code++) = word; }
  void put(Op op, size_t payload = 0) { putWord(instruction(op, payload)); }
  void put(Rare op, size_t payload = 0) { put(kRare, payload << kRareBits | op); }

  // Whether the value fits an instruction's signed 29-bit payload.
  static bool fitsInstruction(int64_t value) {
    return static_cast<uint64_t>(value) + (1 << 28) < 1 << 29;
  }

  void integer(int64_t value) {
    if (fitsInstruction(value)) return put(kInteger, static_cast<uint32_t>(value));
    number(static_cast<double>(value));
  }

  void number(double value) {
    put(kDouble);
    numberAt(numbers++) = value;
  }

  // The fast path for strings: writes a shared string, or a short ASCII string as a slice. For any
  // other, and for source text with a backslash, writes nothing and returns false. kChunkBytes
  // readable bytes must follow the text.
  template <bool isSource>
  TAPEJSON_INLINE bool plainString(Text text) {
    return (text.size <= SharedStrings::kMaxBytes && sharedString(text)) ||
           asciiSlice<isSource>(text);
  }

  template <bool isSource>
  TAPEJSON_INLINE bool asciiSlice(Text text) {
    if (text.size > kMaxSliceBytes) return false;
    uint8_t* const to = block_.end();
    size_t i = 0;
    for (; i + kChunkBytes < text.size; i += kChunkBytes) {
      if (!copyChunk<isSource>(text.data + i, to + i, kChunkBytes)) return false;
    }
    if (!copyChunk<isSource>(text.data + i, to + i, text.size - i)) return false;
    addSlice(block_, text.size);
    return true;
  }

  // Like plainString, for a key after knownObject has returned false. JS needs the keys of a new
  // shape only once, so those bypass the cache of shared strings.
  TAPEJSON_INLINE bool key(Text text) {
    return shape_.kind == Shape::kNew ? asciiSlice<false>(text) : plainString<false>(text);
  }

  // Writes any string shorter than kStringByteLimit, in at most two instructions. A string of up to
  // kMaxSliceBytes must be followed by kPadding readable bytes.
  void string(Text text);

  // Ends an object whose values are on the stack from `base` on. Returns false if JS does not have
  // its shape; the caller must then write the keys as strings and call members().
  TAPEJSON_INLINE bool knownObject(Keys keys, size_t base) {
    noteHeight(base + keys.size);
    shape_ = keys.size - 1 < Shapes::kMaxKeys ? caches_.shapes.find(keys) : kNoShape;
    if (shape_.kind == Shape::kKnown) put(kShape, shape_.id);
    return shape_.kind == Shape::kKnown;
  }

  // A faster attempt at knownObject, which also works on keys that are not yet unescaped.
  TAPEJSON_INLINE bool guessedObject(Keys keys, size_t base) {
    const Shape shape = caches_.shapes.guess(keys);
    if (shape.kind != Shape::kKnown) return false;
    noteHeight(base + keys.size);
    put(kShape, shape.id);
    return true;
  }

  void members(size_t count, size_t base) {
    noteHeight(base + count * 2 + 1);
    const bool hasNoShape = count - 1 >= Shapes::kMaxKeys;
    put(hasNoShape ? kDictionary : shape_.kind == Shape::kNew ? kNewShape : kMembers, count);
  }

  void array(size_t count, size_t base) {
    noteHeight(base + count + 1);
    put(kArray, count);
  }

  // Records the stack's maximum height.
  void noteHeight(size_t height) { height_ = std::max(height_, height); }

  // An estimate of the JS heap bytes that the strings so far take.
  size_t stringBytes() const { return stringBytes_; }

  // Ends the program, and sets the header's status. Returns the number of strings.
  size_t finish();

 private:
  template <typename Unit>
  struct Block {
    static constexpr bool kIsWide = sizeof(Unit) > 1;
    size_t size = 0;
    size_t position = 0;  // The block's index among the program's strings.
    // A string is first written at the end, and moved to the next block if it does not fit.
    Unit units[kBlockBytes + kMaxSliceBytes + kPadding];

    Unit* end() { return units + size; }
  };

  TAPEJSON_INLINE bool sharedString(Text text) {
    const SharedStrings::Match match = caches_.strings.find(text);
    if (match.kind == SharedStrings::Match::kUnknown) return false;
    if (match.kind == SharedStrings::Match::kKnown) {
      put(kConstant, kFirstSharedString + match.slot);
    } else {
      put(kNewConstant, kFirstSharedString + match.slot);
      makeString(text);
    }
    return true;
  }

  // Writes the instruction for the `size` units that have just been copied to the block's end.
  template <typename Unit>
  TAPEJSON_INLINE void addSlice(Block<Unit>& block, size_t size) {
    if ((block.size + size) * sizeof(Unit) > kBlockBytes || (block.kIsWide && block.position == 0))
      moveToNextBlock(block, size);
    const size_t start = block.size, end = block.size += size;
    put(block.kIsWide ? kWideText : kText, start | end << kSliceStartBits);
  }

  template <typename Unit>
  TAPEJSON_NOINLINE void moveToNextBlock(Block<Unit>& block, size_t size) {
    finishBlock(block);
    std::memmove(block.units, block.end(), size * sizeof(Unit));
    block.size = 0;
    block.position = stringCount_++;
    put(block.kIsWide ? kNextWideBlock : kNextBlock);
  }

  void makeString(Text text);
  void finishBlock(const Block<uint8_t>& block);
  void finishBlock(const Block<char16_t>& block);

  const Program& program_;
  ProgramHeader& header_;
  Caches& caches_;
  StringMaker& strings_;
  Shape shape_ = kNoShape;
  size_t height_ = 1;
  bool allStringsCreated_ = true;
  // The first string is always the first one-byte block.
  size_t stringCount_ = 1;
  size_t stringBytes_ = 0;
  Block<uint8_t> block_;
  Block<char16_t> wide_;
};

}  // namespace tapejson
