#pragma once

#include <functional>
#include <vector>

#include "sdi/receiver/receiver.h"

namespace sdi {

/// Hands on each frame in u16le. The next frame overwrites it.
class FrameCollector : public FrameSink {
 public:
  std::function<void(const ReceivedFrame&)> on_frame;
  std::function<void(const Fault&)> on_fault;

  FrameMemory open_frame(const Signal& signal) override {
    has_open_frame_ = true;
    memory_.resize(packed_size(Packing::u16le, signal.format.frame_words()));
    return {memory_};
  }
  void deliver(const ReceivedFrame& frame) override {
    has_open_frame_ = false;
    on_frame(frame);
  }
  void report(const Fault& fault) override {
    if (on_fault) on_fault(fault);
  }

  bool has_open_frame() const { return has_open_frame_; }

 private:
  bool has_open_frame_ = false;
  std::vector<std::uint8_t> memory_;
};

}  // namespace sdi
