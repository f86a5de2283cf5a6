// The libFuzzer target for our own C++. Every buffer has its exact size, so that the sanitizer
// catches any access out of bounds. The first two bytes of an input choose the settings.
#include <cstdlib>
#include <memory>
#include <vector>

#include "../../native/parse/events.h"
#include "../../native/parse/parse.h"
#include "../../native/tape/descendants.h"
#include "../../native/tape/key_checks.h"
#include "../../native/tape/spans.h"
#include "../../native/value/tape_pass.h"
#include "../../native/walk/walk.h"
#include "../../native/write/prettify.h"
#include "tokens.h"

using namespace tapejson;

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

// Reads each string, as V8 would.
struct StringReader final : StringMaker {
  bool latin1(size_t position, Text text) override { return utf8(position, text); }
  bool utf16(size_t position, Units units) override {
    return utf8Size(units) >= units.size && position <= kMaxProgramWords;
  }
  bool utf8(size_t position, Text text) override {
    static_cast<void>(measureText(text, true));
    require(position <= kMaxProgramWords);
    return true;
  }
};

Arena makeArena(std::vector<uint64_t>& memory, ArenaHeader header) {
  memory.assign(sizeof header / 8 + header.tapeWords + header.stringWords + header.sourceWords, 0);
  std::memcpy(memory.data(), &header, sizeof header);
  Arena arena;
  require(arena.open({reinterpret_cast<uint8_t*>(memory.data()), memory.size() * 8}));
  return arena;
}

uint32_t wholeWords(size_t bytes) { return static_cast<uint32_t>((bytes + 7) / 8); }

// Plays the part of JS: owns a program of exact size, and the state that lasts between programs.
class Runner {
 public:
  ProgramHeader header{};
  WriterMemory writing;

  Program prepare(uint32_t numberCapacity, uint32_t codeCapacity, uint32_t documentCapacity) {
    header.numberCapacity = numberCapacity;
    header.codeCapacity = codeCapacity;
    header.documentCapacity = documentCapacity;
    header.knownShapes = static_cast<uint32_t>(shapeSizes_.size());
    const size_t size = sizeof header + numberCapacity * 8 + (codeCapacity + documentCapacity) * 4;
    memory_.reset(new uint8_t[size]);
    std::memcpy(memory_.get(), &header, sizeof header);
    Program program;
    require(program.open({memory_.get(), size}));
    return program;
  }

  // Steps through the program as JS would, checking the stack's bounds. Returns the final height.
  size_t run(const Program& program) {
    header.libraryCopy = program.header->libraryCopy;
    header.knownStrings = program.header->knownStrings;
    if (program.header->knownShapes != shapeSizes_.size()) shapeSizes_.clear();
    if (program.header->status != Status::kOk) return 0;
    size_t top = 0;
    for (const uint32_t* at = program.code.data;; require(++top <= program.header->height)) {
      uint32_t op = *at++;
      while ((op & 7) == kRare && (op >> 3 & 15) - kNextBlock < 2) op = *at++;
      const uint32_t rare = (op & 7) == kRare ? op >> 3 & 15 : UINT32_MAX;
      if (rare == kEnd) return top;
      if (rare == kNewShape) shapeSizes_.push_back(op >> 7);
      header.knownStrings += rare == kNewConstant;
      at += rare == kTapeString || rare == kTapeNumber;
      const size_t taken = (op & 7) == kShape       ? shapeSizes_.at(op >> 3)
                           : (op & 7) == kArray     ? op >> 3
                           : rare == kBigIntOfText  ? 1
                           : rare - kDictionary < 3 ? (op >> 7) * 2
                                                    : 0;
      require(taken <= top);
      top -= taken;
    }
  }

 private:
  std::unique_ptr<uint8_t[]> memory_;
  std::vector<uint32_t> shapeSizes_;
};

Runner runner;

