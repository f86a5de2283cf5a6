// The build pass: turns a run of sibling values on the tape into a program that JS runs to make
// them. docs/architecture.md describes it, and lib/value/program.ts is its twin.
#pragma once

#include "../base/status.h"
#include "../text/unicode.h"
#include "shapes.h"

namespace tapejson {

// The most tape words in one run. A word gives at most two instructions, or half a double.
constexpr size_t kRunWords = 1 << 15;

enum class Numbers : uint32_t {
  kDoubles,
  kUnsafeIntegersFromTape,
  kAllFromTape,
};

// The layout of the ArrayBuffer that JS lends for it.
struct Program {
  // Written by JS.
  uint32_t from;
  uint32_t to;
  Numbers numbers;
  uint32_t forgetShapes;  // Also set here, to say that the ids have started afresh.
  uint32_t items;  // If not 0, the run is so many values, which the program makes one array of.
  // Written here. kInvalid is for a run that is nested too deeply for JS to build by recursion.
  Status status;
  uint32_t copy;  // Which copy of the JS this memory belongs to.
  uint32_t unused;
  double doubles[kRunWords / 2];
  int32_t code[kRunWords * 2 + 2];
};

// Makes the program's JS strings. Each gets the position that the pass gives it.
class StringMaker {
 public:
  virtual bool latin1(size_t position, Text text) = 0;
  virtual bool utf16(size_t position, Units units) = 0;
  virtual bool utf8(size_t position, Text text) = 0;

 protected:
  ~StringMaker() = default;
};

// Returns the number of strings, of which there are at most kRunWords + 1.
size_t writeProgram(const Tape& tape, ShapesByCopy& copies, StringMaker& strings, Program& program);

}  // namespace tapejson
