#include "shapes.h"

#include <new>

namespace tapejson {

namespace {

constexpr Shape kNoShape{Shape::kUnknown, 0};

// Visits the index of each key of an object, for as long as `visit` is true. True if it always was.
template <typename Visit>
inline bool everyKey(const Tape& tape, size_t object, Visit visit) {
  size_t i = object + 1;
  for (uint32_t left = tape.count(object); left > 0; left--, i = tape.skip(i + 1)) {
    if (!visit(i)) return false;
  }
  return true;
}

}  // namespace

bool Shapes::tidy(bool forget) {
  if (!full_ && !forget) return false;
  shapeCount_ = keyBytes_ = 0;
  if (!tables_) tables_.reset(new (std::nothrow) Tables);
  full_ = !tables_;
  if (tables_) std::memset(tables_.get(), 0, offsetof(Tables, keys));
  return true;
}

inline bool Shapes::matches(Entry entry, Tape tape, size_t object) const {
  const uint8_t* record = tables_->keys + entry.keys;
  return entry.count == tape.count(object) && everyKey(tape, object, [&](size_t key) {
           return (record = tape.behindRecord(key, record)) != nullptr;
         });
}

Shape Shapes::find(const Tape& tape, size_t object) {
  if (!tables_) return kNoShape;
  uint64_t hash = 1;
  const bool areShort = everyKey(tape, object, [&](size_t key) {
    const Text text = tape.string(key);
    if (text.size > kLongestKey) return false;
    hash = hashText(hash, text);
    return true;
  });
  for (uint32_t probe = 0; areShort && probe < kLongestProbe; probe++) {
    Entry& slot = tables_->slots[((hash >> 32) + probe) % kSlots];
    if (matches(slot, tape, object)) return {Shape::kKnown, (guessFor(tape, object) = slot).id};
    if (slot.count != 0) continue;
    uint32_t& sighting = tables_->sightings[(hash >> 32) % kSightings];
    if (sighting == static_cast<uint32_t>(hash) && !full_) return learn(tape, object, slot);
    sighting = static_cast<uint32_t>(hash);
    break;
  }
  return kNoShape;
}

Shape Shapes::learn(const Tape& tape, size_t object, Entry& slot) {
  const uint32_t start = keyBytes_;
  full_ = !everyKey(tape, object, [&](size_t key) {
    const Text text = tape.string(key);
    if (keyBytes_ + Tape::recordSize(text) > kKeyBytes) return false;
    Tape::writeRecord(text, tables_->keys + keyBytes_);
    keyBytes_ += static_cast<uint32_t>(Tape::recordSize(text));
    return true;
  });
  if (full_) return kNoShape;
  slot = {start, static_cast<uint16_t>(tape.count(object)), static_cast<uint16_t>(shapeCount_)};
  full_ = ++shapeCount_ == kMostShapes;
  return {Shape::kNew, slot.id};
}

}  // namespace tapejson
