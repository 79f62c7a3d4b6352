#include "gst/sdi/links/link_pairing.h"

#include <algorithm>
#include <cmath>

#include "sdi/links/link_matcher.h"

namespace sdi::gst {
namespace {

/// Timestamps that are further apart come from different clocks.
constexpr GstClockTimeDiff kLongestHeadStart = 2 * GST_SECOND;

std::optional<GstClockTimeDiff> time_between(std::optional<GstClockTimeDiff> a,
                                             std::optional<GstClockTimeDiff> b) {
  return a && b ? std::optional(*b - *a) : std::nullopt;
}

std::size_t frames_to_compare(const Format& pair) {
  constexpr std::size_t kMemory = std::size_t{100} * 1000 * 1000;
  return std::clamp<std::size_t>(kMemory / (sizeof(Word) * pair.frame_words()), 4, 16);
}

std::optional<int> lead_by_pictures(const LinkInput& a, const LinkInput& b, const Format& pair, int guess) {
  LinkMatcher matcher(pair);
  for (int link = 0; link < kPairLinks; ++link) {
    for (const Arrival& arrival : (link == 0 ? a : b).held()) {
      if (arrival.claim) matcher.add(link, MappedLink(arrival, *arrival.claim).frame());
    }
  }
  return matcher.lead(guess);
}

}  // namespace

std::optional<Alignment> align_links(LinkInput& a, LinkInput& b, const Format& pair, bool is_live) {
  const std::optional<GstClockTimeDiff> head_start = time_between(a.next_time(), b.next_time());
  const bool may_share_clock = head_start && std::abs(*head_start) <= kLongestHeadStart;
  const Alignment by_clock{.offset = 0, .has_common_clock = true};
  if (is_live && may_share_clock) return by_clock;

  const std::size_t window = frames_to_compare(pair);
  const bool has_enough_of_a = a.look_ahead(window);
  if (!b.look_ahead(window) || !has_enough_of_a) return std::nullopt;
  if (a.held().empty() || b.held().empty()) return Alignment{};

  const double frames_apart =
      static_cast<double>(head_start.value_or(0)) * pair.frame_rate().value() / GST_SECOND;
  const int timed_lead = may_share_clock ? static_cast<int>(std::lround(frames_apart)) : 0;
  const auto is_held = [&](int lead) { return lead < std::ssize(a.held()) && -lead < std::ssize(b.held()); };
  const auto leader = [&](int lead) -> const LinkInput& { return lead > 0 ? a : b; };
  const int guess = is_held(timed_lead) ? timed_lead : 0;
  const std::optional<int> seen = lead_by_pictures(a, b, pair, guess);
  const int lead = seen.value_or(guess);
  const bool is_at_edge =
      static_cast<std::size_t>(std::abs(lead)) == window - 1 && lead != guess && !leader(lead).holds_all();
  if (!is_held(timed_lead) && !leader(timed_lead).holds_all() && (!seen || is_at_edge)) return by_clock;

  const std::optional<GstClockTimeDiff> offset =
      time_between(a.held()[std::max(lead, 0)].time, b.held()[std::max(-lead, 0)].time);
  return Alignment{offset, lead, may_share_clock && lead == timed_lead, is_at_edge};
}

}  // namespace sdi::gst
