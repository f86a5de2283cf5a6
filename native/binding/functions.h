// The addon's functions. types/addon.d.ts documents each one.
#pragma once

#include <napi.h>

namespace tapejson::js {

// documents.cpp
napi_value parse(napi_env env, napi_callback_info info);
napi_value findRepeatedKey(napi_env env, napi_callback_info info);
napi_value findDescendants(napi_env env, napi_callback_info info);
napi_value spans(napi_env env, napi_callback_info info);
napi_value findStart(napi_env env, napi_callback_info info);

// memory.cpp
napi_value preferHugePages(napi_env env, napi_callback_info info);
napi_value collectGarbage(napi_env env, napi_callback_info info);
napi_value externalMemory(napi_env env, napi_callback_info info);

// background.cpp
napi_value parseInBackground(napi_env env, napi_callback_info info);

// copy.cpp
napi_value copyWithHelpers(napi_env env, napi_callback_info info);

// values.cpp
napi_value program(napi_env env, napi_callback_info info);
napi_value walk(napi_env env, napi_callback_info info);

// layout.cpp
napi_value write(napi_env env, napi_callback_info info);
napi_value minify(napi_env env, napi_callback_info info);
napi_value prettify(napi_env env, napi_callback_info info);

// text.cpp
napi_value encode(napi_env env, napi_callback_info info);
napi_value encodeOneByte(napi_env env, napi_callback_info info);
napi_value decode(napi_env env, napi_callback_info info);
napi_value measure(napi_env env, napi_callback_info info);

}  // namespace tapejson::js
