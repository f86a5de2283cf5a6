#include "descendants.h"

#include "../base/hash.h"

namespace tapejson {

namespace {

// A hash of a key's size and its ends.
uint64_t hashOfEnds(Text key) {
  const uint64_t tail = key.size > 8 ? load<uint64_t>(key.end() - 8) : 0;
  return mix(key.size ^ tail << 8, load<uint64_t>(key.data) & firstBytes(key.size));
}

struct Search {
  static constexpr unsigned kDeepest = 48;
  static constexpr size_t kMostContainers = 64;

  const Tape tape;
  const Text name;
  const View<uint32_t> found;
  size_t count = 0;

  bool container(size_t i, unsigned depth) {
    return depth < kDeepest && (tape.tag(i) == Tag::kObject ? object(i, depth) : array(i, depth));
  }

  bool isContainer(size_t i) const {
    return tape.tag(i) == Tag::kObject || tape.tag(i) == Tag::kArray;
  }

  bool array(size_t i, unsigned depth) {
    for (const size_t end = std::min(tape.skip(i++), tape.end() + 1) - 1; i < end;
         i = tape.skip(i)) {
      if (isContainer(i) && !container(i, depth + 1)) return false;
    }
    return true;
  }

  // An object's own member comes before those inside it, so its containers wait until its end.
  bool object(size_t i, unsigned depth) {
    const Tape local = tape;
    size_t containers[kMostContainers], waiting = 0, last = 0;
    uint64_t keySizes = 0;
    for (i++; local.tag(i) == Tag::kString;) {
      const Text key = local.string(i++);
      if (key.size == name.size && std::equal(name.begin(), name.end(), key.data)) last = i;
      const uint64_t sizeBit = uint64_t{1} << (key.size & 63);
      if ((keySizes & sizeBit) && mayHide(key, {containers, waiting})) return false;
      if (local.tag(i) == Tag::kString) {
        i++;
        continue;
      }
      if (isContainer(i)) {
        if (waiting == kMostContainers) return false;
        containers[waiting++] = i;
        keySizes |= sizeBit;
      }
      i = local.skip(i);
    }
    if (last != 0) {
      if (count == found.size) return false;
      found[count++] = static_cast<uint32_t>(last);
    }
    return std::all_of(containers, containers + waiting,
                       [&](size_t each) { return container(each, depth + 1); });
  }

  bool mayHide(Text key, View<const size_t> containers) const {
    const uint64_t hash = hashOfEnds(key);
    return std::any_of(containers.begin(), containers.end(),
                       [&](size_t each) { return hashOfEnds(tape.string(each - 1)) == hash; });
  }
};

}  // namespace

size_t findDescendants(const Tape& tape, size_t root, Text name, View<uint32_t> found) {
  Search search{tape, name, found};
  const Tag tag = tape.tag(root);
  const bool isSure =
      tag == Tag::kObject ? search.object(root, 0) : tag != Tag::kArray || search.array(root, 0);
  return isSure ? search.count : SIZE_MAX;
}

}  // namespace tapejson
