// Deduplicates short strings that recur, so that a thousand copies of "latest" are one JS string.
// JS keeps the strings in its table of constants, and this class keeps their bytes under the same
// slot numbers.
#pragma once

#include <memory>
#include <new>

#include "../base/bytes.h"

namespace tapejson {

// A direct-mapped cache. A string is admitted only when seen twice, which keeps most unique ids
// out.
class SharedStrings {
 public:
  static constexpr size_t kMaxBytes = 32;
  static constexpr uint32_t kSlotBits = 12;
  static constexpr uint32_t kSlots = 1 << kSlotBits;

  struct Match {
    enum Kind { kUnknown, kNew, kKnown };
    Kind kind;
    uint32_t slot;
  };

  // Called before each program, with the number of admitted strings that JS has stored. If the last
  // program did not run to its end, that number is too low, and the strings it admitted are
  // dropped.
  void syncWithJs(uint32_t& known) {
    if (!tables_) tables_.reset(new (std::nothrow) Tables());
    if (known != admissions_ && tables_) {
      for (uint32_t i = 0; i < recentCount_; i++) tables_->slots[tables_->recent[i]] = {};
    }
    recentCount_ = 0;
    known = admissions_;
  }

  void clear() { tables_.reset(); }

  // The text has at most kMaxBytes, and kMaxBytes must be readable at its start.
  TAPEJSON_INLINE Match find(Text text) {
    if (!tables_) return {};
    const Words words(text);
    const uint64_t hash = words.hash();
    const uint32_t at = static_cast<uint32_t>(hash >> (64 - kSlotBits));
    // An empty slot has the tag 0.
    const uint16_t tag = static_cast<uint16_t>(hash >> 32) | 1;
    Slot& slot = tables_->slots[at];
    if (slot.tag == tag && slot.size == text.size && tables_->texts[at] == words) {
      slot.isInUse = true;
      return {Match::kKnown, at};
    }
    if (slot.candidate == tag) return admit(text, at, tag);
    slot.candidate = tag;
    return {};
  }

 private:
  static constexpr uint32_t kMaxAdmissionsPerProgram = 512;

  // A string, zero-padded to kMaxBytes.
  struct alignas(kMaxBytes) Words {
    uint64_t words[4] = {};

    Words() = default;
    TAPEJSON_INLINE explicit Words(Text text) {
      constexpr uint64_t kSet = ~uint64_t{0};
      static constexpr uint64_t kMasks[8] = {kSet, kSet, kSet, kSet, 0, 0, 0, 0};
      const uint8_t* const mask = reinterpret_cast<const uint8_t*>(kMasks) + kMaxBytes - text.size;
      for (size_t i = 0; i < 4; i++)
        words[i] = load<uint64_t>(text.data + i * 8) & load<uint64_t>(mask + i * 8);
    }

    TAPEJSON_INLINE uint64_t hash() const {
      const uint64_t sum = words[0] + words[1] * 0x85EBCA6B + words[2] * 0x27D4EB2F + words[3] * 9;
      return (sum ^ sum >> 32) * 0x9E3779B97F4A7C15;
    }

    TAPEJSON_INLINE bool operator==(const Words& other) const {
      uint64_t differences = 0;
      for (size_t i = 0; i < 4; i++) differences |= words[i] ^ other.words[i];
      return differences == 0;
    }
  };

  struct Slot {
    uint16_t tag;        // Part of the hash of the string in this slot.
    uint16_t candidate;  // The tag of the last string that missed in this slot.
    uint8_t size;
    bool isInUse;  // It has had a hit since a candidate last tried to replace it.
  };

  struct Tables {
    Words texts[kSlots];
    Slot slots[kSlots] = {};
    uint16_t recent[kMaxAdmissionsPerProgram] = {};  // The slots that the last program filled.
  };

  TAPEJSON_NOINLINE Match admit(Text text, uint32_t at, uint16_t tag) {
    Slot& slot = tables_->slots[at];
    const bool wasInUse = slot.isInUse;
    slot.isInUse = false;
    if (wasInUse || recentCount_ == kMaxAdmissionsPerProgram) return {};
    const Words words(text);
    // Never cache a backslash. The walk looks up source text, where it starts an escape, while the
    // pass over a tape looks up decoded text, where it is literal.
    if (std::memchr(&words, '\\', kMaxBytes) != nullptr) return {};
    tables_->texts[at] = words;
    slot = {tag, 0, static_cast<uint8_t>(text.size), true};
    tables_->recent[recentCount_++] = static_cast<uint16_t>(at);
    admissions_++;
    return {Match::kNew, at};
  }

  std::unique_ptr<Tables> tables_;
  uint32_t admissions_ = 0;
  uint32_t recentCount_ = 0;
};

}  // namespace tapejson
