#include "engine.h"

#include <simdjson.h>

#include "../tape/tape.h"

namespace tapejson {

static_assert(kPadding >= simdjson::SIMDJSON_PADDING);

namespace {

constexpr size_t kMaxKernels = 8;
constexpr size_t kInitialCapacity = 4096;
constexpr size_t kInitialDepth = 1024;

using Stages = simdjson::internal::dom_parser_implementation;

const simdjson::implementation* kernelAt(size_t kernel) {
  return simdjson::get_available_implementations().begin()[kernel];
}

Vectors vectorsOf(const std::string& kernel) {
  if (kernel == "fallback") return Vectors::kNone;
  return kernel == "haswell" || kernel == "icelake" ? Vectors::kAvx2 : Vectors::kBaseline;
}

Status statusOf(simdjson::error_code error) {
  switch (error) {
    case simdjson::SUCCESS:
      return Status::kOk;
    case simdjson::MEMALLOC:
      return Status::kOutOfMemory;
    case simdjson::CAPACITY:
      return Status::kTooLarge;
    case simdjson::NUMBER_ERROR:
    case simdjson::BIGINT_ERROR:
    case simdjson::STRING_ERROR:
    case simdjson::UTF8_ERROR:
      return Status::kUnusual;
    default:
      return Status::kInvalid;
  }
}

}  // namespace

thread_local NegativeZeros* NegativeZeros::current = nullptr;

void NegativeZeros::note(uint64_t* word) {
  if (current->words.reserve(current->count + 1)) {
    current->words[current->count++] = word;
  } else {
    current->outOfMemory = true;
  }
}

size_t kernelCount() {
  return std::min(simdjson::get_available_implementations().size(), kMaxKernels);
}

KernelInfo describeKernel(size_t kernel) {
  const simdjson::implementation* found = kernelAt(kernel);
  return {found->name(), found->description(), found->supported_by_runtime_system()};
}

const char* simdjsonVersion() { return SIMDJSON_VERSION; }

bool parseDouble(const uint8_t* number, double& value) {
  return simdjson::builtin::numberparsing::parse_double(number).get(value) == simdjson::SUCCESS;
}

bool composeDouble(uint64_t mantissa, int64_t exponent, bool isNegative, double& value) {
  return exponent >= simdjson::internal::smallest_power &&
         exponent <= simdjson::internal::largest_power &&
         simdjson::builtin::numberparsing::compute_float_64(exponent, mantissa, isNegative, value);
}

struct Engine::Internals {
  Vectors vectors[kMaxKernels] = {};
  // The most that any text has filled of each kernel's index.
  size_t writtenBytes[kMaxKernels] = {};
  std::unique_ptr<Stages> byKernel[kMaxKernels];
  Stages* stages = nullptr;
  uint32_t kernel = 0;
  simdjson::dom::document document;
};

Engine::Engine() : internals_(new (std::nothrow) Internals) {}
Engine::~Engine() = default;

Status Engine::select(uint32_t kernel) {
  if (!internals_) return Status::kOutOfMemory;
  if (kernel >= kMaxKernels) return Status::kInvalid;
  std::unique_ptr<Stages>& stages = internals_->byKernel[kernel];
  if (!stages) {
    if (kernel >= kernelCount() || !kernelAt(kernel)->supported_by_runtime_system()) {
      return Status::kInvalid;
    }
    if (kernelAt(kernel)->create_dom_parser_implementation(kInitialCapacity, kInitialDepth,
                                                           stages)) {
      stages.reset();
      return Status::kOutOfMemory;
    }
    internals_->vectors[kernel] = vectorsOf(kernelAt(kernel)->name());
  }
  internals_->stages = stages.get();
  internals_->kernel = kernel;
  return Status::kOk;
}

Status Engine::index(Text text) {
  text_ = text;
  indexBytes_ = 0;
  // Valid JSON never ends in these bytes, and they make simdjson's `fallback` kernel read past the
  // end.
  if (text.size == 0 || text[text.size - 1] >= 0x80 || text[text.size - 1] == '\\') {
    return Status::kInvalid;
  }
  if (text.size > simdjson::SIMDJSON_MAXSIZE_BYTES) return Status::kTooLarge;
  Stages& stages = *internals_->stages;
  if (text.size > stages.capacity()) {
    const size_t capacity = std::min<size_t>(text.size + text.size / 4, UINT32_MAX);
    if (stages.set_capacity(capacity)) return Status::kOutOfMemory;
    preferHugePages(stages.structural_indexes.get(), capacity * sizeof(uint32_t));
  }
  const auto error = stages.stage1(text.data, text.size, simdjson::stage1_mode::regular);
  // After an error, simdjson may not have stored the count.
  indexBytes_ = (error ? text.size : stages.n_structural_indexes) * sizeof(uint32_t);
  return statusOf(error);
}

View<const uint32_t> Engine::structurals() const {
  const Stages& stages = *internals_->stages;
  return {stages.structural_indexes.get(), stages.n_structural_indexes};
}

View<const uint32_t> Engine::structuralsWithSentinels() {
  // This stays in bounds: simdjson allocates nine more entries than the text has bytes.
  Stages& stages = *internals_->stages;
  std::fill_n(stages.structural_indexes.get() + stages.n_structural_indexes, kSentinelTokens,
              static_cast<uint32_t>(text_.size - 1));
  return structurals();
}

Vectors Engine::vectors() const { return internals_->vectors[internals_->kernel]; }

Status Engine::writeTape(uint32_t maxDepth, uint64_t* words, uint8_t* strings) {
  if (maxDepth == 0) return Status::kInvalid;
  if (hasHugeNumber()) return Status::kUnusual;
  simdjson::dom::document& document = internals_->document;
  // simdjson borrows the two buffers, and release() below takes them back.
  document.tape.reset(words);
  document.string_buf.reset(strings);
  // simdjson's depth limit counts the root but not empty containers, so it rejects some texts that
  // are exactly at our limit. On a depth error, measure the real depth and retry with one more
  // level.
  bool tooDeep = false;
  Status status = runStage2(maxDepth, tooDeep);
  if (tooDeep && trueDepth() <= maxDepth) status = runStage2(maxDepth + 1, tooDeep);
  static_cast<void>(document.tape.release());
  static_cast<void>(document.string_buf.release());
  return status;
}

// simdjson stops reading an exponent once it reaches 65,536. That changes the result only if about
// as many digits shift the point back, and such a run covers a whole aligned block. So this reads
// about one byte of each block.
bool Engine::hasHugeNumber() const {
  constexpr size_t kBlockBytes = 1 << 14;
  const auto isDigit = [](uint8_t c) { return c >= '0' && c <= '9'; };
  for (size_t at = 0; text_.size - at >= kBlockBytes; at += kBlockBytes) {
    if (!std::all_of(text_.data + at, text_.data + at + kBlockBytes, isDigit)) continue;
    const View<const uint32_t> tokens = structurals();
    const uint32_t* const next = std::upper_bound(tokens.begin(), tokens.end(), at);
    if (next == tokens.begin() || text_[next[-1]] != '"') return true;
  }
  return false;
}

Status Engine::runStage2(uint32_t stackSize, bool& tooDeep) {
  Stages& stages = *internals_->stages;
  if (stages.max_depth() != stackSize && stages.set_max_depth(stackSize)) {
    return Status::kOutOfMemory;
  }
  negativeZeros_.count = 0;
  negativeZeros_.outOfMemory = false;
  NegativeZeros::current = &negativeZeros_;
  const simdjson::error_code error = stages.stage2(internals_->document);
  tooDeep = error == simdjson::DEPTH_ERROR;
  if (negativeZeros_.outOfMemory) return Status::kOutOfMemory;
  for (size_t i = 0; i < negativeZeros_.count; i++) Tape::makeNegativeZero(negativeZeros_.words[i]);
  return statusOf(error);
}

uint32_t Engine::trueDepth() const {
  int64_t depth = 0, maxDepth = 0;
  for (const uint32_t offset : structurals()) {
    const uint8_t c = text_[offset];
    depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    maxDepth = std::max(maxDepth, depth);
  }
  return static_cast<uint32_t>(maxDepth);
}

Status Engine::minify(Text text, uint8_t* out, size_t& size) const {
  return statusOf(kernelAt(internals_->kernel)->minify(text.data, text.size, out, size));
}

void Engine::shrinkIfOversized() {
  if (!internals_ || internals_->stages == nullptr) return;
  negativeZeros_.words.shrinkIfOversized();
  // The index has room for one entry for each byte of text, but only written pages take memory.
  // Counting all its room would free it after each text of 8 MB, which costs a fifth.
  constexpr size_t kMaxKeptEntries = size_t{1} << 24;
  size_t& written = internals_->writtenBytes[internals_->kernel];
  written = std::max(written, indexBytes_);
  if (shrinkPolicy_.shouldRelease(written, indexBytes_) ||
      internals_->stages->capacity() > kMaxKeptEntries) {
    written = 0;
    internals_->byKernel[internals_->kernel].reset();
    internals_->stages = nullptr;
  }
}

}  // namespace tapejson
