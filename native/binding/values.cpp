#include "../value/tape_pass.h"
#include "call.h"
#include "functions.h"
#include "make_string.h"

namespace tapejson::js {

namespace {

class JsStrings final : public StringMaker {
 public:
  JsStrings(napi_env env, ThreadState& state) : env_(env), state_(state) {}

  bool latin1(size_t position, Text text) override {
    const char* const chars = reinterpret_cast<const char*>(text.data);
    return state_.strings.reserve(position + 1) &&
           napi_create_string_latin1(env_, chars, text.size, &state_.strings[position]) == napi_ok;
  }

  bool utf16(size_t position, Units units) override {
    return state_.strings.reserve(position + 1) &&
           napi_create_string_utf16(env_, units.data, units.size, &state_.strings[position]) ==
               napi_ok;
  }

  bool utf8(size_t position, Text text) override {
    if (!state_.strings.reserve(position + 1)) return false;
    state_.strings[position] = makeString(env_, text, state_.units);
    state_.units.shrinkIfOversized();
    return state_.strings[position] != nullptr;
  }

  // Returns the program's strings to JS: a single string directly, and several as an array. The
  // array is built by calling `gather` (lib/parse/program/runner.ts) with the strings as arguments,
  // which measured far faster than setting its items one by one.
  napi_value all(size_t count, napi_value gather) {
    constexpr size_t kMaxArguments = 4096;
    if (count == 1) return state_.strings[0];
    napi_value list = gather;
    bool success = true;
    for (size_t done = 0; success && done < count; done += kMaxArguments) {
      success = napi_call_function(env_, list, gather, std::min(count - done, kMaxArguments),
                                   state_.strings.data() + done, &list) == napi_ok;
    }
    state_.strings.shrinkIfOversized();
    return success ? list : nullptr;
  }

 private:
  napi_env env_;
  ThreadState& state_;
};

template <size_t Count>
Program programArgument(Call<Count>& call, size_t i) {
  Program program;
  if (!program.open(call.arrayBuffer(i))) call.check(napi_invalid_arg);
  return program;
}

}  // namespace

napi_value program(napi_env env, napi_callback_info info) {
  Call<3> call(env, info);
  const Arena arena = call.arena(0);
  const Program program = programArgument(call, 1);
  if (call.throwIfInvalid()) return nullptr;
  JsStrings strings(env, call.state());
  const size_t count = writeProgram(arena.tape(), call.state().writing, strings, program);
  return program.header->status == Status::kOk ? strings.all(count, call[2]) : nullptr;
}

// Writes the program into the ArrayBuffer that JS passed, and returns only its strings. If the
// plan's root is kSkip (validate only), returns `true`. Returns undefined to bail out.
napi_value walk(napi_env env, napi_callback_info info) {
  Call<5> call(env, info);
  const Text input = call.text(0);
  const Program program = programArgument(call, 1);
  if (call.throwIfInvalid()) return nullptr;
  const Plan plan(program.header->root > PlanNode::kWhole ? call.arrayBuffer(3) : Bytes{});
  const Text text = call.withEventsAsLines(input, program.header->framing, 4);
  if (call.throwIfInvalid()) return nullptr;
  ThreadState& state = call.state();
  JsStrings strings(env, state);
  const size_t count =
      tapejson::walk(state.parsing, state.walking, state.writing, text, plan, strings, program);
  if (program.header->status != Status::kOk) return nullptr;
  if (program.header->root != PlanNode::kSkip) return strings.all(count, call[2]);
  return Napi::Boolean::New(env, true);
}

}  // namespace tapejson::js
