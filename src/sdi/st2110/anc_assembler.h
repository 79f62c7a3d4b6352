#pragma once

#include "sdi/st2110/anc_payload.h"
#include "sdi/st2110/assembler.h"
#include "sdi/st2110/media_time.h"

namespace sdi::st2110 {

/// Gathers the packets of ST 2110-40 by frame.
class AncAssembler : public Assembler {
 public:
  struct Frame {
    std::int64_t time = 0;
    std::optional<std::int64_t> duration;
    AncPackets packets;
    bool is_damaged = false;
  };

  /// Older senders do not give their rate.
  AncAssembler(std::optional<Rational> rate, std::function<void(const Frame&)> output);

  bool take(const Reorderer::Delivery& datagram, std::int64_t time) override;
  void finish() override;

 private:
  void end_field();
  void end_frame();

  std::optional<std::int64_t> period_;
  std::function<void(const Frame&)> output_;
  std::optional<Frame> field_;
  AncField flag_ = AncField::unspecified;
  std::optional<Frame> frame_;  ///< It waits for its second field.
  bool has_two_fields_ = false;
  bool has_lost_ = false;
};

}  // namespace sdi::st2110