void build(const Tape& tape, uint32_t choices, bool mustSucceed) {
  StringReader strings;
  runner.header.from = Tape::kFirstValue;
  runner.header.to = static_cast<uint32_t>(std::max<size_t>(tape.end(), 1));
  runner.header.numbers = static_cast<Numbers>(choices & 3);
  runner.header.items = choices >> 7;
  const uint32_t words = runner.header.to - runner.header.from;
  // A shape is unknown, then new, then known.
  for (int sight = 0; sight < 3; sight++) {
    const Program program = runner.prepare(words / 2, words * 2 + 2, 0);
    writeProgram(tape, runner.writing, strings, program);
    require(runner.run(program) == 1 || !mustSucceed);
  }
}

// A plan that selects "a" as source text and "k" as bigints, and recurses into "b" and arrays.
std::vector<uint32_t> samplePlan() {
  constexpr uint32_t kRoot = 2, kRaw = 22, kBig = 32, kKeys = 42 * 4;
  std::vector<uint32_t> words = {0,
                                 0,
                                 Accepts::kAnything | Accepts::kOnlyPlainNames,
                                 PlanNode::kSkip,
                                 kRoot,
                                 1,
                                 3,
                                 2,
                                 0,
                                 PlanNode::kWhole,
                                 kRaw,
                                 1,
                                 kKeys,
                                 kBig,
                                 1,
                                 kKeys + 1,
                                 kRoot,
                                 1,
                                 kKeys + 2,
                                 PlanNode::kWhole,
                                 1,
                                 kKeys + 3,
                                 Accepts::kAsRaw,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 Accepts::kAnything | Accepts::kAsBigInt,
                                 kBig,
                                 kBig,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 0,
                                 load<uint32_t>("akbc")};
  words.resize(words.size() + kChunkBytes / 4);
  return words;
}

// Returns whether the walk accepted the text under any plan.
bool walkText(ParseMemory& parsing, Text text, const ArenaHeader& settings, uint8_t choices) {
  static WalkMemory memory;
  StringReader strings;
  ProgramHeader& header = runner.header;
  header.kernel = settings.kernel;
  header.maxDepth = settings.maxDepth - (settings.framing != Framing::kNone);
  header.flags = kStrict | (settings.flags & kFindForbiddenKeys ? uint32_t{kWatchProtoKeys} : 0);
  header.numbers = static_cast<Numbers>(choices & 3);
  header.heapBudget = UINT32_MAX;
  std::vector<uint32_t> words = samplePlan();
  bool wasAccepted = false;
  for (const uint32_t root : {0u, 1u, 2u, 2u}) {
    header.root = root;
    header.framing = settings.framing;
    if (root == PlanNode::kSkip && header.framing != Framing::kNone) continue;
    const uint32_t capacity = choices & 4 ? choices >> 3 : static_cast<uint32_t>(text.size);
    const Program program = runner.prepare(capacity, capacity * 2 + 120, capacity);
    const Plan plan({reinterpret_cast<uint8_t*>(words.data()), words.size() * 4});
    walk(parsing, memory, runner.writing, text, plan, strings, program);
    const bool isAccepted = program.header->status == Status::kOk;
    const bool isDamaged = words != samplePlan();
    if (root != PlanNode::kSkip) require(runner.run(program) == isAccepted || isDamaged);
    wasAccepted |= isAccepted;
    if (isAccepted) header.consumed = program.header->consumed;
    // JS can write to the plan, so a corrupt plan must be harmless too.
    if (root == 2 && text.size > 0) words[choices % words.size()] ^= 1u << text[text.size / 2] % 32;
  }
  return wasAccepted;
}

