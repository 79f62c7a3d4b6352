#include "sdi/links/link_aligner.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace sdi {
namespace {

/// Timestamps that are further apart come from different clocks.
constexpr Nanoseconds kLongestHeadStart = 2'000'000'000;
/// Frames that have gone are remembered by their fingerprints, to find a slip longer than the window.
constexpr int kRememberedFrames = 32;
constexpr int kUsualDepth = 2;

}  // namespace

SkewLimit skew_limit(const Format& whole) {
  if (is_uhd(whole.mode)) return {400, "ST 425-5"};
  // BT.799 Part 2 §2, BT.1120 Part 2 §4.5.4.
  return whole.mode.family == Family::bt656 ? SkewLimit{10, "BT.799"} : SkewLimit{40, "BT.1120"};
}

void LinkAligner::set_input(int input, bool is_plugged, bool has_ended) {
  tracks_[input].is_plugged = is_plugged;
  tracks_[input].has_ended = has_ended || !is_plugged;
}

void LinkAligner::add(int input, std::shared_ptr<const LinkArrival> arrival) {
  std::deque<Entry>& frames = tracks_[input].frames;
  const Format& format = arrival->frame.claim.format;
  const Nanoseconds duration = duration_of(1, format.frame_rate());
  const Nanoseconds time = arrival->time.value_or(
      frames.empty() ? sent_until_.value_or(0) : frames.back().time + frames.back().duration);
  frames.push_back({std::move(arrival), time, duration, format.mode});
}

void LinkAligner::restart() {
  tracks_ = {};
  depth_ = 1;
  sent_until_.reset();
}

std::optional<Nanoseconds> LinkAligner::head_time(int input) const {
  return held(input) > 0 ? tracks_[input].next().arrival->time : std::nullopt;
}

int LinkAligner::window() const {
  constexpr std::size_t kMemory = std::size_t{100} * 1000 * 1000;
  return static_cast<int>(std::clamp<std::size_t>(kMemory / (cables_.format().frame_bytes() + 1), 4, 16));
}

/// In the order of their cables.
std::vector<int> LinkAligner::inputs_with_frames() const {
  std::vector<int> inputs;
  for (int cable = 0; cable < kMaxCables; ++cable) {
    if (held(cables_.input_of(cable)) > 0) inputs.push_back(cables_.input_of(cable));
  }
  return inputs;
}

const LinkAligner::Track* LinkAligner::earliest() const {
  const Track* first = nullptr;
  for (const int input : inputs_with_frames()) {
    const Track& track = tracks_[input];
    if (first == nullptr || track.time_of(track.head) < first->time_of(first->head)) first = &track;
  }
  return first;
}

LinkAligner::Inputs LinkAligner::due_inputs() const {
  Inputs due;
  const Track* const first = earliest();
  for (const int input : inputs_with_frames())
    due[input] = tracks_[input].time_of(tracks_[input].head) <=
                 first->time_of(first->head) + first->next().duration / 2;
  return due;
}

bool LinkAligner::wants(int input) const {
  const Track& track = tracks_[input];
  if (track.has_ended || held(input) >= depth_) return false;
  const Track* const first = earliest();
  return first == nullptr || !track.silent_until ||
         *track.silent_until - track.offset <=
             first->time_of(first->head) + (2 * depth_ - 1) * first->next().duration / 2;
}

std::optional<Nanoseconds> LinkAligner::settled_time() const {
  const auto settled = [&](int input) {
    return held(input) > 0 ? tracks_[input].next().time : tracks_[input].silent_until;
  };
  if (const std::optional<int> essential = cables_.essential_input()) return settled(*essential);
  std::optional<Nanoseconds> least;
  for (int input = 0; input < kMaxCables; ++input) {
    if (!open_inputs()[input]) continue;
    const Nanoseconds time = settled(input).value_or(0) - tracks_[input].offset;
    least = std::min(least.value_or(time), time);
  }
  return least;
}

