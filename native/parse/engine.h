// Wraps simdjson's two stages. Only engine.cpp and simdjson_unit.cpp use simdjson's internals.
#pragma once

#include <memory>
#include <string>

#include "../base/bytes.h"
#include "../base/scratch.h"
#include "../base/status.h"
#include "../base/vectors.h"
#include "negative_zeros.h"

namespace tapejson {

struct KernelInfo {
  std::string name;
  std::string description;
  bool supported;
};

// The kernels compiled in, fastest first. Their positions are the kernel ids.
size_t kernelCount();
KernelInfo describeKernel(size_t kernel);
const char* simdjsonVersion();

// Parses a valid number, followed by a space, to the nearest double. False if it is out of range.
bool parseDouble(const uint8_t* number, double& value);

// Computes the nearest double to mantissa × 10^exponent with simdjson's Eisel-Lemire algorithm.
// Returns false if that cannot decide; parseDouble then can.
bool composeDouble(uint64_t mantissa, int64_t exponent, bool isNegative, double& value);

// Holds simdjson's working memory. One engine serves every parser of a thread.
class Engine {
 public:
  Engine();
  ~Engine();

  // Selects the kernel for the calls that follow. Returns kInvalid if this CPU cannot run it.
  Status select(uint32_t kernel);

  // The instructions that our own code uses alongside the selected kernel.
  Vectors vectors() const;

  // Stage 1: checks the UTF-8 and finds where each token starts. The text needs no padding.
  Status index(Text text);

  // The offset of each token in the text that was last passed to index().
  View<const uint32_t> structurals() const;

  // Like structurals(), but followed by kSentinelTokens entries that point at the text's last byte,
  // so that the walk can look ahead without a bounds check.
  static constexpr size_t kSentinelTokens = 8;
  View<const uint32_t> structuralsWithSentinels();

  // Stage 2: writes the tape for the text last passed to index(), which must be followed by
  // kPadding readable bytes. Size the buffers with Tape::wordsFor and Tape::stringBytesFor.
  Status writeTape(uint32_t maxDepth, uint64_t* words, uint8_t* strings);

  // Removes the white space outside strings. `out` must hold text.size + kPadding bytes.
  Status minify(Text text, uint8_t* out, size_t& size) const;

  // Call after each use. Frees working memory that grew for an unusually large text.
  void shrinkIfOversized();

 private:
  struct Internals;

  bool hasHugeNumber() const;
  Status runStage2(uint32_t stackSize, bool& tooDeep);
  uint32_t trueDepth() const;

  std::unique_ptr<Internals> internals_;
  Text text_;
  // How much of the index the last text has filled.
  size_t indexBytes_ = 0;
  NegativeZeros negativeZeros_;
  ShrinkPolicy shrinkPolicy_;
};

}  // namespace tapejson
