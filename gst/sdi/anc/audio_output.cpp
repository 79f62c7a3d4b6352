#include "gst/sdi/anc/audio_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "gst/sdi/common/running_time.h"
#include "sdi/raster/listing.h"

namespace sdi::gst {
namespace {

bool has_sound(const ReceivedAudio::Group& group, int channel) {
  return std::ranges::any_of(group.samples, [&](const GroupSample& sample) { return sample[channel] != 0; });
}

void check_channel_map(const std::vector<int>& map) {
  const auto is_unknown = [](int channel) { return channel < 1 || channel > kMaxChannels; };
  if (std::ssize(map) <= kMaxChannels && std::ranges::none_of(map, is_unknown)) return;
  throw Error(
      fmt::format("channel-map takes up to {0} channel numbers from 1 to {0}, such as <7,8>.", kMaxChannels));
}

/// A muxer accepts a change of caps in a query, and then fails on it. So one is looked for by its class.
gboolean leads_to_a_muxer(GstPad* source, gpointer hops_left) {
  const Object<GstPad> sink(gst_pad_get_peer(source));
  if (!sink || --*static_cast<int*>(hops_left) < 0) return FALSE;
  const Object<GstElement> element(gst_pad_get_parent_element(sink.get()));
  const char* const kind =
      element ? gst_element_get_metadata(element.get(), GST_ELEMENT_METADATA_KLASS) : nullptr;
  return (kind != nullptr && std::strstr(kind, "Muxer") != nullptr) ||
         gst_pad_forward(sink.get(), leads_to_a_muxer, hops_left);
}

}  // namespace

Structure AudioOutput::Status::layout() const {
  Structure fields(gst_structure_new("sdi-audio-layout", "groups", G_TYPE_UINT, present_groups,
                                     "non-pcm-pairs", G_TYPE_UINT, non_pcm_pairs, nullptr));
  GValue map = G_VALUE_INIT;
  append_numbers(channels, g_value_init(&map, GST_TYPE_ARRAY));
  gst_structure_take_value(fields.get(), "channel-map", &map);
  return fields;
}

AudioOutput::AudioOutput(const Element& element, GstPad* input, Outlet& outlet, Outlet::Upstream upstream,
                         Guarded<Status>& status)
    : element_(&element), input_(input), upstream_(upstream), status_(&status), main_{&outlet} {
  status.set({});
}

AudioOutput::~AudioOutput() {
  for (Outlet& outlet : pair_outlets_) {
    outlet.hide();
    outlet.set_active(false);
  }
}

void AudioOutput::follow(const ReceivedAudio& audio, bool is_damaged, const Settings& settings) {
  check_channel_map(settings.channel_map);
  const auto before = std::pair(wanted_channels(), rate_);
  if (!audio.groups.empty() && (!is_damaged || order_.channels().empty())) rate_ = audio.rate;
  order_.follow(audio, is_damaged);
  settings_ = settings;
  if (audio.has_more_groups && !is_damaged && !std::exchange(has_told_of_more_groups_, true)) {
    element_->warn(fmt::format(
        "The signal has more than {} audio channels, and the rest are dropped. To get them, put sdilinksplit "
        "first and an sdidemux on each link.",
        kMaxChannels));
  }
  if (!main_.outlet->has_begun()) return;

  const auto wants_other_caps = [&] {
    if (offer_ == Offer::late &&
        !gst_caps_is_any(Caps(gst_pad_peer_query_caps(main_.outlet->pad(), nullptr)).get())) {
      offer_ = Offer::taken;
      return true;
    }
    const Caps current(gst_pad_get_current_caps(main_.outlet->feed()));
    return current && !gst_pad_peer_query_accept_caps(main_.outlet->pad(), current.get());
  };
  if (before != std::pair(wanted_channels(), rate_) ||
      (gst_pad_check_reconfigure(main_.outlet->feed()) && wants_other_caps()))
    renegotiate();
  for (Track& pair : pairs_) {
    if (std::exchange(pair.info.rate, rate_) != rate_)
      pair.outlet->push(gst_event_new_caps(Caps(gst_audio_info_to_caps(&pair.info)).get()));
  }
}

std::vector<int> AudioOutput::wanted_channels() const {
  return settings_.channel_map.empty() ? order_.channels() : settings_.channel_map;
}

std::vector<int> AudioOutput::first_pcm_pair() const {
  return pairs_.empty() ? std::vector{1, 2} : pairs_.front().channels;
}

/// Detects a player: it leads all its tracks to one audioconvert, so each pad gets the same answer to a caps
/// query, with formats as rare as U18BE in it.
bool AudioOutput::shares_a_sink_with_pairs(const GstCaps* downstream) const {
  const bool converts = !gst_caps_is_any(downstream) &&
                        gst_caps_can_intersect(downstream, parse_caps("audio/x-raw, format=U18BE").get());
  return converts && !pairs_.empty() && std::ranges::all_of(pairs_, [&](const Track& pair) {
           return gst_caps_is_strictly_equal(
               downstream, Caps(gst_pad_peer_query_caps(pair.outlet->pad(), nullptr)).get());
         });
}

Caps AudioOutput::choose_caps() {
  GstPad* const pad = main_.outlet->pad();
  const Caps downstream(offer_ == Offer::made || offer_ == Offer::late
                            ? gst_caps_new_any()
                            : gst_pad_peer_query_caps(pad, nullptr));
  const bool has_map = !settings_.channel_map.empty();
  is_played_ = is_played_ || shares_a_sink_with_pairs(downstream.get());
  std::vector<int> channels = wanted_channels();
  int count = channels.empty() ? kGroupChannels : static_cast<int>(channels.size());
  if (is_played_ && !has_map) count = 2;
  if (int hops = 64; has_sent_ && !is_placed_by_frames_ && leads_to_a_muxer(pad, &hops))
    count = main_.info.channels;
  Caps caps = choose_pcm_caps(downstream.get(), count, rate_, offer_ != Offer::none);
  if (!gst_audio_info_from_caps(&main_.info, caps.get()))
    throw NegotiationError("Downstream asks for audio caps that are not valid.");

  main_.is_for_listening = offer_ != Offer::none && !has_map && main_.info.channels <= 2;
  main_.channels = main_.is_for_listening ? first_pcm_pair() : std::move(channels);
  main_.channels.resize(main_.info.channels);
  const Query query(gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(kPlacesSoundByFrames)));
  is_placed_by_frames_ = gst_pad_peer_query(pad, query.get());
  return caps;
}

