#include "shapes.h"

#include "chunks.h"
#include "hash.h"

namespace tapejson {

namespace {

constexpr Shape kNoShape{Shape::kUnknown, 0};

}  // namespace

bool Shapes::tidy(bool forget) {
  if (!full_ && !forget) return false;
  nodeCount_ = shapeCount_ = keyBytes_ = 0;
  full_ = !nodes_.reserve(kMostNodes) || !keys_.reserve(kKeyBytes + kPadding) ||
          !slots_.reserve(kSlots) || !sightings_.reserve(kSightings);
  if (full_) return true;
  std::memset(slots_.data(), 0, kSlots * sizeof(uint16_t));
  std::memset(sightings_.data(), 0, kSightings * sizeof(uint32_t));
  // The root is also what a node with no child points to, so no key may match it.
  nodes_[nodeCount_++] = {0, UINT16_MAX, 0, 0, 0};
  return true;
}

inline bool Shapes::matches(const Node& node, Text key) const {
  if (node.size != key.size || node.size > kLongestKey) return false;
  const uint8_t* const stored = keys_.data() + node.key;
  return key.size <= kChunk ? chunksAgree(stored, key.data, key.size)
                            : std::memcmp(stored, key.data, key.size) == 0;
}

// The slot that holds this child of `parent`, or the empty one for it. Null if both are far off.
uint16_t* Shapes::slotFor(uint32_t parent, Text key) {
  const uint64_t hash = hashText(parent, key) >> 32;
  for (uint32_t probe = 0; probe < kLongestProbe; probe++) {
    uint16_t* const slot = &slots_[(hash + probe) % kSlots];
    if (*slot == 0 || (nodes_[*slot].parent == parent && matches(nodes_[*slot], key))) {
      return slot;
    }
  }
  return nullptr;
}

Shape Shapes::find(const Tape& whole, size_t object) {
  if (nodeCount_ == 0) return kNoShape;
  const Tape tape = whole;  // A copy stays in registers.
  uint32_t node = 0;
  size_t i = object + 1;
  for (uint32_t left = tape.count(object); left > 0; left--, i = tape.skip(i + 1)) {
    const Text key = tape.string(i);
    uint16_t child = nodes_[node].lastChild;
    if (!matches(nodes_[child], key)) {
      const uint16_t* const slot = slotFor(node, key);
      if (slot == nullptr || *slot == 0) return learn(whole, i, node);
      nodes_[node].lastChild = child = *slot;
    }
    node = child;
  }
  return nodes_[node].shape != 0 ? Shape{Shape::kKnown, nodes_[node].shape - 1u}
                                 : learn(whole, i, node);
}

bool Shapes::sawBefore(const Tape& tape, size_t key, uint32_t node) {
  uint64_t hash = mix(1, node);
  for (size_t i = key; tape.tag(i) == Tag::kString; i = tape.skip(i + 1)) {
    if (tape.string(i).size > kLongestKey) return false;
    hash = hashText(hash, tape.string(i));
  }
  uint32_t& sighting = sightings_[(hash >> 32) % kSightings];
  const bool saw = sighting == static_cast<uint32_t>(hash);
  sighting = static_cast<uint32_t>(hash);
  return saw;
}

// Adds the keys from `key` on below `node`, if they have been seen there before.
Shape Shapes::learn(const Tape& tape, size_t key, uint32_t node) {
  if (full_ || !sawBefore(tape, key, node)) return kNoShape;
  for (size_t i = key; tape.tag(i) == Tag::kString; i = tape.skip(i + 1)) {
    const Text text = tape.string(i);
    full_ = nodeCount_ == kMostNodes || keyBytes_ + text.size > kKeyBytes;
    uint16_t* const slot = full_ ? nullptr : slotFor(node, text);
    if (slot == nullptr) return kNoShape;
    std::memcpy(keys_.data() + keyBytes_, text.data, text.size);
    nodes_[nodeCount_] = {keyBytes_, static_cast<uint16_t>(text.size), static_cast<uint16_t>(node),
                          0, 0};
    keyBytes_ += static_cast<uint32_t>(text.size);
    nodes_[node].lastChild = *slot = static_cast<uint16_t>(nodeCount_);
    node = nodeCount_++;
  }
  nodes_[node].shape = static_cast<uint16_t>(++shapeCount_);
  full_ = shapeCount_ == kMostShapes;
  return {Shape::kNew, shapeCount_ - 1};
}

}  // namespace tapejson
