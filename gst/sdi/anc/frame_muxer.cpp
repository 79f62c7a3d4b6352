#include "gst/sdi/anc/frame_muxer.h"

#include <utility>

#include "gst/sdi/common/word_caps.h"
#include "sdi/anc/edh.h"

namespace sdi::gst {

GstClockTime FrameMuxer::frame_period(const Format& format) {
  return gst_util_uint64_scale_int_ceil(GST_SECOND, format.frame_rate().den, format.frame_rate().num);
}

void FrameMuxer::follow_pads() {
  const auto pad_named = [&](const char* name) {
    return Object<GstAggregatorPad>(
        GST_AGGREGATOR_PAD(gst_element_get_static_pad(element_->element(), name)));
  };
  State& s = state_;
  if (s.frames_in.get() == nullptr) s.frames_in = {pad_named("video"), 1};
  if (auto pad = pad_named("audio"); pad.get() != s.audio.pad.get())
    s.audio = {{std::move(pad), kMostDoubtedSideBuffers}};
  if (auto pad = pad_named("anc"); pad.get() != s.anc.pad.get())
    s.anc = {{std::move(pad), kMostDoubtedSideBuffers}};
}

MuxPad* FrameMuxer::input_for(GstAggregatorPad* pad) {
  follow_pads();
  for (MuxPad* const input : inputs()) {
    if (input->get() == pad) return input;
  }
  return nullptr;
}

FrameMuxer::Output FrameMuxer::set_caps(GstAggregatorPad* pad, const GstCaps* caps) {
  follow_pads();
  if (pad == state_.audio.pad.get()) state_.audio.set_caps(caps);
  if (pad == state_.anc.pad.get()) state_.anc.set_caps(caps);
  if (pad != video_) return {};
  const Format format = format_of(caps);
  const SliceFollower slices(format, is_sliced(caps));
  Buffers rest;
  end_frame(rest);
  if (!state_.video || state_.video->format != format) state_.video = Video{format, slices};
  state_.video->slices = slices;
  state_.slice.reset();
  return output_of(std::move(rest));
}

void FrameMuxer::note_gap(GstAggregatorPad* pad, GstEvent* gap) {
  if (MuxPad* const input = input_for(pad)) input->follow(gap);
}

void FrameMuxer::flush(GstAggregatorPad* pad) {
  if (MuxPad* const input = input_for(pad)) input->flush();
  if (pad == state_.audio.pad.get()) state_.audio.cutter.flush();
  if (pad == state_.anc.pad.get() || pad == video_) state_.anc.clear();
  if (pad != video_) return;
  Buffers flushed;
  if (state_.video && state_.video->embedder.is_open())
    state_.video->embedder.end(state_.audio.cutter, flushed);
  state_.audio.cutter.flush();
  state_.frame.reset();
  state_.slice.reset();
  state_.audio.pad.drop_spent();
  state_.anc.pad.drop_spent();
  state_.previous_slot.reset();
  state_.has_output = false;
  state_.position = 0;
  if (!state_.video) return;
  state_.video->embedder.mark_discontinuity();
  state_.video->slices.restart();
}

/// A frame's time is doubted only if it would make another input skip ahead.
std::optional<MuxPad::Item> FrameMuxer::peek_frame() {
  Nanoseconds now = kLongestTime;
  for (const MuxPad* const side : {&state_.audio.pad, &state_.anc.pad}) {
    if (side->get() != nullptr) now = std::min(now, side->next_time().value_or(0));
  }
  return state_.frames_in.peek(std::max(now, state_.position));
}

Nanoseconds FrameMuxer::time_after(const Frame& frame) const {
  const auto period = static_cast<guint64>(frame.slot.end - frame.slot.start);
  return frame.slot.start + bounded(gst_util_uint64_scale_int(period, frame.lines_sent,
                                                              state_.video->format.raster().total_lines));
}

GstClockTime FrameMuxer::next_time() {
  follow_pads();
  const std::optional<MuxPad::Item> frame = peek_frame();
  if (!frame)
    return state_.frames_in.has_ended() && !state_.frames_in.is_at_segment_end() ? 0 : GST_CLOCK_TIME_NONE;
  // Slices that have nothing more to wait for keep the time of their frame, which has passed.
  const std::optional<Frame>& open = state_.frame;
  if (open && open->lines_sent > 0)
    return std::max<Nanoseconds>(open->waits_whole ? open->slot.start : time_after(*open), 0);
  return std::max<Nanoseconds>(open ? open->slot.start : frame->time.value_or(state_.position), 0);
}

FrameMuxer::Output FrameMuxer::aggregate(bool cannot_wait) {
  follow_pads();
  if (!state_.frames_in.has_ended()) return take_next(cannot_wait);
  if (state_.frame) return break_off();
  return {.flow = state_.frames_in.is_at_segment_end() ? end_segment() : GST_FLOW_EOS};
}

std::optional<FrameMuxer::Output> FrameMuxer::release_held() {
  if (!state_.frames_in.believe()) return std::nullopt;
  return take_next(true);
}

/// What the other inputs have beyond the last frame is dropped, so that their sources can finish too.
GstFlowReturn FrameMuxer::end_segment() {
  for (MuxPad* const input : inputs()) {
    if (!input->will_end_segment()) continue;
    if (input->peek(kLongestTime)) input->drop();
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  if (state_.audio.pad.is_at_segment_end()) state_.audio.cutter.flush();
  for (MuxPad* const input : inputs()) input->pass_segment_end();
  return GST_FLOW_OK;
}

FrameMuxer::Output FrameMuxer::take_next(bool cannot_wait) {
  State& s = state_;
  std::optional<MuxPad::Item> item = peek_frame();
  if (!item) return {.flow = GST_AGGREGATOR_FLOW_NEED_DATA};
  require_caps(GST_PAD(video_), *element_);
  if (!s.video) return {.flow = GST_FLOW_NOT_NEGOTIATED};
  if (item->is_gap()) return s.frame ? break_off() : take_gap(*item);

  if (!s.slice) s.slice = s.video->slices.take(item->buffer.get());
  Buffers done;
  if (s.video->slices.take_break()) end_frame(done);
  if (!s.slice || (!s.frame && !s.slice->is_first)) {
    // The rest of a frame that has lost a slice passes as it is.
    s.slice.reset();
    s.frames_in.drop();
    done.push_back(std::move(item->buffer));
  }
  if (!done.empty()) return output_of(std::move(done));

  std::optional<GstClockTime> latency;
  if (!s.frame) latency = open_frame(*item, *s.slice);
  if (!gather(*s.frame, s.video->format) && !cannot_wait)
    return {.latency = latency, .flow = GST_AGGREGATOR_FLOW_NEED_DATA};
  pass(std::move(*item), done);
  Output output = output_of(std::move(done));
  output.latency = latency;
  return output;
}

FrameMuxer::Output FrameMuxer::take_gap(const MuxPad::Item& gap) {
  state_.frames_in.drop();
  if (!gap.time) return {};
  state_.position = std::min(*gap.time + gap.duration(), kLongestTime);
  // GstAggregator sends its segment only with the first buffer, and a gap must not come before that.
  if (!state_.has_output) return {};
  return {.gap = Event(
              gst_event_new_gap(GST_BUFFER_PTS(gap.buffer.get()), GST_BUFFER_DURATION(gap.buffer.get())))};
}

FrameMuxer::Output FrameMuxer::break_off() {
  Buffers rest;
  end_frame(rest);
  state_.video->slices.restart();
  return output_of(std::move(rest));
}

FrameMuxer::Output FrameMuxer::output_of(Buffers buffers) {
  state_.has_output = state_.has_output || !buffers.empty();
  return {.buffers = std::move(buffers)};
}

GstClockTime FrameMuxer::open_frame(const MuxPad::Item& first, const SliceFollower::Slice& slice) {
  const Format& format = state_.video->format;
  const MuxSettings settings = settings_->get();
  const bool waits_whole = slice.is_last || state_.anc.pad.get() != nullptr || !settings.channel_map.empty();
  state_.frame = Frame{FrameSlot::at(first.time, format, state_.previous_slot), 0, waits_whole};
  const GstClockTime period = frame_period(format);
  if (waits_whole) return period;
  const GstClockTime slice_time =
      gst_util_uint64_scale_int_ceil(period, slice.lines.last, format.raster().total_lines);
  const Nanoseconds margin =
      bounded(settings.alignment_threshold) + duration_of(SliceEmbedder::kSamplesAhead, {kAudioRate});
  return std::min(period, slice_time + margin);
}

bool FrameMuxer::gather(Frame& frame, const Format& format) {
  State& s = state_;
  // Audio that does not fit the format has no slot to go to.
  if (const auto layout = frame.has_audio ? std::nullopt : layout_for(format)) layout->validate(format);
  frame.has_audio = frame.has_audio || s.audio.pad.get() == nullptr ||
                    s.audio.gather(frame.slot, settings_->get().alignment_threshold);
  frame.has_packets = frame.has_packets || s.anc.pad.get() == nullptr || s.anc.gather(frame.slot, format);
  return frame.has_audio && frame.has_packets;
}

void FrameMuxer::pass(MuxPad::Item item, Buffers& done) {
  State& s = state_;
  Frame& frame = *s.frame;
  const SliceFollower::Slice slice = *std::exchange(s.slice, std::nullopt);
  s.frames_in.drop();
  s.position = std::min(frame.slot.end, kLongestTime);
  Buffer words = std::move(item.buffer);
  if (!item.time && GST_BUFFER_PTS_IS_VALID(words.get())) {
    words.reset(gst_buffer_make_writable(words.release()));
    GST_BUFFER_PTS(words.get()) = GST_BUFFER_DTS(words.get()) = pts_at(time_after(frame));
  }
  frame.lines_sent = slice.lines.last;
  // Audio that begins in the middle of a frame has no part in it.
  frame.has_audio = frame.has_audio || !s.audio.info;
  if (slice.is_first && (s.audio.info || s.anc.pad.get() != nullptr))
    begin_embedding(frame, GST_BUFFER_IS_DISCONT(words.get()));
  if (s.video->embedder.is_open()) {
    s.video->embedder.add(std::move(words), slice.lines, s.audio.cutter, done);
  } else {
    done.push_back(std::move(words));
  }
  if (slice.is_last) end_frame(done);
}

void FrameMuxer::begin_embedding(Frame& frame, bool is_discontinuous) {
  State& s = state_;
  if (is_discontinuous) s.video->embedder.mark_discontinuity();
  std::erase_if(s.anc.packets, [](const PlacedPacket& placed) { return is_edh_did(placed.packet.did); });
  s.video->embedder.begin(frame.slot, layout_for(s.video->format), s.audio.cutter, s.anc.packets);
  report_->note_packet_faults(s.anc.faults);
  s.anc.clear();
  frame.has_packets = true;
}

void FrameMuxer::end_frame(Buffers& done) {
  State& s = state_;
  if (!s.frame) return;
  const Frame frame = *std::exchange(s.frame, std::nullopt);
  if (s.video->embedder.is_open()) {
    const Embedder::Result result = s.video->embedder.end(s.audio.cutter, done);
    report_->note_embedded(result, s.audio.cutter.take_counts());
    if (has_damage(result.faults) && !done.empty())
      GST_BUFFER_FLAG_SET(done.back().get(), GST_BUFFER_FLAG_CORRUPTED);
    if (frame.lines_sent == s.video->format.raster().total_lines)
      report_->tell_of_left_out(result, s.video->format);
  }
  s.audio.pad.drop_spent();
  s.anc.pad.drop_spent();
  s.previous_slot = frame.slot;
  for (MuxPad* const input : inputs()) {
    if (input->take_strays() > 0) report_->tell_of_stray_time(GST_PAD(input->get()));
  }
  report_->next_frame();
}

GstClockTime FrameMuxer::pts_at(Nanoseconds running_time) const {
  const GstSegment segment = segment_on(video_);
  if (segment.format != GST_FORMAT_TIME) return GST_CLOCK_TIME_NONE;
  return gst_segment_position_from_running_time(&segment, GST_FORMAT_TIME,
                                                std::max<Nanoseconds>(running_time, 0));
}

std::optional<AudioLayout> FrameMuxer::layout_for(const Format& format) const {
  if (!state_.audio.info) return std::nullopt;
  const GstAudioInfo& info = *state_.audio.info;
  const MuxSettings settings = settings_->get();
  const int deepest = format.mode.family == Family::bt656 && !settings.extended_packets ? 20 : 24;
  return AudioLayout{info.channels, settings.first_group - 1, std::min(GST_AUDIO_INFO_DEPTH(&info), deepest),
                     static_cast<std::uint32_t>(settings.non_pcm_pairs), settings.channel_map};
}

}  // namespace sdi::gst
