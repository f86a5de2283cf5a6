// A plan is the compiled form of a decoder's selection: a graph of plan nodes in 32-bit words.
// lib/decode/plan.ts writes it. Every read is bounds-checked, because JS can write to this
// memory.
#pragma once

#include "../base/chunks.h"

namespace tapejson {

// Flags: the JSON types that a plan node accepts, and how it builds them.
// Must match lib/decode/selection.ts, which explains them.
struct Accepts {
  static constexpr uint32_t kNull = 1;
  static constexpr uint32_t kBoolean = 2;
  static constexpr uint32_t kNumber = 4;
  static constexpr uint32_t kString = 8;
  static constexpr uint32_t kArray = 16;
  static constexpr uint32_t kObject = 32;
  static constexpr uint32_t kAnything = 63;
  static constexpr uint32_t kAsBigInt = 64;
  static constexpr uint32_t kAsBigIntIfUnsafe = 128;
  static constexpr uint32_t kAsRaw = 256;
  static constexpr uint32_t kOnlyPlainNames = 512;  // See Escapes::kNoNameCharacters.
};

// A node is identified by its offset in words. In memory this struct is followed by the nodes of an
// array's first items (the prefix), and then by a hash table of an object's named members.
struct PlanNode {
  // Reserved offsets, with no node in memory: validate the value only, or build all of it.
  enum : uint32_t { kSkip, kWhole };

  uint32_t accepts;
  uint32_t rest;   // The node for the members that are not in the table.
  uint32_t items;  // The node for the items after the prefix.
  uint32_t prefixCount;
  uint32_t slotMask;     // The number of slots in the table, less one.
  uint32_t keySizes[2];  // Bit (size % 64) is set for the size of each key in the table.

  struct Slot {
    uint32_t node;  // kSkip if the slot is empty.
    uint32_t keySize;
    uint32_t key;  // The key's offset in the plan, in bytes.
  };

  uint64_t sizes() const { return load<uint64_t>(keySizes); }
  bool mayHaveKeyOfSize(size_t keySize) const { return sizes() >> (keySize & 63) & 1; }
  const uint32_t* prefix() const { return reinterpret_cast<const uint32_t*>(this + 1); }
  const Slot* slots() const { return reinterpret_cast<const Slot*>(prefix() + prefixCount); }
};

class Plan {
 public:
  explicit Plan(Bytes memory = {}) : memory_(memory) {}

  // Returns null if the node would lie outside the plan.
  const PlanNode* node(uint32_t offset) const {
    const uint64_t start = uint64_t{offset} * 4 + sizeof(PlanNode);
    if (start > memory_.size) return nullptr;
    const PlanNode* const node =
        reinterpret_cast<const PlanNode*>(memory_.data + size_t{offset} * 4);
    const uint64_t tables = uint64_t{node->prefixCount} * 4 + (uint64_t{node->slotMask} + 1) * 12;
    return start + tables <= memory_.size ? node : nullptr;
  }

  // Returns the node for an object's member. kChunkBytes readable bytes must follow the key.
  TAPEJSON_INLINE uint32_t member(const PlanNode& node, Text key) const {
    if (!node.mayHaveKeyOfSize(key.size)) return node.rest;
    const uint32_t head = static_cast<uint32_t>(load<uint32_t>(key.data) & firstBytes(key.size));
    const uint32_t tail = key.size > 4 ? load<uint32_t>(key.end() - 4) : 0;
    uint32_t at = (head * kHeadMultiplier ^ tail) * kMixMultiplier >> 16;
    for (uint64_t probes = 0; probes <= node.slotMask; probes++, at++) {
      const PlanNode::Slot& slot = node.slots()[at & node.slotMask];
      if (slot.node == PlanNode::kSkip) break;
      if (slot.keySize == key.size && slot.key + key.size + kChunkBytes <= memory_.size &&
          textsEqual(memory_.data + slot.key, key.data, key.size))
        return slot.node;
    }
    return node.rest;
  }

 private:
  // The hash of a key must match hashOf in lib/decode/plan.ts.
  static constexpr uint32_t kHeadMultiplier = 0x9E3779B1;
  static constexpr uint32_t kMixMultiplier = 0x85EBCA6B;

  Bytes memory_;
};

}  // namespace tapejson
