#include "writer.h"

namespace tapejson {

void ProgramWriter::string(Text text) {
  if (text.size > kLongestSlice) {
    put(kOwnString);
    stringBytes_ += text.size * 2;
    madeAll_ &= strings_.utf8(stringCount_++, text);
  } else if (fitsLatin1(text)) {
    narrowString(text);
  } else {
    wideString(text);
  }
}

void ProgramWriter::narrowString(Text text) {
  if (block_.size + text.size > block_.kCapacity) {
    finishBlock();
    block_.size = 0;
    block_.position = stringCount_++;
    put(kNextBlock);
  }
  const size_t start = block_.size;
  block_.size += toLatin1(text, block_.units + start);
  put(kText, start | block_.size << 14);
}

void ProgramWriter::wideString(Text text) {
  if (wide_.position == 0 || wide_.size + text.size > wide_.kCapacity) {
    finishWideBlock();
    wide_.size = 0;
    wide_.position = stringCount_++;
    put(kNextWideBlock);
  }
  const size_t start = wide_.size;
  wide_.size += paddedToUtf16(text, wide_.units + start);
  put(kWideText, start | wide_.size << 14);
}

void ProgramWriter::finishBlock() {
  stringBytes_ += kBlockBytes;
  madeAll_ &= strings_.latin1(block_.position, {block_.units, block_.size});
}

void ProgramWriter::finishWideBlock() {
  if (wide_.position == 0) return;
  stringBytes_ += kBlockBytes;
  madeAll_ &= strings_.utf16(wide_.position, {wide_.units, wide_.size});
}

size_t ProgramWriter::finish() {
  put(kEnd);
  finishBlock();
  finishWideBlock();
  header_.height = static_cast<uint32_t>(height_);
  header_.status = madeAll_ ? Status::kOk : Status::kOutOfMemory;
  return stringCount_;
}

}  // namespace tapejson