LinkAligner::Inputs LinkAligner::open_inputs() const {
  Inputs open;
  for (int input = 0; input < kMaxCables; ++input) open[input] = !tracks_[input].has_ended || held(input) > 0;
  return open;
}

bool LinkAligner::has_finished() const {
  return is_drained() || (cables_.is_known() && !cables_.suffice(open_inputs()));
}

bool LinkAligner::is_waiting() const {
  return earliest() == nullptr || std::ranges::any_of(kEachCable, [&](int input) { return wants(input); });
}

std::optional<Moment> LinkAligner::next(bool is_overdue) {
  if (earliest() == nullptr) return std::nullopt;
  follow_clocks();
  follow_cables();
  if (!is_overdue && is_waiting()) return std::nullopt;
  Moment moment;
  if (!pair_by_origin() && !check_pairing(moment, is_overdue)) return std::nullopt;
  follow_cables();
  take_due_frames(moment);
  depth_ = 1;
  return moment;
}

/// A cable that starts far from the others has a clock of its own, as has a live one that jumps far ahead.
void LinkAligner::follow_clocks() {
  const std::vector<int> inputs = inputs_with_frames();
  const auto spread = [&](auto time) {
    const auto [least, most] = std::ranges::minmax(inputs, {}, time);
    return time(most) - time(least);
  };
  const auto common_time = [&](int input) { return tracks_[input].time_of(tracks_[input].head); };
  if (spread(common_time) <= kLongestHeadStart) return;
  const bool share_a_clock =
      spread([&](int input) { return tracks_[input].next().time; }) <= kLongestHeadStart;
  const Nanoseconds now = earliest()->time_of(earliest()->head);
  for (const int input : inputs) {
    Track& track = tracks_[input];
    if (share_a_clock) {
      track.offset = 0;
    } else if (common_time(input) - now > kLongestHeadStart && (is_live_ || !sent_until_)) {
      track.offset = track.next().time - now;
    }
  }
}

void LinkAligner::follow_cables() {
  LinkFrames heads{};
  for (const int input : inputs_with_frames()) heads[input] = &tracks_[input].next().arrival->frame;
  cables_.follow(heads, due_inputs(),
                 static_cast<int>(std::ranges::count(tracks_, true, &Track::is_plugged)));
}

/// True if the next frames were split from one, so that nothing needs comparing.
bool LinkAligner::pair_by_origin() {
  const std::vector<int> inputs = inputs_with_frames();
  const Track& first = tracks_[inputs.front()];
  const std::uintptr_t origin = first.next().arrival->origin;
  for (int input = 0; input < kMaxCables; ++input) {
    const Track& track = tracks_[input];
    if (held(input) > 0 ? origin == 0 || track.next().arrival->origin != origin : !track.has_ended)
      return false;
  }
  if (due_inputs().count() < inputs.size()) {
    for (const int input : inputs)
      tracks_[input].offset = tracks_[input].next().time - first.time_of(first.head);
  }
  return true;
}

/// Compares pictures a frame ahead, or in doubt across the whole window. False if it must wait for frames.
bool LinkAligner::check_pairing(Moment& moment, bool is_overdue) {
  const auto must_wait_for = [&](int depth) {
    const bool is_deeper = depth > depth_;
    depth_ = std::max(depth_, depth);
    return is_deeper && !is_live_ && !is_overdue;
  };
  std::vector<int> others = inputs_with_frames();
  const Inputs due = due_inputs();
  const int model = std::ranges::max(others, {}, [&](int input) {
    return std::tuple(due.test(input), cables_.fits(input),
                      !has_damage(tracks_[input].next().arrival->frame.repairs));
  });
  std::erase(others, model);

  const bool is_in_doubt = open_inputs() != (due & cables_.fitting());
  if (!is_in_doubt && (others.empty() || !has_fingerprints(cables_.format()))) return true;
  if (must_wait_for(is_in_doubt ? window() : kUsualDepth)) return false;
  take_fingerprints(Detail::some_lines);
  const auto doubts = [&](int other) {
    return heads_are_in_doubt(reel_of(model, other), reel_of(other, model));
  };
  if (!is_in_doubt && depth_ <= kUsualDepth && std::ranges::none_of(others, doubts)) return true;
  if (must_wait_for(window())) return false;
  if (!others.empty()) take_fingerprints(Detail::every_line);

  PerCable<std::optional<Nanoseconds>> slips{};
  slips[model] = 0;
  for (const int other : others) slips[other] = slip_between(model, other).value_or(0);
  shift(slips, moment);
  return true;
}

