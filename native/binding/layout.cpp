#include "../write/prettify.h"
#include "../write/tokens.h"
#include "call.h"
#include "functions.h"

namespace tapejson::js {

napi_value write(napi_env env, napi_callback_info info) {
  Call<3> call(env, info);
  const Bytes memory = call.arrayBuffer(0), out = call.bytes(2);
  size_t length = 0;
  call.check(napi_get_value_string_utf16(env, call[1], nullptr, 0, &length));
  if (memory.size < sizeof(TokenHeader)) call.check(napi_invalid_arg);
  if (call.throwIfInvalid()) return nullptr;
  Engine& engine = call.state().parsing.engine;
  Scratch<char16_t>& units = call.state().units;
  if (engine.select(load<TokenHeader>(memory.data).kernel) != Status::kOk ||
      !units.reserve(length + kTextPadding))
    return call.toJs(-1.0);
  call.check(napi_get_value_string_utf16(env, call[1], units.data(), length + 1, &length));
  if (call.throwIfInvalid()) return nullptr;
  const size_t end =
      writeTokens({memory.data, memory.size}, {units.data(), length}, engine.vectors(), out);
  units.shrinkIfOversized();
  if (end == SIZE_MAX) call.check(napi_invalid_arg);
  return call.throwIfInvalid() ? nullptr : call.toJs(static_cast<double>(end));
}

napi_value minify(napi_env env, napi_callback_info info) {
  Call<3> call(env, info);
  const Text text = call.text(0);
  const uint32_t kernel = call.uint32(1);
  const Bytes out = call.paddedBytes(2);
  if (out.size < text.size) call.check(napi_invalid_arg);
  if (call.throwIfInvalid()) return nullptr;
  Engine& engine = call.state().parsing.engine;
  size_t size = 0;
  const bool done = text.size == 0 || (engine.select(kernel) == Status::kOk &&
                                       engine.minify(text, out.data, size) == Status::kOk);
  return call.toJs(done ? static_cast<double>(size) : -1.0);
}

napi_value prettify(napi_env env, napi_callback_info info) {
  Call<4> call(env, info);
  const Text text = call.text(0), indent = call.text(1), line = call.text(2);
  const Bytes out = call.bytes(3);
  if (call.throwIfInvalid()) return nullptr;
  return call.toJs(static_cast<double>(tapejson::prettify(text, indent, line, out)));
}

}  // namespace tapejson::js
