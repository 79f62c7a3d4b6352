// rtp2110videopay: pictures to RTP, by SMPTE ST 2110-20 and -21.
//
//   gst-launch-1.0 videotestsrc is-live=true ! queue ! rtp2110videopay ! sdiudpsink sdp-file=video.sdp

#include <fmt/core.h>

#include "gst/glue/properties.h"
#include "gst/st2110/payloader.h"
#include "gst/st2110/video_caps.h"
#include "sdi/st2110/pacing.h"
#include "sdi/st2110/pixel_groups.h"
#include "sdi/st2110/video_payload.h"

namespace sdi::gst {
namespace {

using st2110::PackingMode;

class Rtp2110VideoPay : public St2110Payloader {
 public:
  static constexpr ElementInfo kInfo{
      "rtp2110videopay", "GstRtp2110VideoPay", "RTP ST 2110-20 payloader", "Codec/Payloader/Network/RTP",
      "Sends uncompressed pictures as RTP by SMPTE ST 2110-20, timed as a wide sender"};

  explicit Rtp2110VideoPay(GstElement* element) : St2110Payloader(element, true, 96) {}

  static void class_init(Class* klass) {
    // The top field travels first, so a decoder that has the choice should give that.
    const std::string pictures = st2110_picture_caps_text() + ", interlace-mode=";
    St2110Payloader::class_init(
        klass,
        parse_caps(fmt::format(
            "{0}progressive; {0}interleaved, field-order=top-field-first; {0}{{ interleaved, mixed }}",
            pictures)),
        kRtpVideoCaps);
    const Properties properties(klass, &Rtp2110VideoPay::settings_);
    properties.add(&Settings::packing_mode,
                   {"packing-mode", "Packing mode", "How rows are cut into datagrams"},
                   enum_type("GstRtp2110PackingMode",
                             {{PackingMode::general, "general", "1200 bytes a datagram (2110GPM)"},
                              {PackingMode::block, "block", "1260 bytes a datagram (2110BPM)"}}));
    properties.add(&Settings::is_segmented,
                   {"segmented", "Segmented", "Send progressive pictures as two segments (PsF)"});
    klass->set_caps = vfunc<&Rtp2110VideoPay::set_caps>;
    klass->handle_buffer = vfunc<&Rtp2110VideoPay::handle_buffer>;
  }

 private:
  struct Settings {
    PackingMode packing_mode = PackingMode::general;
    bool is_segmented = false;
  };

  struct Input {
    GstVideoInfo info;
    st2110::VideoFormat format;
    st2110::VideoPacketizer packetizer;
    std::vector<std::uint8_t> black_row;
    bool has_told_of_move = false;
  };

  void discard() override {
    frames_.reset();
    next_time_ = 0;
  }

  bool set_caps(GstCaps* caps) {
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps)) throw NegotiationError("The video caps are incomplete.");
    const Settings settings = settings_.get();
    const Caps downstream(gst_pad_peer_query_caps(instance()->srcpad, nullptr));
    const Parameters asked(downstream.get());
    const bool is_block =
        asked.find("PM") ? asked.find("PM") == "2110BPM" : settings.packing_mode == PackingMode::block;
    const st2110::VideoFormat format =
        stream_format_of(info, settings.is_segmented || asked.flag("segmented"));
    Structure parameters = parameters_of(format, info);
    gst_structure_set(parameters.get(), "pm", G_TYPE_STRING, is_block ? "2110BPM" : "2110GPM", "tp",
                      G_TYPE_STRING, "2110TPW", nullptr);
    if (GST_VIDEO_INFO_HAS_ALPHA(&info))
      warn("ST 2110-20 has no alpha, so it is dropped. A key is a stream of its own.");

    if (input_ && input_->format.rate != format.rate) frames_.reset();
    input_.emplace(Input{info,
                         format,
                         {format, is_block ? PackingMode::block : PackingMode::general, largest_payload()},
                         st2110::black_row(format, info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255)});
    gst_rtp_base_payload_set_options(instance(), "video", TRUE, "RAW", st2110::kVideoClockRate);
    return announce(std::move(parameters));
  }

