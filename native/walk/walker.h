// The walk's single pass: validates every token, and writes the program for the values that the
// plan selects. It never reports an error. It bails out, and the slow path decides.
#pragma once

#include "../value/writer.h"
#include "escapes.h"
#include "plan.h"
#include "tokens.h"

namespace tapejson {

struct WalkMemory {
  Scratch<uint8_t> padded;   // A padded copy of the text, if needed.
  Scratch<uint8_t> strings;  // Strings that had to be unescaped, or copied to get padding.
};

// What stays the same during a walk.
struct Walk {
  Tokens tokens;
  Plan plan;
  const Program& program;
  Text* keys;  // The keys of the open objects. Its capacity is one per token.
  Scratch<uint8_t>& strings;
  size_t textSize;
  Escapes escapes;
};

template <bool watchProtoKeys>
class Walker {
 public:
  Walker(const Walk& walk, CachesByCopy& caches, StringMaker& strings)
      : walk_(walk),
        numbers_(walk.program.header->numbers),
        maxDepth_(walk.program.header->maxDepth),
        maxBuildDepth_(std::min<size_t>(maxDepth_, ProgramWriter::kMaxDepth)),
        heapBudget_(uint64_t{walk.program.header->heapBudget} << 10),
        codeLimit_(walk.program.code.end() - kSpareCode),
        out(walk.program, caches, strings) {}

  // The most instructions that can be written between two calls of hasCapacity: those of one
  // scalar, and one to close each open container.
  static constexpr size_t kSpareCode = ProgramWriter::kMaxDepth + 16;

  // Writes the value at `token` according to the plan node. `base` is the value's stack index.
  TAPEJSON_INLINE Token value(Token token, uint32_t node, size_t depth, size_t base) {
    if (node == PlanNode::kWhole) return whole(token, depth, base);
    if (node == PlanNode::kSkip) return skip(token, depth);
    return selected(token, node, depth, base);
  }

  // Whether the program can take this many more instructions. If not, sets needsSpace.
  bool hasCapacity(size_t instructions = 0) {
    needsSpace |=
        out.code > codeLimit_ || instructions > static_cast<size_t>(codeLimit_ - out.code);
    return !needsSpace;
  }

  // Whether the estimated heap size of the values so far is within the header's budget.
  bool isWithinBudget() const {
    const Program& program = walk_.program;
    const auto values = (out.code - program.code.data) + (out.numbers - program.numbers.data);
    return static_cast<uint64_t>(values) * kHeapPerValue + out.stringBytes() + extraHeapBytes_ <=
           heapBudget_;
  }

 private:
  // Estimates of heap bytes, on the high side. An empty array takes less than kHeapPerValue, and so
  // does each half (key and value) of a dictionary's member.
  static constexpr size_t kHeapPerValue = 96;
  // For a key such as "30", V8 gives the object an array with a slot for every lower index.
  static constexpr size_t kHeapForIndexes = 480;
  // A key outside any known shape may create a hidden class. The estimate also reflects that it
  // takes ten times as long as a value, since async functions use the heap budget to bound their
  // blocking.
  static constexpr size_t kHeapPerNewKey = 768;
  // The budget, in bytes, that JS sets for a text too short to need one.
  static constexpr uint64_t kNoBudget = ((uint64_t{1} << 30) - 1) << 10;
  // A longer integer is left to the slow path, which enforces the limit on digits.
  static constexpr size_t kMaxBigIntLength = 1024;
  // V8 is slow on wider objects, and the slow path builds longer arrays in parts.
  static constexpr size_t kMaxChildren = size_t{1} << 22;

  TAPEJSON_INLINE Token skip(Token token, size_t depth) const {
    return walk_.tokens.template skip<watchProtoKeys>(token, maxDepth_ - depth);
  }

  TAPEJSON_INLINE Token whole(Token token, size_t depth, size_t base) {
    const Tokens& tokens = walk_.tokens;
    const uint8_t c = tokens.at(token);
    if (c == '"') return string(tokens.content(token)) ? token + 1 : nullptr;
    if (c == '{') return object<false>(token, nullptr, depth, base);
    if (c == '[') return array<false>(token, nullptr, depth, base);
    if (c == 'n') return constant(token, tokens.isLiteral<4>(token, "null"), kNull);
    if (c == 'f') return constant(token, tokens.isLiteral<5>(token, "alse"), kFalse);
    if (c == 't') return constant(token, tokens.isLiteral<4>(token, "true"), kTrue);
    return number(token, 0);
  }

