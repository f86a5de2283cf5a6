// The addon's entry point, run once in each JS thread that loads it.
#include "functions.h"
#include "thread_state.h"

namespace tapejson {

namespace {

// lib/addon/load.ts refuses a binary whose number is not that of lib/addon/protocol.ts.
constexpr uint32_t kAbiVersion = 2;

struct Export {
  const char* name;
  napi_callback function;
};

constexpr Export kExports[] = {
    {"parse", js::parse},
    {"preferHugePages", js::preferHugePages},
    {"collectGarbage", js::collectGarbage},
    {"externalMemory", js::externalMemory},
    {"parseInBackground", js::parseInBackground},
    {"copyWithHelpers", js::copyWithHelpers},
    {"findRepeatedKey", js::findRepeatedKey},
    {"findDescendants", js::findDescendants},
    {"spans", js::spans},
    {"findStart", js::findStart},
    {"program", js::program},
    {"walk", js::walk},
    {"write", js::write},
    {"minify", js::minify},
    {"prettify", js::prettify},
    {"encode", js::encode},
    {"encodeOneByte", js::encodeOneByte},
    {"decode", js::decode},
    {"measure", js::measure},
};

Napi::Array listKernels(Napi::Env env) {
  Napi::Array kernels = Napi::Array::New(env);
  for (uint32_t i = 0; i < kernelCount(); i++) {
    const KernelInfo info = describeKernel(i);
    Napi::Object kernel = Napi::Object::New(env);
    kernel.Set("name", info.name);
    kernel.Set("description", info.description);
    kernel.Set("supported", info.supported);
    kernels.Set(i, kernel);
  }
  return kernels;
}

// Node frees an addon's instance data only when the thread ends. Test runners load the addon many
// times in one thread, so all those instances share one state.
thread_local ThreadState* threadState = nullptr;

void releaseState(Napi::Env, ThreadState* state) {
  if (--state->users > 0) return;
  if (threadState == state) threadState = nullptr;
  delete state;
}

}  // namespace

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  if (threadState == nullptr) threadState = new (std::nothrow) ThreadState;
  ThreadState* const state = threadState;
  if (state == nullptr) {
    Napi::Error::New(env, "Out of memory").ThrowAsJavaScriptException();
    return exports;
  }
  state->users++;
  env.SetInstanceData<ThreadState, releaseState>(state);
  // Assigning this many properties would put `exports` in V8's dictionary mode, which slows down
  // every call. Defining them does not.
  const auto define = [&exports](const char* name, napi_value value) {
    exports.DefineProperty(Napi::PropertyDescriptor::Value(name, value, napi_default_jsproperty));
  };
  for (const Export& entry : kExports) {
    napi_value function;
    const napi_status status =
        napi_create_function(env, entry.name, NAPI_AUTO_LENGTH, entry.function, state, &function);
    NAPI_THROW_IF_FAILED(env, status, exports);
    define(entry.name, function);
  }
  define("abiVersion", Napi::Number::New(env, kAbiVersion));
  define("kernels", listKernels(env));
  define("simdjsonVersion", Napi::String::New(env, simdjsonVersion()));
  return exports;
}

}  // namespace tapejson

using tapejson::initialize;
NODE_API_MODULE(tapejson, initialize)
