#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>

#include "tests/support/datagrams.h"

namespace sdi::test {
namespace {

/// Frames with no payload ID, each unlike the others.
const ByteVector& campaign_frame(const char* mode, int number) {
  static std::map<std::pair<std::string, int>, ByteVector> frames;
  ByteVector& frame = frames[{mode, number}];
  if (frame.empty()) frame = ramp_frames(format_named(mode), 1, false, number);
  return frame;
}

class DatagramCampaign {
 public:
  explicit DatagramCampaign(unsigned seed) : random_(seed) {
    for (std::size_t runs = 1 + below(3); runs > 0; --runs) add_run();
  }

  std::string judge() const {
    const Reception reception = receive_datagrams(stream_);
    auto owed = sent_.begin();
    for (std::size_t i = 0; i < reception.frames.size(); ++i) {
      const Reception::Frame& frame = reception.frames[i];
      if (has_damage(frame.faults)) continue;
      // A damaged frame may have lost nothing that shows.
      while (owed != sent_.end() && !owed->is_whole && *owed->bytes != frame.bytes) ++owed;
      if (owed == sent_.end() || *owed->bytes != frame.bytes)
        return fmt::format("{}output {} is unflagged, and not frame {}", story_, i, owed - sent_.begin());
      ++owed;
    }
    owed = std::find_if(owed, sent_.end(), [](const Sent& sent) { return sent.is_whole; });
    return owed == sent_.end() ? "" : fmt::format("{}frame {} is missing", story_, owed - sent_.begin());
  }

 private:
  struct Sent {
    const ByteVector* bytes;
    bool is_whole = true;
  };

  std::size_t below(std::size_t count) { return random_() % count; }
  /// From 1 to 2048, as likely to be in one octave as in another.
  std::size_t length() { return 1 + below(std::size_t{1} << below(12)); }

  /// What one sender sends before it stops.
  void add_run() {
    if (is_own_recording_ && below(5) == 0) return play_again();
    constexpr std::array kModes{"625i50", "625i50", "525i5994", "525i5994", "720p5994"};
    const char* const mode = kModes.at(below(kModes.size()));
    // Half the time, a new sender starts just behind the last one's sequence numbers.
    const auto back = static_cast<std::uint16_t>(below(2) == 0 ? 200 + below(3000) : 200 + below(60000));
    is_own_recording_ = below(4) != 0 || !may_go_on_;
    if (is_own_recording_) {
      sender_ = {.ssrc = static_cast<std::uint32_t>(below(2)),
                 .sequence = static_cast<std::uint16_t>(sender_.sequence - back),
                 .timestamp = static_cast<std::uint32_t>(random_()),
                 .ticks_a_datagram = below(4) == 0 ? 0U : 1100U,
                 .frame_count = static_cast<std::uint8_t>(random_())};
    }
    story_ += fmt::format("{} from SSRC {} at {}: ", mode, sender_.ssrc, sender_.sequence);

    first_sent_ = sent_.size();
    run_.clear();
    for (std::size_t frames = 2 + below(3); frames > 0; --frames) {
      sent_.push_back({&campaign_frame(mode, static_cast<int>(sent_.size()))});
      std::ranges::move(sender_.send(format_named(mode), *sent_.back().bytes), std::back_inserter(run_));
    }
    per_frame_ = run_.size() / (sent_.size() - first_sent_);
    damage_run();
    stream_.insert(stream_.end(), run_.begin(), run_.end());
  }

  void play_again() {
    story_ += "again; ";
    // A replay that ran on into new sequence numbers could not be told from a slower second path.
    may_go_on_ = false;
    const std::vector<Sent> again(sent_.begin() + static_cast<std::ptrdiff_t>(first_sent_), sent_.end());
    first_sent_ = sent_.size();
    sent_.insert(sent_.end(), again.begin(), again.end());
    stream_.insert(stream_.end(), run_.begin(), run_.end());
  }

  void lose(std::size_t first, std::size_t count) {
    story_ += fmt::format("{} lost from {}; ", count, first);
    for (std::size_t i = first; i < std::min(first + count, run_.size()); ++i) {
      run_[i].clear();
      sent_[first_sent_ + i / per_frame_].is_whole = false;
    }
  }

  /// The index of a datagram in the run, often at the edge of a frame.
  std::size_t place() {
    return (below(2) == 0 ? below(run_.size()) : per_frame_ * (1 + below(4)) - below(3)) % run_.size();
  }

  void damage_run() {
    // What is left of a run must be long enough to be told from strays.
    constexpr std::size_t kKept = 300;
    const std::size_t kept_from = below(3) == 0 ? below(per_frame_) : 0;
    if (kept_from > 0) lose(0, kept_from);
    const std::size_t kept_until = kept_from + kKept;
    for (std::size_t losses = below(3); losses > 0; --losses) lose(std::max(place(), kept_until), length());
    if (below(3) == 0) lose(run_.size() - 1 - below(per_frame_ - kKept), per_frame_);
    may_go_on_ = !run_.back().empty();
    if (const std::size_t at = place(); below(4) == 0 && !run_[at].empty()) {
      story_ += fmt::format("{} cut short; ", at);
      run_[at].resize(60 + below(80));
      sent_[first_sent_ + at / per_frame_].is_whole = false;
    }
    std::erase(run_, ByteVector{});

    if (below(2) == 0) {
      const std::size_t first = below(run_.size());
      const std::size_t count = std::min({length(), std::size_t{90}, run_.size() - first});
      story_ += fmt::format("{} shuffled from {}; ", count, first);
      std::shuffle(run_.data() + first, run_.data() + first + count, random_);
    }
    if (below(3) == 0) add_second_path(below(std::min<std::size_t>(run_.size() / 2, 700)));
  }

  /// Each path loses some of what the other has.
  void add_second_path(std::size_t skew) {
    story_ += fmt::format("a second path {} behind; ", skew);
    Datagrams both;
    const auto is_lost = [&](std::size_t i, std::size_t path) {
      return i > 600 && i + 800 < run_.size() && i % 97 == path;
    };
    for (std::size_t i = 0; i < run_.size() + skew; ++i) {
      if (i < run_.size() && !is_lost(i, 0)) both.push_back(run_[i]);
      if (i >= skew && !is_lost(i - skew, 1)) both.push_back(run_[i - skew]);
    }
    run_ = std::move(both);
  }

  std::mt19937 random_;
  HbrmtSender sender_;
  std::vector<Sent> sent_;
  Datagrams stream_;
  std::string story_;

  Datagrams run_;
  std::size_t first_sent_ = 0;
  std::size_t per_frame_ = 0;
  bool may_go_on_ = true;
  bool is_own_recording_ = false;  ///< The run did not go on from the one before.
};

}  // namespace

std::string try_datagram_faults(unsigned seed) { return DatagramCampaign(seed).judge(); }

}  // namespace sdi::test