  TAPEJSON_INLINE Token selected(Token token, uint32_t offset, size_t depth, size_t base) {
    const PlanNode* const node = walk_.plan.node(offset);
    if (node == nullptr) return nullptr;
    const uint8_t c = walk_.tokens.at(token);
    const uint32_t kind = c == '"'               ? Accepts::kString
                          : c == '{'             ? Accepts::kObject
                          : c == '['             ? Accepts::kArray
                          : c == 'n'             ? Accepts::kNull
                          : c == 't' || c == 'f' ? Accepts::kBoolean
                                                 : Accepts::kNumber;
    if (!(node->accepts & kind))
      return node->accepts & Accepts::kAsRaw ? raw(token, depth) : nullptr;
    if (kind == Accepts::kObject) return object<true>(token, node, depth, base);
    if (kind == Accepts::kArray) return array<true>(token, node, depth, base);
    return kind == Accepts::kNumber ? number(token, node->accepts) : whole(token, depth, base);
  }

  template <bool isSelected>
  TAPEJSON_NOINLINE Token object(Token token, const PlanNode* node, size_t depth, size_t base) {
    // A local copy stays in registers. The compiler must assume that byte stores alias a member.
    const Tokens tokens = walk_.tokens;
    if (depth++ >= maxBuildDepth_) return nullptr;
    // `keys` is indexed like the value stack. A member's value is given the base after its key's
    // index, so that the keys of nested objects do not overwrite that key.
    Text* const keys = walk_.keys + base;
    size_t count = 0;
    const Token start = token;
    // Whether a key can be ruled out by its size in the source, without looking for escapes.
    const bool bySize =
        isSelected && (node->accepts & Accepts::kOnlyPlainNames) && walk_.escapes != Escapes::kAny;
    if (tokens.at(++token) != '}') {
      for (;; token++) {
        if (bySize) token = tokens.template skipMembers<watchProtoKeys>(token, node->sizes());
        if (tokens.isPastEnd(token) || tokens.at(token) != '"' || tokens.at(token + 1) != ':')
          return nullptr;
        if (watchProtoKeys && tokens.isProtoKey(token)) return nullptr;
        Text key = tokens.content(token);
        uint32_t child = isSelected ? PlanNode::kSkip : PlanNode::kWhole;
        if (isSelected && (!bySize || node->mayHaveKeyOfSize(key.size))) {
          if (!(bySize ? tokens.isPadded(key) : isPlainKey(tokens, key))) key = copyKey(key);
          if (key.data == nullptr) return nullptr;
          child = walk_.plan.member(*node, key);
        }
        if (child == PlanNode::kSkip) {
          token = tokens.template skip<watchProtoKeys>(token + 2, maxDepth_ - depth);
        } else {
          const Token member = token;
          if (!hasCapacity()) return nullptr;
          keys[count++] = key;
          token = child == PlanNode::kWhole ? whole(token + 2, depth, base + count)
                                            : selected(token + 2, child, depth, base + count);
          if (isSelected && token != nullptr) skippedTokens -= token + 1 - member;
        }
        if (token == nullptr) return nullptr;
        if (tokens.at(token) != ',') break;
      }
    }
    if (tokens.isPastEnd(token) || tokens.at(token) != '}') return nullptr;
    if (isSelected) skippedTokens += token - start;
    const bool isWritten =
        isSelected ? endObject({keys, count}, base) : endWhole(keys, count, base);
    return isWritten ? token + 1 : nullptr;
  }

  TAPEJSON_INLINE bool endObject(Keys keys, size_t base) {
    if (heapBudget_ != kNoBudget) chargeForIndexKeys(keys);
    return out.knownObject(keys, base) || members(keys, base);
  }

  // Ends an object whose keys are not yet unescaped. Most objects match the guessed shape, which
  // saves searching each key for escapes.
  TAPEJSON_INLINE bool endWhole(Text* keys, size_t count, size_t base) {
    if (count == 0 || !walk_.tokens.isPadded(keys[count - 1]) ||
        !out.guessedObject({keys, count}, base))
      return endAfterUnescaping(keys, count, base);
    if (heapBudget_ != kNoBudget) chargeForIndexKeys({keys, count});
    return true;
  }

  TAPEJSON_NOINLINE bool endAfterUnescaping(Text* keys, size_t count, size_t base) {
    for (Text& key : View<Text>{keys, count}) {
      if (!isPlainKey(walk_.tokens, key) && (key = copyKey(key)).data == nullptr) return false;
    }
    return endObject({keys, count}, base);
  }

  TAPEJSON_INLINE void chargeForIndexKeys(Keys keys) {
    bool hasIndex = false;
    for (const Text key : keys) hasIndex |= static_cast<uint8_t>(key.data[0] - '0') <= 9;
    extraHeapBytes_ += hasIndex ? kHeapForIndexes : 0;
  }

