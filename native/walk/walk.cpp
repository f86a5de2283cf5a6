#include "walk.h"

namespace tapejson {

namespace {

// Up to this size, making a padded copy costs less than the slow paths near an unpadded end.
constexpr size_t kMaxCopiedBytes = 2048;

size_t countLineFeeds(Text text) {
  return countWhere(text.size, [text](size_t i) { return text[i] == '\n'; });
}

// Returns where [start, end) ends without its trailing white space, and counts the line feeds in
// that. Rewritten events have long gaps, so spaces and line feeds go a word at a time.
TAPEJSON_INLINE size_t trimEnd(Text text, size_t start, size_t end, size_t& lineFeeds) {
  for (; end > start + 8; end -= 8) {
    const uint64_t notSpaces = load<uint64_t>(text.data + end - 8) ^ kOnes * ' ';
    const uint64_t found = notSpaces >> 1 & kOnes;
    if (notSpaces != found * (' ' ^ '\n')) break;
    lineFeeds += found * kOnes >> 56;
  }
  for (; end > start && isSpace(text[end - 1]); end--) lineFeeds += text[end - 1] == '\n';
  return end;
}

// Writes the documents of a batch as one array. The token offsets refer to `text`.
template <typename AnyWalker>
bool walkBatch(AnyWalker& walker, const Walk& walk, Text text, Token token) {
  const Tokens& tokens = walk.tokens;
  ProgramHeader& header = *walk.program.header;
  const Framing framing = header.framing;
  const uint32_t root = header.root;
  const bool needsContainers = header.flags & kContainerRoot;
  const View<uint32_t> spans = walk.program.documents;
  // For kLines, each document must be on its own line. So a line feed must follow every document,
  // and none may be inside one: those counted between documents must add up to the text's total.
  size_t lineFeeds = countLineFeeds({text.data, *token}), count = 0;
  for (; !tokens.isPastEnd(token); count++) {
    if (framing == Framing::kItems && count > 0 && tokens.at(token++) != ',') return false;
    walker.needsSpace |= count * 2 + 2 > spans.size;
    if (!walker.hasCapacity() || (needsContainers && (tokens.at(token) | 0x20) != '{'))
      return false;
    slotOf(spans, spans.data + count * 2) = *token;
    token = walker.value(token, root, 0, count);
    if (token == nullptr || token > tokens.end()) return false;
    const size_t lineFeedsBefore = lineFeeds;
    const size_t next = tokens.isPastEnd(token) ? text.size : *token;
    slotOf(spans, spans.data + count * 2 + 1) =
        static_cast<uint32_t>(trimEnd(text, token[-1], next, lineFeeds));
    if (framing == Framing::kLines && lineFeeds == lineFeedsBefore) return false;
  }
  walker.out.array(count, 0);
  header.lineBreaks = static_cast<uint32_t>(lineFeeds);
  return framing != Framing::kLines || lineFeeds == countLineFeeds(text);
}

template <bool watchProtoKeys>
size_t walkTokens(const Walk& walk, Text text, Token first, CachesByCopy& caches,
                  StringMaker& strings) {
  ProgramHeader& header = *walk.program.header;
  if (header.root == PlanNode::kSkip) {
    if (walk.tokens.skip<watchProtoKeys>(first, header.maxDepth) == walk.tokens.end())
      header.status = Status::kOk;
    return 0;
  }
  Walker<watchProtoKeys> walker(walk, caches, strings);
  const bool isValid = header.framing == Framing::kNone
                           ? walker.value(first, header.root, 0, 0) == walk.tokens.end()
                           : walkBatch(walker, walk, text, first);
  header.skippedMuch = walker.skippedTokens > ptrdiff_t{header.structurals / 8};
  if (isValid && walker.isWithinBudget()) return walker.out.finish();
  if (walker.needsSpace) header.status = Status::kNeedsSpace;
  return 0;
}

size_t walkText(Engine& engine, WalkMemory& memory, WriterMemory& writing, Text text, Plan plan,
                StringMaker& strings, const Program& program) {
  ProgramHeader& header = *program.header;
  Text walked = text;
  size_t readable = text.size;
  if (text.size <= kMaxCopiedBytes) {
    if (!memory.padded.reserve(readable += kPadding)) return 0;
    walked.data = static_cast<uint8_t*>(std::memcpy(memory.padded.data(), text.data, text.size));
  }
  if (engine.index(text) != Status::kOk) return 0;
  const View<const uint32_t> offsets = engine.structuralsWithSentinels();
  header.structurals = static_cast<uint32_t>(offsets.size);
  // A token's text ends at the next token, so the last token cannot be a scalar. Bail out unless it
  // is `]` or `}`.
  if ((walked[offsets[offsets.size - 1]] | 0x20) != '}') return 0;
  const bool watchProtoKeys = header.flags & kWatchProtoKeys;
  // If the whole value is built, every escape is validated when its string is decoded.
  const bool isWhole = header.root == PlanNode::kWhole;
  const Escapes escapes = isWhole ? Escapes::kAny : checkEscapes(walked, engine.vectors());
  // Skipped keys are compared without decoding, so an escape could hide `__proto__`.
  if (escapes == Escapes::kInvalid || (escapes == Escapes::kAny && watchProtoKeys && !isWhole))
    return 0;
  if (!writing.keys.reserve(offsets.size + 1)) return 0;
  const Walk walk{Tokens(walked, offsets, readable, header.flags & kStrict),
                  plan,
                  program,
                  writing.keys.data(),
                  memory.strings,
                  text.size,
                  escapes};
  return (watchProtoKeys ? walkTokens<true> : walkTokens<false>)(walk, walked, offsets.data,
                                                                 writing.caches, strings);
}

}  // namespace

size_t walk(ParseMemory& parsing, WalkMemory& memory, WriterMemory& writing, Text text, Plan plan,
            StringMaker& strings, const Program& program) {
  ProgramHeader& header = *program.header;
  header.status = Status::kInvalid;
  if (program.code.size < Walker<false>::kSpareCode) return 0;
  if (header.framing == Framing::kConcatenated || header.framing == Framing::kItems) {
    text.size = parsing.batch.frame(header.framing, text) ? parsing.batch.consumed() : 0;
    parsing.batch.shrinkIfOversized();
  }
  header.consumed = static_cast<uint32_t>(text.size);
  if (text.size == 0 || parsing.engine.select(header.kernel) != Status::kOk) return 0;
  const size_t count = walkText(parsing.engine, memory, writing, text, plan, strings, program);
  parsing.engine.shrinkIfOversized();
  memory.padded.shrinkIfOversized();
  memory.strings.shrinkIfOversized();
  writing.keys.shrinkIfOversized();
  return count;
}

}  // namespace tapejson
