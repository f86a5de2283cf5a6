// Gives each recurring sequence of keys an id. Keys come from strangers, so all of it is capped.
#pragma once

#include <memory>

#include "../base/hash.h"
#include "../tape/tape.h"

namespace tapejson {

struct Shape {
  enum Kind { kUnknown, kNew, kKnown };
  Kind kind;
  uint32_t id;
};

struct Guess {
  const uint8_t* keys;  // A record for each key, or null.
  uint32_t id;
};

// A sequence is stored on its second sight, so keys that never repeat stay out.
class Shapes {
 public:
  // From here on V8 keeps an object as a dictionary, and a shape gains nothing.
  static constexpr uint32_t kMostKeys = 127;

  // Starts afresh if the tables are full, or if `forget`. True if it did: all ids are void then.
  bool tidy(bool forget);

  // The ids so far are those below this.
  uint32_t count() const { return shapeCount_; }

  // The last shape found that had as many keys as this object, and began alike.
  Guess guess(const Tape& tape, size_t object) const {
    if (!tables_) return {nullptr, 0};
    const Entry entry = guessFor(tape, object);
    return {entry.count == tape.count(object) ? tables_->keys + entry.keys : nullptr, entry.id};
  }

  // For this and for `guess`, the object has from 1 to kMostKeys keys.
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
    Entry guesses[kGuesses];
    // By the hash of all the keys, as is the next.
    Entry slots[kSlots];
    uint32_t sightings[kSightings];
    uint8_t keys[kKeyBytes + kPadding];
  };

  Entry& guessFor(const Tape& tape, size_t object) const {
    const Text first = tape.string(object + 1);
    const uint64_t start = load<uint64_t>(first.data) & firstBytes(first.size);
    return tables_->guesses[(mix(tape.count(object), start << 8) >> 40) % kGuesses];
  }

  bool matches(Entry entry, Tape tape, size_t object) const;
  Shape learn(const Tape& tape, size_t object, Entry& slot);

  std::unique_ptr<Tables> tables_;
  uint32_t shapeCount_ = 0;
  uint32_t keyBytes_ = 0;
  bool full_ = true;
};

// A thread may run many copies of the JS (test runners, reloads, bundles), and an id means
// something only to the copy that was told of it. The few that were last at work have tables of
// their own.
class ShapesByCopy {
 public:
  // `copy` is 0 at first. It gets a new number here, and empty tables, if it has none or lost them.
  Shapes& of(uint32_t& copy, bool& isNew) {
    Seat* seat = seats_;
    for (Seat& each : seats_) {
      if (each.copy == copy || each.lastUse < seat->lastUse) seat = &each;
      if (each.copy == copy) break;
    }
    isNew = copy == 0 || seat->copy != copy;
    if (isNew) seat->copy = copy = ++copies_;
    seat->lastUse = ++uses_;
    return seat->shapes;
  }

 private:
  struct Seat {
    uint32_t copy = 0;
    uint64_t lastUse = 0;
    Shapes shapes;
  };

  Seat seats_[8];
  uint32_t copies_ = 0;
  uint64_t uses_ = 0;
};

}  // namespace tapejson
