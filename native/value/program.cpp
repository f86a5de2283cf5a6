#include "program.h"

#include "../base/chunks.h"

namespace tapejson {

namespace {

// The low three bits of an instruction.
enum Op : uint32_t { kText, kInteger, kConstant, kShape, kArray, kDouble, kWideText, kRare };

// The next four bits, behind kRare.
enum Rare : uint32_t {
  kNextBlock,
  kNextWideBlock,
  kOwnString,
  kTapeString,
  kTapeNumber,
  kInteger32,
  kDoubles,
  kIntegers,
  kDictionary,
  kMembers,
  kNewShape,
};

enum Constant : uint32_t { kNull, kFalse, kTrue };

// A slice keeps its whole block alive, so a block is small.
constexpr size_t kBlockBytes = 4096;
constexpr size_t kLongestSlice = 1024;
// JS checks a string from here on against V8's limit.
constexpr size_t kLongestMade = size_t{1} << 24;
constexpr unsigned kDeepest = 96;
constexpr int64_t kMaxSafeInteger = (int64_t{1} << 53) - 1;

template <typename Unit>
struct Block {
  static constexpr size_t kCapacity = kBlockBytes / sizeof(Unit);
  Unit units[kCapacity + kPadding];
  size_t size = 0;
  size_t position = 0;
};

// Copies in whole chunks, which may pass the end of both sides. False if a byte is not ASCII.
inline bool copyAscii(Text text, uint8_t* out) {
  bool ascii = true;
  size_t i = 0;
  for (; i + kChunk < text.size; i += kChunk) ascii &= copyChunk(text.data + i, out + i, kChunk);
  return copyChunk(text.data + i, out + i, text.size - i) && ascii;
}

inline int32_t instruction(Op op, size_t payload) {
  return static_cast<int32_t>(static_cast<uint32_t>(payload << 3) | op);
}

inline int32_t instruction(Rare op, size_t payload) {
  return instruction(kRare, payload << 4 | op);
}

inline size_t slice(size_t start, size_t end) { return start | end << 14; }

class Pass {
 public:
  Pass(const Tape& tape, Shapes& shapes, StringMaker& strings, Program& program)
      : tape_(tape),
        shapes_(shapes),
        strings_(strings),
        program_(program),
        numbers_(program.numbers),
        code_(program.code),
        doubles_(program.doubles) {}

  size_t run(size_t from, size_t to) {
    if (program_.items == 0) {
      values(from, to, 0);
    } else {
      array(from, to, program_.items, 0);
    }
    finishBlock();
    finishWideBlock();
    program_.status = status_;
    return stringCount_;
  }

 private:
  void put(uint32_t word) { *code_++ = static_cast<int32_t>(word); }
  void put(Op op, size_t payload) { *code_++ = instruction(op, payload); }
  void put(Rare op, size_t payload = 0) { *code_++ = instruction(op, payload); }
  void putSlice(Op op, size_t start, size_t end) { put(op, slice(start, end)); }

  void made(bool success) {
    if (!success) status_ = Status::kOutOfMemory;
  }

  // Writes the entries in [i, end), keys as strings. With `members`, it writes up to so many values
  // of an object, and is true if their keys are the records at `keys`.
  // Every path writes at most two instructions for each word that it steps over.
  template <bool isObject = false>
  bool values(size_t i, size_t end, unsigned depth, uint32_t members = 0,
              const uint8_t* keys = nullptr) {
    // Copying a string may change any memory, as far as the compiler knows. What the common cases
    // touch is in locals, to stay in registers.
    const Tape tape = tape_;
    int32_t* code = code_;
    size_t size = block_.size;
    while (i + isObject < end && (!isObject || members-- > 0)) {
      if (isObject && keys != nullptr) keys = tape.behindRecord(i, keys);
      i += isObject;
      const Tag tag = tape.tag(i);
      if (tag == Tag::kString) {
        const Text text = tape.string(i);
        if (text.size <= kLongestSlice && size + text.size <= block_.kCapacity &&
            copyAscii(text, block_.units + size)) {
          *code++ = instruction(kText, slice(size, size + text.size));
          size += text.size;
          i++;
          continue;
        }
      } else if (tag == Tag::kInt64) {
        if (tape.uint64(i) + (1 << 28) < (1 << 29) && numbers_ != Numbers::kAllFromTape) {
          *code++ = instruction(kInteger, static_cast<uint32_t>(tape.uint64(i)));
          i += Tape::kNumberWords;
          continue;
        }
      } else if (tag == Tag::kTrue || tag == Tag::kFalse || tag == Tag::kNull) {
        *code++ = instruction(kConstant, tag == Tag::kTrue    ? kTrue
                                         : tag == Tag::kFalse ? kFalse
                                                              : kNull);
        i++;
        continue;
      }
      code_ = code;
      block_.size = size;
      i = otherValue(i, tag, end, depth);
      code = code_;
      size = block_.size;
    }
    code_ = code;
    block_.size = size;
    return keys != nullptr;
  }

  // Returns the index behind the value.
  size_t otherValue(size_t i, Tag tag, size_t end, unsigned depth) {
    const size_t behind = tape_.skip(i);
    const bool isContainer = tag == Tag::kObject || tag == Tag::kArray;
    if (behind > end || (isContainer && depth == kDeepest)) status_ = Status::kInvalid;
    if (status_ != Status::kOk) return end;
    if (tag == Tag::kObject) {
      object(i, behind - 1, depth + 1);
    } else if (tag == Tag::kArray) {
      array(i + 1, behind - 1, tape_.count(i), depth + 1);
    } else if (Tape::isNumber(tag)) {
      number(i, tag);
    } else {
      string(i);
    }
    return behind;
  }

