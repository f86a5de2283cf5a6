// Growable native memory that reports a failed allocation instead of aborting.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "huge_pages.h"

namespace tapejson {

// Decides when to free a buffer that grew for one unusually large input: at once above
// kMaxKeptBytes, or after kMaxSmallUses uses in a row that needed less than an eighth of it.
class ShrinkPolicy {
 public:
  bool shouldRelease(size_t heldBytes, size_t usedBytes) {
    if (heldBytes <= kAlwaysKeptBytes) return false;
    smallUses_ = usedBytes < heldBytes / 8 ? smallUses_ + 1 : 0;
    return heldBytes > kMaxKeptBytes || smallUses_ >= kMaxSmallUses;
  }

 private:
  static constexpr size_t kAlwaysKeptBytes = size_t{1} << 20;
  static constexpr size_t kMaxKeptBytes = size_t{16} << 20;
  static constexpr unsigned kMaxSmallUses = 64;
  unsigned smallUses_ = 0;
};

template <typename T>
class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::free(data_); }

  // Grows to at least `count` items and keeps the contents. Returns false when out of memory.
  [[nodiscard]] bool reserve(size_t count) {
    requested_ = count;
    if (count <= capacity_) return true;
    count = std::max(count, capacity_ + capacity_ / 2);
    if (count > SIZE_MAX / sizeof(T)) return false;
    void* grown = std::realloc(data_, count * sizeof(T));
    if (grown == nullptr) return false;
    data_ = static_cast<T*>(grown);
    capacity_ = count;
    preferHugePages(data_, count * sizeof(T));
    return true;
  }

  // Call after each use. It may free the buffer, and with it the contents.
  void shrinkIfOversized() {
    if (!shrinkPolicy_.shouldRelease(capacity_ * sizeof(T), requested_ * sizeof(T))) return;
    std::free(data_);
    data_ = nullptr;
    capacity_ = 0;
  }

  T* data() const { return data_; }
  T& operator[](size_t i) const { return data_[i]; }

 private:
  T* data_ = nullptr;
  size_t capacity_ = 0;
  size_t requested_ = 0;
  ShrinkPolicy shrinkPolicy_;
};

}  // namespace tapejson
