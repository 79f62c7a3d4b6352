#include "sdi/links/link_pairing.h"

#include <algorithm>
#include <cmath>

#include "sdi/links/link_matcher.h"

namespace sdi {
namespace {

/// Timestamps that are further apart come from different clocks.
constexpr std::int64_t kLongestHeadStart = 2'000'000'000;

std::optional<std::int64_t> time_between(std::optional<std::int64_t> a, std::optional<std::int64_t> b) {
  return a && b ? std::optional(*b - *a) : std::nullopt;
}

std::size_t frames_to_compare(const Format& pair) {
  constexpr std::size_t kMemory = std::size_t{100} * 1000 * 1000;
  return std::clamp<std::size_t>(kMemory / (sizeof(Word) * pair.frame_words()), 4, 16);
}

std::optional<int> lead_by_pictures(const LinkQueue& a, const LinkQueue& b, const Format& pair, int guess) {
  LinkMatcher matcher(pair);
  for (int link = 0; link < kPairLinks; ++link) {
    for (const LinkArrival& arrival : (link == 0 ? a : b).held()) {
      if (arrival.frame) matcher.add(link, *arrival.frame);
    }
  }
  return matcher.lead(guess);
}

}  // namespace

std::optional<Pairing> align_links(LinkQueue& a, LinkQueue& b, const Format& pair, bool is_live) {
  const std::optional<std::int64_t> head_start = time_between(a.next_time(), b.next_time());
  const bool may_share_clock = head_start && std::abs(*head_start) <= kLongestHeadStart;
  const Pairing by_clock{.offset = 0, .has_common_clock = true};
  if (is_live && may_share_clock) return by_clock;

  const std::size_t window = frames_to_compare(pair);
  const bool has_enough_of_a = a.look_ahead(window);
  if (!b.look_ahead(window) || !has_enough_of_a) return std::nullopt;
  if (a.held().empty() || b.held().empty()) return Pairing{};

  const double frames_apart = static_cast<double>(head_start.value_or(0)) * pair.frame_rate().value() / 1e9;
  const int timed_lead = may_share_clock ? static_cast<int>(std::lround(frames_apart)) : 0;
  const auto is_held = [&](int lead) { return lead < std::ssize(a.held()) && -lead < std::ssize(b.held()); };
  const auto leader = [&](int lead) -> const LinkQueue& { return lead > 0 ? a : b; };
  const int guess = is_held(timed_lead) ? timed_lead : 0;
  const std::optional<int> seen = lead_by_pictures(a, b, pair, guess);
  const int lead = seen.value_or(guess);
  const bool is_at_edge =
      static_cast<std::size_t>(std::abs(lead)) == window - 1 && lead != guess && !leader(lead).holds_all();
  if (!is_held(timed_lead) && !leader(timed_lead).holds_all() && (!seen || is_at_edge)) return by_clock;

  const std::optional<std::int64_t> offset =
      time_between(a.held()[std::max(lead, 0)].time, b.held()[std::max(-lead, 0)].time);
  return Pairing{offset, lead, may_share_clock && lead == timed_lead, is_at_edge};
}

}  // namespace sdi
