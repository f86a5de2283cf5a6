#include "parse.h"

#include "key_checks.h"

namespace tapejson {

namespace {

Status checkKeys(ParseMemory& memory, const Arena& arena) {
  const uint32_t flags = arena.header->flags;
  if (flags & kFindRepeatedKeys) {
    const Status status = findRepeatedKey(arena.tape(), memory.hashes);
    memory.hashes.trim();
    if (status != Status::kOk) return status;
  }
  return flags & kFindForbiddenKeys ? findForbiddenKey(arena.tape()) : Status::kOk;
}

// Runs stage 1, and says whether the arena can take the tape.
Status measure(Engine& engine, Text text, const Arena& arena) {
  const Status status = engine.index(text);
  if (status != Status::kOk) return status;
  const size_t structurals = engine.structurals().size;
  arena.header->length = static_cast<uint32_t>(text.size);
  arena.header->structurals = static_cast<uint32_t>(structurals);
  const bool fits = Tape::wordsFor(structurals) <= arena.words.size &&
                    Tape::stringBytesFor(text.size, structurals) <= arena.strings.size;
  return fits ? Status::kOk : Status::kNeedsSpace;
}

Status writeTape(ParseMemory& memory, uint32_t maxDepth, const Arena& arena) {
  const Status status = memory.engine.writeTape(maxDepth, arena.words.data, arena.strings.data);
  if (status != Status::kOk) return status;
  if (arena.strings.size > UINT32_MAX && !arena.tape().stringsAreAddressable()) {
    return Status::kTooLarge;
  }
  return checkKeys(memory, arena);
}

}  // namespace

Status parse(ParseMemory& memory, Text text, bool padded, const Arena& arena) {
  Status status = memory.engine.select(arena.header->kernel);
  if (status != Status::kOk) return status;
  if (!padded && text.size > 0 && text.size + kPadding <= arena.source.size) {
    if (text.data != arena.source.data) std::memmove(arena.source.data, text.data, text.size);
    text.data = arena.source.data;
    padded = true;
  }
  status = measure(memory.engine, text, arena);
  if (status == Status::kOk) {
    status = padded ? writeTape(memory, arena.header->maxDepth, arena) : Status::kNeedsSpace;
  }
  memory.engine.trim();
  return status;
}

}  // namespace tapejson
