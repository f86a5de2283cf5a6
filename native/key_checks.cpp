#include "key_checks.h"

#include "hash.h"

namespace tapejson {

namespace {

template <size_t N>
bool equals(Text text, const char (&word)[N]) {
  return text.size == N - 1 && std::memcmp(text.data, word, N - 1) == 0;
}

// Whether `test` holds for the tape index of any key of the object.
template <typename Test>
bool anyKey(const Tape& tape, size_t object, Test test) {
  for (size_t key = object + 1; tape.tag(key) == Tag::kString; key = tape.skip(key + 1)) {
    if (test(key)) return true;
  }
  return false;
}

bool isForbidden(const Tape& tape, size_t key) {
  const Text name = tape.string(key);
  if (equals(name, "__proto__")) return true;
  return equals(name, "constructor") && tape.tag(key + 1) == Tag::kObject &&
         anyKey(tape, key + 1, [&](size_t i) { return equals(tape.string(i), "prototype"); });
}

// A plain scan of all strings is quicker than telling keys from values, and nearly always enough.
bool mentionsPrototype(const Tape& tape) {
  for (size_t i = Tape::kFirstValue, end = tape.end(); i < end; i++) {
    if (tape.tag(i) != Tag::kString) continue;
    const Text text = tape.string(i);
    if (equals(text, "__proto__") || equals(text, "prototype")) return true;
  }
  return false;
}

}  // namespace

Status findForbiddenKey(const Tape& tape) {
  if (!mentionsPrototype(tape)) return Status::kOk;
  for (size_t i = Tape::kFirstValue, end = tape.end(); i < end; i = tape.step(i)) {
    if (tape.tag(i) != Tag::kObject) continue;
    if (anyKey(tape, i, [&](size_t key) { return isForbidden(tape, key); })) {
      return Status::kForbiddenKey;
    }
  }
  return Status::kOk;
}

Status findRepeatedKey(const Tape& tape, Scratch<uint64_t>& hashes) {
  for (size_t i = Tape::kFirstValue, end = tape.end(); i < end; i = tape.step(i)) {
    if (tape.tag(i) != Tag::kObject || tape.count(i) < 2) continue;
    size_t count = 0;
    const bool outOfMemory = anyKey(tape, i, [&](size_t key) {
      if (!hashes.reserve(count + 1)) return true;
      hashes[count++] = hashText(0, tape.string(key));
      return false;
    });
    if (outOfMemory) return Status::kOutOfMemory;
    // Sorting, unlike a hash table, has no keys that make it slow.
    uint64_t* const last = hashes.data() + count;
    std::sort(hashes.data(), last);
    if (std::adjacent_find(hashes.data(), last) != last) return Status::kRepeatedKey;
  }
  return Status::kOk;
}

}  // namespace tapejson