void convert(Text text, bool isValid) {
  std::vector<char16_t> units(text.size);
  const Units decoded{units.data(), toUtf16(text, units.data())};
  std::vector<uint8_t> bytes(utf8Size(decoded));
  require(toUtf8IfItFits(decoded, {bytes.data(), bytes.size()}) == bytes.size());
  std::vector<uint8_t> tooFew(bytes.size() / 2);
  require(toUtf8IfItFits(decoded, {tooFew.data(), tooFew.size()}) == bytes.size());
  if (isValid) {
    require(std::equal(bytes.begin(), bytes.end(), text.begin(), text.end()));
    require(measureText(text, true).units == decoded.size);
  }
  const std::vector<char16_t> widened(text.begin(), text.end());
  std::vector<uint8_t> expected(utf8Size({widened.data(), widened.size()}));
  toUtf8IfItFits({widened.data(), widened.size()}, {expected.data(), expected.size()});
  std::vector<uint8_t> separate(expected.size()), inPlace(expected.size());
  std::copy(text.begin(), text.end(), inPlace.begin());
  latin1ToUtf8IfItFits(text, {separate.data(), separate.size()});
  latin1ToUtf8IfItFits({inPlace.data(), text.size}, {inPlace.data(), inPlace.size()});
  require(separate == expected && inPlace == expected);
  std::vector<uint8_t> narrow(text.size);
  if (fitsLatin1(text)) require(toLatin1(text, narrow.data()) == decoded.size || !isValid);
}

// Both buffers are exactly as large as promised, so that the sanitizer sees any excess.
void checkUnescape(Text text) {
  std::vector<uint8_t> padded(text.size + kPadding, '\\'), first(padded), second(padded);
  std::copy(text.begin(), text.end(), padded.begin());
  const size_t size = unescape(text, false, first.data());
  require(unescape({padded.data(), text.size}, true, second.data()) == size);
  require((size == SIZE_MAX) == (checkEscapes(text, Vectors::kNone) == Escapes::kInvalid));
  require(size == SIZE_MAX || std::memcmp(first.data(), second.data(), size) == 0);
}

// Each byte is kept or blanked, and the table's spans lie in the text that was consumed.
Text rewriteEvents(Text text, uint8_t choices) {
  static EventRewriter events;
  std::vector<uint32_t> table(choices % 32);
  const Text lines = events.rewrite(text, {table.data(), table.size()});
  require(lines.size <= text.size);
  for (size_t i = 0; i < lines.size; i++) require(lines[i] == text[i] || isSpace(lines[i]));
  for (size_t i = 1; lines.size > 0 && i < 1 + (table[0] + 1) * 4; i += 2)
    require(table.at(i) <= table.at(i + 1) && table[i + 1] <= lines.size);
  return lines;
}

void layOut(Engine& engine, Text text) {
  std::vector<uint8_t> minified(text.size + kPadding);
  size_t size = 0;
  if (text.size == 0 || engine.minify(text, minified.data(), size) != Status::kOk) return;
  const uint8_t tab = '\t';
  std::vector<uint8_t> pretty(size);
  pretty.resize(
      prettify({minified.data(), size}, {&tab, 1}, {&tab, 1}, {pretty.data(), pretty.size()}));
  require(prettify({minified.data(), size}, {&tab, 1}, {&tab, 1}, {pretty.data(), pretty.size()}) ==
          pretty.size());
}