  TAPEJSON_NOINLINE bool members(Keys keys, size_t base) {
    if (keys.size > kMaxChildren || !hasCapacity(keys.size * 2)) return false;
    extraHeapBytes_ += keys.size * kHeapPerNewKey;
    for (const Text key : keys) {
      if (!out.key(key) && !writeString(key)) return false;
    }
    out.members(keys.size, base);
    return true;
  }

  template <bool isSelected>
  TAPEJSON_NOINLINE Token array(Token token, const PlanNode* node, size_t depth, size_t base) {
    const Tokens tokens = walk_.tokens;
    if (depth++ >= maxBuildDepth_) return nullptr;
    const uint8_t first = tokens.at(++token);
    size_t count = 0;
    if (first != ']') {
      if (first <= '9' && first != '"' && (!isSelected || acceptsPlainNumbers(*node))) {
        if (const Token after = numberArray(token)) return after;
      }
      for (;; token++) {
        if (tokens.isPastEnd(token) || !hasCapacity()) return nullptr;
        const uint32_t child = !isSelected                 ? PlanNode::kWhole
                               : count < node->prefixCount ? node->prefix()[count]
                                                           : node->items;
        token = child == PlanNode::kWhole ? whole(token, depth, base + count)
                                          : selected(token, child, depth, base + count);
        if (token == nullptr) return nullptr;
        count++;
        if (tokens.at(token) != ',') break;
      }
    }
    if (tokens.isPastEnd(token) || tokens.at(token) != ']' || count > kMaxChildren) return nullptr;
    out.array(count, base);
    return token + 1;
  }

  bool acceptsPlainNumbers(const PlanNode& array) const {
    if (array.prefixCount > 0) return false;
    const PlanNode* const items =
        array.items == PlanNode::kWhole ? nullptr : walk_.plan.node(array.items);
    return items == nullptr ? array.items == PlanNode::kWhole
                            : (items->accepts & (Accepts::kNumber | Accepts::kAsBigInt |
                                                 Accepts::kAsBigIntIfUnsafe)) == Accepts::kNumber;
  }

  // Writes an array of only numbers as one instruction, so that V8 stores them unboxed. Returns
  // null for any other array, which the general loop then handles.
  TAPEJSON_INLINE Token numberArray(Token token) {
    const Tokens tokens = walk_.tokens;
    if (numbers_ == Numbers::kString) return nullptr;
    double* next = out.numbers;
    const double* const limit = walk_.program.numbers.end();
    bool integers = true;
    for (;; token += 2) {
      Text text = tokens.textOf(token);
      Number number;
      if (tokens.isPastEnd(token + 1) || next == limit || !readNumber(text, number)) return nullptr;
      if (number.isInteger && number.digits <= 8 && !number.isNegativeZero()) {
        out.numberAt(next++) = static_cast<double>(number.int64());
      } else {
        const bool mustBeExact = number.isInteger && numbers_ != Numbers::kNumber;
        if ((mustBeExact && !number.isSafeInteger()) || tokens.mayBeTooLarge(number) ||
            !toDouble(number, text, out.numberAt(next++)))
          return nullptr;
        integers = false;
      }
      if (tokens.at(token + 1) != ',') break;
    }
    const size_t count = static_cast<size_t>(next - out.numbers);
    if (tokens.at(token + 1) != ']' || count > kMaxChildren) return nullptr;
    out.put(integers ? kIntegers : kDoubles, count);
    out.numbers = next;
    return token + 2;
  }

  TAPEJSON_INLINE Token constant(Token token, bool isValid, Constant which) {
    out.put(kConstant, which);
    return isValid ? token + 1 : nullptr;
  }

  TAPEJSON_INLINE Token number(Token token, uint32_t accepts) {
    Text text = walk_.tokens.textOf(token);
    Number number;
    if (!readNumber(text, number)) return nullptr;
    if (number.isSafeInteger() && !number.isNegativeZero() && numbers_ != Numbers::kString &&
        !(accepts & Accepts::kAsBigInt) && out.numbers != walk_.program.numbers.end()) {
      out.integer(number.int64());
      return token + 1;
    }
    return numberSlowPath(text, accepts) ? token + 1 : nullptr;
  }

