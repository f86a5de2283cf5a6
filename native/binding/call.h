// Reads and checks the arguments of one call from JS. Pointers and sizes are never cached between
// calls, because a buffer may have been detached or resized since the last call.
#pragma once

#include <napi.h>

#include "../base/status.h"
#include "../tape/arena.h"
#include "thread_state.h"

namespace tapejson {

// Uses Node-API's C functions directly, because reading arguments dominates a small parse.
template <size_t Count>
class Call {
 public:
  Call(napi_env env, napi_callback_info info) : env_(env) {
    size_t count = Count;
    valid_ = napi_get_cb_info(env, info, &count, values_, nullptr, &state_) == napi_ok;
  }

  ThreadState& state() const { return *static_cast<ThreadState*>(state_); }
  napi_value operator[](size_t i) const { return values_[i]; }

  // If an argument read so far was invalid, throws a TypeError and returns true.
  bool throwIfInvalid() const {
    if (!valid_) static_cast<void>(napi_throw_type_error(env_, nullptr, "Bad native arguments"));
    return !valid_;
  }

  uint32_t uint32(size_t i) {
    uint32_t value = 0;
    check(napi_get_value_uint32(env_, values_[i], &value));
    return value;
  }

  // Skips the type check, which costs time. That is safe: any typed array has at least `length`
  // bytes.
  Bytes bytes(size_t i) {
    void* data = nullptr;
    size_t length = 0;
    check(napi_get_typedarray_info(env_, values_[i], nullptr, &length, &data, nullptr, nullptr));
    return {static_cast<uint8_t*>(data), length};
  }

  Text text(size_t i) {
    const Bytes all = bytes(i);
    return {all.data, all.size};
  }

  // The bytes of argument i, from the offset in argument i + 1 to the offset in argument i + 2.
  Text slice(size_t i) {
    const Text all = text(i);
    const size_t start = uint32(i + 1), end = uint32(i + 2);
    if (start > end || end > all.size) valid_ = false;
    return valid_ ? Text{all.data + start, end - start} : Text{};
  }

  // Whether argument i is a view of an ArrayBuffer that has kPadding more bytes after it.
  bool isPadded(size_t i) const {
    napi_value buffer;
    size_t length, offset, total;
    return napi_get_typedarray_info(env_, values_[i], nullptr, &length, nullptr, &buffer,
                                    &offset) == napi_ok &&
           napi_get_arraybuffer_info(env_, buffer, nullptr, &total) == napi_ok &&
           offset + length + kPadding <= total;
  }

  Bytes paddedBytes(size_t i) {
    if (!isPadded(i)) valid_ = false;
    return bytes(i);
  }

  template <typename T>
  View<T> array(size_t i, napi_typedarray_type expected) {
    void* data = nullptr;
    size_t length = 0;
    napi_typedarray_type type = expected;
    check(napi_get_typedarray_info(env_, values_[i], &type, &length, &data, nullptr, nullptr));
    if (type != expected) valid_ = false;
    return {static_cast<T*>(data), length};
  }

  Bytes arrayBuffer(size_t i) {
    void* data = nullptr;
    size_t length = 0;
    check(napi_get_arraybuffer_info(env_, values_[i], &data, &length));
    return {static_cast<uint8_t*>(data), length};
  }

  Arena arena(size_t i) {
    Arena arena;
    if (!arena.open(arrayBuffer(i))) valid_ = false;
    return arena;
  }

  // The arena in argument i, for parsing argument `input`. Clears kInPlace if the input is not
  // padded.
  Arena arenaFor(size_t input, size_t i) {
    const Arena found = arena(i);
    if (valid_ && (found.header->flags & kInPlace) && !isPadded(input))
      found.header->flags &= ~uint32_t{kInPlace};
    return found;
  }

  // Rewrites a batch of server-sent events as lines, and changes `framing` to match. Argument i is
  // the table for their names and IDs. Any other text is returned as it is.
  Text withEventsAsLines(Text text, Framing& framing, size_t i) {
    if (framing != Framing::kEvents) return text;
    framing = Framing::kLines;
    const Bytes table = arrayBuffer(i);
    return state().events.rewrite(text, {reinterpret_cast<uint32_t*>(table.data), table.size / 4});
  }

  void check(napi_status status) {
    if (status != napi_ok) valid_ = false;
  }

  napi_value toJs(Status status) const {
    napi_value value = nullptr;
    return napi_create_uint32(env_, static_cast<uint32_t>(status), &value) == napi_ok ? value
                                                                                      : nullptr;
  }

  napi_value toJs(double number) const {
    napi_value value = nullptr;
    return napi_create_double(env_, number, &value) == napi_ok ? value : nullptr;
  }

 private:
  napi_env env_;
  napi_value values_[Count] = {};
  void* state_ = nullptr;
  bool valid_;
};

}  // namespace tapejson
