// The addon's functions. types/addon.d.ts gives the contract of each.
#pragma once

#include <napi.h>

namespace tapejson::js {

// documents.cpp
napi_value parse(napi_env env, napi_callback_info info);
napi_value spans(napi_env env, napi_callback_info info);

// text.cpp
napi_value encode(napi_env env, napi_callback_info info);
napi_value decode(napi_env env, napi_callback_info info);
napi_value measure(napi_env env, napi_callback_info info);

}  // namespace tapejson::js