  /// How many rows down a picture goes, so that its first field is the top one.
  int move_for(FieldOrder order) {
    if (input_->format.scan != Scan::interlaced || order != FieldOrder::bottom_first) return 0;
    // SDI's 486 rows run from line 283 to 263, and those of RP 2110-24 from line 20 to 525.
    const bool is_525 = input_->format.height == 486;
    if (!std::exchange(input_->has_told_of_move, true)) {
      inform(fmt::format(
          "ST 2110 sends the top field first, so these pictures move {}.",
          is_525 ? "down a row, and lose their last (line 263)" : "up a row, and lose their first"));
    }
    return is_525 ? 1 : -1;
  }

  GstFlowReturn handle_buffer(GstBuffer* buffer) {
    const Buffer owner(buffer);
    if (!input_) return GST_FLOW_NOT_NEGOTIATED;
    const st2110::VideoFormat& format = input_->format;
    const MappedVideo mapped(input_->info, buffer, GST_MAP_READ);
    const ConstPicture picture = mapped.view<const std::uint8_t>(
        {pixel_format_of(GST_VIDEO_INFO_FORMAT(&input_->info)).value_or(PixelFormat{}), format.width,
         format.height});
    std::optional<st2110::RowPacker> packer;
    if (!is_pixel_groups(input_->info)) packer.emplace(format, picture);
    packed_.resize(format.row_bytes());
    std::optional<int> packed_row;
    const int move = move_for(mapped.field_order());
    const st2110::VideoPacketizer::Rows rows = [&](int row) -> const std::uint8_t* {
      row -= move;
      if (row < 0 || row >= format.height) return input_->black_row.data();
      if (!packer) return picture.planes[0] + row * picture.strides[0];
      if (std::exchange(packed_row, row) != row) packer->pack(row, packed_.data());
      return packed_.data();
    };

    const GstClockTime start = GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : next_time_;
    const std::int64_t period = st2110::time_of(1, format.rate);
    next_time_ = start + period;
    plan(start, format);
    if (!frames_) frames_.emplace(format.rate);
    frames_->follow(epoch_time_of(start), tolerance_for(buffer, period / 2));
    GstFlowReturn flow = GST_FLOW_OK;
    for (int field = 0; field < format.fields() && flow == GST_FLOW_OK; ++field)
      flow = send_field(field, start, rows);
    frames_->advance(1);
    return flow;
  }

  /// Uses the linear schedule of ST 2110-21, as early as the timestamp allows, since a socket only adds
  /// delay.
  GstFlowReturn send_field(int field, GstClockTime start, const st2110::VideoPacketizer::Rows& rows) {
    const st2110::VideoFormat& format = input_->format;
    const st2110::VideoPacketizer& packetizer = input_->packetizer;
    const std::size_t in_frame =
        packetizer.datagrams(0) + (format.fields() == 2 ? packetizer.datagrams(1) : 0);
    const Run run{.count = packetizer.datagrams(field),
                  .largest_payload = packetizer.largest_payload(),
                  .start = start,
                  .interval = GST_SECOND / format.rate.value() / static_cast<double>(in_frame),
                  .burst = st2110::limits_of(st2110::SenderType::wide, format, in_frame).burst * 3 / 4};
    const std::uint32_t timestamp = timestamp_of(*frames_, format.scan == Scan::interlaced ? field : 0);
    const auto delay =
        static_cast<std::int64_t>(field * run.interval * static_cast<double>(packetizer.datagrams(0)));
    return send_at(*frames_, delay, run, [&](std::size_t i, std::uint32_t sequence, std::uint8_t* to) {
      return Payload{packetizer.write(field, i, sequence, rows, to), timestamp, i + 1 == run.count};
    });
  }

  Guarded<Settings> settings_;
  std::optional<Input> input_;
  std::optional<st2110::UnitCounter> frames_;
  GstClockTime next_time_ = 0;
  std::vector<std::uint8_t> packed_;
};

}  // namespace

bool register_rtp2110videopay(GstPlugin* plugin) { return register_element<Rtp2110VideoPay>(plugin); }

}  // namespace sdi::gst
