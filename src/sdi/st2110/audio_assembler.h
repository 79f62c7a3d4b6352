#pragma once

#include "sdi/st2110/assembler.h"

namespace sdi::st2110 {

/// Joins the samples of ST 2110-30 into pieces of a millisecond or more, with silence for those that were
/// lost.
class AudioAssembler : public Assembler {
 public:
  struct Piece {
    std::int64_t time = 0;
    ConstBytes samples;  ///< As on the wire.
    bool is_silence = false;
    bool follows_break = false;
  };

  /// `frame_bytes` hold one sample of each channel.
  AudioAssembler(int rate, std::size_t frame_bytes, std::function<void(const Piece&)> output)
      : rate_(rate), frame_bytes_(frame_bytes), output_(std::move(output)) {}

  bool take(const Reorderer::Delivery& datagram, std::int64_t time) override;
  void finish() override;

 private:
  void give_silence(std::int64_t samples, std::int64_t end);

  int rate_;
  std::size_t frame_bytes_;
  std::function<void(const Piece&)> output_;
  std::vector<std::uint8_t> held_;
  Piece piece_;
  std::optional<std::uint32_t> next_timestamp_;
  std::int64_t last_samples_ = 0;
  std::int64_t missing_datagrams_ = 0;
};

}  // namespace sdi::st2110
