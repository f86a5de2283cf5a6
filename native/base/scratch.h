// Growable native memory that reports a failed allocation instead of aborting.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "huge_pages.h"

namespace tapejson {

// Decides when memory that an outlier needed should go back to the system.
class Thrift {
 public:
  bool shouldRelease(size_t held, size_t used) {
    if (held <= kAlwaysKept) return false;
    idleUses_ = used < held / 8 ? idleUses_ + 1 : 0;
    return held > kNeverKept || idleUses_ >= kPatience;
  }

 private:
  static constexpr size_t kAlwaysKept = size_t{1} << 20;
  static constexpr size_t kNeverKept = size_t{16} << 20;
  static constexpr unsigned kPatience = 64;
  unsigned idleUses_ = 0;
};

template <typename T>
class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::free(data_); }

  // Makes room for `count` items and keeps the present ones. False when memory ran out.
  [[nodiscard]] bool reserve(size_t count) {
    wanted_ = count;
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

  // Ends a use: the contents may be gone afterwards.
  void trim() {
    if (!thrift_.shouldRelease(capacity_ * sizeof(T), wanted_ * sizeof(T))) return;
    std::free(data_);
    data_ = nullptr;
    capacity_ = 0;
  }

  T* data() const { return data_; }
  T& operator[](size_t i) const { return data_[i]; }

 private:
  T* data_ = nullptr;
  size_t capacity_ = 0;
  size_t wanted_ = 0;
  Thrift thrift_;
};

}  // namespace tapejson
