// The libFuzzer target for the C++ that is ours. Every buffer has its exact size, so that the
// sanitizer sees any step outside. The first two bytes of an input choose the settings.
#include <cstdlib>
#include <memory>
#include <vector>

#include "../../native/parse/parse.h"
#include "../../native/tape/key_checks.h"
#include "../../native/tape/spans.h"
#include "../../native/value/program.h"
#include "../../native/write/prettify.h"

using namespace tapejson;

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

// Reads each string, as V8 would.
struct Reading final : StringMaker {
  bool latin1(size_t position, Text text) override { return utf8(position, text); }
  bool utf16(size_t position, Units units) override {
    return utf8Size(units) >= units.size && position <= kRunWords;
  }
  bool utf8(size_t position, Text text) override {
    static_cast<void>(measureText(text, true));
    require(position <= kRunWords);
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

void build(const Tape& tape, uint32_t numbers, bool mustSucceed) {
  static ShapesByCopy shapes;
  static const auto program = std::make_unique<Program>();
  Reading strings;
  // A shape is unknown, then new, then known.
  for (int sight = 0; sight < 3; sight++) {
    program->from = Tape::kFirstValue;
    program->to = static_cast<uint32_t>(tape.end());
    program->numbers = static_cast<Numbers>(numbers % 3);
    program->forgetShapes = 0;
    program->items = numbers >> 7;
    writeProgram(tape, shapes, strings, *program);
    require(!mustSucceed || program->status == Status::kOk);
  }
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
  std::vector<uint8_t> narrow(text.size);
  if (fitsLatin1(text)) require(toLatin1(text, narrow.data()) == decoded.size || !isValid);
}

void layOut(Engine& engine, Text text) {
  std::vector<uint8_t> minified(text.size + kPadding);
  size_t size = 0;
  if (text.size == 0 || engine.minify(text, minified.data(), size) != Status::kOk) return;
  const uint8_t tab = '\t';
  std::vector<uint8_t> pretty(size);
  pretty.resize(prettify({minified.data(), size}, {&tab, 1}, {pretty.data(), pretty.size()}));
  require(prettify({minified.data(), size}, {&tab, 1}, {pretty.data(), pretty.size()}) ==
          pretty.size());
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static ParseMemory memory;
  if (size < 2) return 0;
  const Text text{data + 2, size - 2};
  ArenaHeader header{};
  header.kernel = static_cast<uint32_t>((data[0] & 3u) % kernelCount());
  header.framing = static_cast<Framing>(data[0] >> 2 & 3);
  header.flags = data[0] >> 3 & (kFindRepeatedKeys | kFindForbiddenKeys);
  header.maxDepth = data[0] >> 6 == 3 ? 2 : 90;
  if (memory.engine.select(header.kernel) != Status::kOk) return 0;
  layOut(memory.engine, text);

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
  build(arena.tape(), data[1], true);

  // JS holds the tape, so a damaged one must be harmless too.
  arena.words[data[1] % end] ^= uint64_t{data[size - 1]} << (data[size / 2] % 8 * 8);
  build(arena.tape(), data[1], false);
  static_cast<void>(findForbiddenKey(arena.tape()));
  static_cast<void>(findRepeatedKey(arena.tape(), memory.hashes));
  return 0;
}
