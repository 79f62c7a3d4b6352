#pragma once

#include "gst/glue/properties.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

/// The lines on which an encoder sends its metas.
struct MetaLines {
  template <class Impl>
  static void install(const Properties<Impl, MetaLines>& /*properties*/) {}
};

/// Turns the metas of an encoder's pictures into packets.
class MetaWriter {
 public:
  explicit MetaWriter(const Element& element) : element_(&element) {}

  /// Adds the packets for `buffer`, which is picture 0 or 1 of a frame of `format`.
  void add_packets(GstBuffer* buffer, const Format& format, int picture, bool is_widescreen,
                   const MetaLines& lines, PlacedPackets& packets);
  /// Warns of what Encoder::encode() returned.
  void report_left_out(const PlacedPackets& packets, const Format& format);
  /// After a flush or a stop.
  void reset();

 private:
  const Element* element_;
};

/// Whether `meta` travels in the words, so that it must not be copied past an encoder or a decoder.
bool travels_as_packet(const GstMeta* meta);

}  // namespace sdi::gst
