// Gives each recurring sequence of keys an id. Keys come from strangers, so all of it is capped.
#pragma once

#include "scratch.h"
#include "tape.h"

namespace tapejson {

struct Shape {
  enum Kind { kUnknown, kNew, kKnown };
  Kind kind;
  uint32_t id;
};

// A trie of keys. A sequence enters it on its second sight, so keys that never repeat stay out.
class Shapes {
 public:
  // From here on V8 keeps an object as a dictionary, and a shape gains nothing.
  static constexpr uint32_t kMostKeys = 127;

  // Starts afresh if the trie is full, or if `forget`. True if it did: all ids are void then.
  bool tidy(bool forget);

  Shape find(const Tape& tape, size_t object);

 private:
  struct Node {
    uint32_t key;  // Where its bytes stand in keys_.
    uint16_t size;
    uint16_t parent;
    uint16_t lastChild;  // Tried first, before any hashing.
    uint16_t shape;      // 1 + the id of the shape that ends here, or 0.
  };

  static constexpr uint32_t kMostNodes = 1 << 15;
  static constexpr uint32_t kMostShapes = 1 << 12;
  static constexpr uint32_t kKeyBytes = 1 << 19;
  static constexpr uint32_t kLongestKey = 256;
  static constexpr uint32_t kSlots = kMostNodes * 2;
  static constexpr uint32_t kLongestProbe = 16;
  static constexpr uint32_t kSightings = 1 << 14;

  bool matches(const Node& node, Text key) const;
  uint16_t* slotFor(uint32_t parent, Text key);
  Shape learn(const Tape& tape, size_t key, uint32_t node);
  bool sawBefore(const Tape& tape, size_t key, uint32_t node);

  Scratch<Node> nodes_;
  Scratch<uint8_t> keys_;
  Scratch<uint16_t> slots_;
  Scratch<uint32_t> sightings_;
  uint32_t nodeCount_ = 0;
  uint32_t shapeCount_ = 0;
  uint32_t keyBytes_ = 0;
  bool full_ = true;
};

}  // namespace tapejson
