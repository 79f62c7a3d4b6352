#include "sdi/links/link_matcher.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>

namespace sdi {
namespace {

using Estimates = std::span<const std::int16_t>;

// In a fingerprint's units.
constexpr int kSampleNoise = 2 * 8;
constexpr int kOtherPicture = 2 * kSmoothRange;
constexpr int kLeastVotes = 12;
constexpr int kLeastVotesBesideSlip = 2;  // Fewer suffice to place a slip that is already known.

Estimates frame_at(const Reel& reel, int index) {
  return index >= 0 && index < std::ssize(reel.frames) ? reel.frames[index] : Estimates();
}

bool is_last(const Reel& reel) {
  return reel.head + 1 < std::ssize(reel.frames) ? reel.frames[reel.head + 1].empty() : !reel.has_more;
}

/// Counts which of two frames is nearer to `truth`. Only samples that tell them apart vote, so that a small
/// moving object is not outweighed by a still background.
struct Votes {
  int first = 0;
  int second = 0;

  void add(int truth, int of_first, int of_second) {
    const int gain = std::abs(of_second - truth) - std::abs(of_first - truth);
    const bool is_known = std::min(truth, std::min(of_first, of_second)) != kNotReceived && !is_rough(truth);
    // An estimate at an edge is off even in the right frame, so it is never the truth, nor voted against.
    first += is_known && gain > kSampleNoise && !is_rough(of_second) ? 1 : 0;
    second += is_known && gain < -kSampleNoise && !is_rough(of_first) ? 1 : 0;
  }
  bool favour_first(int least = kLeastVotes) const { return first > 3 * second + least; }
};

Votes votes_on(Estimates truth, Estimates first, Estimates second) {
  Votes votes;
  const std::size_t count = std::min({truth.size(), first.size(), second.size()});
  for (std::size_t i = 0; i < count; ++i) votes.add(truth[i], first[i], second[i]);
  return votes;
}

bool fits_better(Estimates truth, Estimates first, Estimates second) {
  return votes_on(truth, first, second).favour_first();
}

/// The same for some part at the frame's end, or if `side` is negative at its start.
bool part_fits_better(int side, Estimates truth, Estimates first, Estimates second, int least = kLeastVotes) {
  Votes votes;
  const std::size_t count = std::min({truth.size(), first.size(), second.size()});
  for (std::size_t step = 0; step < count && !votes.favour_first(least); ++step) {
    const std::size_t i = side < 0 ? step : count - 1 - step;
    votes.add(truth[i], first[i], second[i]);
  }
  return votes.favour_first(least);
}

/// Whether the head is made of two frames. A cut of a whole number of frames, from mid-frame, leaves no mark
/// in the words. It shows when the head's neighbour matches another frame of `other` than expected, and the
/// adjoining part of the head is off by as many frames.
bool head_is_spliced(const Reel& own, const Reel& other) {
  for (const int side : {-1, 1}) {
    const Estimates beside = frame_at(own, own.head + side);
    for (int rival = 0; rival < std::ssize(other.frames); ++rival) {
      // Where the head has no neighbour, at the start of a mode or the end of the input, try every rival.
      const bool has_slipped = beside.empty() ? (rival - other.head) * side > 0 && (side < 0 || is_last(own))
                                              : fits_better(beside, frame_at(other, rival + side),
                                                            frame_at(other, other.head + side));
      if (!has_slipped) continue;
      if (part_fits_better(side, own.frames[own.head], other.frames[rival], other.frames[other.head]) ||
          part_fits_better(side, own.details[own.head], other.details[rival], other.details[other.head],
                           kLeastVotesBesideSlip))
        return true;
    }
  }
  return false;
}

/// `guess`, unless another frame is clearly more like `truth`. Of those alike, the nearest.
int most_like(Estimates truth, const Reel& reel, int guess) {
  int best = guess;
  for (int step = 1; step < std::ssize(reel.frames); ++step) {
    for (const int other : {guess + step, guess - step}) {
      if (fits_better(truth, frame_at(reel, other), reel.frames[best])) best = other;
    }
  }
  return best;
}

double mean_distance(Estimates first, Estimates second) {
  double sum = 0;
  double count = 1;
  for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
    if (std::min(first[i], second[i]) == kNotReceived) continue;
    sum += std::abs(first[i] - second[i]);
    ++count;
  }
  return sum / count;
}

/// A frame, with a neighbour and the last agreed frame, against which its changes show.
struct Changes {
  Changes(const Reel& reel, int index)
      : frame(reel.frames[index]),
        neighbour(or_itself(frame_at(reel, frame_at(reel, index + 1).empty() ? index - 1 : index + 1))),
        agreed(or_itself(reel.agreed)) {}

  Estimates or_itself(Estimates other) const { return other.size() == frame.size() ? other : frame; }
  bool differs(Estimates other, std::size_t i) const {
    return other[i] != kNotReceived && std::abs(frame[i] - other[i]) > kSampleNoise;
  }

