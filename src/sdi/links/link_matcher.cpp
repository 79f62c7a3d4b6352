#include "sdi/links/link_matcher.h"

#include <algorithm>
#include <cstdlib>

#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

constexpr std::int16_t kNotReceived = -30000;

/// The word of link B at `i`, from link A's line and, at 1080p50 and 60, its next line.
int predicted_word(const Format& pair, ConstWords line, ConstWords next_line, std::size_t i) {
  const auto at = [&](std::size_t place) { return line[place] & kWordMask; };
  if (!next_line.empty()) return (at(i) + (next_line[i] & kWordMask)) / 2;
  const std::size_t green = i / 4 * 4 + 1;
  const int detail = traits_of(pair.mapping).is_rgb ? at(green + 2) - (at(green) + at(green + 4)) / 2 : 0;
  return (at(i) + at(i + 4)) / 2 + detail;
}

}  // namespace

void LinkMatcher::add(int link, const LinkFrame& frame) {
  constexpr int kLineStep = 4;
  const bool is_by_rows = pair_.pictures_per_frame() == 2;
  // The steps visit every kind of word that can be predicted, in turn.
  const std::size_t word_step = is_by_rows ? 9 : 10;
  Samples& samples = frames_[link].emplace_back();
  if (!is_by_rows && !traits_of(pair_.mapping).is_444) return;

  FrameLines lines(frame.claim.format);
  FrameLines next_lines(frame.claim.format);
  const Raster raster = pair_.raster();
  // In the second field of Figure 16 too, link B's row lies between link A's on this line and on the next.
  for (int number = 1; number < raster.total_lines; number += kLineStep) {
    if (!raster.is_active(number) || !raster.is_active(number + 1)) continue;
    const bool is_missing = frame.lacks(number) || frame.lacks(number + 1);
    const ConstWords words = lines.read(frame.bytes, number).active();
    const ConstWords next = is_by_rows ? next_lines.read(frame.bytes, number + 1).active() : ConstWords();
    for (std::size_t i = 0; i + 8 <= words.size(); i += word_step) {
      const int sample = link == 0 ? predicted_word(pair_, words, next, i) : words[i] & kWordMask;
      samples.push_back(is_missing ? kNotReceived : static_cast<std::int16_t>(sample));
    }
  }
}

/// A vote among the samples that tell the two apart, so that a small thing that moves is not lost in a large
/// one that does not.
bool LinkMatcher::fits_better(int lead, int other) const {
  constexpr int kNoise = 8;
  constexpr int kLeastVotes = 12;
  const auto& [predicted, received] = frames_;
  int votes_for = 0;
  int votes_against = 0;
  for (int frame = std::max({0, -lead, -other});
       frame < std::ssize(received) && frame + std::max(lead, other) < std::ssize(predicted); ++frame) {
    const Samples& truth = received[frame];
    const Samples& first = predicted[frame + lead];
    const Samples& second = predicted[frame + other];
    for (std::size_t i = 0; i < std::min({truth.size(), first.size(), second.size()}); ++i) {
      if (std::min({truth[i], first[i], second[i]}) == kNotReceived) continue;
      const int gain = std::abs(second[i] - truth[i]) - std::abs(first[i] - truth[i]);
      votes_for += gain > kNoise ? 1 : 0;
      votes_against += gain < -kNoise ? 1 : 0;
    }
  }
  return votes_for > 3 * votes_against + kLeastVotes;
}

std::optional<int> LinkMatcher::lead(int guess) const {
  int best = guess;
  const auto reach = static_cast<int>(frames_[0].size() + frames_[1].size());
  for (int step = 1; step < reach; ++step) {
    for (const int other : {guess + step, guess - step}) {
      if (fits_better(other, best)) best = other;
    }
  }
  const bool is_clear = best != guess || fits_better(best, best + 1) || fits_better(best, best - 1);
  return is_clear ? std::optional(best) : std::nullopt;
}

}  // namespace sdi
