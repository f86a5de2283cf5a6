// Gives each recurring sequence of keys an id. Keys come from strangers, so all of it is capped.
#pragma once

#include <memory>

#include "tape.h"

namespace tapejson {

struct Shape {
  enum Kind { kUnknown, kNew, kKnown };
  Kind kind;
  uint32_t id;
};

// A sequence is stored on its second sight, so keys that never repeat stay out.
class Shapes {
 public:
  // From here on V8 keeps an object as a dictionary, and a shape gains nothing.
  static constexpr uint32_t kMostKeys = 127;

  // Starts afresh if the tables are full, or if `forget`. True if it did: all ids are void then.
  bool tidy(bool forget);

  // The object has from 1 to kMostKeys keys.
  Shape find(const Tape& tape, size_t object);

 private:
  static constexpr uint32_t kMostShapes = 1 << 12;
  static constexpr uint32_t kKeyBytes = 1 << 19;
  static constexpr uint32_t kLongestKey = 256;
  static constexpr uint32_t kGuesses = 1 << 10;
  static constexpr uint32_t kSlots = kMostShapes * 2;
  static constexpr uint32_t kLongestProbe = 8;
  static constexpr uint32_t kSightings = 1 << 14;

  // An empty one has no keys, and so matches no object.
  struct Entry {
    uint32_t keys;  // Where their records stand in Tables::keys.
    uint16_t count;
    uint16_t id;
  };

  struct Tables {
    // By the number of keys and the first of them: the last shape that began so.
    Entry guesses[kGuesses];
    // By the hash of all the keys, as is the next.
    Entry slots[kSlots];
    uint32_t sightings[kSightings];
    uint8_t keys[kKeyBytes + kPadding];
  };

  bool matches(Entry entry, Tape tape, size_t object) const;
  Shape search(const Tape& tape, size_t object, Entry& guess);
  Shape learn(const Tape& tape, size_t object, Entry& slot);

  std::unique_ptr<Tables> tables_;
  uint32_t shapeCount_ = 0;
  uint32_t keyBytes_ = 0;
  bool full_ = true;
};

}  // namespace tapejson
