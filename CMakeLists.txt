# The development build, run through cmake-js. Releases and source installs use binding.gyp.
cmake_minimum_required(VERSION 3.21)
cmake_policy(SET CMP0091 NEW)
project(tapejson LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Node 22 and later export their own simdjson. Ours must never bind to it.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

function(locate what variable)
  execute_process(
    COMMAND node native/locate.cjs ${what}
    WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
    OUTPUT_VARIABLE lines
    OUTPUT_STRIP_TRAILING_WHITESPACE
    COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" lines "${lines}")
  set(${variable} "${lines}" PARENT_SCOPE)
endfunction()

locate(sources SOURCES)
locate(defines DEFINES)
locate(simdjson SIMDJSON)
locate(node-addon-api NODE_ADDON_API)
get_filename_component(SIMDJSON "${SIMDJSON}" ABSOLUTE)
file(GLOB STAGES LIST_DIRECTORIES true native/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native ${STAGES})
if(NOT CMAKE_JS_INC)
  set(CMAKE_JS_INC node_modules/node-api-headers/include)
endif()

add_compile_definitions(${DEFINES})
include_directories(SYSTEM "${SIMDJSON}")
if(MSVC)
  add_compile_options(/W3 /utf-8)
else()
  add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Werror)
endif()

option(TAPEJSON_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TAPEJSON_FUZZ "Build the libFuzzer target; needs clang" OFF)
if(TAPEJSON_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(TAPEJSON_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Everything that knows nothing of Node.
set(CORE_SOURCES ${SOURCES})
list(FILTER CORE_SOURCES EXCLUDE REGEX "/binding/")
list(FILTER SOURCES INCLUDE REGEX "/binding/")
add_library(core OBJECT ${CORE_SOURCES})

add_library(tapejson SHARED ${SOURCES} ${CMAKE_JS_SRC})
set_target_properties(tapejson PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(tapejson SYSTEM PRIVATE ${CMAKE_JS_INC} "${NODE_ADDON_API}")
target_link_libraries(tapejson PRIVATE core ${CMAKE_JS_LIB})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(tapejson PRIVATE "LINKER:--version-script=${CMAKE_SOURCE_DIR}/native/exports.map")
elseif(APPLE)
  target_link_options(tapejson PRIVATE "LINKER:-undefined,dynamic_lookup")
elseif(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
endif()

# Unchanged simdjson in a plain program: the limit that the benchmark compares with.
add_executable(baseline EXCLUDE_FROM_ALL bench/native/baseline.cpp "${SIMDJSON}/simdjson.cpp")
set_source_files_properties("${SIMDJSON}/simdjson.cpp" PROPERTIES COMPILE_OPTIONS -w)
if(NOT MSVC)
  # On-Demand is compiled for one CPU, and not chosen at run time.
  set_source_files_properties(bench/native/baseline.cpp PROPERTIES COMPILE_OPTIONS -march=native)
endif()

# The benchmark's other C++ parsers, where the system has them.
find_path(RAPIDJSON_INCLUDE rapidjson/document.h)
if(RAPIDJSON_INCLUDE)
  add_executable(rapidjson EXCLUDE_FROM_ALL bench/native/rapidjson.cpp)
  target_include_directories(rapidjson SYSTEM PRIVATE "${RAPIDJSON_INCLUDE}")
  if(NOT MSVC)
    target_compile_options(rapidjson PRIVATE -march=native)
  endif()
endif()
find_path(JSONCPP_INCLUDE json/json.h PATH_SUFFIXES jsoncpp)
find_library(JSONCPP_LIBRARY jsoncpp)
if(JSONCPP_INCLUDE AND JSONCPP_LIBRARY)
  add_executable(jsoncpp EXCLUDE_FROM_ALL bench/native/jsoncpp.cpp)
  target_include_directories(jsoncpp SYSTEM PRIVATE "${JSONCPP_INCLUDE}")
  target_link_libraries(jsoncpp PRIVATE "${JSONCPP_LIBRARY}")
endif()

if(TAPEJSON_FUZZ)
  add_executable(fuzz test/fuzz/native.cpp test/fuzz/tokens.cpp)
  target_link_libraries(fuzz PRIVATE core)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()
