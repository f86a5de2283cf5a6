// The writer's part of the libFuzzer target. Every buffer has its exact size.
#include "tokens.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "../../native/write/numbers.h"
#include "../../native/write/tokens.h"

using namespace tapejson;

namespace {

constexpr size_t kTableBytes = size_t{kKeys} * kKeyBytes;

void require(bool condition) {
  if (!condition) std::abort();
}

struct Call {
  TokenHeader header{};
  std::vector<uint32_t> words;
  std::vector<char16_t> text;

  size_t promisedRoom() const {
    return header.offset + words.size() / 2 * kBytesPerToken + text.size() * kBytesPerUnit;
  }
};

// The key table is the input over and over, so that a slot may have any content and any size.
std::vector<uint8_t> memoryOf(const Call& call, Text input) {
  std::vector<uint8_t> memory(sizeof call.header + kTableBytes + call.words.size() * 4);
  std::memcpy(memory.data(), &call.header, sizeof call.header);
  uint8_t* const table = memory.data() + sizeof call.header;
  size_t filled = std::min(input.size, kTableBytes);
  std::memcpy(table, input.data, filled);
  for (; filled < kTableBytes; filled *= 2)
    std::memcpy(table + filled, table, std::min(filled, kTableBytes - filled));
  std::memcpy(table + kTableBytes, call.words.data(), call.words.size() * 4);
  return memory;
}

// Returns whether the call was accepted. All vectors must agree, whatever follows the text.
bool writeWithEach(const Call& call, Text memory, size_t room, Vectors best) {
  std::vector<uint8_t> firstOutput;
  size_t firstEnd = 0;
  for (int kind = 0; kind <= static_cast<int>(best); kind++) {
    std::vector<char16_t> padded(call.text.size() + kTextPadding, u"a\xDC00\""[kind]);
    std::copy(call.text.begin(), call.text.end(), padded.begin());
    std::vector<uint8_t> out(room, '#');
    const size_t end = writeTokens(memory, {padded.data(), call.text.size()},
                                   static_cast<Vectors>(kind), {out.data(), out.size()});
    require(end == SIZE_MAX || (call.header.offset <= end && end <= room));
    out.resize(end == SIZE_MAX ? 0 : end);
    require(out.empty() || std::all_of(out.begin(), out.begin() + call.header.offset,
                                       [](uint8_t byte) { return byte == '#'; }));
    require(kind == 0 || (end == firstEnd && out == firstOutput));
    firstEnd = end;
    firstOutput = std::move(out);
  }
  return firstEnd != SIZE_MAX;
}

// Moves each payload into its range, and gives the strings exactly the text that they need.
void repair(Call& call, Text input, bool isWide) {
  std::vector<uint32_t>& words = call.words;
  words.resize(words.size() / 2 * 2);
  for (size_t i = 0; i < words.size(); i += 2) {
    const auto kind = static_cast<TokenKind>(words[i] & kKindMask);
    if (kind == TokenKind::kLiteral) {
      words[i + 1] %= static_cast<uint32_t>(Literal::kNothing) + 1;
    } else if (kind >= TokenKind::kDouble && kind <= TokenKind::kInt64) {
      i += 2;
      words.resize(std::max(words.size(), i + 2));
    } else if (kind != TokenKind::kInteger) {
      words[i + 1] %= 150;
      for (uint32_t count = 0; count < words[i + 1]; count++) {
        const size_t at = call.text.size() % (input.size - 1);
        call.text.push_back(isWide ? load<char16_t>(input.data + at) : char16_t{input[at]});
      }
    }
  }
  call.header.words = static_cast<uint32_t>(words.size());
}

void checkNumber(const uint8_t* bits) {
  std::vector<uint8_t> out(kMaxNumberBytes);
  const auto value = load<double>(bits);
  const std::string digits(out.data(), writeDouble(value, out.data()));
  require(std::isfinite(value) ? std::strtod(digits.c_str(), nullptr) == value : digits == "null");
  const auto integer = load<int64_t>(bits);
  require(std::string(out.data(), writeInteger(integer, out.data())) == std::to_string(integer));
  for (const double time : {value, static_cast<double>(integer / 1024)}) {
    const auto size = writeDate(time, out.data()) - out.data();
    require(std::fabs(time) <= 8.64e15 ? size == 26 || size == 29 : size == 4);
  }
}

}  // namespace

void fuzzWriter(Text input, uint8_t choices, Vectors best) {
  if (input.size < 8) return;
  checkNumber(input.data);
  checkNumber(input.end() - 8);

  Call call;
  call.header.offset = choices >> 4;
  call.words.resize(std::min<size_t>(input.size / 4, 64));
  std::memcpy(call.words.data(), input.data, call.words.size() * 4);
  repair(call, input, choices & 1);
  std::vector<uint8_t> memory = memoryOf(call, input);
  require(writeWithEach(call, {memory.data(), memory.size()}, call.promisedRoom(), best));
  require(!writeWithEach(call, {memory.data(), memory.size()}, call.promisedRoom() - 1, best));

  // JS can write to the memory, so any header, token or size must be harmless too.
  const size_t room = call.promisedRoom();
  const auto value = load<uint32_t>(input.end() - 4) >> input[0] % 32;
  const uint8_t place = input[input.size / 2];
  if (choices & 2) (place & 1 ? call.header.words : call.header.offset) = value;
  if (choices & 4) call.words[place % call.words.size()] = value;
  if (choices & 8) call.text.resize(value % (call.text.size() + 1));
  memory = memoryOf(call, input);
  if ((choices & 14) == 0)
    memory = std::vector<uint8_t>(memory.begin(), memory.end() - value % memory.size());
  writeWithEach(call, {memory.data(), memory.size()}, room, best);
}