void LinkAligner::take_fingerprints(Detail detail) {
  const Format& whole = cables_.format();
  if (std::exchange(fingerprinted_as_, whole) != whole) {
    for (Track& track : tracks_) {
      track.agreed.clear();
      for (Entry& entry : track.frames) entry.fingerprint = entry.details = {};
    }
  }
  for (const int input : inputs_with_frames()) {
    if (!cables_.fits(input) || !has_fingerprints(whole)) continue;
    const Format& format = tracks_[input].next().arrival->frame.claim.format;
    for (Entry& entry : tracks_[input].frames) {
      Fingerprint& taken = detail == Detail::every_line ? entry.details : entry.fingerprint;
      if (entry.arrival && taken.empty() && entry.arrival->frame.claim.format == format)
        taken = fingerprint_of(entry.arrival->frame, whole, cables_.cable_on(input) * format.links, detail);
    }
  }
}

Reel LinkAligner::reel_of(int input, int other) const {
  const Track& track = tracks_[input];
  const Nanoseconds time = tracks_[other].time_of(tracks_[other].head);
  Reel reel{.head = track.head, .has_more = !track.has_ended, .agreed = track.agreed};
  for (int index = 0; index < std::ssize(track.frames); ++index) {
    reel.frames.emplace_back(track.frames[index].fingerprint);
    reel.details.emplace_back(track.frames[index].details);
    if (std::abs(track.time_of(index) - time) <= track.frames[index].duration / 2 &&
        reel.partner != track.head)
      reel.partner = index;
  }
  return reel;
}

/// The frame in which `other` is about to make the change of mode that `changed` has just made.
std::optional<int> LinkAligner::same_change_of_mode(int changed, int other) const {
  const Track& first = tracks_[changed];
  const Track& second = tracks_[other];
  if (first.head == 0 || first.frames[first.head - 1].mode == first.next().mode ||
      second.next().mode == first.next().mode)
    return std::nullopt;
  for (int index = second.head; index < std::ssize(second.frames); ++index) {
    if (second.frames[index].mode == first.next().mode) return index;
  }
  return std::nullopt;
}

/// How much later a frame is on `second` than on `first`, if there is a sign that it is.
std::optional<Nanoseconds> LinkAligner::slip_between(int first, int second) const {
  const Track& a = tracks_[first];
  const Track& b = tracks_[second];
  if (const std::optional<int> index = same_change_of_mode(first, second))
    return b.time_of(*index) - a.time_of(a.head);
  if (const std::optional<int> index = same_change_of_mode(second, first))
    return b.time_of(b.head) - a.time_of(*index);
  if (const auto frames = find_slip(reel_of(first, second), reel_of(second, first)))
    return b.time_of(frames->back()) - a.time_of(frames->front());
  // Captures so short that their timestamps never meet are paired from their first frames.
  const Nanoseconds last = a.time_of(static_cast<int>(a.frames.size()) - 1);
  if (!sent_until_ && a.has_ended && !b.silent_until && last + a.next().duration / 2 < b.time_of(b.head))
    return b.time_of(b.head) - a.time_of(a.head);
  return std::nullopt;
}

