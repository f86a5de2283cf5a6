#include "../tape/descendants.h"
#include "../tape/key_checks.h"
#include "../tape/spans.h"
#include "call.h"
#include "functions.h"

namespace tapejson::js {

napi_value parse(napi_env env, napi_callback_info info) {
  Call<3> call(env, info);
  const Text input = call.text(0);
  const Arena arena = call.arenaFor(0, 1);
  if (call.throwIfInvalid()) return nullptr;
  const Text text = call.withEventsAsLines(input, arena.header->framing, 2);
  if (!call.throwIfInvalid()) tapejson::parse(call.state().parsing, text, arena);
  return nullptr;
}

napi_value findRepeatedKey(napi_env env, napi_callback_info info) {
  Call<1> call(env, info);
  const Arena arena = call.arena(0);
  if (call.throwIfInvalid()) return nullptr;
  Scratch<uint64_t>& hashes = call.state().parsing.hashes;
  const Status status = tapejson::findRepeatedKey(arena.tape(), hashes);
  hashes.shrinkIfOversized();
  return call.toJs(status);
}

napi_value findDescendants(napi_env env, napi_callback_info info) {
  Call<4> call(env, info);
  const Arena arena = call.arena(0);
  const uint32_t root = call.uint32(1);
  const Text name = call.text(2);
  const View<uint32_t> found = call.array<uint32_t>(3, napi_uint32_array);
  if (call.throwIfInvalid()) return nullptr;
  const size_t count = tapejson::findDescendants(arena.tape(), root, name, found);
  return call.toJs(count == SIZE_MAX ? -1.0 : static_cast<double>(count));
}

napi_value spans(napi_env env, napi_callback_info info) {
  Call<6> call(env, info);
  const Text text = call.slice(0);
  const uint32_t kernel = call.uint32(3), first = call.uint32(4);
  const View<uint32_t> out = call.array<uint32_t>(5, napi_uint32_array);
  if (call.throwIfInvalid()) return nullptr;
  Engine& engine = call.state().parsing.engine;
  Status status = engine.select(kernel);
  if (status == Status::kOk) status = findSpans(engine, text, first, out);
  engine.shrinkIfOversized();
  return call.toJs(status);
}

napi_value findStart(napi_env env, napi_callback_info info) {
  Call<5> call(env, info);
  const Arena arena = call.arena(0);
  const Text text = call.text(1);
  const TokenPosition from{call.uint32(2), call.uint32(3)};
  const uint32_t entry = call.uint32(4);
  if (call.throwIfInvalid()) return nullptr;
  const size_t start = tapejson::findStart(arena.tape(), text, from, entry);
  return call.toJs(start == SIZE_MAX ? -1.0 : static_cast<double>(start));
}

}  // namespace tapejson::js
