// rtp2110videodepay: RTP by SMPTE ST 2110-20 to pictures.
//
//   gst-launch-1.0 sdiudpsrc sdp-file=video.sdp ! rtp2110videodepay ! queue ! videoconvert ! autovideosink

#include "gst/net/rtp_stats.h"
#include "gst/st2110/depayloader.h"
#include "gst/st2110/video_caps.h"
#include "sdi/st2110/pixel_groups.h"
#include "sdi/st2110/video_assembler.h"

namespace sdi::gst {
namespace {

class Rtp2110VideoDepay : public St2110Depayloader {
 public:
  static constexpr ElementInfo kInfo{
      "rtp2110videodepay", "GstRtp2110VideoDepay", "RTP ST 2110-20 depayloader",
      "Codec/Depayloader/Network/RTP",
      "Makes pictures from SMPTE ST 2110-20 datagrams, and conceals those that are lost"};

  explicit Rtp2110VideoDepay(GstElement* element) : St2110Depayloader(element, true) {}

  static void class_init(Class* klass) {
    St2110Depayloader::class_init(
        klass, kRtpVideoCaps,
        parse_caps(st2110_picture_caps_text() + ", interlace-mode={ progressive, interleaved }"));
  }

 private:
  struct FrameCounts {
    std::uint64_t frames = 0;
    std::uint64_t damaged = 0;
    std::uint64_t concealed_rows = 0;
  };

  /// A frame of pixel groups, which is the output itself if downstream takes those.
  struct Canvas {
    explicit Canvas(Buffer own) : buffer(std::move(own)) {}

    Buffer buffer;
    std::optional<MappedBuffer> mapped{std::in_place, buffer.get(), GST_MAP_WRITE};
  };

  struct Pictures {
    st2110::VideoFormat format;
    Caps offered;
    GstVideoInfo info{};
    FramePool canvases;
    std::unique_ptr<Canvas> canvas;
    std::unique_ptr<Canvas> previous;
  };

  Stream open(const Parameters& parameters) override {
    const st2110::VideoFormat sent = stream_format_of(parameters);
    // RP 2110-24: whatever their height, 525-line pictures end their second field on line 525.
    const int top = sent.interlaced_lines() == 525 && sent.height > 480 ? 486 - sent.height / 2 * 2 : 0;
    pictures_ = {sent};
    pictures_.format.height += top;
    pictures_.offered = picture_caps_of(pictures_.format, parameters);
    choose_pixels();
    const auto new_canvas = [this] {
      pictures_.canvas = std::make_unique<Canvas>(
          pictures_.canvases.acquire(pictures_.format.stride() * pictures_.format.height));
      return pictures_.canvas->mapped->bytes();
    };
    return {.assembler = std::make_unique<st2110::VideoAssembler>(
                sent, top,
                st2110::black_row(sent, pictures_.info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255),
                new_canvas, [this](const st2110::VideoAssembler::Frame& frame) { give(frame); }),
            .unit = st2110::time_of(1, sent.rate),
            .opening = 256,
            .advice = "Check its width, height, depth, sampling and interlace."};
  }

  void choose_pixels() {
    gst_pad_check_reconfigure(source_pad());
    gst_video_info_from_caps(&pictures_.info, negotiate(pictures_.offered, "Add videoconvert.").get());
  }

  void close() override { pictures_ = {}; }
  void reset_stats() override { frame_counts_.set({}); }

  void give(const st2110::VideoAssembler::Frame& frame) {
    if (gst_pad_needs_reconfigure(source_pad())) choose_pixels();
    Canvas& canvas = *(pictures_.previous = std::move(pictures_.canvas));
    const st2110::VideoFormat& format = pictures_.format;
    Buffer picture;
    if (is_pixel_groups(pictures_.info)) {
      // The assembler goes on reading it, so downstream must copy it to write.
      canvas.mapped.emplace(canvas.buffer.get(), GST_MAP_READ);
      picture.reset(gst_buffer_ref(canvas.buffer.get()));
    } else {
      picture = output().acquire(pictures_.info.size);
      const MappedVideo mapped(pictures_.info, picture.get(), GST_MAP_WRITE);
      st2110::unpack_rows(
          format, canvas.mapped->bytes(),
          mapped.view<std::uint8_t>({pixel_format_of(GST_VIDEO_INFO_FORMAT(&pictures_.info)).value(),
                                     format.width, format.height}));
    }
    if (format.scan == Scan::interlaced)
      GST_BUFFER_FLAG_SET(picture.get(), GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF);
    if (frame.is_damaged) GST_BUFFER_FLAG_SET(picture.get(), GST_BUFFER_FLAG_CORRUPTED);
    frame_counts_.update([&](FrameCounts& counts) {
      ++counts.frames;
      counts.damaged += frame.is_damaged ? 1 : 0;
      counts.concealed_rows += frame.concealed_rows;
    });
    push(std::move(picture), frame.time, st2110::time_of(1, format.rate));
  }

  void add_stats(GstStructure* stats) const override {
    const FrameCounts counts = frame_counts_.get();
    add_counters(stats, {{"frames", counts.frames},
                         {"damaged-frames", counts.damaged},
                         {"concealed-rows", counts.concealed_rows}});
  }

  Pictures pictures_;
  Guarded<FrameCounts> frame_counts_;
};

}  // namespace

bool register_rtp2110videodepay(GstPlugin* plugin) { return register_element<Rtp2110VideoDepay>(plugin); }

}  // namespace sdi::gst