  Estimates frame;
  Estimates neighbour;
  Estimates agreed;
};

/// A still pattern of single pixels differs between the cables too, so only samples count that move, or that
/// have changed on one cable alone. Each band is judged, since a cut may splice two frames.
bool contradict(const Changes& a, const Changes& b) {
  constexpr std::size_t kBands = 8;
  const std::size_t band = std::min(a.frame.size(), b.frame.size()) / kBands;
  for (std::size_t start = 0; start < band * kBands; start += band) {
    int changing = 0;
    int unlike = 0;
    for (std::size_t i = start; i < start + band; ++i) {
      if (std::min(a.frame[i], b.frame[i]) == kNotReceived) continue;
      if (!a.differs(a.neighbour, i) && !b.differs(b.neighbour, i) &&
          a.differs(a.agreed, i) == b.differs(b.agreed, i))
        continue;
      ++changing;
      const bool is_smooth = !is_rough(a.frame[i]) && !is_rough(b.frame[i]);
      unlike += is_smooth && std::abs(a.frame[i] - b.frame[i]) > kOtherPicture ? 1 : 0;
    }
    if (unlike > changing / 4 + kLeastVotes) return true;
  }
  return false;
}

struct Proposal {
  int index;
  int frames_away;
  double distance;
};

/// The frame of `other` that belongs with the head of `own`, if it is not the one of that time.
std::optional<Proposal> propose_partner(const Reel& own, const Reel& other) {
  const Estimates truth = own.frames[own.head];
  const int best = most_like(truth, other, other.partner.value_or(other.head));
  if (best == other.partner) return std::nullopt;
  const Estimates found = other.frames[best];
  const bool beats_earlier = fits_better(truth, found, frame_at(other, best - 1));
  const bool is_match =
      (other.partner || beats_earlier || fits_better(truth, found, frame_at(other, best + 1))) &&
      most_like(found, own, own.head) == own.head && !contradict({own, own.head}, {other, best});
  // The true partner may lie beyond the last frame held. Step to that one if the timestamps point to a held
  // frame; the next comparison can go further.
  const bool is_at_edge = best + 1 == std::ssize(other.frames) && other.has_more;
  if (is_at_edge ? !other.partner || !(is_match || beats_earlier) : !is_match) return std::nullopt;
  return Proposal{best, std::abs(best - other.partner.value_or(other.head)), mean_distance(truth, found)};
}

}  // namespace

bool heads_contradict(const Reel& first, const Reel& second) {
  return contradict({first, first.head}, {second, second.head}) || head_is_spliced(first, second) ||
         head_is_spliced(second, first);
}

bool heads_are_in_doubt(const Reel& first, const Reel& second) {
  for (const auto& [own, other] : {std::pair(&first, &second), {&second, &first}}) {
    for (const int rival : {other->head + 1, other->head - 1}) {
      const Votes votes =
          votes_on(own->frames[own->head], other->frames[other->head], frame_at(*other, rival));
      if (votes.second > votes.first / 3 + kLeastVotes) return true;
    }
    if (part_fits_better(1, own->frames[own->head], frame_at(*other, other->head + 1),
                         other->frames[other->head]))
      return true;
  }
  // A slip that the next frames show may have begun in these.
  if (is_last(first) != is_last(second)) return true;
  if (!frame_at(first, first.head + 1).empty() && !frame_at(second, second.head + 1).empty() &&
      contradict({first, first.head + 1}, {second, second.head + 1}))
    return true;
  // Looking for a splice reads every remembered frame, so do it only after a frame that did not agree.
  const auto was_in_step = [](const Reel& reel) {
    return std::ranges::equal(frame_at(reel, reel.head - 1), reel.agreed);
  };
  if (was_in_step(first) && was_in_step(second))
    return contradict({first, first.head}, {second, second.head});
  return heads_contradict(first, second);
}

std::optional<std::array<int, 2>> find_slip(const Reel& first, const Reel& second) {
  std::optional<Proposal> in_second = propose_partner(first, second);
  std::optional<Proposal> in_first = propose_partner(second, first);
  if (in_first && in_second) {
    // Where both fit about as well, the picture repeats, and the smaller slip is the likelier.
    constexpr double kClearlyNearer = 0.7;
    const auto merit = [](const Proposal& own, const Proposal& other) {
      return std::tuple(own.distance + 1 < kClearlyNearer * other.distance, -own.frames_away);
    };
    const auto order = merit(*in_first, *in_second) <=> merit(*in_second, *in_first);
    const bool are_opposite = (in_first->index > first.head) == (in_second->index > second.head);
    if (std::is_eq(order) && are_opposite) return std::nullopt;
    (std::is_lt(order) ? in_first : in_second).reset();
  }
  if (in_first) return std::array{in_first->index, second.head};
  if (in_second) return std::array{first.head, in_second->index};
  return std::nullopt;
}

}  // namespace sdi
