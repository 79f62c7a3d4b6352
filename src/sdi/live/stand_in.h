#pragma once

#include "sdi/anc/edh.h"
#include "sdi/words/framer.h"

namespace sdi {

/// Makes frames to stand in for a signal that is lost. Their only packets are the payload ID and EDH, so that
/// no sound, caption or timecode is repeated.
class StandIn {
 public:
  explicit StandIn(const Format& format)
      : format_(format), framer_(format), last_lines_(format), edh_(format) {}

  const Format& format() const { return format_; }

  /// `last` is the signal's last frame, or empty if there was none. It gives the payload ID, and with
  /// `keeps_picture` the picture, which is otherwise black.
  void write(ConstBytes last, bool keeps_picture, Bytes frame);
  /// Whether write() reads any of those lines of `last`.
  static bool reads(const Format& format, LineRange lines, bool keeps_picture);

 private:
  Format format_;
  Framer framer_;
  FrameLines last_lines_;
  EdhWriter edh_;
};

}  // namespace sdi