void AudioOutput::renegotiate() {
  const Caps caps = choose_caps();
  const Caps current(gst_pad_get_current_caps(main_.outlet->feed()));
  if (!current || !gst_caps_is_equal(current.get(), caps.get()))
    main_.outlet->push(gst_event_new_caps(caps.get()));
}

void AudioOutput::begin() {
  main_.outlet->begin(input_, [&] { return choose_caps(); });
}

void AudioOutput::offer(bool is_late) {
  if (main_.outlet->has_begun()) return;
  offer_ = is_late ? Offer::late : Offer::made;
  // playbin3 plays the pad that appears first, and decodebin puts first the one whose name sorts first.
  if (!is_late) offer_pairs();
  begin();
}

void AudioOutput::offer_pairs() {
  for (const int left : order_.channels()) {
    if (left % 2 == 0 || !order_.is_pcm(left) || !settings_.channel_map.empty()) continue;
    // playbin hears the first pair on the audio pad, so this copy of it has a name that sorts last.
    const bool is_first = pairs_.empty();
    const std::string name = is_first ? "preferred_pair" : fmt::format("pair_{:02}", (left + 1) / 2);
    Outlet& outlet = pair_outlets_.emplace_back(
        element_->element(), nullptr, is_first ? name.c_str() : "pair_%u", upstream_,
        is_first ? GST_STREAM_FLAG_SELECT : GST_STREAM_FLAG_NONE, name.c_str());
    Track& pair = pairs_.emplace_back(Track{&outlet, {left, left + 1}, {}, true});
    gst_audio_info_set_format(&pair.info, GST_AUDIO_FORMAT_S32LE, rate_, 2, nullptr);
    outlet.set_active(true);
    flushed_outlets_.update([&](auto& outlets) { outlets.push_back(&outlet); });
    outlet.begin(input_, [&] { return Caps(gst_audio_info_to_caps(&pair.info)); });
    const std::string title = fmt::format("Channels {} and {}", left, left + 1);
    outlet.push(gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, title.c_str(), nullptr)));
  }
}

/// An autoplugger blocks a serialized query until it has linked the pad. Then the caps can be chosen for the
/// real downstream.
void AudioOutput::await_downstream() {
  gst_pad_peer_query(main_.outlet->feed(), Query(gst_query_new_drain()).get());
  offer_ = Offer::taken;
  renegotiate();
}

void AudioOutput::forward(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP) pacer_.restart();
  if (type == GST_EVENT_GAP && has_channels() && main_.outlet->has_begun()) {
    GstClockTime time = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &time, &duration);
    // Recorders count samples, and would take no notice of the event.
    if (time < GstClockTime{kLongestTime} && duration <= GstClockTime{AudioPacer::kLongestHole}) {
      Flows flows;
      const AudioPacer::Span gap{static_cast<Nanoseconds>(time), static_cast<Nanoseconds>(duration)};
      if (const auto hole = pacer_.hole_before(gap)) push_silence(*hole, flows);
      return push_silence(gap, flows);
    }
  }
  if (type == GST_EVENT_GAP && main_.outlet->has_begun()) has_sent_ = true;
  main_.outlet->follow(event);
  for (const Outlet* outlet : flushed_outlets_.get()) outlet->follow(event);
}