  TAPEJSON_NOINLINE bool numberSlowPath(Text text, uint32_t accepts) {
    // The number is parsed again, so that the caller's copy can stay in registers.
    Number number;
    if (!readNumber(text, number)) return false;
    needsSpace |= out.numbers == walk_.program.numbers.end();
    if (needsSpace || walk_.tokens.mayBeTooLarge(number)) return false;
    const bool isUnsafe = number.isInteger && !number.isSafeInteger();
    if ((accepts & Accepts::kAsBigInt) || (isUnsafe && (accepts & Accepts::kAsBigIntIfUnsafe)))
      return bigInt(number, text);
    if (numbers_ == Numbers::kString || (isUnsafe && numbers_ == Numbers::kBigIntString))
      return sourceText(text);
    if (isUnsafe && numbers_ == Numbers::kBigInt) return bigInt(number, text);
    double value;
    if (!toDouble(number, text, value)) return false;
    out.number(value);
    return true;
  }

  bool bigInt(const Number& number, Text text) {
    if (number.fitsInt64()) {
      const int64_t value = number.int64();
      std::memcpy(&out.numberAt(out.numbers++), &value, sizeof value);
      out.put(kBigInt64);
      return true;
    }
    if (!number.isInteger || text.size > kMaxBigIntLength || !sourceText(text)) return false;
    out.put(kBigIntOfText);
    return true;
  }

  TAPEJSON_NOINLINE Token raw(Token token, size_t depth) {
    const Token after = skip(token, depth);
    // The value's text ends at the next token, so there must be one.
    if (after == nullptr || walk_.tokens.isPastEnd(after)) return nullptr;
    return sourceText(walk_.tokens.between(token, after)) ? after : nullptr;
  }

  TAPEJSON_INLINE bool string(Text content) {
    return (walk_.tokens.isPadded(content) && out.plainString<true>(content)) ||
           stringSlowPath(content);
  }

  TAPEJSON_NOINLINE bool stringSlowPath(Text content) {
    if (content.size >= out.kStringByteLimit) return false;
    if (walk_.escapes == Escapes::kNone || std::memchr(content.data, '\\', content.size) == nullptr)
      return sourceText(content);
    return unescaped(content) && (out.plainString<false>(content) || writeString(content));
  }

  // Writes a part of the text as a string, without unescaping it.
  bool sourceText(Text text) {
    if (text.size <= out.kMaxSliceBytes && !walk_.tokens.isPadded(text)) {
      uint8_t* const copy = scratch();
      if (copy == nullptr) return false;
      text.data = static_cast<uint8_t*>(std::memcpy(copy, text.data, text.size));
    }
    return writeString(text);
  }

  bool writeString(Text text) {
    if (text.size >= out.kStringByteLimit || !isWithinBudget()) return false;
    out.string(text);
    return true;
  }

  // Whether the key can be used in place: it is padded and has no escapes.
  TAPEJSON_INLINE bool isPlainKey(const Tokens& tokens, Text key) const {
    if (!tokens.isPadded(key)) return false;
    if (walk_.escapes == Escapes::kNone) return true;
    if (key.size > kChunkBytes) return std::memchr(key.data, '\\', key.size) == nullptr;
    return (findInChunk(key.data, '\\') & ((uint64_t{1} << key.size) - 1)) == 0;
  }

  // Returns an unescaped, padded copy of the key that lasts for the whole walk, or a null view to
  // bail out. Passing the key by reference measured 1.5 times as slow in the loop over members.
  TAPEJSON_NOINLINE Text copyKey(Text key) {
    if (!unescaped(key)) return {};
    copiedKeyBytes_ += key.size;
    const bool isProto = key.size == 9 && (std::memcmp(key.data, "__proto__", 9) == 0 ||
                                           std::memcmp(key.data, "prototype", 9) == 0);
    return watchProtoKeys && isProto ? Text{} : key;
  }

  // Points `content` at an unescaped copy, which the next use of scratch() overwrites.
  bool unescaped(Text& content) {
    uint8_t* const copy = scratch();
    if (copy != nullptr) content = {copy, unescape(content, walk_.tokens.isPadded(content), copy)};
    return copy != nullptr && content.size != SIZE_MAX;
  }

  // The free space after the copied keys. Keys and strings are disjoint parts of the text, so
  // textSize bytes hold all the keys and one string, and the buffer never moves.
  uint8_t* scratch() {
    return walk_.strings.reserve(walk_.textSize + kPadding) ? walk_.strings.data() + copiedKeyBytes_
                                                            : nullptr;
  }

  const Walk walk_;
  const Numbers numbers_;
  const size_t maxDepth_;
  const size_t maxBuildDepth_;
  const uint64_t heapBudget_;
  const uint32_t* const codeLimit_;
  size_t copiedKeyBytes_ = 0;
  uint64_t extraHeapBytes_ = 0;

 public:
  bool needsSpace = false;
  // Each selected object adds its tokens, less those of the members that it builds.
  ptrdiff_t skippedTokens = 0;
  ProgramWriter out;
};

}  // namespace tapejson
