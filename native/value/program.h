// The layout of a program: instructions for a stack machine, which JS runs to build values.
// Children come before their container. Must match lib/parse/program/layout.ts, which explains each
// instruction.
#pragma once

#include <cstdio>
#include <cstdlib>

#include "../base/status.h"
#include "../parse/framing.h"
#include "../text/unicode.h"

#if defined(__SANITIZE_ADDRESS__)
#define TAPEJSON_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define TAPEJSON_SANITIZED
#endif
#endif

namespace tapejson {

// An instruction is an Op in the low bits, and a payload in the rest. The payload of kRare starts
// with a Rare. That of kText and kWideText is a start offset and then an end offset.
constexpr unsigned kOpBits = 3;
constexpr unsigned kRareBits = 4;
constexpr unsigned kSliceStartBits = 14;

enum Op : uint32_t { kText, kInteger, kConstant, kShape, kArray, kDouble, kWideText, kRare };

enum Rare : uint32_t {
  kEnd,
  kNextBlock,
  kNextWideBlock,
  kIntegers,
  kDoubles,
  kOwnString,
  kTapeString,
  kTapeNumber,
  kBigInt64,
  kBigIntOfText,
  kDictionary,
  kMembers,
  kNewShape,
  kNewConstant,
};

// The payload of kConstant.
enum Constant : uint32_t { kNull, kFalse, kTrue, kFirstSharedString };

// The `numbers` option.
enum class Numbers : uint32_t { kNumber, kBigInt, kBigIntString, kString };

enum WalkFlag : uint32_t {
  kStrict = 1,
  kContainerRoot = 2,
  kWatchProtoKeys = 4,
};

struct ProgramHeader {
  // Written by JS, except where noted.
  uint32_t numberCapacity;  // The capacities of the three regions after the header, in items.
  uint32_t codeCapacity;
  uint32_t documentCapacity;
  // How many shapes JS has stored. The addon sets it to 0 when it resets the ids.
  uint32_t knownShapes;
  Numbers numbers;
  // For a program from a tape: the range of tape indexes.
  uint32_t from;
  uint32_t to;
  uint32_t items;  // If not 0, the program wraps the range's values in one array.
  // For a walk over a text.
  uint32_t kernel;
  uint32_t maxDepth;
  uint32_t flags;
  Framing framing;
  uint32_t root;        // The plan node for each document.
  uint32_t heapBudget;  // In KiB. The walk bails out if it estimates that the values need more.
  // Written by the addon.
  uint32_t libraryCopy;  // Which copy of the library's JS owns this memory: see CachesByCopy.
  Status status;
  uint32_t height;  // How many values the stack has to hold.
  uint32_t structurals;
  uint32_t consumed;  // For a batch: the bytes and the line breaks of its complete documents.
  uint32_t lineBreaks;
  // Written by both: how many shared strings JS has stored, modulo 2^32.
  uint32_t knownStrings;
  // Written by the addon: whether the walk's plan skipped more than an eighth of the tokens.
  uint32_t skippedMuch;
};
static_assert(sizeof(ProgramHeader) == 88);

struct Program {
  ProgramHeader* header = nullptr;
  View<double> numbers;
  View<uint32_t> code;
  // The start and end offset of each document of a batch, in pairs.
  View<uint32_t> documents;

  // Returns false if the header describes more memory than the buffer has.
  [[nodiscard]] bool open(Bytes memory) {
    if (memory.size < sizeof(ProgramHeader)) return false;
    header = reinterpret_cast<ProgramHeader*>(memory.data);
    numbers = {reinterpret_cast<double*>(header + 1), header->numberCapacity};
    const size_t words = header->codeCapacity, offsets = header->documentCapacity;
    if ((uint64_t{numbers.size} * 2 + words + offsets) * 4 > memory.size - sizeof *header)
      return false;
    code = {reinterpret_cast<uint32_t*>(numbers.end()), words};
    documents = {code.end(), offsets};
    return true;
  }
};

// Every write to a region of a program goes through this. The regions share one buffer, so
// AddressSanitizer cannot see an overflow, and a sanitized build checks for it here.
template <typename T>
TAPEJSON_INLINE T& slotOf([[maybe_unused]] View<T> region, T* at) {
#ifdef TAPEJSON_SANITIZED
  if (at < region.begin() || at >= region.end()) {
    std::fputs("tapejson: a write is past the program's capacity\n", stderr);
    std::abort();
  }
#endif
  return *at;
}

// Creates the program's JS strings. `position` is a string's index among them. Each method returns
// false when out of memory.
class StringMaker {
 public:
  virtual bool latin1(size_t position, Text text) = 0;
  virtual bool utf16(size_t position, Units units) = 0;
  virtual bool utf8(size_t position, Text text) = 0;

 protected:
  ~StringMaker() = default;
};

}  // namespace tapejson
