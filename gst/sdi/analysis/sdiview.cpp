// sdiview: the whole raster as video, with its blanking, packets and faults.
//
//   gst-launch-1.0 filesrc location=dump.bin ! sdiview ! videoconvert ! autovideosink

#include <fmt/core.h>

#include <utility>

#include "gst/glue/stream_element.h"
#include "gst/sdi/analysis/analysed_input.h"
#include "gst/sdi/common/fault_log.h"
#include "sdi/draw/raster_view.h"
#include "sdi/live/timeline.h"

namespace sdi::gst {
namespace {

class SdiView : public StreamElement {
 public:
  static constexpr ElementInfo kInfo{"sdiview", "GstSdiView", "SDI raster view",
                                     "Filter/Analyzer/Video/Visualization",
                                     "Shows words or wire bits as a picture of the whole raster, with timing "
                                     "references, packets and faults in "
                                     "colours"};

  explicit SdiView(GstElement* element) : StreamElement(element) { gst_pad_use_fixed_caps(source_pad()); }

  static void class_init(Class* klass) {
    StreamElement::class_init(
        klass, AnalysedInput::template_caps(),
        parse_caps(std::string(kPictures) +
                   ", width=[1, 32767], height=[1, 32767], framerate=[0/1, 2147483647/1]"));
    add_structure_property(klass, kStatsProperty, &SdiView::stats);
  }

 private:
  static constexpr const char* kPictures =
      "video/x-raw, format=BGRx, pixel-aspect-ratio=1/1, interlace-mode=progressive";

  struct State {
    AnalysedInput input;
    Timeline timeline;
    std::optional<Format> format;
    GstBuffer* buffer = nullptr;  ///< The one in hand.
  };

  Structure stats() const { return fault_log_.stats(); }

  void begin() override {
    fault_log_.reset();
    state_ = std::make_unique<State>();
    Analyzer& analyzer = state_->input.analyzer;
    analyzer.on_frame([this](const AnalysedFrame& frame) { show(frame); });
    analyzer.on_late_fault([this](const StreamFault& late) { fault_log_.record(late.frame, late.fault); });
  }

  void end() override { state_.reset(); }
  void restart(std::int64_t /*first_byte*/) override {
    state_->timeline = Timeline({.start = output().segment().start});
  }
  /// Words that are not framed are held until their frame is whole.
  GstClockTime latency() const override { return latency_.get(); }

  bool sink_event(GstPad* pad, GstEvent* event) override {
    try {
      if (GST_EVENT_IS_SERIALIZED(event)) state_->input.take_event(event);
    } catch (...) {
      post_current_exception();
    }
    return StreamElement::sink_event(pad, event);
  }

  void take_buffer(Buffer buffer) override {
    if (is_input_timed() && GST_BUFFER_PTS_IS_VALID(buffer.get()) && !state_->input.is_framed())
      state_->timeline.mark(8 * state_->input.received_bytes, GST_BUFFER_PTS(buffer.get()));
    state_->buffer = buffer.get();
    state_->input.take_buffer(sink_pad(), buffer.get());
  }

  void push_caps(const AnalysedFrame& frame) {
    const ViewSize size = raster_view_size(frame.format);
    const Rational rate = frame.format.frame_rate();
    const Caps caps = parse_caps(fmt::format("{}, width={}, height={}, framerate={}/{}", kPictures,
                                             size.width, size.height, rate.num, rate.den));
    output().set_caps(caps.get());
    state_->format = frame.format;
    latency_.set(frame.received != nullptr ? FrameGrid{.rate = rate}.time_of(1) : 0);
    post_latency_change();
  }

  void show(const AnalysedFrame& frame) {
    // The picture shows the faults, so they are counted and not posted.
    fault_log_.record_frame(frame.number, {}, frame.analysis.faults);
    if (!output().is_flowing()) return;
    if (state_->format != frame.format || !gst_pad_has_current_caps(source_pad())) push_caps(frame);

    const auto [width, height] = raster_view_size(frame.format);
    const std::ptrdiff_t stride = std::ptrdiff_t{4} * width;
    Buffer picture = output().acquire(stride * height);
    {
      const MappedBuffer pixels(picture.get(), GST_MAP_READWRITE);
      Canvas canvas(pixels.bytes().data(), width, height, stride);
      draw_raster_view(frame, canvas);
    }
    if (frame.received != nullptr) {
      const Timeline::Slot slot = state_->timeline.place(FrameGrid::from(*frame.received));
      GST_BUFFER_PTS(picture.get()) = slot.start;
      GST_BUFFER_DURATION(picture.get()) = slot.end - slot.start;
    } else {
      gst_buffer_copy_into(picture.get(), state_->buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    }
    output().push(std::move(picture));
  }

  FaultLog fault_log_{*this};
  Guarded<GstClockTime> latency_;
  std::unique_ptr<State> state_;
};

}  // namespace

bool register_sdiview(GstPlugin* plugin) { return register_element<SdiView>(plugin); }

}  // namespace sdi::gst