void AudioOutput::push(ReceivedAudio audio, AudioPacer::Span frame, Flows& flows) {
  if (!main_.outlet->has_begun()) return publish_layout();
  // A custom raster, which carries no audio, may have frames of any length.
  const bool is_gap = !has_channels() || frame.duration > AudioPacer::kLongestHole;
  has_sent_ = has_sent_ || is_gap;
  if (is_gap) return flows.push_back(main_.outlet->push_or_gap(nullptr, frame.time, frame.duration));
  if (const auto hole = pacer_.hole_before(frame)) push_silence(*hole, flows);
  push_paced(std::move(audio), frame, flows);
}

void AudioOutput::push_silence(AudioPacer::Span span, Flows& flows) {
  constexpr Nanoseconds kLongestBuffer = 100 * GST_MSECOND;
  for (Nanoseconds done = 0; done < span.duration; done += kLongestBuffer)
    push_paced({}, {span.time + done, std::min(span.duration - done, kLongestBuffer)}, flows);
}

void AudioOutput::push_paced(ReceivedAudio audio, AudioPacer::Span frame, Flows& flows) {
  const Nanoseconds tolerance = is_placed_by_frames_ ? kLongestTime : bounded(settings_.drift_tolerance);
  const AudioPacer::Piece piece =
      pacer_.pace(frame, audio.groups.empty() ? std::nullopt : std::optional(audio.size()), rate_, tolerance);
  if (piece.slipped != 0) {
    slip(audio, piece.slipped, order_.non_pcm_pairs());
    tell_of_slip(piece.slipped);
  }
  const auto send = [&](const Track& track) {
    if (piece.samples > 0)
      flows.push_back(gst_pad_push(track.outlet->feed(), buffer_for(track, audio, piece).release()));
  };
  std::ranges::for_each(pairs_, send);
  if (offer_ == Offer::made) await_downstream();
  publish_layout();
  tell_of_dropped_channels(audio);
  send(main_);
  has_sent_ = true;
}

Buffer AudioOutput::buffer_for(const Track& track, const ReceivedAudio& audio,
                               const AudioPacer::Piece& piece) {
  std::vector<int> channels = track.channels;
  if (track.is_for_listening)
    std::ranges::replace_if(
        channels, [&](int channel) { return !order_.is_pcm(channel); }, 0);
  interleave(audio, channels, piece.samples, interleaved_);
  Buffer buffer(gst_buffer_new_allocate(nullptr, piece.samples * track.info.bpf, nullptr));
  pack_pcm(track.info, interleaved_, MappedBuffer(buffer.get(), GST_MAP_WRITE).bytes().data());
  GST_BUFFER_PTS(buffer.get()) = piece.time;
  GST_BUFFER_DURATION(buffer.get()) = piece.duration;
  if (piece.is_discontinuous) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  return buffer;
}

void AudioOutput::tell_of_dropped_channels(const ReceivedAudio& audio) {
  if (is_played_ || std::ssize(main_.channels) >= std::ssize(wanted_channels())) return;
  const std::vector<int> wanted = wanted_channels();
  std::vector<int> dropped;
  for (const ReceivedAudio::Group& group : audio.groups) {
    for (int i = 0; i < kGroupChannels; ++i) {
      const int channel = group.number * kGroupChannels + i + 1;
      const std::uint32_t bit = 1U << (channel - 1);
      if ((told_channels_ & bit) != 0 || std::ranges::count(main_.channels, channel) > 0 ||
          std::ranges::count(wanted, channel) == 0 || !has_sound(group, i))
        continue;
      told_channels_ |= bit;
      dropped.push_back(channel);
    }
  }
  if (dropped.empty()) return;
  element_->warn(
      fmt::format("Downstream takes {} of the {} audio channels, so the sound on channels {} is dropped. Set "
                  "channel-map to choose which to keep.",
                  main_.channels.size(), wanted.size(), listing(dropped, ", ")));
}

void AudioOutput::tell_of_slip(std::int64_t samples) {
  if (status_->get().slipped_samples == 0) {
    element_->warn(
        "The count of audio samples has drifted from the frames' times, so samples are now added or "
        "dropped to keep them in step. To keep every sample, set timestamp-mode=count on the receiver, or "
        "raise drift-tolerance.");
  }
  status_->update([&](Status& status) { status.slipped_samples += std::abs(samples); });
}

void AudioOutput::publish_layout() {
  const Status old = status_->get();
  const Status now{main_.channels, order_.present_groups(), order_.non_pcm_pairs(), old.slipped_samples};
  if (now == old) return;
  status_->set(now);
  element_->post_element_message(now.layout());
}

}  // namespace sdi::gst
