#pragma once

#include <optional>

#include "gst/glue/properties.h"
#include "gst/glue/rare_warning.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/spaces.h"
#include "sdi/anc/timecode_runs.h"

namespace sdi::gst {

/// The lines on which an encoder sends its metas.
struct MetaLines {
  static constexpr int kNone = -1;
  static constexpr int kUsual = 0;

  enum class TimecodeType { vitc, ltc, both };

  int captions = kUsual;
  int timecode = kUsual;
  int afd = kUsual;
  TimecodeType timecode_type = TimecodeType::vitc;

  template <class Impl>
  static void install(const Properties<Impl, MetaLines>& properties) {
    const auto add = [&](int MetaLines::*member, const char* name, const char* nick, const char* blurb) {
      properties.add(member, {name, nick, blurb, GST_PARAM_MUTABLE_PLAYING}, kNone, kMaxCustomLines);
    };
    add(&MetaLines::captions, "caption-line", "Caption line",
        "The line of the first field for caption metas (0 = the second after the switching line, -1 = none)");
    add(&MetaLines::timecode, "timecode-line", "Timecode line",
        "The line of the first field for timecode metas (0 = the second after the switching line, -1 = "
        "none)");
    add(&MetaLines::afd, "afd-line", "AFD line",
        "The line of the first field for AFD and bar metas (0 = the fourth after the switching line, -1 = "
        "none)");
    properties.add(
        &MetaLines::timecode_type,
        {"timecode-type", "Timecode type", "The packets that timecode metas are sent as",
         GST_PARAM_MUTABLE_PLAYING},
        enum_type("GstSdiTimecodeType", {{TimecodeType::vitc, "vitc", "VITC, in each field"},
                                         {TimecodeType::ltc, "ltc", "LTC, on the line after timecode-line"},
                                         {TimecodeType::both, "both", "VITC and LTC"}}));
  }
};

/// The text of a warning for what a PacketWriter left out.
std::string left_out_text(const PlacedPackets& packets, const Format& format);

/// Turns the metas of an encoder's pictures into packets.
class MetaWriter {
 public:
  explicit MetaWriter(const Element& element) : element_(&element) {}

  /// Adds the packets for `buffer`, which is picture 0 or 1 of a frame of `format`.
  void add_packets(GstBuffer* buffer, const Format& format, int picture, bool is_widescreen,
                   const MetaLines& lines, PlacedPackets& packets);
  /// Warns of the packets that Encoder::end_frame() found no place for.
  void report_left_out(const PlacedPackets& packets, const Format& format);
  /// After a flush or a stop.
  void reset() { state_.reset(); }

 private:
  struct State {
    Rational rate;
    CaptionPacker captions{rate};
    std::vector<std::uint8_t> last_captions{};
    TimecodeConverter timecodes{};
    RareWarning captions_behind{};
    RareWarning captions_lost{};
    RareWarning bad_timecode{};
    RareWarning left_out{};
  };
  class Destination;

  void add_captions(State& state, GstBuffer* buffer, const Destination& to) const;
  void add_timecode(State& state, GstBuffer* buffer, MetaLines::TimecodeType type,
                    const Destination& to) const;
  static void add_active_format(GstBuffer* buffer, bool is_widescreen, const Destination& to);

  const Element* element_;
  std::optional<State> state_;
};

/// Whether `meta` travels in the words, so that it must not be copied past an encoder or a decoder.
bool travels_as_packet(const GstMeta* meta);

}  // namespace sdi::gst
