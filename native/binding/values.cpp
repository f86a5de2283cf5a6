#include "../value/program.h"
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
    return napi_create_string_latin1(env_, chars, text.size, &state_.strings[position]) == napi_ok;
  }

  bool utf16(size_t position, Units units) override {
    return napi_create_string_utf16(env_, units.data, units.size, &state_.strings[position]) ==
           napi_ok;
  }

  bool utf8(size_t position, Text text) override {
    state_.strings[position] = makeString(env_, text, state_.units);
    state_.units.trim();
    return state_.strings[position] != nullptr;
  }

 private:
  napi_env env_;
  ThreadState& state_;
};

template <size_t Count>
Program* programArgument(Call<Count>& call, size_t i) {
  const Bytes memory = call.arrayBuffer(i);
  if (memory.size < sizeof(Program)) call.check(napi_invalid_arg);
  return reinterpret_cast<Program*>(memory.data);
}

// One string is returned as it is. Several go through `gather`, a JS function that returns its
// arguments: one call measured far quicker than setting an array's items one by one.
napi_value plan(napi_env env, ThreadState& state, const Tape& tape, Program& program,
                napi_value gather) {
  if (!state.strings.reserve(kRunWords + 1)) {
    program.status = Status::kOutOfMemory;
    return nullptr;
  }
  JsStrings strings(env, state);
  const size_t count = writeProgram(tape, state.shapes, strings, program);
  if (program.status != Status::kOk) return nullptr;
  if (count == 1) return state.strings[0];
  napi_value list = nullptr;
  if (napi_call_function(env, gather, gather, count, state.strings.data(), &list) != napi_ok) {
    return nullptr;
  }
  return list;
}

}  // namespace

napi_value program(napi_env env, napi_callback_info info) {
  Call<3> call(env, info);
  const Arena arena = call.arena(0);
  Program* const program = programArgument(call, 1);
  if (call.refused()) return nullptr;
  return plan(env, call.state(), arena.tape(), *program, call[2]);
}

napi_value parseToProgram(napi_env env, napi_callback_info info) {
  Call<4> call(env, info);
  const Text text = call.text(0);
  const Arena arena = call.arenaFor(0, 1);
  Program* const program = programArgument(call, 2);
  if (call.refused()) return nullptr;
  tapejson::parse(call.state().parsing, text, arena);
  if (arena.header->status != Status::kOk) return nullptr;
  const Tape tape = arena.tape();
  program->from = Tape::kFirstValue;
  program->to = static_cast<uint32_t>(tape.end());
  program->items = 0;
  return plan(env, call.state(), tape, *program, call[3]);
}

}  // namespace tapejson::js