/// Applies the slips to the inputs' offsets. Output time follows link A of a pair. Otherwise it follows most
/// cables, or of two the one that lost nothing.
void LinkAligner::shift(const PerCable<std::optional<Nanoseconds>>& slips, Moment& moment) {
  std::vector<Nanoseconds> sorted;
  for (const std::optional<Nanoseconds>& slip : slips) {
    if (slip) sorted.push_back(*slip);
  }
  std::ranges::sort(sorted);
  const std::optional<int> essential = cables_.essential_input();
  const Nanoseconds anchor = essential ? slips[*essential].value_or(0) : sorted[sorted.size() / 2];
  for (const int input : inputs_with_frames()) {
    const Nanoseconds slip = slips[input].value_or(anchor) - anchor;
    tracks_[input].offset += slip;
    moment.slips[cables_.cable_on(input)] = -static_cast<int>(
        std::lround(static_cast<double>(slip) / static_cast<double>(tracks_[input].next().duration)));
  }
}

/// Captures seldom start together, so frames from before the last cable begins are dropped, not made up.
bool LinkAligner::begins_before_others(Inputs present) const {
  if (sent_until_ || is_live_) return false;
  const Track& first = *earliest();
  return std::ranges::any_of(inputs_with_frames(), [&](int input) {
    const Track& track = tracks_[input];
    return !present[input] && !track.silent_until &&
           track.time_of(track.head) < first.time_of(first.head) + window() * first.next().duration;
  });
}

void LinkAligner::take_due_frames(Moment& moment) {
  const Inputs due = due_inputs();
  Inputs present = due & cables_.fitting();
  const std::optional<int> essential = cables_.essential_input();
  const std::vector<int> inputs = inputs_with_frames();
  const auto first = std::ranges::find_if(inputs, [&](int input) { return present[input]; });
  if (first != inputs.end()) {
    const Track& lead = tracks_[*first];
    moment.time = essential ? lead.next().time : lead.time_of(lead.head);
    moment.duration = lead.next().duration;
  }
  const bool is_late = !essential && static_cast<int>(present.count()) < cables_.size() && sent_until_ &&
                       moment.time + moment.duration / 2 < *sent_until_;
  if (!cables_.suffice(present) || is_late || begins_before_others(due)) present.reset();
  if (present.any()) sent_until_ = moment.time + moment.duration;
  describe_pairing(present, moment);

  for (const int input : inputs) {
    if (!due[input]) continue;
    Track& track = tracks_[input];
    std::shared_ptr<const LinkArrival> arrival = std::move(track.frames[track.head++].arrival);
    if (present[input]) moment.frames[cables_.cable_on(input)] = std::move(arrival);
    if (track.head > window()) track.frames[track.head - window() - 1].details = Fingerprint();
    for (; track.head > kRememberedFrames; --track.head) track.frames.pop_front();
  }
  moment.left_out = static_cast<int>(due.count() - present.count());
}

void LinkAligner::describe_pairing(Inputs present, Moment& moment) {
  std::vector<int> inputs = inputs_with_frames();
  std::erase_if(inputs, [&](int input) { return !present[input]; });
  if (inputs.size() < 2 || multiplex_of(cables_.format()).sharing == Sharing::signals) return;
  const int model = inputs.front();
  for (const int other : std::span(inputs).subspan(1)) {
    if (depth_ > kUsualDepth && heads_contradict(reel_of(model, other), reel_of(other, model)))
      moment.shows_different_pictures = true;
    const std::optional<Nanoseconds> own = head_time(other);
    const std::optional<Nanoseconds> first = head_time(model);
    if (!own || !first || tracks_[other].offset != tracks_[model].offset) continue;
    if (std::abs(*own - *first) >= std::abs(moment.skew.value_or(0))) moment.skew = *own - *first;
  }
  if (moment.shows_different_pictures) return;
  for (const int input : inputs) tracks_[input].agreed = tracks_[input].next().fingerprint;
}

}  // namespace sdi
