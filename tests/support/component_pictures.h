#pragma once

#include "tests/support/signals.h"

namespace sdi::test {

/// `mapping` on two serial links. Throws if there is no such mode or mapping.
Format pair_named(std::string_view mode, std::string_view mapping);

/// A picture in planes of 16-bit samples with no padding, so that its bytes are a GStreamer buffer's too.
struct ComponentPicture {
  ComponentPicture(PixelFormat pixels, int width, int height);

  /// In the planar format that is most like the mapping. Sample (7x + 13y + 101 plane + 59 frame) mod
  /// 2^depth, clipped to the legal codes if `is_legal`.
  static ComponentPicture ramp(const Format& format, int frame = 0, bool is_legal = true);

  int planes() const;
  int width_of(int plane) const;
  Word& at(int plane, int x, int y);
  void fill(int plane, Word value);
  Picture view();
  ConstPicture read_only() const;
  ByteVector bytes() const;
  bool operator==(const ComponentPicture& other) const { return samples == other.samples; }

  PictureFormat format;
  WordVector samples;
};

/// Frames `first` onwards of the ramp, with an unscaled key and no EDH.
ByteVector component_ramp_frames(const Format& format, int count, bool payload_id = true, int first = 0);

/// Every other word of u16le frames of two links. `link` is 0 for link A.
WordVector words_of_link(ConstBytes frames, int link);
/// The active words of one line of one link.
WordVector active_words(const Format& format, ConstBytes frame, int line, int link = 0);
/// The payload ID on line 10 of each link, in hex.
std::vector<std::string> payload_ids_in(const Format& format, ConstBytes frame);

}  // namespace sdi::test