// From either end and from a neighbour, findStart has to agree with findSpans.
void checkStarts(const Tape& tape, Text text, const std::vector<uint32_t>& spans, size_t choice) {
  std::vector<TokenPosition> all;
  for (size_t i = Tape::kFirstValue; i < tape.end(); i = tape.step(i))
    all.push_back({i, spans[2 * i]});
  const auto check = [&](TokenPosition from, TokenPosition to) {
    require(findStart(tape, text, from, to.entry) == to.offset);
  };
  check(all.front(), all[choice % all.size()]);
  check(all.back(), all[choice % all.size()]);
  for (size_t i = 1; i < all.size(); i++) {
    check(all[i - 1], all[i]);
    check(all[i], all[i - 1]);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static ParseMemory memory;
  if (size < 2) return 0;
  Text text{data + 2, size - 2};
  ArenaHeader header{};
  header.kernel = static_cast<uint32_t>((data[0] & 3u) % kernelCount());
  header.framing = static_cast<Framing>(data[0] >> 2 & 3);
  if (header.framing == Framing::kItems && data[1] & 64) header.framing = Framing::kMembers;
  header.flags = data[0] >> 3 & (kFindRepeatedKeys | kFindForbiddenKeys);
  header.maxDepth = data[0] >> 6 == 3 ? 2 : 90;
  if (memory.engine.select(header.kernel) != Status::kOk) return 0;
  const Text lines = rewriteEvents(text, data[1]);
  if (header.framing == Framing::kLines && lines.size > 0) text = lines;
  fuzzWriter(text, data[1], memory.engine.vectors());
  layOut(memory.engine, text);
  checkUnescape(text);
  require(checkEscapes(text, memory.engine.vectors()) == checkEscapes(text, Vectors::kNone));

  const bool walkAccepted =
      header.framing != Framing::kMembers && walkText(memory, text, header, data[1]);
  // For a batch, the walk validates only the part that it consumed.
  if (walkAccepted) text.size = runner.header.consumed;
  std::vector<uint64_t> words;
  Arena arena = makeArena(words, header);
  parse(memory, text, arena);
  if (arena.header->status == Status::kNeedsSpace) {
    header.tapeWords = static_cast<uint32_t>(Tape::wordsFor(arena.header->structurals));
    header.stringWords =
        wholeWords(Tape::stringBytesFor(arena.header->length, arena.header->structurals));
    header.sourceWords = wholeWords(arena.header->length + kPadding);
    arena = makeArena(words, header);
    parse(memory, text, arena);
    require(arena.header->status != Status::kNeedsSpace);
  }
  const bool isBatch = header.framing != Framing::kNone;
  const bool isValid = arena.header->status == Status::kOk;
  require(!walkAccepted || isValid || arena.header->status == Status::kRepeatedKey);
  convert(text, isValid && !isBatch);
  if (!isValid) return 0;

  const size_t end = arena.tape().end();
  const Text source{text.data, isBatch ? arena.header->consumed : text.size};
  std::vector<uint32_t> spans(end * 2);
  const size_t first = Tape::kFirstValue + isBatch;
  if (end > first + isBatch) {
    require(findSpans(memory.engine, source, first, {spans.data(), spans.size()}) == Status::kOk);
    for (size_t i = first; i < end - isBatch; i = arena.tape().step(i)) {
      require(spans[2 * i] < spans[2 * i + 1] && spans[2 * i + 1] <= source.size);
      require(Tape::isNumber(arena.tape().tag(i)) ||
              source[spans[2 * i]] == static_cast<uint8_t>(arena.tape().tag(i)));
    }
  }
  if (!isBatch) checkStarts(arena.tape(), source, spans, data[1]);
  build(arena.tape(), data[1], true);

  // JS can write to the tape, so a corrupt tape must be harmless too.
  arena.words[data[1] % end] ^= uint64_t{data[size - 1]} << (data[size / 2] % 8 * 8);
  build(arena.tape(), data[1], false);
  std::vector<uint32_t> found(data[1] % 8);
  static_cast<void>(findDescendants(arena.tape(), first, {text.data, text.size % 3},
                                    {found.data(), found.size()}));
  // So must a wrong starting position, and a text that does not match the tape.
  const std::vector<uint8_t> part(text.begin() + data[1] % text.size, text.end());
  for (const size_t entry : {size_t{0}, first, end / 2, end - 1, end}) {
    const TokenPosition from{data[size / 2] % end, data[1] * part.size() / 250};
    const size_t start = findStart(arena.tape(), {part.data(), part.size()}, from, entry);
    require(start < part.size() || start == SIZE_MAX);
  }
  static_cast<void>(findForbiddenKey(arena.tape()));
  static_cast<void>(findRepeatedKey(arena.tape(), memory.hashes));
  return 0;
}
