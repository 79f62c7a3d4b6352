#pragma once

#include <algorithm>

#include "tests/support/signals.h"

namespace sdi::test {

/// Has one slice's memory, and spoils it before each use.
class SliceCollector : public LineSink {
 public:
  explicit SliceCollector(int lines) : lines_(lines) {}

  FrameMemory open_frame(const Signal& signal) override {
    format_ = packed_as(signal.format, Packing::u16le);
    words_.clear();
    return {room(1)};
  }
  Bytes pass_slice(const ReceivedFrame& frame) override {
    words_.insert(words_.end(), memory_.begin(), memory_.end());
    return room(frame.lines.last + 1);
  }
  void deliver(const ReceivedFrame& frame) override {
    if (!frame.is_stub) frames.push_back({frame.signal, frame.faults, joined({words_, memory_})});
  }
  void report(const Fault& /*fault*/) override {}

  std::vector<Reception::Frame> frames;

 private:
  Bytes room(int first_line) {
    memory_.assign(format_.slice_bytes(std::min(lines_, format_.raster().total_lines + 1 - first_line)),
                   0xFF);
    return memory_;
  }

  int lines_;
  Format format_;
  ByteVector memory_;
  ByteVector words_;
};

}  // namespace sdi::test
