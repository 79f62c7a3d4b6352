#pragma once

#include <cstdint>
#include <functional>
#include <ostream>
#include <vector>

#include "sdi/picture/picture.h"
#include "sdi/raster/word.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

// NOLINTNEXTLINE(readability-identifier-naming): GoogleTest's name
void PrintTo(const Fault& fault, std::ostream* out);

}  // namespace sdi

namespace sdi::test {

using ByteVector = std::vector<std::uint8_t>;
using WordVector = std::vector<Word>;

/// 4:2:2 on one serial cable. Throws if there is no such mode.
Format format_named(std::string_view mode, Packing packing = Packing::u16le);

/// `mapping` on that many links.
Format format_on_links(std::string_view mode, int links, Mapping mapping = Mapping::ycbcr422_10,
                       Link link = Link::single);

/// An I422_10LE picture with no padding, so that its bytes are a GStreamer buffer's too.
struct PlanarPicture {
  PlanarPicture(int width, int height, FieldOrder order = FieldOrder::progressive);

  /// Sample (7x + 13y + 101 plane + 59 frame) mod 1024, clipped to `limits`.
  static PlanarPicture ramp(int width, int height, int frame = 0, Limits limits = kLegalCodes);
  static PlanarPicture ramp(const Mode& mode, int frame = 0);

  Word& at(int plane, int x, int y);
  WordVector row(int y) const;
  Picture view();
  ConstPicture view() const;
  ByteVector bytes() const;
  bool operator==(const PlanarPicture& other) const { return samples == other.samples; }

  PictureFormat format;
  WordVector samples;
};

/// Frames `first` onwards of the ramp, with payload IDs if asked for.
ByteVector ramp_frames(const Format& format, int count, bool payload_id = true, int first = 0);
ByteVector encode(const Format& format, const ConstPicture& picture, bool payload_id = false);
/// Into a picture of the mode's usual height, with no field order.
PlanarPicture decode(const Format& format, ConstBytes frame, Faults* faults = nullptr);

WordVector words_of(ConstBytes bytes, Packing packing = Packing::u16le);
ByteVector bytes_of(ConstWords words, Packing packing = Packing::u16le);
/// `count` words of u16le frames, from word `first` of a line. A negative `first` counts back from the line's
/// end, and line numbers run on into later frames.
WordVector words_at(const Format& format, ConstBytes frames, int line, int first, std::size_t count);
ByteVector scrambled(ConstBytes words, Packing packing = Packing::u16le);
ByteVector noise(std::size_t size, unsigned seed);
ByteVector joined(std::initializer_list<ConstBytes> parts);
/// The last may be shorter.
std::vector<ConstBytes> chunks_of(ConstBytes bytes, std::size_t size);
/// Removes `count` bits at `position`, or with a negative count repeats as many. Bit 0 of a byte comes first.
ByteVector with_bits_cut(ConstBytes bits, std::size_t position, int count);

/// All that a Receiver made of some input, in u16le.
struct Reception {
  struct Frame {
    Signal signal;
    Faults faults;
    ByteVector bytes;

    PlanarPicture picture() const;
  };

  std::vector<Frame> frames;
  Faults other_faults;
};

/// `chunk_size` gives the size of each push; without it the input is pushed whole.
Reception receive(ConstBytes input, const ReceiverOptions& options = {},
                  const std::function<std::size_t()>& chunk_size = nullptr);
/// The same through a LineSink that takes `lines` at a time.
Reception receive_in_slices(ConstBytes input, int lines);

}  // namespace sdi::test
