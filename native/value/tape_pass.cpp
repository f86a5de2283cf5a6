#include "tape_pass.h"

namespace tapejson {

namespace {

constexpr int64_t kMaxSafeInteger = (int64_t{1} << 53) - 1;

class Pass {
 public:
  Pass(const Tape& tape, WriterMemory& memory, StringMaker& strings, const Program& program)
      : tape_(tape),
        numbers_(program.header->numbers),
        keys_(memory.keys.data()),
        out_(program, memory.caches, strings) {}

  size_t run(ProgramHeader& header) {
    if (header.items == 0) {
      out_.noteHeight(values<false>(header.from, header.to, 0, 0) + 1);
    } else {
      array(header.from, header.to, 0, 0);
    }
    if (isValid_) return out_.finish();
    header.status = Status::kInvalid;
    return 0;
  }

 private:
  // Writes the values in [i, end), which go on the stack from `base` on, and returns their count.
  // An object's keys are collected in keys_ from `base` on, so a member's children use a base that
  // is one higher, and do not overwrite its key.
  template <bool isObject>
  size_t values(size_t i, size_t end, unsigned depth, size_t base) {
    // A local copy stays in registers. The compiler must assume that byte stores alias a member.
    const Tape tape = tape_;
    Text* const keys = keys_ + base;
    size_t count = 0;
    for (; i + isObject < end; count++) {
      if (isObject) keys[count] = tape.string(i++);
      const Tag tag = tape.tag(i);
      if (tag == Tag::kString && out_.plainString<false>(tape.string(i))) {
        i++;
      } else if (tag == Tag::kInt64 && out_.fitsInstruction(tape.int64(i)) &&
                 numbers_ != Numbers::kString) {
        out_.integer(tape.int64(i));
        i += Tape::kNumberWords;
      } else if (tag == Tag::kTrue || tag == Tag::kFalse || tag == Tag::kNull) {
        out_.put(kConstant, tag == Tag::kTrue ? kTrue : tag == Tag::kFalse ? kFalse : kNull);
        i++;
      } else {
        i = otherValue(i, tag, end, depth, base + count + isObject);
      }
    }
    return count;
  }

  // Writes any value that the loop above does not. Returns the index after the value.
  size_t otherValue(size_t i, Tag tag, size_t end, unsigned depth, size_t base) {
    const size_t after = tape_.skip(i);
    const bool isContainer = tag == Tag::kObject || tag == Tag::kArray;
    if (after > end || (isContainer && depth == out_.kMaxDepth)) isValid_ = false;
    if (!isValid_) return end;
    if (tag == Tag::kObject) {
      object(i + 1, after - 1, depth + 1, base);
    } else if (tag == Tag::kArray) {
      array(i + 1, after - 1, depth + 1, base);
    } else if (!Tape::isNumber(tag)) {
      string(i);
    } else if (isBuiltInJs(i, tag)) {
      fromTape(kTapeNumber, i);
    } else {
      out_.number(nearestDouble(i, tag));
    }
    return after;
  }

  void object(size_t first, size_t end, unsigned depth, size_t base) {
    const size_t count = values<true>(first, end, depth, base);
    if (!isValid_ || out_.knownObject({keys_ + base, count}, base)) return;
    for (size_t key = first; key + 1 < end; key = tape_.skip(key + 1)) string(key);
    out_.members(count, base);
  }

  void array(size_t first, size_t end, unsigned depth, size_t base) {
    if (!numberArray(first, end)) out_.array(values<false>(first, end, depth, base), base);
  }

  // Whether the `numbers` option needs this number as a bigint or as its source text.
  bool isBuiltInJs(size_t i, Tag tag) const {
    if (numbers_ == Numbers::kNumber) return false;
    if (numbers_ == Numbers::kString) return true;
    if (tag != Tag::kInt64) return tag != Tag::kDouble;
    return tape_.int64(i) > kMaxSafeInteger || tape_.int64(i) < -kMaxSafeInteger;
  }

  double nearestDouble(size_t i, Tag tag) const {
    if (tag == Tag::kInt64) return static_cast<double>(tape_.int64(i));
    return tag == Tag::kUint64 ? static_cast<double>(tape_.uint64(i)) : tape_.float64(i);
  }

  // Writes an array of only numbers as one instruction, so that V8 stores them unboxed. Returns
  // false for any other array.
  bool numberArray(size_t first, size_t end) {
    if (first >= end) return false;
    double* next = out_.numbers;
    bool integers = true;
    for (size_t i = first; i < end; i += Tape::kNumberWords) {
      const Tag tag = tape_.tag(i);
      if (i + 1 == end || !Tape::isNumber(tag) || isBuiltInJs(i, tag)) return false;
      integers &= tag == Tag::kInt64 && out_.fitsInstruction(tape_.int64(i));
      out_.numberAt(next++) = nearestDouble(i, tag);
    }
    out_.put(integers ? kIntegers : kDoubles, static_cast<size_t>(next - out_.numbers));
    out_.numbers = next;
    return true;
  }

  void string(size_t i) {
    const Text text = tape_.string(i);
    if (text.size >= out_.kStringByteLimit) return fromTape(kTapeString, i);
    if (!out_.plainString<false>(text)) out_.string(text);
  }

  void fromTape(Rare op, size_t i) {
    out_.put(op);
    out_.putWord(static_cast<uint32_t>(i));
  }

  const Tape tape_;
  const Numbers numbers_;
  Text* const keys_;
  bool isValid_ = true;
  ProgramWriter out_;
};

}  // namespace

size_t writeProgram(const Tape& tape, WriterMemory& memory, StringMaker& strings,
                    const Program& program) {
  ProgramHeader& header = *program.header;
  const size_t words = header.to - header.from;
  const bool fits = header.from <= header.to && words <= kMaxProgramWords &&
                    words * 2 + 2 <= program.code.size && words / 2 <= program.numbers.size;
  if (fits && memory.keys.reserve(kMaxProgramWords + 1))
    return Pass(tape, memory, strings, program).run(header);
  header.status = fits ? Status::kOutOfMemory : Status::kTooLarge;
  return 0;
}

}  // namespace tapejson