  // The values are the same whatever the shape, so one walk writes them and checks the guess.
  void object(size_t i, size_t end, unsigned depth) {
    const uint32_t count = tape_.count(i);
    if (count == 0 || count > Shapes::kMostKeys) {
      put(kDictionary, count);
      values(i + 1, end, depth);
      return;
    }
    const uint32_t knownBefore = shapes_.count();
    const Guess guess = shapes_.guess(tape_, i);
    int32_t* const head = code_;
    put(kShape, guess.id);
    if (values<true>(i + 1, end, depth, count, guess.keys)) return;
    const Shape shape = shapes_.find(tape_, i);
    // JS has yet to hear of a shape that first came up inside this object.
    if (shape.kind == Shape::kKnown && shape.id < knownBefore) {
      *head = instruction(kShape, shape.id);
      return;
    }
    *head = instruction(shape.kind == Shape::kNew ? kNewShape : kMembers, count);
    for (size_t key = i + 1; key < end; key = tape_.skip(key + 1)) string(key);
  }

  void array(size_t first, size_t end, uint32_t count, unsigned depth) {
    if (numberArray(first, end, count)) return;
    put(kArray, count);
    values(first, end, depth);
  }

  bool isInteger32(size_t i) const {
    return tape_.tag(i) == Tag::kInt64 && tape_.int64(i) == static_cast<int32_t>(tape_.int64(i));
  }

  bool isLeftToJs(size_t i, Tag tag) const {
    if (numbers_ == Numbers::kDoubles) return false;
    if (numbers_ != Numbers::kUnsafeIntegersFromTape) return true;
    if (tag != Tag::kInt64) return tag != Tag::kDouble;
    return tape_.int64(i) > kMaxSafeInteger || tape_.int64(i) < -kMaxSafeInteger;
  }

  double nearestDouble(size_t i, Tag tag) const {
    if (tag == Tag::kInt64) return static_cast<double>(tape_.int64(i));
    return tag == Tag::kUint64 ? static_cast<double>(tape_.uint64(i)) : tape_.float64(i);
  }

  void number(size_t i, Tag tag) {
    if (isLeftToJs(i, tag)) {
      put(kTapeNumber);
      put(static_cast<uint32_t>(i));
    } else if (!isInteger32(i)) {
      put(kDouble, 0);
      *doubles_++ = nearestDouble(i, tag);
    } else {
      put(kInteger32);
      put(static_cast<uint32_t>(tape_.uint64(i)));
    }
  }

  // An array of nothing but numbers is copied whole, so that V8 keeps it unboxed.
  bool numberArray(size_t first, size_t end, uint32_t count) {
    if (count == 0 || first + count * Tape::kNumberWords != end) return false;
    bool integers = true;
    for (size_t i = first; i < end; i += Tape::kNumberWords) {
      if (!Tape::isNumber(tape_.tag(i)) || isLeftToJs(i, tape_.tag(i))) return false;
      integers &= isInteger32(i);
    }
    put(integers ? kIntegers : kDoubles, count);
    for (size_t i = first; i < end; i += Tape::kNumberWords) {
      if (integers) {
        put(static_cast<uint32_t>(tape_.uint64(i)));
      } else {
        *doubles_++ = nearestDouble(i, tape_.tag(i));
      }
    }
    return true;
  }

  void string(size_t i) {
    const Text text = tape_.string(i);
    if (text.size >= kLongestMade) {
      put(kTapeString);
      put(static_cast<uint32_t>(i));
    } else if (text.size > kLongestSlice) {
      put(kOwnString);
      made(strings_.utf8(stringCount_++, text));
    } else if (fitsLatin1(text)) {
      narrowString(text);
    } else {
      wideString(text);
    }
  }

  void narrowString(Text text) {
    if (block_.size + text.size > block_.kCapacity) {
      finishBlock();
      block_.size = 0;
      block_.position = stringCount_++;
      put(kNextBlock);
    }
    const size_t start = block_.size;
    putSlice(kText, start, block_.size += toLatin1(text, block_.units + start));
  }

  void wideString(Text text) {
    if (wide_.position == 0 || wide_.size + text.size > wide_.kCapacity) {
      finishWideBlock();
      wide_.size = 0;
      wide_.position = stringCount_++;
      put(kNextWideBlock);
    }
    const size_t start = wide_.size;
    putSlice(kWideText, start, wide_.size += paddedToUtf16(text, wide_.units + start));
  }

  void finishBlock() { made(strings_.latin1(block_.position, {block_.units, block_.size})); }

  void finishWideBlock() {
    if (wide_.position != 0) made(strings_.utf16(wide_.position, {wide_.units, wide_.size}));
  }

  const Tape tape_;
  Shapes& shapes_;
  StringMaker& strings_;
  Program& program_;
  const Numbers numbers_;
  int32_t* code_;
  double* doubles_;
  Status status_ = Status::kOk;
  // The first string is always the first one-byte block.
  size_t stringCount_ = 1;
  Block<uint8_t> block_;
  Block<char16_t> wide_;
};

}  // namespace

size_t writeProgram(const Tape& tape, ShapesByCopy& copies, StringMaker& strings,
                    Program& program) {
  if (program.from > program.to || program.to - program.from > kRunWords) {
    program.status = Status::kTooLarge;
    return 0;
  }
  bool isNew;
  Shapes& shapes = copies.of(program.copy, isNew);
  program.forgetShapes = shapes.tidy(isNew || program.forgetShapes != 0);
  return Pass(tape, shapes, strings, program).run(program.from, program.to);
}

}  // namespace tapejson
