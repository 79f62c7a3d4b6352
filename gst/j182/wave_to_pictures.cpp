#include "gst/j182/wave_to_pictures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace sdi::gst {

WaveToPictures::WaveToPictures(GstElement* element) : WaveElement(element), latency_(kUsualFrame) {
  gst_pad_use_fixed_caps(source_pad());
}

void WaveToPictures::restart(std::int64_t first_byte) {
  WaveElement::restart(first_byte);
  pictures_.system = nullptr;
}

void WaveToPictures::end() {
  WaveElement::end();
  pictures_ = {};
  latency_ = kUsualFrame;
}

const PictureViewer& WaveToPictures::negotiate(const std::string& offer, int width, int height) {
  if (!gst_pad_check_reconfigure(source_pad()) && pictures_.viewer && offer == pictures_.offer)
    return *pictures_.viewer;
  const Caps offered = parse_caps(offer);
  Caps caps = intersect(offered.get(), Caps(gst_pad_peer_query_caps(source_pad(), nullptr)).get());
  if (gst_caps_is_empty(caps.get())) {
    throw NegotiationError(fmt::format(
        "Downstream does not take the pictures, which are {}. Add videoconvert, videoscale and videorate.",
        offer.substr(0, offer.find(';'))));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  gst_structure_fixate_field_nearest_int(gst_caps_get_structure(caps.get(), 0), "width", width);
  gst_structure_fixate_field_nearest_int(gst_caps_get_structure(caps.get(), 0), "height", height);
  caps.reset(gst_caps_fixate(caps.release()));
  output().set_caps_and_find_pool(caps.get());
  pictures_.offer = offer;
  return pictures_.viewer.emplace(caps.get());
}

void WaveToPictures::push_gap_until(GstClockTimeDiff time) {
  const std::optional<GstClockTime> sent = output().sent_until();
  if (sent && time - static_cast<GstClockTimeDiff>(*sent) >= kUsualFrame / 4) output().push_gap(time);
}

void WaveToPictures::push_picture(Buffer picture, const j182::System& system, double start,
                                  std::optional<double> cut) {
  constexpr GstClockTimeDiff kMostStray = GST_MSECOND;
  const auto slot = [&](std::uint64_t frames) {
    return pictures_.base + static_cast<GstClockTimeDiff>(
                                gst_util_uint64_scale(frames, system.rate.den * GST_SECOND, system.rate.num));
  };
  if (const GstClockTime frame = slot(1) - slot(0); frame > latency_) {
    // A picture waits for the vertical sync that follows it.
    latency_ = frame + GST_MSECOND;
    post_latency_change();
  }
  if (std::exchange(pictures_.system, &system) != &system ||
      std::abs(time_of(start) - slot(pictures_.frames)) > kMostStray) {
    // A frame that starts within 100 ns of the waveform takes the waveform's own timestamp.
    pictures_.base = std::abs(time_of(start) - time_of(0)) < 100 ? time_of(0) : time_of(start);
    pictures_.frames = 0;
  }
  const GstClockTimeDiff from =
      std::max<GstClockTimeDiff>(slot(pictures_.frames), output().sent_until().value_or(0));
  ++pictures_.frames;
  const GstClockTimeDiff to = std::max(cut ? time_of(*cut) : slot(pictures_.frames), from + 1);
  guint64 clipped_from = 0;
  guint64 clipped_to = 0;
  if (!gst_segment_clip(&output().segment(), GST_FORMAT_TIME, from, to, &clipped_from, &clipped_to) ||
      !output().is_flowing())
    return;
  push_gap_until(from);
  GST_BUFFER_PTS(picture.get()) = clipped_from;
  GST_BUFFER_DURATION(picture.get()) = clipped_to - clipped_from;
  ++counts().frames;
  output().push(std::move(picture));
}

void WaveToPictures::after_buffer(Buffer /*input*/, const j182::SyncStatus& status) {
  // A frame that began this long ago has been sent, if it held any picture.
  push_gap_until(time_of(status.settled) - 2 * kUsualFrame);
}

}  // namespace sdi::gst
