// One ArrayBuffer that holds a parse's settings and its results: header, tape, strings, and a copy
// of the source. Must match lib/tape/arena.ts, and ArenaField in lib/addon/protocol.ts.
#pragma once

#include "../base/status.h"
#include "../parse/framing.h"
#include "tape.h"

namespace tapejson {

struct ArenaHeader {
  // Written by JS. The three sizes are in 8-byte words, so that a region can exceed 4 GiB.
  uint32_t tapeWords;
  uint32_t stringWords;
  uint32_t sourceWords;
  uint32_t kernel;
  uint32_t maxDepth;
  uint32_t flags;
  Framing framing;
  // Written by the parse.
  Status status;  // Stored and not returned, because creating a JS number costs time.
  uint32_t length;
  uint32_t structurals;
  uint32_t consumed;  // For a batch: the bytes and the line breaks of its complete documents.
  uint32_t lineBreaks;
  uint32_t unused[4];
};
static_assert(sizeof(ArenaHeader) == 64);

enum ArenaFlag : uint32_t {
  kInPlace = 1,  // The parse clears it if the text has no padding.
  kFindRepeatedKeys = 2,
  kFindForbiddenKeys = 4,
};

struct Arena {
  ArenaHeader* header = nullptr;
  View<uint64_t> words;
  Bytes strings;
  Bytes source;

  // Returns false if the header describes more memory than the buffer has.
  [[nodiscard]] bool open(Bytes memory) {
    if (memory.size < sizeof(ArenaHeader)) return false;
    header = reinterpret_cast<ArenaHeader*>(memory.data);
    const uint64_t tape = header->tapeWords, text = header->stringWords, copy = header->sourceWords;
    if ((tape + text + copy) * 8 > memory.size - sizeof(ArenaHeader)) return false;
    words = {reinterpret_cast<uint64_t*>(header + 1), static_cast<size_t>(tape)};
    strings = {reinterpret_cast<uint8_t*>(words.end()), static_cast<size_t>(text * 8)};
    source = {strings.end(), static_cast<size_t>(copy * 8)};
    return true;
  }

  Tape tape() const { return {{words.data, words.size}, {strings.data, strings.size}}; }
};

}  // namespace tapejson
